"""What the search for a signed detour is given, and what it finds."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

from oddpath_client.graph import RoadClass
from oddpath_client.results import Route


@dataclass(frozen=True)
class ClosedRoad:
    """One direction of a road with works on it.

    Args:
        source: the vertex where `edges` start.
        edges: the way that its traffic would take: the approach, the works and the road beyond.
        lowest_class: the lowest class of road that is fit for this traffic. By default any.
        avoided: further edges that its detour may not use, such as the other carriageway.
    """

    source: Hashable
    edges: Sequence[Hashable]
    lowest_class: RoadClass = RoadClass.UNKNOWN
    avoided: Iterable[Hashable] = ()


@dataclass(frozen=True)
class Detour:
    """The route to sign in place of a closed road's `edges[leaves:rejoins]`."""

    route: Route
    """Its status is `INFEASIBLE` if there is none, on roads of any class."""
    leaves: int
    rejoins: int
    fit: bool
    """Whether it keeps to the road's `lowest_class` or better. If not, no route does."""
