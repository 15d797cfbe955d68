"""The research formats, in which a vertex is a number."""
