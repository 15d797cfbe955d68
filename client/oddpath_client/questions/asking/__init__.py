"""What all questions share: their fields, the steps of asking, and the answer."""
