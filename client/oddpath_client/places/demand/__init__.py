"""Trips between vertices: from a trip table and its zones, or estimated from the map."""
