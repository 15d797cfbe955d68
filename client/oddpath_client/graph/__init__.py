"""The graph as the caller holds it: its arrays, its labels, and look-ups by name."""

from oddpath_client.graph.labels import Labels, Shapes
from oddpath_client.graph.model import Graph

__all__ = ["Graph", "Labels", "Shapes"]
