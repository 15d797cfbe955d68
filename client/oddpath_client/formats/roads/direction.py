"""Columns that say yes or no, or which way an edge runs."""

from collections.abc import Mapping

import numpy as np

from oddpath_client.formats.network import BACKWARD, BOTH, FORWARD, Ways
from oddpath_client.formats.tables.table import Table
from oddpath_client.graph import Graph
from oddpath_client.graph.opposites import opposite_arcs

_YES = ("true", "yes", "y", "1", "1.0", "wahr", "vrai", "verdadero")
_NO = ("false", "no", "n", "0", "0.0", "falsch", "faux", "falso")

_DIRECTED = {
    **dict.fromkeys((*_YES, "t", "directed"), FORWARD),
    **dict.fromkeys((*_NO, "f", "undirected", "mutual"), BOTH),
}
_ONE_WAY = {
    **dict.fromkeys((*_YES, "ft"), FORWARD),
    **dict.fromkeys((*_NO, "", "b", "both", "reversible", "alternating"), BOTH),
    **dict.fromkeys(("-1", "-1.0", "reverse", "tf"), BACKWARD),
}


def direction_column(table: Table) -> int | None:
    column = table.headings.only("directed", "oneway")
    # Gephi's "Type" is a direction. Anyone else's is not.
    if column is None and (kind := table.headings.find("type")) is not None:
        if {cell.lower() for cell in table.texts(kind, 0, 1)} & {"directed", "undirected"}:
            return kind
    return column


def read_ways(table: Table, column: int, default: int) -> Ways:
    """`default` is for empty cells in a `directed` column. In a `oneway` one they mean both."""
    if table.headings.simple[column] != "oneway":
        return _translated(table, column, _DIRECTED | {"": default}, "true or false")
    # T and F are "to" and "from" beside a B for "both". Alone, they could be true and false.
    lettered = {"f": FORWARD, "t": BACKWARD} if "B" in table.texts(column) else {}
    return _translated(table, column, _ONE_WAY | lettered, "yes, no or -1")


def read_flags(table: Table, column: int) -> np.ndarray:
    meanings = dict.fromkeys(_YES, 1) | dict.fromkeys((*_NO, ""), 0)
    return _translated(table, column, meanings, "true or false") == 1


def _translated(table: Table, column: int, meanings: Mapping[str, int], accepted: str) -> Ways:
    names, codes = table.coded(column)
    words, codes = [str(name) for name in names], codes.ravel()
    for code, word in enumerate(words):
        if word.lower() not in meanings:
            raise table.bad_cell(int(np.argmax(codes == code)), column, f"but must be {accepted}")
    return np.array([meanings[word.lower()] for word in words], np.int8)[codes]


def ways_of_rows(edges: Table, graph: Graph, stated: int | None) -> Ways | int | None:
    """The direction of each row, by its own flag or else as `stated` for all."""
    column = direction_column(edges)
    if column is None or not (any(edges.texts(column, 0, 1)) or any(edges.texts(column))):
        return stated
    ways = read_ways(edges, column, BOTH if stated is None else stated)
    if edges.headings.simple[column] == "oneway":
        # OSMnx has a row for each direction of a two-way street.
        rows = np.flatnonzero((ways == BOTH) & (graph.tails != graph.heads))
        opposite = opposite_arcs(graph.tails[rows], graph.heads[rows], graph.weights[rows], None)
        if len(rows) and opposite.min() >= 0 and ways.min() >= BOTH:
            return FORWARD
    return ways
