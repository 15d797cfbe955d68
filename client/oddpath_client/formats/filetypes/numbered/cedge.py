"""Li's spatial data sets: `id u v length` in a .cedge file, and `id x y` in a .cnode beside it."""

from oddpath_client.formats.io.source import Source
from oddpath_client.formats.network import BOTH, Network, Options
from oddpath_client.formats.tables.node_table import read_nodes
from oddpath_client.formats.tables.rows import Layout, read_table
from oddpath_client.formats.tables.tabular import graph_from_tables


def read(source: Source, options: Options) -> Network:
    if source.plain_name.lower().endswith(".cnode"):
        raise source.error("holds only coordinates: give the .cedge file beside it")
    edges = read_table(source, Layout(["id", "u", "v", "length"]))
    beside = source.companion(options.nodes, [source.with_suffix(".cnode")])
    nodes = None if beside is None else read_nodes(beside)
    return Network(graph_from_tables(edges, (1, 2), options.weight, nodes), BOTH)
