"""Plans as closed lines through the faces of the map, which bound long lines far better."""
