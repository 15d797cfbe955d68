"""Methods that end in a proof, given enough time."""
