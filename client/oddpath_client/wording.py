"""Ids back into a file's own names, and names and numbers into text that is safe to show."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from oddpath_client.graph import Graph
from oddpath_client.graph.labels import Names, pick

# Control codes, line breaks, overrides of the reading direction, and what XML can't hold.
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: object) -> str:
    """The text, with whatever a terminal or an SVG viewer would act on spelled out instead."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], str(text))


def number(value: float, figures: int = 6) -> str:
    """For reading, not for parsing. No whole digit is rounded away."""
    return f"{value:,.0f}" if 10 ** (figures - 1) <= value < 1e15 else f"{value:,.{figures}g}"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Sequence[str]) -> str:
    """As in a sentence.

    >>> listed(["Mill", "Toll", "Iron"])
    'Mill, Toll and Iron'
    """
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def yes_or_no(fact: bool) -> str:
    return "yes" if fact else "no"


class AskedVertex(int):
    """A vertex that a place led to. Reports call it by that place's `name`."""

    name: str


def vertex_name(graph: Graph, vertex: int) -> str:
    """With its second name, such as its town, if it has one."""
    if isinstance(vertex, AskedVertex):
        return vertex.name
    name, aliases = str(graph.vertex_name(vertex)), graph.labels.vertex_aliases
    alias = "" if aliases is None else aliases[vertex]
    return name if alias in ("", name) else f"{alias} [{name}]"


def junction_name(graph: Graph, vertex: int) -> str:
    """A vertex by the streets that meet there, if its own name is a mere number."""
    name = vertex_name(graph, vertex)
    is_position = re.fullmatch(r"-?[\d.]+,-?[\d.]+", name)
    if not name.lstrip("-").isdigit() and not is_position:
        return name
    edges = np.flatnonzero((graph.tails == vertex) | (graph.heads == vertex)).tolist()
    streets = list(dict.fromkeys(filter(None, (street_name(graph, edge) for edge in edges))))
    if len(streets) > 1:
        return " & ".join(streets[:2])
    return (name if is_position else f"junction {name}") + (f" on {streets[0]}" if streets else "")


def street_name(graph: Graph, edge: int) -> str:
    return "" if graph.labels.edge_names is None else graph.labels.edge_names[edge]


def edge_ends(graph: Graph, edge: int) -> str:
    tail, head = vertex_name(graph, graph.tails[edge]), vertex_name(graph, graph.heads[edge])
    return f"{tail} {'->' if graph.directed else '--'} {head}"


def edge_name(graph: Graph, edge: int) -> str:
    street = street_name(graph, edge)
    return f"{street} ({edge_ends(graph, edge)})" if street else edge_ends(graph, edge)


def vertex_names(graph: Graph, vertices: ArrayLike) -> list[Any]:
    return _looked_up(graph.labels.vertex_names, vertices)


def edge_ids(graph: Graph, edges: ArrayLike) -> list[Any]:
    """The file's own ids for the edges, or their positions where it has none."""
    return _looked_up(graph.labels.edge_keys, edges)


def edge_columns(
    graph: Graph, edges: ArrayLike, starts: ArrayLike | None = None
) -> dict[str, list[Any]]:
    """What is known of each edge. It runs from `starts`, if given, and else as in the file."""
    edges = np.asarray(edges, np.int64)
    tails, heads = graph.tails[edges], graph.heads[edges]
    if starts is not None:
        tails, heads = np.asarray(starts), np.where(tails == starts, heads, tails)
    return {
        "edge": edge_ids(graph, edges),
        "from": vertex_names(graph, tails),
        "to": vertex_names(graph, heads),
        "name": list(pick(graph.labels.edge_names, edges) or [""] * len(edges)),
        "weight": graph.weights[edges].tolist(),
    }


def records(columns: dict[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def distances_or_null(distances: ArrayLike) -> list[Any]:
    """For JSON, which has no infinity."""
    return np.where(np.isfinite(distances), np.asarray(distances, object), np.array(None)).tolist()


def _looked_up(names: Names | None, ids: ArrayLike) -> list[Any]:
    ids = np.asarray(ids, np.int64)
    return list(pick(names, ids) or ids.tolist())
