"""Finding the vertices and edges that a person means."""
