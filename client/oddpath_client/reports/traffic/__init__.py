"""Reports of flows, and of what closures do to trips."""
