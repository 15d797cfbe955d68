"""Finding the other half of a divided road."""

from collections import deque

import numpy as np

from oddpath_client import wording
from oddpath_client.geo.edge_lines import Ids, Points
from oddpath_client.places.index import PlaceIndex
from oddpath_client.places.measure import StreetPoint
from oddpath_client.places.names.gazetteer import names_in

# The widest gap between carriageways, in metres. With one name, a boulevard's gardens may lie
# between them. With none, the gap must be narrower than a block between two one-way streets.
_WIDEST_NAMED_GAP = 60
_WIDEST_UNNAMED_GAP = 25

# The cosine of 135 degrees. Carriageways that part round an island are that far from opposite.
_OPPOSED = -0.7

# A roundabout is at most this many metres round, which is twice the widest gap across. Its area is
# at least this share of a circle's with the same outline: a square block's is 0.79.
_LONGEST_ROUNDABOUT = 380
_ROUNDNESS = 0.85

# The search for a roundabout gives up after this many walks. One with six arms takes about 60.
_MOST_WALKS = 120


def other_carriageway(index: PlaceIndex, edge: int, position: Points | None = None) -> int | None:
    """The one-way edge that runs back beside this one, at `position` or else at its middle."""
    graph, measure, streets = index.graph, index.measure, index.streets
    if not measure.has_positions or not streets.is_one_way(edge):
        return None
    position = measure.middle(edge) if position is None else position
    if np.isnan(position).any():
        return None
    here = measure.point_on(edge, position)
    names = names_in(wording.street_name(graph, edge))
    among: Ids | None = None
    if names:
        among = np.unique(np.concatenate([index.names.street(n, loosely=True) for n in names]))
        gap = max(_WIDEST_NAMED_GAP, measure.typical(_WIDEST_NAMED_GAP))
    else:
        gap = measure.typical(_WIDEST_UNNAMED_GAP)
    edges, away = measure.edges_near(here.point, among, gap)
    for other in edges[np.argsort(away, kind="stable")].tolist():
        if (
            streets.ids[other] != streets.ids[edge]
            and streets.is_legal[other]
            and (names or _is_alike(index, edge, other))
            and streets.is_one_way(other)
            and _runs_back(index, here, measure.point_on(other, here.point))
        ):
            return other
    return None


def _is_alike(index: PlaceIndex, unnamed: int, other: int) -> bool:
    classes = index.graph.labels.edge_classes
    same_class = classes is None or classes[unnamed] == classes[other]
    return same_class and not wording.street_name(index.graph, other)


def _runs_back(index: PlaceIndex, here: StreetPoint, there: StreetPoint) -> bool:
    if here.heading @ there.heading > _OPPOSED:
        return False
    along = float(abs(index.measure.around(there.point, here.point) @ here.heading))
    same_ends = index.streets.ends(here.edge) == index.streets.ends(there.edge)[::-1]
    return (same_ends or along < there.distance / 2) and not (
        _is_on_roundabout(index, here.edge) or _is_on_roundabout(index, there.edge)
    )


def _is_on_roundabout(index: PlaceIndex, edge: int) -> bool:
    """Whether one-way edges lead from this one back to it, in a small ring that is round."""
    graph, measure, streets = index.graph, index.measure, index.streets
    start = int(graph.tails[edge])
    walks = deque([[edge]])
    for _ in range(_MOST_WALKS):
        if not walks:
            break
        walk = walks.popleft()
        x, y = measure.around(measure.lines.take(np.array(walk)).points, measure.points[start]).T
        length = np.hypot(np.diff(x), np.diff(y)).sum()
        if not length <= measure.typical(_LONGEST_ROUNDABOUT):
            continue
        if (head := int(graph.heads[walk[-1]])) == start:
            area = abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2
            if 4 * np.pi * area > _ROUNDNESS * length**2:
                return True
            continue
        leaving = (each for each in streets.edges_at(head).tolist() if graph.tails[each] == head)
        walks += (
            [*walk, each] for each in leaving if each not in walk and streets.is_one_way(each)
        )
    return False
