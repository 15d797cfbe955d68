"""The .in files of Simonnes's thesis on shortest odd paths.

Either `n` and then lines of `u v [weight]`; or `n m`, then n lines of `id x y` and m such edges.
"""

from collections.abc import Sequence

from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.network import Network, Options, own_weights
from oddpath_client.formats.tables.node_table import Nodes, numbered_positions
from oddpath_client.formats.tables.table import Table
from oddpath_client.geo.directions import BOTH
from oddpath_client.graph import Graph, Labels

Row = tuple[int, list[str]]


def read(source: Source, options: Options) -> Network:
    lines = (
        (line.number, line.text.partition("%")[0].split(None, 9)) for line in source.lines(("%",))
    )
    line, counts = next(lines, (None, []))
    if line is None or len(counts) > 2:
        raise source.error("must start with a line `n` or `n m`", line)
    size = source.count(counts[0], "vertices", line)
    rows = []
    for number, words in lines:
        rows.append((number, words))
        if not 2 <= len(words) <= 3:
            is_vertex = len(counts) == 2 and len(rows) <= size
            _table(source, ["id", "x", "y"] if is_vertex else ["u", "v", "weight"], rows[-1:])
    coordinates = None
    if len(counts) == 2:
        declared = size + source.count(counts[1], "edges", line)
        source.check_count(declared, len(rows), "lines of vertices and edges", line)
        nodes = Nodes(_table(source, ["id", "x", "y"], rows[:size]), 0, (1, 2, False))
        coordinates, rows = numbered_positions(nodes, 0, size), rows[size:]
    weighted = any(len(words) > 2 for _, words in rows)
    rows = [(number, [*words, "1"] if len(words) == 2 else words) for number, words in rows]
    edges = _table(source, ["u", "v", "weight"], rows)
    weights, name = own_weights(source, options, "weight", edges.weights(2) if weighted else None)
    tails, heads = edges.ids(0, 0, size), edges.ids(1, 0, size)
    graph = Graph(tails, heads, weights, size, coordinates, labels=Labels(weight_name=name))
    return Network(graph, BOTH)


def _table(source: Source, header: Sequence[str], rows: list[Row]) -> Table:
    for number, words in rows:
        if len(words) != len(header):
            cause = f"expected `{' '.join(header)}`, but found {quoted(' '.join(words))}"
            raise source.error(cause, number)
    columns = [[words[at] for _, words in rows] for at in range(len(header))]
    return Table(source, header, columns, [number for number, _ in rows])
