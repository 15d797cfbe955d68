"""Telling apart the streets, landmarks and junctions that share a name: "NAME near X,Y"."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from oddpath_client.errors import InvalidInputError
from oddpath_client.geo.edge_lines import Ids, Points
from oddpath_client.places import phrases, sites
from oddpath_client.places.index import PlaceIndex
from oddpath_client.places.measure import POSITION

_NEAR = re.compile(r"(.+?)\s+near\s+(\S+)", re.I)


class Namesake(NamedTuple):
    """A street with its `edges`, a junction with its `vertex`, or else a landmark."""

    name: str
    point: Points
    edges: Ids | None = None
    vertex: int | None = None


def nearest(index: PlaceIndex, text: str) -> Namesake | None:
    """What "NAME near X,Y" means, or None if `text` is not of that form."""
    phrase, measure = _NEAR.fullmatch(text.strip()), index.measure
    if not phrase or not POSITION.fullmatch(phrase[2]):
        return None
    point = measure.position(phrase[2], lambda point: measure.nearest_edges(point)[1])

    def away(each: Namesake) -> float:
        if each.edges is not None:
            return measure.nearest_edges(point, each.edges)[1]
        return float(np.nan_to_num(measure.away(each.point, point), nan=np.inf))

    if not (found := list(_called(index, phrase[1]))):
        raise InvalidInputError(f"no street, place or junction is called {phrase[1]!r}")
    return min(found, key=away)


def _called(index: PlaceIndex, name: str) -> Iterator[Namesake]:
    names, points, landmarks = index.names, index.measure.points, index.graph.labels.landmarks
    for vertex in names.vertices(name):
        yield Namesake(names.vertex_label(vertex), points[vertex], vertex=vertex)
    if landmarks is not None:
        yield from (
            Namesake(landmarks.names[i], landmarks.points[i]) for i in names.landmarks(name)
        )
    if names.is_street(name):
        for edges in sites.clusters(index, names.street(name, loosely=True)):
            yield Namesake(names.street_name(name), sites.centre(index, edges), edges)
    # A landmark's name may look like a junction of streets that don't exist.
    with suppress(InvalidInputError):
        if meeting := phrases.junctions(index, name):
            yield from (Namesake(meeting[0], points[v], vertex=v) for v in meeting[1].tolist())
