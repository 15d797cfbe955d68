"""Graphs in files. docs/formats.md describes each format."""

from oddpath_client.formats.catalogue import READ_FORMATS, WRITE_FORMATS
from oddpath_client.formats.reading import read_graph
from oddpath_client.formats.writing import write_graph, written_paths
from oddpath_client.roads.profiles import PROFILES

__all__ = [
    "PROFILES",
    "READ_FORMATS",
    "WRITE_FORMATS",
    "read_graph",
    "write_graph",
    "written_paths",
]
