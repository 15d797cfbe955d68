"""A first walk in each large block, and local search on it."""
