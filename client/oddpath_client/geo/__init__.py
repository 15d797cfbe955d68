"""Geometry and coordinate reference systems."""
