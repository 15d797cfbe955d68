"""Searching a map for the junctions, streets and landmarks whose names hold some words."""

import heapq
from collections.abc import Hashable, Iterator
from itertools import islice
from typing import Literal, NamedTuple

import numpy as np

from oddpath_client import wording
from oddpath_client.errors import InvalidInputError
from oddpath_client.geo.edge_lines import Ids, Points
from oddpath_client.graph import Graph
from oddpath_client.places import phrases, sites
from oddpath_client.places.finding import Places
from oddpath_client.places.index import PlaceIndex, index_of
from oddpath_client.places.names.gazetteer import SETTLEMENTS
from oddpath_client.places.names.positions import POSITION
from oddpath_client.places.names.spelling import folded


class Match(NamedTuple):
    """Something on the map whose name fits a search."""

    kind: Literal["junction", "street", "stretch", "place"]
    name: str
    """As `source` or `via` takes it."""
    detail: str
    """What tells it from others, such as the kind of place or the streets that meet there."""
    position: str | None
    """`X,Y`, on a map `LONGITUDE,LATITUDE`. None if the graph has no coordinates."""
    id: Hashable | None = None
    """A junction's name in the file, or the key of a stretch's edge."""


def search(graph: Graph, text: str, limit: int | None = None, guess: bool = False) -> list[Match]:
    """The best matches first. With `guess`, the nearest spellings if nothing matches."""
    index, wanted = index_of(graph), folded(text)
    if not wanted:
        raise InvalidInputError("give some text to search for")
    exact = list(_as_written(index, text))
    streets, keys = index.names.streets_called(text), _keys_with(index, wanted.split(), limit)
    spelled = [*streets, *(_place(index, at).name for at in index.names.landmarks(text))]
    spelled += map(index.names.vertex_label, index.names.vertices(text))
    whole = [*map(folded, spelled), *(key for key in keys if key == wanted)]
    keys = [*whole, *index.names.settlements(text)[:limit], *keys]
    of_kind = list(islice(_of_kind(index, wanted), limit))
    if not keys and not exact and not of_kind and guess:
        keys = [folded(name) for name in index.names.close_to(text, vertices=True)]
    # A town comes before the shops that are named after it, but after a street of that very name.
    towns = index.names.settlements(text, whole_words=True)[:limit]
    keys = list(dict.fromkeys([*map(folded, streets), *towns, *keys]))
    found = list(dict.fromkeys([*exact, *(m for key in keys for m in _named(index, key))]))
    found += [match for match in of_kind if match not in found]
    for street in streets:
        found += _stretches(index, index.names.street(street, loosely=True), limit)
    return found[:limit]


def _keys_with(index: PlaceIndex, words: list[str], limit: int | None) -> list[str]:
    """The folded names that hold all the words: the whole name first, then by where they start."""
    names, phrase = index.names, " ".join(words)
    every = {*names.street_names, *names.landmark_names, *names.vertex_names}
    keys = [key for key in every if all(word in key for word in words)]

    def rank(key: str) -> tuple[bool, bool, int, str]:
        return key != phrase, any(f" {word}" not in f" {key}" for word in words), len(key), key

    return heapq.nsmallest(limit or len(keys), keys, rank)


def _as_written(index: PlaceIndex, text: str) -> Iterator[Match]:
    """What the text means as a vertex's name, a position or a phrase."""
    for vertex in index.graph.vertices_named(text):
        yield _junction(index, vertex)
    if POSITION.fullmatch(text) and not index.graph.vertices_named(text):
        places = Places(index.graph)
        yield from _stretches(index, places.edges(text), None)
        yield _junction(index, places.vertex_at(text))
    if index.names.is_street(text) or index.names.landmarks(text):
        return
    try:
        if meeting := phrases.junctions(index, text):
            yield from (_junction(index, vertex, meeting[0]) for vertex in meeting[1].tolist())
    except InvalidInputError:
        pass
    try:
        if stretch := phrases.stretch(index, text):
            yield from _stretches(index, stretch.edges, None)
    except InvalidInputError:
        # Half a phrase is a fair search: its words may still be part of a name.
        pass


def _named(index: PlaceIndex, key: str) -> Iterator[Match]:
    names = index.names
    for vertex in names.vertex_names.get(key, ()):
        yield _junction(index, vertex)
    places = (_place(index, at) for at in names.landmark_names.get(key, ()))
    yield from sorted(places, key=lambda place: place.detail not in SETTLEMENTS)
    for street in names.street_names.get(key, ()):
        for edges in sites.clusters(index, names.street(street, loosely=True)):
            detail = wording.counted(len(index.streets.one_each(edges)), "stretch", "stretches")
            if crossing := phrases.cross_street_names(index, edges):
                detail += f"; meets {', '.join(crossing[:2])}{', ...' * (len(crossing) > 2)}"
            centre = sites.centre(index, edges) if index.measure.has_positions else None
            yield Match("street", street, detail, _written(index, centre))


def _of_kind(index: PlaceIndex, wanted: str) -> Iterator[Match]:
    """The landmarks of one kind, such as all the hospitals."""
    landmarks = index.graph.labels.landmarks
    kinds = () if landmarks is None else landmarks.kinds
    fitting = {kind for kind in set(kinds) if folded(kind) == wanted}
    return (_place(index, at) for at, kind in enumerate(kinds) if kind in fitting)


def _place(index: PlaceIndex, at: int) -> Match:
    assert index.graph.labels.landmarks is not None
    names, kinds, points = index.graph.labels.landmarks
    return Match("place", names[at], kinds[at], _written(index, points[at]))


def _stretches(index: PlaceIndex, edges: Ids, limit: int | None) -> Iterator[Match]:
    for edge in sites.middle_edges(index, edges)[:limit]:
        middle = index.measure.middle(edge) if index.measure.has_positions else None
        detail = "one-way" if index.streets.is_one_way(edge) else ""
        name, key = index.streets.describe(edge), index.graph.edge_key(edge)
        yield Match("stretch", name, detail, _written(index, middle), key)


def _junction(index: PlaceIndex, vertex: int, name: str | None = None) -> Match:
    graph, name = index.graph, name or index.names.vertex_label(vertex)
    streets = index.streets.names_at(vertex)
    point = index.measure.points[vertex] if index.measure.has_positions else None
    detail = f"on {', '.join(streets[:3])}" if streets else ""
    return Match("junction", name, detail, _written(index, point), graph.vertex_name(vertex))


def _written(index: PlaceIndex, point: Points | None) -> str | None:
    return None if point is None or np.isnan(point).any() else index.measure.written(point)
