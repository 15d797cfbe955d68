"""The formats of geographic information systems."""
