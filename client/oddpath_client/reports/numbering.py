"""Results that hold the caller's own names and keys, back into the ids that reports work with."""

from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

from oddpath_client.graph import Graph

Record = TypeVar("Record")

_EDGE_LISTS = (
    *("edges", "checkpoints", "stranded_edges", "cut", "kuratowski_edges", "two_way_edges"),
    *("added", "dropped", "unprotected"),
)
_RECORD_LISTS = ("paths", "violations", "treatments", "by_gates", "alternatives", "remedies")
_VERTEX_LISTS = ("vertices", "stranded", "cut_vertices", "separated", "worst_trip")


def in_ids(graph: Graph, result: Record) -> Record:
    """`result` with each of its vertices and edges, at any depth, as an id in `graph`."""
    if not graph.labels.by_name:
        return result

    def converted(name: str, value: Any) -> Any:
        if value is None:
            return None
        if name in ("via", "edge"):
            return graph.edge(value)
        if name in ("junction", "open_end"):
            return graph.vertex(value)
        if name == "added" and not isinstance(value, list):  # by junction, in a scheme of filters
            return {graph.vertex(junction): length for junction, length in value.items()}
        if name in ("gates", "two_way_streets"):
            return [converted("edges", site) for site in value]
        if name in _EDGE_LISTS:
            return [graph.edge(key) for key in value]
        if name in _VERTEX_LISTS:
            return type(value)(map(graph.vertex, value))
        if name in _RECORD_LISTS:
            return [converted("", each) for each in value]
        if is_dataclass(value) and not isinstance(value, type):
            names = [each.name for each in fields(value)]
            return replace(value, **{each: converted(each, getattr(value, each)) for each in names})
        return value

    return converted("", result)
