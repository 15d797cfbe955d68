"""The tasks that a scan is made of, for each kind of graph."""
