"""SciPy's sparse matrices."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from oddpath_client.errors import InvalidInputError
from oddpath_client.formats.libraries.values import require
from oddpath_client.graph import Graph
from oddpath_client.graph.checks import first_bad_weight
from oddpath_client.graph.labels import Pairs


def read(matrix: Any, directed: bool | None, coordinates: ArrayLike | None) -> Graph:
    require(matrix, "tocoo", "matrix", "a SciPy sparse matrix, such as csr_array(dense) makes")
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
