"""Where the places of a question are, so that the page can show, move and remove them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing.page.frame import Frame
from oddpath_client.errors import InvalidInputError
from oddpath_client.geo.edge_lines import Points
from oddpath_client.graph import Graph
from oddpath_client.places import sites
from oddpath_client.places.finding import Places
from oddpath_client.places.measure import POSITION
from oddpath_client.places.search import Match, search
from oddpath_client.web.question import Question

Json = dict[str, Any]

_ENDS = ("source", "target")
_STREETS = ("via", "via_edges", "protect", "protect_edges", "close", "close_edges")

# As many suggestions as fit under a search box on a laptop's screen.
_MOST_SUGGESTIONS = 8


def pins_of(
    question: Question, graph: Graph, frame: Frame, checkpoints: Sequence[int] = ()
) -> list[Json]:
    """A pin for each place that can be found in `graph`. The others are the answer's to refuse.

    A street with several stretches is pinned at the one among `checkpoints`, if there is one.
    """
    return list(_pins(question, Places(graph), frame, checkpoints))


def _pins(
    question: Question, places: Places, frame: Frame, checkpoints: Sequence[int]
) -> Iterator[Json]:
    given = [(field, 0, text) for field in _ENDS if (text := getattr(question, field))]
    given += [(field, *each) for field in _STREETS for each in enumerate(getattr(question, field))]
    for field, index, text in given:
        try:
            if field in _ENDS:
                point, label, edges = *_end(places, text), list[int]()
            else:
                point, label, edges = _street(places, field, text, checkpoints)
        except InvalidInputError:
            continue
        yield {
            "field": field,
            "index": index,
            "position": frame.positions(point[None])[0],
            "text": places.measure.written(point),
            "label": wording.printable(label),
            "parts": frame.lines(places.measure.lines.take(np.array(edges, int))),
        }


def _end(places: Places, text: str) -> tuple[Points, str]:
    waypoint, name = places.waypoint(text)
    if waypoint.point is None:
        return places.measure.points[waypoint.vertex], name
    landed = places.street_point(text)
    return landed.point, _label(places, landed.edge) if POSITION.fullmatch(text) else name


def _label(places: Places, edge: int) -> str:
    """A street's name is enough beside a marker. Without one, its ends tell it from others."""
    graph = places.index.graph
    if wording.street_name(graph, edge):
        return places.streets.title(edge)
    if graph.labels.edge_names is None:
        return f"Edge {wording.edge_ends(graph, edge)}"
    named = [name for name in places.streets.cross_streets(edge) if any(map(str.isalpha, name))]
    return f"Unnamed street near {named[0]}" if named else "Unnamed street"


def _street(
    places: Places, field: str, text: str, checkpoints: Sequence[int]
) -> tuple[Points, str, list[int]]:
    measure, streets = places.measure, places.streets
    if field.endswith("_edges"):
        if (edge := places.edge_by_key(text)) is None:
            raise InvalidInputError(f"no legal route uses edge {text!r}")
        return measure.middle(edge), _label(places, edge), streets.edges_of(edge).tolist()
    stretch = places.stretch(text, legal=field == "via", for_plan=True)
    edges = stretch.edges
    if stretch.point is not None:
        point = measure.point_on(int(edges[0]), stretch.point).point
        return point, _label(places, int(edges[0])), streets.edges_of(int(edges[0])).tolist()
    if len(places.index.names.street(text)):
        text = places.index.names.street_name(text)
    taken = [edge for edge in checkpoints if streets.ids[edge] in streets.ids[edges]]
    if field == "via" and taken:
        return measure.middle(taken[0]), text, streets.edges_of(taken[0]).tolist()
    return sites.centre(places.index, edges), text, edges.tolist()


def with_names_for_positions(question: Question, graph: Graph) -> Question:
    """The question with each position as the vertex or edge that is drawn there.

    Where the drawing is a layout of ours, its positions would mean nothing to a command.
    """
    places = Places(graph)
    changes: dict[str, Any] = {}
    for field in _ENDS:
        if (text := getattr(question, field)) and POSITION.fullmatch(text):
            changes[field] = str(graph.vertex_name(places.vertex(text)))
    for field in ("via", "protect", "close"):
        texts = getattr(question, field)
        keys = [str(graph.edge_key(places.edges(t)[0])) for t in texts if POSITION.fullmatch(t)]
        changes[field] = tuple(text for text in texts if not POSITION.fullmatch(text))
        changes[f"{field}_edges"] = (*getattr(question, f"{field}_edges"), *keys)
    return replace(question, **changes)


def suggestions(graph: Graph, text: str, for_street: bool) -> list[Json]:
    """What a search box offers. Each `text` is the name where that is enough, or a position."""
    try:
        matches = search(graph, text, _MOST_SUGGESTIONS, guess=True)
    except InvalidInputError:
        return []
    return [
        {
            "text": _words_for(Places(graph), match, for_street),
            "name": wording.printable(match.name),
            "detail": wording.printable(match.detail or match.kind),
        }
        for match in matches
    ]


def _words_for(places: Places, match: Match, for_street: bool) -> str:
    try:
        if match.kind != "stretch":
            _ = places.stretch(match.name) if for_street else places.waypoint(match.name)
            return match.name
    except InvalidInputError:
        pass
    return match.position or match.name
