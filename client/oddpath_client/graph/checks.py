"""Checks that turn a caller's values into a graph's arrays, without changing any of them."""

import math
import operator
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oddpath_client.errors import InvalidInputError
from oddpath_client.graph.labels import Labels

Ids = NDArray[np.int32]
Reals = NDArray[np.float64]

MAX_COUNT = 2**28
"""Of vertices and of edges, as on the server."""

MAX_TOTAL_WEIGHT = 1e300


def checked_count(num_vertices: Any) -> int:
    try:
        count = operator.index(num_vertices)
    except TypeError:
        count = -1
    if isinstance(num_vertices, bool) or not 0 <= count <= MAX_COUNT:
        raise InvalidInputError(
            f"num_vertices is {num_vertices!r}, but must be a whole number from 0 to {MAX_COUNT}",
            "num_vertices",
        )
    return count


def checked_ids(field: str, values: ArrayLike, count: int, things: str = "vertices") -> Ids:
    """`values` as int32, each a whole number below `count`."""
    ids = _column(field, values)
    if ids.dtype.kind not in "iu" and ids.size:
        if ids.dtype.kind == "b":
            raise InvalidInputError(f"{field} holds booleans, not ids of {things}", field)
        advice = ": for vertices with names, use Graph.from_pandas" if things == "vertices" else ""
        given, ids = ids, _reals(field, ids, advice)
        whole = ids == np.floor(ids)
        if not whole.all():
            at = int(whole.argmin())
            raise InvalidInputError(f"{field}[{at}] is {given[at]}, not a whole number", field)
    if ids.size and (ids.min() < 0 or ids.max() >= count):
        at = int(np.argmax((ids < 0) | (ids >= count)))
        value = np.asarray(values)[at]
        raise InvalidInputError(f"{field}[{at}] is {value}, but {numbered(things, count)}", field)
    return np.ascontiguousarray(ids, np.int32)


def numbered(things: str, count: int) -> str:
    return f"{things} are numbered 0 to {count - 1}" if count else f"the graph has no {things}"


def check_length(field: str, length: int, expected: int, things: str) -> None:
    if length != expected:
        message = f"{field} has {length} entries, but there are {expected} {things}"
        raise InvalidInputError(message, field)


def checked_weights(values: ArrayLike | None, num_edges: int) -> Reals:
    if values is None:
        return np.ones(num_edges)
    weights = _reals("weights", _column("weights", values))
    check_length("weights", len(weights), num_edges, "edges")
    if (at := first_bad_weight(weights)) is not None:
        message = f"weights[{at}] is {weights[at]}, but a weight must be finite and 0 or more"
        raise InvalidInputError(message, "weights")
    with np.errstate(over="ignore"):
        if weights.sum() > MAX_TOTAL_WEIGHT:
            message = f"the weights add up to more than {MAX_TOTAL_WEIGHT:g}: scale them down"
            raise InvalidInputError(message, "weights")
    return weights


def checked_costs(field: str, values: ArrayLike) -> Reals:
    costs = _reals(field, _column(field, values))
    if (at := first_bad_weight(costs)) is not None:
        thing = "cost" if field.endswith("costs") else "value"
        message = f"{field}[{at}] is {costs[at]}, but a {thing} must be finite and 0 or more"
        raise InvalidInputError(message, field)
    return costs


def first_bad_weight(weights: Reals) -> int | None:
    if not len(weights) or (weights.min() >= 0 and weights.max() < math.inf):
        return None
    return int(np.argmin(np.isfinite(weights) & (weights >= 0)))


def checked_coordinates(values: ArrayLike) -> Reals:
    points = _array("coordinates", values)
    if points.shape[1:] != (2,) and points.shape != (0,):
        raise InvalidInputError(
            f"coordinates has shape {points.shape}, but needs a row of x and y for each vertex",
            "coordinates",
        )
    points = _reals("coordinates", points.reshape(-1, 2))
    if np.isinf(points).any():
        at = int(np.isinf(points).any(axis=1).argmax())
        raise InvalidInputError(
            f"coordinates[{at}] is {tuple(points[at].tolist())}: give finite numbers, "
            "or NaN for an unknown position",
            "coordinates",
        )
    return points


def rotation_darts(
    rotation: Sequence[Sequence[int]], tails: Ids, heads: Ids, num_vertices: int
) -> Ids:
    """Turn the edges around each vertex into darts. Whether they are planar, the server checks."""
    try:
        sizes = [len(around) for around in rotation]
    except TypeError:
        message = "rotation must hold, for each vertex, a list of the edges around it"
        raise InvalidInputError(message, "rotation") from None
    check_length("rotation", len(sizes), num_vertices, "vertices")
    try:
        flat = [edge for around in rotation for edge in around]
        edges = checked_ids("rotation", flat, len(tails), "edges")
    except InvalidInputError:
        # Again, vertex by vertex, to say where.
        for vertex, around in enumerate(rotation):
            try:
                checked_ids(f"rotation[{vertex}]", around, len(tails), "edges")
            except InvalidInputError as error:
                raise InvalidInputError(str(error), "rotation") from None
        raise
    owners = np.repeat(np.arange(num_vertices), sizes)
    at_tail = tails[edges] == owners
    foreign = ~at_tail & (heads[edges] != owners)
    if foreign.any():
        at = int(foreign.argmax())
        edge = edges[at]
        raise InvalidInputError(
            f"rotation[{owners[at]}] lists edge {edge}, "
            f"which joins {tails[edge]} and {heads[edge]}",
            "rotation",
        )
    darts = (2 * edges + ~at_tail).astype(np.int32)
    # A loop leaves by its first mention and comes back by its second.
    loops = np.flatnonzero(tails[edges] == heads[edges])
    _, first = np.unique(edges[loops], return_index=True)
    darts[np.delete(loops, first)] += 1
    mentions = np.bincount(darts, minlength=2 * len(tails))
    if (mentions != 1).any():
        edge, back = divmod(int(np.argmax(mentions != 1)), 2)
        vertex = int((heads if back else tails)[edge])
        times = np.count_nonzero((edges == edge) & (owners == vertex))
        found = {0: "does not list edge {}", 1: "lists edge {} once"}.get(
            int(times), f"lists edge {{}} {times} times"
        )
        raise InvalidInputError(
            f"rotation[{vertex}] {found.format(edge)}: an edge is listed once at each of its "
            "ends, and so a loop twice",
            "rotation",
        )
    return darts


def check_labels(labels: Labels, num_vertices: int, num_edges: int) -> None:
    for field, values, count, things in (
        ("vertex_names", labels.vertex_names, num_vertices, "vertices"),
        ("vertex_aliases", labels.vertex_aliases, num_vertices, "vertices"),
        ("edge_keys", labels.edge_keys, num_edges, "edges"),
        ("opposite_keys", labels.opposite_keys, num_edges, "edges"),
        ("edge_names", labels.edge_names, num_edges, "edges"),
        ("edge_aliases", labels.edge_aliases, num_edges, "edges"),
        ("edge_classes", labels.edge_classes, num_edges, "edges"),
        ("street_ids", labels.street_ids, num_edges, "edges"),
        ("way_ids", labels.way_ids, num_edges, "edges"),
        ("parent_edges", labels.parent_edges, num_edges, "edges"),
        ("shapes", labels.shapes.sizes if labels.shapes else None, num_edges, "edges"),
        *((name, column, num_edges, "edges") for name, column in labels.planning_columns.items()),
    ):
        if values is not None:
            check_length(f"labels.{field}", len(values), count, things)


def _array(field: str, values: ArrayLike) -> NDArray[Any]:
    # A plain array has no mask, and importing `np.ma` takes longer than reading a small town.
    if type(values) not in (np.ndarray, tuple, list) and np.ma.is_masked(values):
        raise InvalidInputError(f"{field} has masked entries", field)
    try:
        array = np.asarray(values)
    except ValueError:
        raise InvalidInputError(f"{field} has rows of different lengths", field) from None
    # One text in a list makes NumPy turn its numbers into text too, which would hide the culprit.
    return np.asarray(values, object) if array.dtype.kind in "US" else array


def _column(field: str, values: ArrayLike) -> NDArray[Any]:
    array = _array(field, values)
    if array.ndim != 1:
        found = f"has shape {array.shape}" if array.ndim else f"is a {type(values).__name__}"
        raise InvalidInputError(f"{field} {found}, but must be a flat list or array", field)
    if len(array) > MAX_COUNT:
        raise InvalidInputError(f"{field} has more than {MAX_COUNT} entries", field)
    return array


def _reals(field: str, array: NDArray[Any], advice: str = "") -> Reals:
    if array.dtype.kind not in "biuf":
        for place, value in np.ndenumerate(array):
            if not isinstance(value, Real) or array.dtype.kind != "O":
                message = f"{field}[{place[0]}] is {value!r}, not a real number{advice}"
                raise InvalidInputError(message, field)
    try:
        return np.ascontiguousarray(array, np.float64)
    except OverflowError:
        raise InvalidInputError(f"{field} holds a number that is far too large", field) from None
