"""The indexes that look-ups share. They are built on first use, and kept with their graph."""

from typing import NamedTuple

from oddpath_client.graph import Graph
from oddpath_client.places.measure import DistanceMeasure
from oddpath_client.places.names.gazetteer import Gazetteer
from oddpath_client.places.reach import Reach
from oddpath_client.places.streets import StreetIndex


class PlaceIndex(NamedTuple):
    graph: Graph
    measure: DistanceMeasure
    names: Gazetteer
    streets: StreetIndex
    reach: Reach


def index_of(graph: Graph) -> PlaceIndex:
    return graph.cached(_new_index)


def _new_index(graph: Graph) -> PlaceIndex:
    measure = DistanceMeasure(graph)
    streets = StreetIndex(graph, measure)
    return PlaceIndex(graph, measure, Gazetteer(graph), streets, Reach(graph, measure, streets))
