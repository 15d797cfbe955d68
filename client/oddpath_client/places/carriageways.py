"""Finding the other half of a divided road."""

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing.lines import Ids, Points
from oddpath_client.places.atlas import Atlas
from oddpath_client.places.gazetteer import names_in
from oddpath_client.places.ground import StreetPoint

# The widest gap between carriageways, in metres. With one name, a boulevard's gardens may lie
# between them. With none, the gap must be narrower than a block between two one-way streets.
_WIDEST_NAMED_GAP = 60
_WIDEST_UNNAMED_GAP = 25

# The cosine of 135 degrees. Carriageways that part round an island are that far from opposite.
_OPPOSED = -0.7


def other_carriageway(atlas: Atlas, edge: int, position: Points | None = None) -> int | None:
    """The one-way edge that runs back beside this one, at `position` or else at its middle."""
    graph, ground, streets = atlas.graph, atlas.ground, atlas.streets
    if not ground.has_positions or not streets.is_one_way(edge):
        return None
    position = ground.middle(edge) if position is None else position
    if np.isnan(position).any():
        return None
    here = ground.point_on(edge, position)
    names = names_in(wording.street_name(graph, edge))
    among: Ids | None = None
    if names:
        among = np.unique(np.concatenate([atlas.names.street(n, loosely=True) for n in names]))
        gap = max(_WIDEST_NAMED_GAP, ground.typical(_WIDEST_NAMED_GAP))
    else:
        gap = ground.typical(_WIDEST_UNNAMED_GAP)
    edges, away = ground.edges_near(here.point, among, gap)
    for other in edges[np.argsort(away, kind="stable")].tolist():
        if (
            streets.ids[other] != streets.ids[edge]
            and streets.is_legal[other]
            and (names or _is_alike(atlas, edge, other))
            and streets.is_one_way(other)
            and _runs_back(atlas, here, ground.point_on(other, here.point))
        ):
            return other
    return None


def _is_alike(atlas: Atlas, unnamed: int, other: int) -> bool:
    classes = atlas.graph.labels.edge_classes
    same_class = classes is None or classes[unnamed] == classes[other]
    return same_class and not wording.street_name(atlas.graph, other)


def _runs_back(atlas: Atlas, here: StreetPoint, there: StreetPoint) -> bool:
    if here.heading @ there.heading > _OPPOSED:
        return False
    if atlas.streets.ends(here.edge) == atlas.streets.ends(there.edge)[::-1]:
        return not _is_roundabout(atlas, here, there)
    along = float(abs(atlas.ground.around(there.point, here.point) @ here.heading))
    return along < there.distance / 2 and not _is_roundabout(atlas, here, there)


def _is_roundabout(atlas: Atlas, here: StreetPoint, there: StreetPoint) -> bool:
    """Whether both bend the same way, and at least half as tightly as a circle through both."""
    bends = np.array([_curvature(atlas, here), _curvature(atlas, there)]) * there.distance
    return bool((bends > 1).all() or (bends < -1).all())


def _curvature(atlas: Atlas, point: StreetPoint) -> float:
    """How far the edge turns to the left, in radians for each unit of length."""
    line = atlas.ground.around(atlas.ground.lines.line(point.edge), point.point)
    steps = np.diff(line[:, 0] + 1j * line[:, 1])
    steps = steps[steps != 0]
    if len(steps) < 2:
        return 0.0
    between_middles = np.abs(steps).sum() - (abs(steps[0]) + abs(steps[-1])) / 2
    return float(np.angle(steps[1:] / steps[:-1]).sum() / between_middles)
