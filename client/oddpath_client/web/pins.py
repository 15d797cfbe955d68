"""Where the places of a question are, so that the page can show, move and remove them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from oddpath_client import wording
from oddpath_client.errors import InvalidInputError
from oddpath_client.geo.edge_lines import Points
from oddpath_client.graph import Graph
from oddpath_client.places import namesakes, phrases, sites
from oddpath_client.places.finding import Places
from oddpath_client.places.measure import POSITION
from oddpath_client.places.words import naming_option
from oddpath_client.web.canvas import Canvas
from oddpath_client.web.form import Form

_ENDS = ("source", "target")


class _Pin(NamedTuple):
    point: Points
    label: str
    edges: Sequence[int] = ()


def pins_of(
    form: Form,
    canvas: Canvas,
    places: Places,
    checkpoints: Sequence[int] = (),
    blocks: Sequence[Sequence[int]] = (),
) -> Iterator[dict[str, Any]]:
    """A pin for each place that can be found. The others are the answer's to refuse.

    A street with several stretches is pinned at the one among `checkpoints`, if there is one.
    A street that stands for its block marks all the edges of that one among `blocks`.
    """
    for field, index, text in form.entries():
        with suppress(InvalidInputError):
            # In an answer's graph an end is a vertex, whose name is the position.
            among = Places(canvas.graph) if field in _ENDS else places
            pin = _pin(among, field, text, checkpoints)
            if field == "blocks":
                own = (edges for edges in blocks if not set(pin.edges).isdisjoint(edges))
                pin = pin._replace(edges=next(own, pin.edges))
            yield {
                "field": field,
                "index": index,
                "position": canvas.frame.positions(pin.point[None])[0],
                "label": wording.printable(pin.label),
                "parts": canvas.streets(places, pin.edges),
            }


def check_places(form: Form, places: Places) -> None:
    """Refuse a place that can't be found, though the question is not yet whole."""
    for field, _, text in form.entries():
        with naming_option(field, places, []):
            _pin(places, field, text, ())


def with_names_for_positions(form: Form, graph: Graph) -> Form:
    """The form with each position as the vertex or edge that is drawn there.

    Where the drawing is a layout of ours, its positions would mean nothing to a command.
    """
    places, values = Places(graph), dict(form.values)
    for field, _, text in form.entries():
        if field.endswith("_edges") or not POSITION.fullmatch(text):
            continue
        if field in _ENDS:
            values[field] = str(graph.vertex_name(places.vertex(text)))
        else:
            values[field] = [each for each in values[field] if each != text]
            key = str(graph.edge_key(places.edges(text)[0]))
            values[f"{field}_edges"] = [*values.get(f"{field}_edges", ()), key]
    return replace(form, values=values)


def _pin(places: Places, field: str, text: str, checkpoints: Sequence[int]) -> _Pin:
    if field in _ENDS:
        return _end(places, text)
    if field.endswith("_edges"):
        if (edge := places.edge_by_key(text)) is None:
            raise InvalidInputError(f"no legal route uses edge {text!r}")
        return _Pin(places.measure.middle(edge), _label(places, edge), [edge])
    if field == "blocks" and not (POSITION.fullmatch(text) or places.index.names.is_street(text)):
        landed = places.street_point(text)
        return _Pin(landed.point, text, [landed.edge])
    return _street(places, text, field == "via", checkpoints)


def _end(places: Places, text: str) -> _Pin:
    waypoint, name = places.waypoint(text)
    if waypoint.point is None:
        return _Pin(places.measure.points[waypoint.vertex], name)
    landed = places.street_point(text)
    return _Pin(landed.point, _label(places, landed.edge) if POSITION.fullmatch(text) else name)


def _street(places: Places, text: str, is_via: bool, checkpoints: Sequence[int]) -> _Pin:
    measure, streets = places.measure, places.streets
    stretch = places.stretch(text, legal=is_via, for_plan=True)
    edges = stretch.edges.tolist()
    taken = [edge for edge in checkpoints if is_via and streets.ids[edge] in streets.ids[edges]]
    if stretch.point is not None:
        point = measure.point_on(edges[0], stretch.point).point
        is_clicked = POSITION.search(text) and not namesakes.nearest(places.index, text)
        return _Pin(
            point, _label(places, edges[0]) if is_clicked else _name(places, text), edges[:1]
        )
    if taken:
        return _Pin(measure.middle(taken[0]), _name(places, text), taken[:1])
    return _Pin(sites.centre(places.index, stretch.edges), _name(places, text), edges)


def _name(places: Places, text: str) -> str:
    """The map's own spelling of a name, without the position that tells it from its namesakes."""
    if places.index.names.is_street(text):
        return places.index.names.street_name(text)
    found = namesakes.nearest(places.index, text) or phrases.landmark(places.index, text)
    return text if found is None else found[0]


def _label(places: Places, edge: int) -> str:
    """A street's name is enough beside a marker. Without one, its ends tell it from others."""
    graph = places.index.graph
    if wording.street_name(graph, edge):
        return places.streets.title(edge)
    if graph.labels.edge_names is None:
        return f"Edge {wording.edge_ends(graph, edge)}"
    named = [name for name in places.streets.cross_streets(edge) if any(map(str.isalpha, name))]
    return f"Unnamed street near {named[0]}" if named else "Unnamed street"
