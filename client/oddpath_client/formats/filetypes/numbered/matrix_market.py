"""Matrix Market coordinate files, as adjacency matrices. An entry on the diagonal is a loop."""

import numpy as np

from oddpath_client.formats.filetypes.numbered.numbering import (
    numbered_graph,
    positions,
    undirected_unless_doubled,
)
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.network import Network, Options, own_weights
from oddpath_client.formats.tables.cells import TableLayout
from oddpath_client.formats.tables.headings import UNIT
from oddpath_client.formats.tables.rows import read_table
from oddpath_client.formats.tables.table import Table
from oddpath_client.geo.directions import FORWARD
from oddpath_client.graph import Graph
from oddpath_client.graph.checks import Reals

_VALUES = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def read(source: Source, options: Options) -> Network:
    field, symmetry = _banner(source)
    sizes = next(source.lines(("%",)), None)
    if sizes is None or len(words := sizes.text.split()) != 3:
        raise source.error("expected a line `ROWS COLUMNS ENTRIES`", sizes and sizes.number)
    size, width, declared = (
        source.count(word, things, sizes.number)
        for word, things in zip(words, ("rows", "columns", "entries"), strict=True)
    )
    if size != width:
        cause = f"the matrix is {size} by {width}, but that of a graph is square"
        raise source.error(cause, sizes.number)
    header = ["row", "column", "value", "imaginary part"][: 2 + _VALUES[field]]
    entries = read_table(source, TableLayout(header, sizes.stop, sizes.number + 1))
    source.check_count(declared, len(entries), "entries", sizes.number)
    weights = None
    if options.weight != UNIT and field != "pattern":
        if field == "complex" or symmetry == "skew-symmetric":
            cause = f"the values of a {field} {symmetry} matrix are no weights"
            raise source.error(f'{cause}: `weight="unit"` reads its pattern', 1)
        weights = entries.weights(2)
    graph = numbered_graph(
        size,
        entries.ids(0, 1, size),
        entries.ids(1, 1, size),
        own_weights(source, options, "value", weights),
        _coordinates(source, options, size),
    )
    _warn_of_repeats(entries, graph)
    return Network(graph, FORWARD if symmetry == "general" else undirected_unless_doubled(graph))


def _warn_of_repeats(entries: Table, graph: Graph) -> None:
    places = graph.tails.astype(np.int64) << 32 | graph.heads
    ordered = np.sort(places)
    if len(repeats := ordered[1:][ordered[1:] == ordered[:-1]]):
        entries.warn(
            int(np.flatnonzero(places == repeats[0])[1]),
            f"repeats an entry ({len(repeats):,} such in all); each is an edge of its own here, "
            "while SciPy and MATLAB add their values up",
        )


def _coordinates(source: Source, options: Options, size: int) -> Reals | None:
    """SuiteSparse keeps them in a dense matrix, column after column."""
    beside = source.companion(options.nodes, [source.with_suffix("_coord.mtx")])
    sizes = next(beside.lines(("%",)), None) if beside else None
    if beside is None or sizes is None or not beside.utf8.lstrip().startswith(b"%%MatrixMarket"):
        return positions(beside, size)
    if sizes.text.split() not in ([str(size), "2"], [str(size), "3"]):
        cause = f"expected an array of {size} rows and 2 or 3 columns, not {quoted(sizes.text)}"
        raise beside.error(cause, sizes.number)
    values = read_table(beside, TableLayout(["value"], sizes.stop, sizes.number + 1))
    beside.check_count(size * int(sizes.text[-1]), len(values), "values", sizes.number)
    return values.points(0, 0)[: 2 * size, 0].reshape(2, size).T


def _banner(source: Source) -> tuple[str, str]:
    line = next(source.lines(), None)
    match line.text.lower().lstrip("%").split() if line else []:
        case ["matrixmarket", "matrix", "coordinate", field, symmetry] if (
            field in _VALUES and symmetry in _SYMMETRIES
        ):
            return field, symmetry
    raise source.error(
        "expected `%%MatrixMarket matrix coordinate FIELD SYMMETRY`, "
        f"but found {quoted(line.text if line else '')}",
        line and line.number,
    )
