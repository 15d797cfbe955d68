"""Modal filters: the cheapest measures that keep through traffic out of each block of a town."""
