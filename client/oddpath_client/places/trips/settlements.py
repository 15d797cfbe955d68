"""Towns and villages, which a map gives as points though they cover an area."""

from typing import NamedTuple

import numpy as np

from oddpath_client.geo.edge_lines import Points
from oddpath_client.places.finding import Places
from oddpath_client.places.reach import Waypoint

_RADII = {"city": 1500, "town": 800, "suburb": 500, "village": 400, "hamlet": 150}
"""In metres: how far the core of each kind of settlement usually reaches from its label."""

_STEP = 50


class Settlement(NamedTuple):
    """One end of a trip. `option` is "source" or "target"."""

    option: str
    centre: Points
    radius: int
    """In metres, at most half way to the next settlement. The map does not say: it is a guess."""


def settlement_at(places: Places, waypoint: Waypoint, option: str) -> Settlement | None:
    landmarks = places.index.graph.labels.landmarks
    if landmarks is None or waypoint.point is None or not waypoint.is_landmark:
        return None
    radii = np.array([_RADII.get(kind, 0) for kind in landmarks.kinds])
    away = places.measure.away(landmarks.points, waypoint.point)
    if not (own := radii[away < 1].max(initial=0)):
        return None
    # A suburb or a hamlet is part of the town beside it.
    rivals = (away > _STEP) & (radii >= min(own, _RADII["village"]))
    rivals &= (np.array(landmarks.kinds) != "suburb") | (own <= _RADII["suburb"])
    radius = min(own, away[rivals].min(initial=np.inf) / 2)
    return Settlement(option, waypoint.point, max(int(radius // _STEP), 1) * _STEP)
