"""A drawing of a non-planar graph, with a vertex at each crossing, and its dual."""
