"""The slips in a table of edges that would quietly make a vertex of their own."""

import re
import unicodedata

import numpy as np

from oddpath_client.formats.io.source import quoted
from oddpath_client.formats.tables.numerals import SPREADSHEET_ERROR, TOTAL, whole_name
from oddpath_client.formats.tables.table import ABSENT, Table
from oddpath_client.graph import Graph

_MOST_NAMES = 100_000
"""Longer lists are not typed by hand, and looking them over would be slow."""

_ROUNDED = re.compile(r"\d[.,]\d+E\+\d\d")


def check_names(edges: Table, ends: tuple[int, int], graph: Graph, has_header: bool) -> None:
    names = graph.labels.vertex_names
    if not isinstance(names, list) or not graph.num_edges:
        return
    last = graph.num_edges - 1
    if TOTAL.fullmatch(names[graph.tails[last]]) and _first_row(graph, graph.tails[last]) == last:
        raise edges.error(last, "looks like a row of totals, not an edge: remove it")
    if has_header:
        _warn_of_second_header(edges, ends, graph)
    elif graph.num_edges > 2 and _touching(graph, graph.tails[0], graph.heads[0]).sum() == 1:
        remark = "was read as an edge, though it meets no other"
        edges.warn(0, f"{remark}; if it is a header, call the columns source and target")
    if len(names) <= _MOST_NAMES:
        _check_strays(edges, graph, names)
        _warn_of_near_twins(edges, graph, names)


def _touching(graph: Graph, *vertices: int) -> np.ndarray:
    return np.isin(graph.tails, vertices) | np.isin(graph.heads, vertices)


def _first_row(graph: Graph, vertex: int) -> int:
    return int(((graph.tails == vertex) | (graph.heads == vertex)).argmax())


def _warn_of_second_header(edges: Table, ends: tuple[int, int], graph: Graph) -> None:
    """Files that were joined end to end repeat it."""
    names = graph.labels.vertex_names
    assert isinstance(names, list)
    if all(edges.header[at] in names for at in ends):
        tail, head = (names.index(edges.header[at]) for at in ends)
        repeats = (graph.tails == tail) & (graph.heads == head)
        if repeats.any() and np.array_equal(repeats, _touching(graph, tail, head)):
            remark = "looks like the header again, but was read as an edge"
            edges.warn(int(repeats.argmax()), remark)


def _check_strays(edges: Table, graph: Graph, names: list[str]) -> None:
    words = [vertex for vertex, name in enumerate(names) if whole_name(name) is None]
    among_numbers = 4 * len(words) <= len(names)
    for vertex in words:
        name, cause = names[vertex], None
        if _ROUNDED.fullmatch(name):
            cause = "looks like a long id that a spreadsheet has rounded: export it as text"
        elif SPREADSHEET_ERROR.fullmatch(name) or (among_numbers and name.lower() in ABSENT):
            cause = "stands for a missing value, not a vertex"
        if cause:
            raise edges.error(_first_row(graph, vertex), f"{quoted(name)} {cause}")
    if words and among_numbers:
        remark = f"most vertices are numbers, but {quoted(names[words[0]])} is not; is it one?"
        edges.warn(_first_row(graph, words[0]), remark)


def _warn_of_near_twins(edges: Table, graph: Graph, names: list[str]) -> None:
    seen: dict[str, str] = {}
    for vertex, name in enumerate(names):
        plain = " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())
        if (other := seen.setdefault(plain, name)) != name and len(name) > 2:
            remark = f"{quoted(name)} and {quoted(other)} were read as two vertices"
            edges.warn(_first_row(graph, vertex), remark)
            return
