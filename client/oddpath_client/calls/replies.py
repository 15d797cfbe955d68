"""From the messages of a reply to results. Each function takes the parts of one answer."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from functools import partial
from itertools import accumulate, pairwise
from typing import Any, TypeVar

import numpy as np

from oddpath.v1 import embedding_pb2, results_pb2, service_pb2
from oddpath_client.calls.names import Names, Naming
from oddpath_client.graph import Graph, Labels
from oddpath_client.lazy import Groups, Ids, deferred
from oddpath_client.results import (
    CoveringWalk,
    DisjointPaths,
    Diversion,
    Embedding,
    GraphInfo,
    GraphStructure,
    HierarchyInfo,
    Path,
    Result,
    Route,
    Status,
)
from oddpath_wire.columns import join

AnyResult = TypeVar("AnyResult", bound=Result)
Plain = TypeVar("Plain", GraphInfo, GraphStructure, HierarchyInfo)

_STATUS = {results_pb2.Status.Value(f"STATUS_{status}"): status for status in Status}


def inner(parts: Sequence[Any], name: str) -> list[Any]:
    """The message in field `name`, from those parts that have it."""
    return [getattr(part, name) for part in parts if part.HasField(name)]


def plain(kind: type[Plain], message: Any) -> Plain:
    """A result whose fields are those of its message."""
    return kind(*(getattr(message, each.name) for each in fields(kind)))


def route(parts: Sequence[results_pb2.Route], names: Names) -> Route:
    edges = _column(parts, "edges", names.edges)
    found = Route(*outcome(parts), edges, _column(parts, "vertices", names.vertices))
    return finished(found, parts, names)


def covering_walk(
    parts: Sequence[service_pb2.FindCoveringWalkResponse], names: Names
) -> CoveringWalk:
    walk = inner(parts, "route")
    separated = names.vertices.listed(join(parts, "separated"))
    found = CoveringWalk(
        *outcome(walk),
        _column(walk, "edges", names.edges),
        _column(walk, "vertices", names.vertices),
        separated=(separated[0], separated[1]) if separated else None,
    )
    return finished(found, walk, names)


def diversions(
    parts: Sequence[results_pb2.Diversion], vias: Sequence[int], names: Names
) -> Iterator[Diversion]:
    """One answer, for each of the via edges that it serves."""
    summary, closed = outcome(parts), _column(parts, "edges", names.edges)
    route_parts = inner(parts, "route")
    left_open = route(route_parts, names) if route_parts else None
    # Each result gets a list of its own.
    edges = deferred(closed.copy) if isinstance(closed, list) else closed
    for via in vias:
        found = Diversion(*summary, edges, via=names.edges.name(via), route=left_open)
        yield finished(found, parts, names)


def disjoint_paths(parts: Sequence[results_pb2.DisjointPaths], names: Names) -> DisjointPaths:
    edges = join(parts, "edges")
    found = DisjointPaths(
        *outcome(parts),
        names.edges.later(edges),
        deferred(_paths, join(parts, "path_sizes"), edges, join(parts, "vertices"), names),
        _column(parts, "cut_edges", names.edges),
        _column(parts, "cut_vertices", names.vertices),
    )
    return finished(found, parts, names)


def embedding(parts: Sequence[embedding_pb2.Embedding], names: Names, summary: bool) -> Embedding:
    is_planar = _last(parts, "is_planar")
    face_sizes = join(parts, "face_sizes")
    faces = _groups(face_sizes[:0] if summary else face_sizes, join(parts, "face_darts"), names)
    rotation = _groups(
        join(parts, "degrees")[: 0 if summary else None], join(parts, "rotation"), names
    )
    vertex_names = names.vertices.names
    dual = None
    if is_planar and not summary:
        labels = Labels(edge_keys=names.edges.names, by_name=names.edges.names is not None)
        ends = join(parts, "dual_tails"), join(parts, "dual_heads")
        dual = Graph(*ends, num_vertices=len(face_sizes), labels=labels)
    return Embedding(
        is_planar,
        _last(parts, "method"),
        _last(parts, "seconds"),
        len(face_sizes),
        faces,
        rotation if vertex_names is None else deferred(_by_vertex, rotation, names.vertices),
        _column(parts, "kuratowski_edges", names.edges),
        dual,
    )


def finished(result: AnyResult, parts: Sequence[Any], names: Names) -> AnyResult:
    """`result`, with its graph and the outcome's remarks."""
    given = parts[0].outcome
    cap = given.time_limit_cap if given.HasField("time_limit_cap") else None
    vars(result).update(_graph=names.graph, ignored_rules=given.ignored_rules, time_limit_cap=cap)
    return result


def outcome(parts: Sequence[Any]) -> tuple[Status, float | None, float | None, str, float]:
    given = parts[0].outcome if len(parts) == 1 else inner(parts, "outcome")[-1]
    return (
        _STATUS.get(given.status, Status.UNKNOWN),
        given.cost if given.HasField("cost") else None,
        given.lower_bound if given.HasField("lower_bound") else None,
        given.method,
        given.seconds,
    )


def _column(parts: Sequence[Any], name: str, naming: Naming) -> Any:
    """The value for a `Lazy` list: the list itself where that is quicker than putting it off."""
    if len(parts) == 1 and naming.names is None and len(ids := getattr(parts[0], name)) < 100:
        return ids[:]
    return naming.later(join(parts, name))


def _last(parts: Sequence[Any], name: str) -> Any:
    values = [getattr(part, name) for part in parts]
    return next(filter(None, reversed(values)), values[0])


def _paths(sizes: Ids, edges: Ids, vertices: Ids, names: Names) -> list[Path]:
    return [
        Path(
            names.edges.later(edges[start:end]),
            names.vertices.later(vertices[start + before : end + before + 1]),
        )
        for before, (start, end) in enumerate(pairwise(accumulate(sizes.tolist(), initial=0)))
    ]


def _groups(sizes: Ids, darts: Ids, names: Names) -> Groups:
    # A naming without its lookup, so that the result can be pickled without the whole graph.
    return Groups(sizes, darts, partial(_edges_of, Naming("edges", 0, names.edges.names)))


def _edges_of(edges: Naming, darts: Ids) -> list[Any]:
    return edges.listed(darts >> 1)


def _by_vertex(rotation: Groups, vertices: Naming) -> dict[Any, list[Any]]:
    return dict(
        zip(vertices.listed(np.arange(len(rotation), dtype=np.int32)), rotation, strict=True)
    )
