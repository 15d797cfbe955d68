"""The parts of the report of a plan or a check."""
