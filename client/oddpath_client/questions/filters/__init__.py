"""Modal filters: the cheapest scheme, and the check of one that was made by hand."""
