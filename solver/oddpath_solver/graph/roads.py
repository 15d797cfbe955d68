"""What makes a graph a road network: the columns that `Graph` in graph.proto defines."""

import enum
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Ids, Reals, no_ids

OPEN, DESTINATION, PASSABLE = 0, 1, 2
"""The values of `Roads.access`, as `Access` in graph.proto defines them."""


class RoadClass(enum.IntEnum):
    """From `MOTORWAY` to `PATH`, each matters less than the one before."""

    UNKNOWN = 0
    MOTORWAY = 1
    TRUNK = 2
    PRIMARY = 3
    SECONDARY = 4
    TERTIARY = 5
    UNCLASSIFIED = 6
    RESIDENTIAL = 7
    LIVING_STREET = 8
    SERVICE = 9
    TRACK = 10
    PEDESTRIAN = 11
    PATH = 12
    FERRY = 13


class RoadForm(enum.IntFlag):
    SLIP_ROAD = 1
    ROUNDABOUT = 2
    TUNNEL = 4
    BRIDGE = 8


class Roads(NamedTuple):
    """The road columns, as `Graph` in graph.proto defines them. An empty one has its default."""

    streets: Ids = no_ids()
    closure_costs: Reals = np.empty(0)
    access: Ids = no_ids()
    turn_ban_sizes: Ids = no_ids()
    turn_ban_edges: Ids = no_ids()
    road_classes: Ids = no_ids()
    road_forms: Ids = no_ids()

    @property
    def filled(self) -> dict[str, Ids | Reals]:
        """The columns that are not empty, by name."""
        return {name: column for name, column in self._asdict().items() if len(column)}


CODES = {
    "access": (PASSABLE + 1, "kinds of access"),
    "turn_ban_sizes": (2**28, "sizes of turn bans"),
    "road_classes": (len(RoadClass), "road classes"),
    "road_forms": (2 ** len(RoadForm), "road forms"),
}
"""How many values a column of whole numbers can take, and what they are. Any other such column
holds numbers of streets or edges."""
