"""Graphs from NetworkX, SciPy and pandas, none of which is needed until it is used."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from oddpath_client.errors import InvalidInputError
from oddpath_client.formats.geo import geometry
from oddpath_client.formats.tables import headings as known
from oddpath_client.formats.tables.headings import Headings
from oddpath_client.graph.checks import Ids, Reals, first_bad_weight
from oddpath_client.graph.labels import Labels, Pairs, Shapes
from oddpath_client.graph.model import Graph

Attributes = Mapping[Any, Any]


def from_networkx(graph: Any, weight: str | None) -> Graph:
    _require(graph, "is_multigraph", "graph", "a NetworkX graph")
    names = list(graph)
    id_of = {name: vertex for vertex, name in enumerate(names)}
    listed = list(
        graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges.data()
    )
    keys, data = [edge[:-1] for edge in listed], [edge[-1] for edge in listed]
    tails, heads = (np.array([id_of[key[end]] for key in keys], np.int32) for end in (0, 1))
    attributes = _attribute_names(data)
    column = _headings(attributes, "weight").weight(weight) if keys else None
    weights = None
    if column is not None:
        # As in NetworkX itself, an edge with no "weight" weighs 1.
        default = 1 if attributes[column] == "weight" else None
        weights = _weights(
            [each.get(attributes[column], default) for each in data], keys, attributes[column]
        )
    coordinates = _node_positions(names, [graph.nodes[name] for name in names])
    crs = None if graph.graph.get("crs") is None else str(graph.graph["crs"])
    shapes, coordinates = _shapes(
        [each.get("geometry") for each in data], tails, heads, coordinates
    )
    labels = Labels(
        vertex_names=names,
        edge_keys=keys,
        edge_names=_street_names([each.get("name") for each in data]),
        shapes=shapes,
        geographic=coordinates is not None and geometry.is_geographic(coordinates, crs),
        crs=crs,
        street_map="osmid" in attributes,
        weight_name=known.UNIT if column is None else str(attributes[column]),
        by_name=True,
    )
    return Graph(tails, heads, weights, len(names), coordinates, graph.is_directed(), labels=labels)


def from_scipy(matrix: Any, directed: bool | None, coordinates: ArrayLike | None) -> Graph:
    _require(matrix, "tocoo", "matrix", "a SciPy sparse matrix, such as csr_array(dense) makes")
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InvalidInputError(f"matrix has shape {matrix.shape}, but must be square", "matrix")
    # Repeated entries add up, as everywhere in SciPy. This also sorts them by row and column.
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    rows, columns, values = entries.row, entries.col, entries.data
    if values.dtype.kind == "c":
        raise InvalidInputError("matrix is complex, but a weight must be real", "matrix")
    if (at := first_bad_weight(values)) is not None:
        found = f"matrix[{rows[at]}, {columns[at]}] is {values[at]}"
        raise InvalidInputError(f"{found}, but a weight must be finite and 0 or more", "matrix")
    if directed is None:
        mirror = np.lexsort((rows, columns))
        pairs = ((rows, columns), (columns, rows), (values, values))
        directed = not all(np.array_equal(own, other[mirror]) for own, other in pairs)
    graph = Graph(rows, columns, values, matrix.shape[0], coordinates, directed=True)
    graph = graph if directed else graph.undirected()
    keys = Pairs(graph.tails, graph.heads)
    graph.labels = replace(graph.labels, edge_keys=keys, weight_name="value", by_name=True)
    return graph


def from_pandas(
    edges: Any,
    source: Hashable | None,
    target: Hashable | None,
    weight: Hashable | None,
    nodes: Any,
    directed: bool,
) -> Graph:
    _require(edges, "columns", "edges", "a pandas DataFrame")
    rows = _index_keys(edges.index)
    keys = rows if edges.index.is_unique else None
    # OSMnx keeps u and v in the index.
    if levels := [name for name in edges.index.names if name is not None and name not in edges]:
        edges = edges.reset_index(levels)
    columns = list(edges.columns)
    end_columns = _end_columns(columns, source, target)
    ends = [edges.iloc[:, at] for at in end_columns]
    for field, values in zip(("source", "target"), ends, strict=True):
        if values.isna().any():
            row = rows[int(values.isna().to_numpy().argmax())]
            raise InvalidInputError(f"row {row!r} has no {values.name!r}", field)
    listed, coordinates = ((), None) if nodes is None else _node_frame(nodes)
    names, tails, heads = _numbered(listed, ends)
    if nodes is not None and len(names) > len(listed):
        raise InvalidInputError(f"nodes does not list the vertex {names[len(listed)]!r}", "nodes")
    headings = _headings(columns, "weight")
    if weight is None:
        taken = {*end_columns, headings.find("directed", "oneway")}
        column = headings.likely_weight(taken, lambda at: edges.dtypes.iloc[at].kind in "iuf")
    else:
        column = headings.weight(str(weight))
    weights = None
    if column is not None:
        weights = _weights(edges.iloc[:, column].to_numpy(), rows, columns[column])

    def optional(*choices: str) -> list[Any]:
        at = headings.find(*choices)
        return [] if at is None else edges.iloc[:, at].tolist()

    shapes, coordinates = _shapes(optional(*known.GEOMETRY), tails, heads, coordinates)
    crs = str(edges.crs) if "crs" not in columns and getattr(edges, "crs", None) else None
    labels = Labels(
        vertex_names=names,
        edge_keys=keys,
        edge_names=_street_names(optional("name")),
        shapes=shapes,
        geographic=coordinates is not None and geometry.is_geographic(coordinates, crs),
        crs=crs,
        weight_name=known.UNIT if column is None else str(columns[column]),
        by_name=True,
    )
    return Graph(tails, heads, weights, len(names), coordinates, directed, labels=labels)


def _index_keys(index: Any) -> Sequence[Hashable]:
    return range(index.start, index.stop, index.step) if hasattr(index, "step") else index.tolist()


def _numbered(listed: Any, ends: list[Any]) -> tuple[list[Hashable], Ids, Ids]:
    """The names, those `listed` first and the rest as they appear, and the tails and heads."""
    import pandas as pd

    parts = [pd.Series(part) for part in (listed, *ends) if len(part)]
    if len({str(part.dtype) for part in parts}) > 1:
        # Or else a column of floats would round another's long integers.
        parts = [part.astype(object) for part in parts]
    cells = pd.concat(parts or ends, ignore_index=True)
    by_row = np.arange(len(listed), len(cells)).reshape(2, -1).T.ravel()
    codes, names = cells.take(np.r_[: len(listed), by_row]).factorize()
    tails, heads = codes[len(listed) :].reshape(-1, 2).T.astype(np.int32)
    return names.tolist(), tails, heads


def _require(value: Any, method: str, field: str, kind: str) -> None:
    if not hasattr(value, method):
        raise InvalidInputError(f"{field} is a {type(value).__name__}, but must be {kind}", field)


def _attribute_names(data: Sequence[Attributes]) -> list[Any]:
    return list(dict.fromkeys(name for each in data for name in each))


def _headings(names: Sequence[Any], field: str) -> Headings:
    def error(cause: str) -> InvalidInputError:
        return InvalidInputError(
            cause.replace(known.WEIGHT_OPTIONS, "weight=NAME or 'unit'"), field
        )

    return Headings([str(name) for name in names], error)


def _weights(values: Sequence[Any] | np.ndarray, keys: Sequence[Hashable], name: Hashable) -> Reals:
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
        weights = values.astype(np.float64)
    else:
        weights = np.array([_number(value) for value in values], np.float64)
    if (at := first_bad_weight(weights)) is not None:
        value = values[at].item() if isinstance(values[at], np.generic) else values[at]
        value = "missing" if value is None else repr(value)
        found = f"{name!r} of edge {keys[at]!r} is {value}"
        raise InvalidInputError(f"{found}, but a weight must be finite and 0 or more", "weight")
    return weights


def _number(value: Any) -> float:
    """NaN for what is not a number. Text counts: NetworkX reads OSMnx's GraphML as text."""
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def _node_positions(names: Sequence[Hashable], data: Sequence[Attributes]) -> Reals | None:
    attributes = _attribute_names(data)
    if axes := _headings(attributes, "graph").axes():
        pairs: list[Any] = [[each.get(attributes[axis]) for axis in axes[:2]] for each in data]
    elif "pos" in attributes:
        pairs = [each.get("pos", (None, None)) for each in data]
        # Graphviz writes text, and a geometric graph may have any number of dimensions.
        if any(np.shape(pair) != (2,) for pair in pairs):
            return None
    else:
        return None
    return _points(names, pairs)


def _points(names: Sequence[Hashable], pairs: Sequence[Sequence[Any]]) -> Reals:
    points = np.array([(_number(x), _number(y)) for x, y in pairs], np.float64).reshape(-1, 2)
    for at in np.flatnonzero(np.isinf(points).any(axis=1))[:1]:
        raise InvalidInputError(f"the position of {names[at]!r} is infinite", "coordinates")
    points[np.isnan(points).any(axis=1)] = np.nan
    return points


def _shapes(
    values: Sequence[Any], tails: np.ndarray, heads: np.ndarray, coordinates: Reals | None
) -> tuple[Shapes | None, Reals | None]:
    """From Shapely's lines or from well-known text."""
    if coordinates is None or not any(value is not None for value in values):
        return None, coordinates
    texts = (getattr(value, "wkt", value) for value in values)
    lines = [geometry.line_from_wkt(text) if isinstance(text, str) else None for text in texts]
    shapes = Shapes.from_lines([np.empty((0, 2)) if line is None else line for line in lines])
    return geometry.fitted_to_ends(shapes, tails, heads, coordinates)


def _street_names(values: Sequence[Any]) -> list[str] | None:
    joined = ["; ".join(map(str, value)) if isinstance(value, list) else value for value in values]
    names = [name if isinstance(name, str) else "" for name in joined]
    return names if any(names) else None


def _end_columns(
    columns: list[Any], source: Hashable | None, target: Hashable | None
) -> Sequence[int]:
    headings = _headings(columns, "source")
    if source is None and target is None:
        if ends := headings.ends() or headings.ends_by_pattern():
            return ends
        cause = f"can't tell the ends of an edge among {headings.listed()}"
        raise InvalidInputError(f"{cause}: name them with source and target", "source")
    for field, name in (("source", source), ("target", target)):
        if columns.count(name) != 1:
            raise InvalidInputError(
                f"{field} is {name!r}, but must be one of {headings.listed()}", field
            )
    return columns.index(source), columns.index(target)


def _node_frame(nodes: Any) -> tuple[Any, Reals | None]:
    _require(nodes, "columns", "nodes", "a pandas DataFrame")
    headings = _headings(list(nodes.columns), "nodes")
    # An index that has been set, or that holds names, is meant as the ids.
    indexed = nodes.index.name is not None or nodes.index.dtype.kind not in "iu"
    column = None if indexed else headings.only(*known.VERTEX_ID)
    ids = nodes.index if column is None else nodes.iloc[:, column]
    names = ids.tolist()
    if not ids.is_unique:
        repeated = names[int(np.argmax(ids.duplicated()))]
        raise InvalidInputError(f"nodes lists the vertex {repeated!r} twice", "nodes")
    axes = headings.axes()
    if ids.isna().any():
        raise InvalidInputError("nodes has a row with no id", "nodes")
    return ids.array, axes and _points(names, nodes.iloc[:, list(axes[:2])].to_numpy().tolist())
