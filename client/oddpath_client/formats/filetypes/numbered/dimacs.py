"""DIMACS graphs (`p sp` arcs with a .co file, `p edge`) and PACE graphs (`p tw` and the like)."""

import numpy as np

from oddpath_client.formats.filetypes.numbered.numbering import (
    numbered_graph,
    positions,
    undirected_unless_doubled,
)
from oddpath_client.formats.io.source import Line, Source, quoted
from oddpath_client.formats.network import Network, Options
from oddpath_client.formats.tables.cells import TableLayout
from oddpath_client.formats.tables.headings import UNIT, Headings
from oddpath_client.formats.tables.node_table import Nodes, numbered_positions
from oddpath_client.formats.tables.rows import read_table
from oddpath_client.formats.tables.table import Table
from oddpath_client.geo.directions import FORWARD
from oddpath_client.geo.geometry import is_geographic
from oddpath_client.graph.checks import Reals

# An n line marks the source of a flow, or weighs a vertex: no part of the graph.
_COMMENTS = ("c", "n", "%", "#")
_VALUES = {"sp": ["weight"], "max": ["capacity"], "min": ["lower_bound", "capacity", "cost"]}


def read(source: Source, options: Options) -> Network:
    lines = source.lines(_COMMENTS)
    problem = next(lines, None)
    words = problem.text.split() if problem else []
    if problem is None or len(words) != 4 or words[0] != "p":
        cause = "must start with a line such as `p sp VERTICES ARCS`"
        if words[:2] == ["p", "aux"]:
            cause = "holds only coordinates: give the .gr file beside it"
        raise source.error(cause, problem and problem.number)
    size = source.count(words[2], "vertices", problem.number)
    declared = source.count(words[3], "edges", problem.number)
    first = next(lines, None)
    shape = first.text.split() if first else ["a" if words[1] in _VALUES else "e"]
    letter = shape[0] if shape[0] in ("a", "e") else None
    at = int(bool(letter))
    values = _VALUES.get(words[1], ["weight"] * (len(shape) > at + 2))
    header = ["tail", "head", *values]
    edges = _table(source, first or problem._replace(start=problem.stop), letter, header)
    source.check_count(declared, len(edges), "edges", problem.number)
    wanted = options.weight or (values[-1] if values else UNIT)
    column = Headings(values, source.error).weight(wanted)
    weighting = (None, UNIT) if column is None else (edges.weights(at + 2 + column), values[column])
    coordinates = _coordinates(source, options, size)
    graph = numbered_graph(
        size, edges.ids(at, 1, size), edges.ids(at + 1, 1, size), weighting, coordinates
    )
    return Network(graph, FORWARD if letter == "a" else undirected_unless_doubled(graph))


def _table(source: Source, first: Line, letter: str | None, header: list[str]) -> Table:
    """The lines from `first` on, each of which starts with `letter` if there is one."""
    header = ["kind", *header] if letter else header
    table = read_table(source, TableLayout(header, first.start, first.number, comments=_COMMENTS))
    if letter and len(table):
        kinds, codes = table.names(0)
        for code, kind in enumerate(kinds):
            if kind != letter:
                cause = f"the line starts with {quoted(str(kind))}, not {letter!r}"
                raise table.error(int(np.argmax(codes == code)), cause)
    return table


def _coordinates(source: Source, options: Options, size: int) -> Reals | None:
    # The challenge's travel-time graphs share the coordinates of its distance graphs.
    name = source.with_suffix(".co")
    beside = source.companion(options.nodes, [name, name.replace("-t.", "-d.")])
    first = next(beside.lines((*_COMMENTS, "p")), None) if beside else None
    if beside is None or first is None or first.text.split()[0] != "v":
        return positions(beside, size)
    table = _table(beside, first, "v", ["id", "x", "y"])
    points = numbered_positions(Nodes(table, 1, (2, 3, False)), 1, size)
    # The road networks are in millionths of a degree.
    return points / 1e6 if points is not None and is_geographic(points / 1e6) else points
