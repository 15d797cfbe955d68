"""Checks on arrays from outside, made before any kernel sees them."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from oddpath_solver.arrays import Ids, Reals, for_kernels, no_ids
from oddpath_solver.errors import InvalidInput
from oddpath_solver.graph.model import Graph, out_of_range
from oddpath_solver.graph.roads import CODES, Roads

MAX_COUNT = 2**28
"""Of vertices and of edges, so that darts and queue entries fit 32 bits with room to spare."""

MAX_TOTAL_WEIGHT = 1e300
"""Keeps the sum of any few paths finite."""


def checked_graph(
    tails: ArrayLike,
    heads: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    num_vertices: int | None = None,
    directed: bool = False,
    coordinates: ArrayLike | None = None,
    rotation: ArrayLike | None = None,
    zones: ArrayLike = (),
    **roads: ArrayLike,
) -> Graph:
    """Build a graph from a caller's arrays, or raise `InvalidInput` at the first fault.

    `roads` are any of the columns of `Roads`, by name.
    """
    tails, heads = np.asarray(tails), np.asarray(heads)
    _check_length("heads", len(heads), len(tails))
    if num_vertices is None:
        num_vertices = int(max(tails.max(), heads.max(), -1)) + 1 if len(tails) else 0
    for name, count in (("num_vertices", num_vertices), ("tails", len(tails))):
        if not 0 <= count <= MAX_COUNT:
            raise InvalidInput(name, f"{name} gives a count of {count}, not 0 to {MAX_COUNT}")
    graph = Graph(
        num_vertices,
        checked_ids("tails", tails, num_vertices, "vertices"),
        checked_ids("heads", heads, num_vertices, "vertices"),
        np.ones(len(tails))
        if weights is None
        else _checked_weights("weights", weights, len(tails)),
        directed,
        None if coordinates is None else _checked_coordinates(coordinates, num_vertices),
        None if rotation is None else checked_ids("rotation", rotation, 2 * len(tails), "darts"),
        np.unique(checked_ids("zones", zones, num_vertices, "vertices")),
        _checked_roads(roads, len(tails)),
    )
    _check_turn_bans(graph)
    if graph.rotation is not None:
        from oddpath_solver.planar.rotation import check_rotation

        check_rotation(graph)
    return graph


def checked_ids(name: str, values: ArrayLike, count: int, things: str) -> Ids:
    """`values` as a kernel takes them, each being one of the graph's `count` `things`."""
    ids = np.asarray(values)
    if ids.ndim != 1 or (ids.size and ids.dtype.kind not in "iu"):
        raise InvalidInput(name, f"{name} must be a flat list of whole numbers")
    if not ids.size:
        return no_ids()
    if ids.min() < 0 or ids.max() >= count:
        at = int(np.argmax((ids < 0) | (ids >= count)))
        raise InvalidInput(name, out_of_range(f"{name}[{at}]", int(ids[at]), count, things))
    return for_kernels(ids, np.int32)


def check_time_limit(seconds: float | None) -> None:
    if seconds is not None and (math.isnan(seconds) or seconds < 0):
        raise InvalidInput("time_limit", f"time_limit is {seconds}, but must be 0 seconds or more")


def _check_length(name: str, length: int, num_edges: int) -> None:
    if length != num_edges:
        raise InvalidInput(name, f"{name} has {length} entries, but tails has {num_edges}")


def _checked_weights(name: str, values: ArrayLike, num_edges: int) -> Reals:
    weights = for_kernels(values, np.float64)
    _check_length(name, len(weights), num_edges)
    if num_edges and not (weights.min() >= 0 and weights.max() < math.inf):
        at = int(np.argmin(np.isfinite(weights) & (weights >= 0)))
        thing = {"weights": "weight", "closure_costs": "cost"}.get(name, "value")
        raise InvalidInput(
            name, f"{name}[{at}] is {weights[at]}, but a {thing} must be finite and 0 or more"
        )
    with np.errstate(over="ignore"):
        if weights.sum() > MAX_TOTAL_WEIGHT:
            at = int(weights.argmax())
            raise InvalidInput(
                name,
                f"the {name} add up to more than {MAX_TOTAL_WEIGHT:g} "
                f"({name}[{at}] is {weights[at]}): scale them down",
            )
    return weights


def _checked_roads(columns: Mapping[str, ArrayLike], num_edges: int) -> Roads:
    checked: dict[str, Any] = {}
    for name, values in columns.items():
        column, empty = np.asarray(values), Roads._field_defaults[name]
        if not len(column):
            continue
        if not name.startswith("turn_ban"):
            _check_length(name, len(column), num_edges)
        if empty.dtype.kind == "f":
            checked[name] = _checked_weights(name, column, num_edges)
        else:
            numbered = num_edges, name.rpartition("_")[2]
            checked[name] = checked_ids(name, column, *CODES.get(name, numbered))
    return Roads(**checked)


def _check_turn_bans(graph: Graph) -> None:
    sizes, edges = graph.roads.turn_ban_sizes, graph.roads.turn_ban_edges
    if not len(sizes) and not len(edges):
        return
    if not graph.directed:
        raise InvalidInput("turn_ban_sizes", "only a directed graph can have turn bans")
    if sizes.sum() != len(edges):
        message = f"turn_ban_edges has {len(edges)} entries, but the sizes add up to {sizes.sum()}"
        raise InvalidInput("turn_ban_edges", message)
    if sizes.min() < 2:
        at = int(sizes.argmin())
        message = f"turn_ban_sizes[{at}] is {sizes[at]}, but a ban has 2 edges or more"
        raise InvalidInput("turn_ban_sizes", message)
    broken = graph.heads[edges[:-1]] != graph.tails[edges[1:]]
    broken[np.cumsum(sizes[:-1]) - 1] = False
    if broken.any():
        at = int(broken.argmax()) + 1
        raise InvalidInput(
            "turn_ban_edges",
            f"turn_ban_edges[{at}] is {edges[at]}, which does not start where edge "
            f"{edges[at - 1]} ends",
        )


def _checked_coordinates(values: ArrayLike, num_vertices: int) -> Reals:
    points = for_kernels(values, np.float64)
    if points.shape != (num_vertices, 2):
        raise InvalidInput(
            "coordinates",
            f"coordinates has shape {points.shape}, but needs an x and a y "
            f"for each of {num_vertices} vertices",
        )
    if np.isinf(points).any():
        at = int(np.isinf(points).any(axis=1).argmax())
        raise InvalidInput(
            "coordinates",
            f"coordinates[{at}] is {tuple(points[at].tolist())}: give finite numbers, "
            "or NaN for an unknown position",
        )
    return points
