"""The indexes that look-ups share. They are built on first use, and kept with their graph."""

from typing import NamedTuple

from oddpath_client.graph import Graph
from oddpath_client.places.gazetteer import Gazetteer
from oddpath_client.places.ground import Ground
from oddpath_client.places.reach import Reach
from oddpath_client.places.streets import StreetIndex


class Atlas(NamedTuple):
    graph: Graph
    ground: Ground
    names: Gazetteer
    streets: StreetIndex
    reach: Reach


def atlas_of(graph: Graph) -> Atlas:
    return graph.cached(_new_atlas)


def _new_atlas(graph: Graph) -> Atlas:
    ground = Ground(graph)
    streets = StreetIndex(graph, ground)
    return Atlas(graph, ground, Gazetteer(graph), streets, Reach(graph, ground, streets))
