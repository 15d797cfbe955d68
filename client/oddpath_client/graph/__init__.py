"""The graph as the caller holds it: its arrays, its labels, and look-ups by name."""

from oddpath_client.graph.labels import Labels, Landmarks, Shapes
from oddpath_client.graph.model import Graph
from oddpath_client.graph.roads import Access, RoadClass, RoadForm, Roads

__all__ = ["Access", "Graph", "Labels", "Landmarks", "RoadClass", "RoadForm", "Roads", "Shapes"]
