"""Li's spatial data sets: `id u v length` in a .cedge file, and `id x y` in a .cnode beside it."""

from oddpath_client.formats.attributes import Conventions
from oddpath_client.formats.attributes.edge_table import network_from_table
from oddpath_client.formats.io.source import Source
from oddpath_client.formats.network import Network, Options
from oddpath_client.formats.tables.cells import TableLayout
from oddpath_client.formats.tables.node_table import read_nodes
from oddpath_client.formats.tables.rows import read_table
from oddpath_client.geo.directions import BOTH


def read(source: Source, options: Options) -> Network:
    if source.plain_name.lower().endswith(".cnode"):
        raise source.error("holds only coordinates: give the .cedge file beside it")
    edges = read_table(source, TableLayout(["id", "u", "v", "length"]))
    beside = source.companion(options.nodes, [source.with_suffix(".cnode")])
    nodes = None if beside is None else read_nodes(beside)
    return network_from_table(edges, (1, 2), options, nodes, conventions=Conventions(BOTH))
