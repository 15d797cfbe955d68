"""Names and positions, however they are written."""
