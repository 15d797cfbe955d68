"""Barriers and checkpoints that were saved, and finding them again on a map that may be newer."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from oddpath_client import wording
from oddpath_client.errors import InvalidInputError
from oddpath_client.geo.edge_lines import Points
from oddpath_client.places.finding import Places
from oddpath_client.places.measure import StreetPoint
from oddpath_client.places.names.gazetteer import folded
from oddpath_client.places.streets import located
from oddpath_client.roads.cordons import is_left_to_sealing

# In metres. A position that is rounded, or a street that is redrawn, is off by up to the first.
# Beyond the second, a street of the same name is another stretch.
_ON_THE_SPOT, _MOST_ASTRAY = 3.0, 25.0


@dataclass(frozen=True)
class Measure:
    """Something that a scheme puts on a street. A question takes it wherever it takes a street."""

    kind: str = "barrier"
    """"barrier", "checkpoint", "filter" or "two-way"."""
    street: str = ""
    between: tuple[str, ...] = ()
    """The cross streets."""
    position: tuple[float, float] | None = None
    """Longitude and latitude, or x and y if the graph is no map."""
    edge: str | int | None = None
    """The edge's key, which a newer map may have given to another edge."""
    treatment: str = ""
    """It is worked out anew for each answer. Routes for buses pass one that says "bus gate"."""

    def __str__(self) -> str:
        position = self.position and "at {:.7g},{:.7g}".format(*self.position)
        where = located(self.between) or position or f"at edge {self.edge}"
        return f"the {self.kind} on {self.street or 'an unnamed street'} {where}"


def find_again(places: Places, saved: Measure) -> int | None:
    """The edge that a saved measure stands on, or None if its street is gone.

    It never goes to another street without a word in `places.warnings`.
    """
    graph, keyed = places.index.graph, None
    with suppress(InvalidInputError):
        keyed = None if saved.edge is None else places.edge_by_key(saved.edge)
    if keyed is not None and saved.street and not _is_called(places, keyed, saved.street):
        keyed = None
    if keyed is None and is_left_to_sealing(graph, saved.edge):
        places.warnings.append(f"{saved} is left out: it is on a path, which only `seal` reads")
        return None
    if saved.position is not None and places.measure.has_positions:
        return _by_position(places, saved, keyed)
    if keyed is None and saved.street:
        with suppress(InvalidInputError):
            words = f"{saved.street} {located(saved.between)}".strip()
            if (
                len(found := places.streets.one_each(places.stretch(words, for_plan=True).edges))
                == 1
            ):
                return found[0]
    if keyed is None:
        has_key = saved.edge is not None and graph.edges_keyed(saved.edge)
        cause = "its edge is another street now" if has_key else "it fits no one stretch"
        places.warnings.append(f"{saved} is left out: on this map {cause}")
    return keyed


def _by_position(places: Places, saved: Measure, keyed: int | None) -> int | None:
    measure = places.measure
    point = measure.on_map(np.array([saved.position], float))[0]
    close, far = measure.typical(_ON_THE_SPOT), measure.typical(_MOST_ASTRAY)
    if keyed is not None and _is_beside(measure.point_on(keyed, point), close / 10):
        return keyed
    near = _nearest_first(places, point, far)
    same = next((each for each in near if _is_called(places, each.edge, saved.street)), None)
    if same is not None and same.distance <= close:
        return same.edge
    if near and near[0].distance <= close:
        found = near[0]
        if saved.street or saved.edge is not None:
            now = places.streets.describe(found.edge)
            places.warnings.append(f"{saved} is taken to be on {now}, which lies at its position")
        return found.edge
    if same is not None and (saved.street or same.edge == keyed):
        moved = f"{places.length(same.distance)} to {places.streets.describe(same.edge)}"
        places.warnings.append(f"{saved} is on no street of this map, and was moved {moved}")
        return same.edge
    places.warnings.append(f"{saved} is left out: this map has no such street there")
    return None


def _nearest_first(places: Places, point: Points, reach: float) -> list[StreetPoint]:
    edges, _ = places.measure.edges_near(point, reach=reach)
    found = (places.measure.point_on(int(edge), point) for edge in edges)
    return sorted((each for each in found if _is_beside(each, reach)), key=lambda at: at.distance)


def _is_beside(point: StreetPoint, reach: float) -> bool:
    """A position beyond an edge's end belongs to the next stretch, which may be the one gone."""
    return point.distance <= (reach if 0 < point.share < 1 else reach / 100)


def _is_called(places: Places, edge: int, name: str) -> bool:
    return folded(wording.street_name(places.index.graph, edge)) == folded(name)
