"""The road columns of the message `Graph`, in one table.

Checking, refining, merging, uploading, hashing, assembling and storing a graph all work from it.
"""

import enum
from typing import NamedTuple

import numpy as np


class Access(enum.IntEnum):
    """Who may drive along an edge."""

    OPEN = 0
    """Anyone."""
    DESTINATION = 1
    """A route may start or end on such edges, but not pass through."""
    PASSABLE = 2
    """No legal route uses it, but a car can: a car park, a track. A plan has to close it."""


class RoadClass(enum.IntEnum):
    """How important a road is. From `MOTORWAY` to `PATH`, each matters less than the one before."""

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
    """Also footways, cycleways, bridleways and steps."""
    FERRY = 13


class RoadForm(enum.IntFlag):
    """How a road is built. An edge has any of these, or none."""

    SLIP_ROAD = 1
    ROUNDABOUT = 2
    TUNNEL = 4
    BRIDGE = 8


WHOLE, REAL = "<i4", "<f8"


class RoadColumn(NamedTuple):
    dtype: str
    """`WHOLE`, or `REAL` for numbers that are finite and not negative."""
    things: str
    """What an error calls the entries, in the plural."""
    limit: int | None = None
    """Whole numbers are below this, or by default below the number of edges."""
    default: float = 0
    """What each edge has if the column is empty."""
    merge: np.ufunc | None = None
    """Gives the value of the edge that two opposite arcs become.

    A column that has this is an *attribute*: a value for each edge, which its pieces inherit.
    The others refer to streets or edges by number, and are renumbered by code of their own.
    """


ROAD_COLUMNS = {
    "streets": RoadColumn(WHOLE, "streets"),
    "closure_costs": RoadColumn(REAL, "costs", default=1, merge=np.minimum),
    "access": RoadColumn(WHOLE, "kinds of access", len(Access), merge=np.minimum),
    "turn_ban_sizes": RoadColumn(WHOLE, "sizes", 2**28),
    "turn_ban_edges": RoadColumn(WHOLE, "edges"),
    "road_classes": RoadColumn(WHOLE, "road classes", len(RoadClass), merge=np.maximum),
    "road_forms": RoadColumn(WHOLE, "road forms", 2 ** len(RoadForm), merge=np.bitwise_or),
}
"""In the order of their fields. A new one goes at the end."""

ATTRIBUTES = {name: column.merge for name, column in ROAD_COLUMNS.items() if column.merge}
"""The columns with a value for each edge, and how each is merged."""

FIRST_COLUMNS = tuple(ROAD_COLUMNS)[:5]
"""Those of store format 2, which are hashed as one block. Each later one is hashed by name."""
