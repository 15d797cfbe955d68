"""Places as people say them: "A & B", "A at B", "A between B and C", and landmarks."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from oddpath_client import wording
from oddpath_client.errors import InvalidInputError
from oddpath_client.geo.edge_lines import Ids, Points
from oddpath_client.places.index import PlaceIndex
from oddpath_client.places.names.positions import POSITION
from oddpath_client.places.streets import WIDEST_JUNCTION

_AT = re.compile(r"\s+(?:at|and)\s+|\s*[&@]\s*|\s+/\s+", re.I)
_BETWEEN = re.compile(r"\s+(?:between|from|btwn?\.?|betw?\.?|b/[wt]|zwischen|entre)\s+", re.I)
_AND = re.compile(r"\s+(?:and|to|und|et)\s+|\s*&\s*", re.I)

# Points within this many metres of their centre are one place: a station and its bus stops.
_WIDEST_PLACE = 150

# Between two cross streets the way keeps to the named street unless leaving it is this many times
# shorter. It must be able to leave it, since the name often lapses at a roundabout.
_OFF_STREET_PENALTY = 20

# A second carriageway may be this much longer than the first.
_LONGEST_CARRIAGEWAY = 1.5

MOST_LISTED = 20


class Stretch(NamedTuple):
    """The edges that a phrase means."""

    edges: Ids
    is_spot: bool = False
    """Whether they lie round one spot, so that any of them will do."""
    point: Points | None = None
    """The position or landmark that they are nearest to."""
    by_ends: bool = False
    """Whether they were given by their two ends, which leaves no doubt of the carriageway."""


def with_choices(message: str, choices: list[str], count: int | None = None) -> InvalidInputError:
    """An error that lists the first of `count` choices in its notes."""
    error = InvalidInputError(message)
    for choice in choices[:MOST_LISTED]:
        error.add_note(f"  {choice}")
    if (more := (count or len(choices)) - MOST_LISTED) > 0:
        error.add_note(f"  ... and {more:,} more")
    return error


def is_one_place(index: PlaceIndex, points: Points) -> bool:
    offsets = index.measure.around(points, points[0])
    spread = np.hypot(*(offsets - offsets.mean(axis=0)).T).max()
    return bool(spread <= index.measure.typical(_WIDEST_PLACE))


def landmark(index: PlaceIndex, text: str) -> tuple[str, Points] | None:
    """The name and position of the landmark with this name, if there is one."""
    listed, found = index.graph.labels.landmarks, index.names.landmarks(text)
    if listed is None or not found:
        return None
    if not is_one_place(index, listed.points[found]):
        choices = [
            f"{index.measure.written(listed.points[at])}  {listed.names[at]} ({listed.kinds[at]})"
            for at in found
        ]
        message = f"{len(found)} places are called {text!r}; give the position of one"
        raise with_choices(message, choices)
    return listed.names[found[0]], listed.points[found[0]]


def junctions(index: PlaceIndex, text: str) -> tuple[str, Ids] | None:
    """For "A & B": its proper spelling, and the vertices where the two streets meet."""
    splits = list(_splits(_AT, text))
    for one, other in splits:
        if len(edges := index.names.street(one, loosely=True)) and len(index.names.street(other)):
            name = f"{index.names.street_name(one)} & {index.names.street_name(other)}"
            return name, _meeting(index, edges, one, other)
    for halves in splits:
        for known, unknown in (halves, halves[::-1]):
            if len(index.names.street(known)):
                raise _no_such_street(index, unknown)
    if splits and "&" in text and index.names.street_names:
        raise _no_such_street(index, splits[0][0])
    return None


def stretch(index: PlaceIndex, text: str) -> Stretch | None:
    """What "A between B and C", "A at B" or a landmark's name means, if `text` is one of those."""
    complaint = None
    for name, rest in _splits(_BETWEEN, text):
        edges = index.names.street(name, loosely=True)
        for limits in _splits(_AND, rest):
            unknown = [each for each in limits if not _is_known(index, each)]
            if len(edges) and not unknown:
                return Stretch(_between(index, edges, name, *limits))
            if len(edges) or not unknown:
                complaint = complaint or _no_such_street(index, unknown[0] if len(edges) else name)
    for name, other in _splits(_AT, text):
        edges, known = index.names.street(name, loosely=True), _is_known(index, other)
        if len(edges) and known:
            return _at(index, edges, name, other)
        if len(edges) or known:
            complaint = complaint or _no_such_street(index, other if len(edges) else name)
    if found := landmark(index, text):
        legal = np.flatnonzero(index.streets.is_legal)
        return Stretch(index.measure.nearest_edges(found[1], legal)[0], True, found[1])
    if complaint is not None:
        raise complaint
    return None


def starts_with_street(index: PlaceIndex, text: str) -> bool:
    """Whether `text` is a street's name, or a phrase about a part of one."""
    names = (name for separator in (_BETWEEN, _AT) for name, _ in _splits(separator, text))
    return any(map(index.names.is_street, (text, *names)))


def cross_street_names(index: PlaceIndex, edges: Ids) -> list[str]:
    """The names of the other streets that meet these edges."""
    graph, ends = index.graph, _ends(index, edges)
    touching = np.flatnonzero(np.isin(graph.tails, ends) | np.isin(graph.heads, ends))
    own = {wording.street_name(graph, edge) for edge in edges.tolist()}
    return sorted({wording.street_name(graph, edge) for edge in touching.tolist()} - own - {""})


def _splits(separator: re.Pattern[str], text: str) -> Iterator[tuple[str, str]]:
    """Every way to read `text` as two halves, since a name may hold a separator itself."""
    for found in separator.finditer(text):
        if (before := text[: found.start()].strip()) and (after := text[found.end() :].strip()):
            yield before, after


def _no_such_street(index: PlaceIndex, name: str) -> InvalidInputError:
    close = index.names.close_to(name, landmarks=False)
    hint = f"; did you mean {' or '.join(close)}?" if close else ""
    return InvalidInputError(f"no street is called {name!r}{hint}")


def _ends(index: PlaceIndex, edges: Ids) -> Ids:
    return np.union1d(index.graph.tails[edges], index.graph.heads[edges])


def _named_vertices(index: PlaceIndex, text: str) -> list[int]:
    """By name, or as oddpath describes them: "junction 41", or "Geneva [41]"."""
    described = re.fullmatch(r".* \[(.+)\]|junction (.+)", text, re.I)
    exact = index.graph.vertices_named(text)
    if not exact and described:
        exact = index.graph.vertices_named(described[1] or described[2])
    return exact or index.names.vertices(text)


def _is_known(index: PlaceIndex, text: str) -> bool:
    return bool(
        index.names.is_street(text)
        or POSITION.fullmatch(text)
        or _named_vertices(index, text)
        or index.names.landmarks(text)
    )


def _point_beside(index: PlaceIndex, edges: Ids, text: str) -> Points | None:
    """Where `text` is, unless it is a street or a vertex of `edges`."""
    vertices = _named_vertices(index, text)
    if np.isin(vertices, _ends(index, edges)).any() or len(index.names.street(text)):
        return None
    if vertices:
        return index.measure.points[vertices[0]]
    if found := landmark(index, text):
        return found[1]
    return index.measure.position(text, lambda point: index.measure.nearest_edges(point)[1])


def _anchors(index: PlaceIndex, edges: Ids, name: str, text: str) -> Ids:
    """The vertices of the street `name` that are at `text`."""
    ends = _ends(index, edges)
    if (point := _point_beside(index, edges, text)) is not None:
        return ends[
            [
                np.nan_to_num(
                    index.measure.away(index.measure.points[ends], point), nan=np.inf
                ).argmin()
            ]
        ]
    named = np.intersect1d(ends, _named_vertices(index, text)).astype(int)
    return named if len(named) else _meeting(index, edges, name, text)


def _meeting(index: PlaceIndex, edges: Ids, name: str, other: str) -> Ids:
    """The vertices of `edges` where the street `other` meets them, or nearly does."""
    measure, other_edges = index.measure, index.names.street(other, loosely=True)
    if index.names.street_name(name) == index.names.street_name(other):
        raise InvalidInputError(f"{name!r} is named twice; name a street that crosses it")
    ends = _ends(index, edges)
    if len(shared := np.intersect1d(ends, _ends(index, other_edges))):
        return shared
    if measure.has_positions:
        gap = measure.typical(WIDEST_JUNCTION)
        away = np.array(
            [
                measure.edges_near(point, other_edges, gap)[1].min(initial=np.inf)
                for point in measure.points[ends]
            ]
        )
        if np.isfinite(away.min()):
            return ends[[away.argmin()]]
    name, other = index.names.street_name(name), index.names.street_name(other)
    crossing = cross_street_names(index, edges)
    advice = "; it meets these" if crossing else ""
    raise with_choices(f"{name} does not meet {other}{advice}", crossing)


def _at(index: PlaceIndex, edges: Ids, name: str, other: str) -> Stretch:
    graph = index.graph
    if (point := _point_beside(index, edges, other)) is not None:
        return Stretch(index.measure.nearest_edges(point, edges)[0], True, point)
    anchors = _anchors(index, edges, name, other)
    at_tail, at_head = np.isin(graph.tails[edges], anchors), np.isin(graph.heads[edges], anchors)
    is_spot = len(anchors) == 1 or (
        index.measure.has_positions and is_one_place(index, index.measure.points[anchors])
    )
    # Where two divided roads cross, the edges inside the junction are no place to stand.
    outside = at_tail != at_head
    return Stretch(edges[outside if is_spot and outside.any() else at_tail | at_head], is_spot)


def _between(index: PlaceIndex, edges: Ids, name: str, one: str, other: str) -> Ids:
    """The edges that lead away from one limit and towards the other, on either carriageway."""
    graph = index.graph
    starts, stops = (_anchors(index, edges, name, limit) for limit in (one, other))
    # A crescent may meet both cross streets at one of its ends, and only one of them at the other.
    if len(others := np.setdiff1d(starts, stops)):
        starts = others
    elif len(others := np.setdiff1d(stops, starts)):
        stops = others
    # A little is added so that an edge of no weight still counts as progress.
    lengths = graph.weights + (graph.weights[edges].mean() or 1) / 1000
    costs = lengths * _OFF_STREET_PENALTY
    costs[edges] = lengths[edges]
    gone, left = index.streets.distances([starts, stops], costs)
    longest = gone[stops].min() * _LONGEST_CARRIAGEWAY
    chosen = np.zeros(len(edges), bool)
    for behind, ahead in ((graph.tails, graph.heads), (graph.heads, graph.tails)):
        u, v = behind[edges], ahead[edges]
        onward = (gone[v] > gone[u]) & (left[v] < left[u])
        chosen |= onward & (gone[u] + costs[edges] + left[v] <= longest)
    if not chosen.any():
        name = index.names.street_name(name)
        raise InvalidInputError(f"no part of {name} lies between {one} and {other}")
    return edges[chosen]
