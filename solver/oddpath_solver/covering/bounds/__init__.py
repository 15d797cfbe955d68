"""Lower bounds on the walk in large blocks."""
