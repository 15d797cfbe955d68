"""Traffic assignment: the user equilibrium, and what closures and tolls do to it."""
