"""The slips in a table of edges that would quietly make a vertex of their own."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from oddpath_client.formats.io.source import quoted
from oddpath_client.formats.tables.factorize import Coded, coded_texts
from oddpath_client.formats.tables.numerals import SPREADSHEET_ERROR, TOTAL, whole_name
from oddpath_client.formats.tables.table import ABSENT, Table
from oddpath_client.graph import Graph, Shapes

_MOST_NAMES = 100_000
"""Longer lists are not typed by hand, and looking them over would be slow."""

_LONGEST_CODE = 2
"""Names this short, such as a and A, often differ in case on purpose."""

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


def _plain(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())


def _warn_of_near_twins(edges: Table, graph: Graph, names: list[str]) -> None:
    seen: dict[str, str] = {}
    for vertex, name in enumerate(names):
        if (other := seen.setdefault(_plain(name), name)) != name and len(name) > _LONGEST_CODE:
            remark = f"{quoted(name)} and {quoted(other)} were read as two vertices"
            edges.warn(_first_row(graph, vertex), f"{remark}; if they are one, spell them alike")
            return


def with_spellings_merged(
    edges: Table, used: Coded, listed: Iterable[object], shapes: Shapes | None
) -> Coded:
    """Make one vertex of names that differ in case, width or a full stop, where that is certain.

    It is certain if the node table lists just one of them, or if it lists none and their lines
    all end in one point.
    """
    names = used.names
    if not isinstance(names, list) or len(names) > _MOST_NAMES:
        return used
    alike: dict[str, list[int]] = {}
    for code, name in enumerate(names):
        if len(name) > _LONGEST_CODE:
            alike.setdefault(_plain(name), []).append(code)
    known = {str(name) for name in listed}
    known_as = {_plain(name): name for name in known}
    spelled, uses = list(names), np.bincount(used.codes.ravel())
    for plain, codes in alike.items():
        unknown = [code for code in codes if names[code] not in known]
        if plain in known_as and len(codes) - len(unknown) <= 1:
            right = known_as[plain]
        elif len(codes) == len(unknown) > 1 and shapes and _meet(shapes, used.codes, codes):
            right = names[max(codes, key=uses.__getitem__)]
        else:
            continue
        for code in unknown:
            spelled[code] = right
    changed = [code for code, name in enumerate(names) if name != spelled[code]]
    if not changed:
        return used
    old, new = quoted(names[changed[0]]), quoted(spelled[changed[0]])
    row = int((used.codes == changed[0]).any(axis=1).argmax())
    edges.warn(row, f"{old} was read as {new} ({len(changed):,} such in all)")
    merged = coded_texts(spelled)
    return Coded(merged.names, merged.codes[used.codes])


def _meet(shapes: Shapes, ends: np.ndarray, codes: list[int]) -> bool:
    """Whether the lines at these vertices have one end in common, which is no other vertex."""
    at_ends = np.isin(ends, codes)
    rows = np.flatnonzero(at_ends.any(axis=1))
    others = ends[rows][~at_ends[rows]].tolist()
    if len(others) < len(rows) or len(set(others)) < 2 or not shapes.sizes[rows].all():
        return False
    points = [{*map(tuple, shapes.line(row)[[0, -1]].tolist())} for row in rows.tolist()]
    return bool(set.intersection(*points))
