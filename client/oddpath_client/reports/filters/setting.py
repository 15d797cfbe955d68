"""A question about filters, with its places looked up."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from oddpath_client.graph import Graph
from oddpath_client.places.finding import Places
from oddpath_client.places.main_roads import MainRoads
from oddpath_client.plans import Closures


class Setting(NamedTuple):
    """All ids are those of `graph`."""

    places: Places
    roads: MainRoads
    within: list[int] | None = None
    """An edge of each block that was asked for, or None for all."""
    outlines: Sequence[Any] = ()
    """The polygons that chose them."""
    closed: Sequence[int] = ()
    """An edge of each street that was closed already."""
    protected: Sequence[int] = ()
    keeps_bus_routes: bool = False
    existing: Closures | None = None
    """What became of the streets of `closed`."""

    @property
    def graph(self) -> Graph:
        return self.places.index.graph
