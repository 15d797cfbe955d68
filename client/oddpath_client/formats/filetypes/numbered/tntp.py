"""The Transportation Networks collection's X_net.tntp, with X_node.tntp beside it."""

import re
from dataclasses import replace
from itertools import islice

import numpy as np

from oddpath_client import limits
from oddpath_client.formats.attributes import Conventions
from oddpath_client.formats.attributes.edge_table import network_from_table
from oddpath_client.formats.attributes.links import model_columns
from oddpath_client.formats.filetypes.numbered.numbering import numbered_graph, positions
from oddpath_client.formats.io.source import Line, Source
from oddpath_client.formats.network import Network, Options
from oddpath_client.formats.tables.cells import TableLayout
from oddpath_client.formats.tables.headings import UNIT
from oddpath_client.formats.tables.node_table import read_nodes
from oddpath_client.formats.tables.rows import read_table
from oddpath_client.formats.tables.table import ABSENT, Table
from oddpath_client.geo.directions import FORWARD

# The order is fixed, while the spelling in the files varies. After these, the files differ.
_COLUMNS = ["init_node", "term_node", "capacity", "length", "free_flow_time", "b", "power"]
_COST = "free_flow_time"
_NO_TIME = ABSENT | {"inf", "infinity"}
_COMMENTS = ("~", "<")
_NET = re.compile(r"net(work)?(?![a-z])(?!.*_net)", re.I)
_TIME = re.compile(r"time|fft|t_?0|free.?flow$", re.I)


def read(source: Source, options: Options) -> Network:
    _drop_terminators(source)
    _mark_empty_cells(source)
    metadata: dict[str, tuple[str, int]] = {}
    heading = first = None
    for line in islice(source.lines(), limits.FREE_ELEMENTS):
        if entry := re.match(r"<([^>]*)>\s*(\S*)", line.text):
            metadata[entry[1].upper()] = entry[2], line.number
        elif line.text.startswith("~"):
            heading = line
        else:
            first = line
            break

    def count(tag: str, things: str) -> int:
        if tag not in metadata:
            raise source.error(f"has no <{tag}>; is it the network file, X_net.tntp?")
        return source.count(metadata[tag][0], things, metadata[tag][1])

    size, declared = count("NUMBER OF NODES", "nodes"), count("NUMBER OF LINKS", "links")
    start, number = (first.start, first.number) if first else (len(source.utf8), 0)
    edges = read_table(
        source, TableLayout(_header(heading, first), start, number, comments=_COMMENTS)
    )
    source.check_count(declared, len(edges), "links", metadata["NUMBER OF LINKS"][1])
    first_through = count("FIRST THRU NODE", "zones") if "FIRST THRU NODE" in metadata else 1
    if first_through > size + 1:
        cause = f"the first through node is {first_through}, but there are {size} nodes"
        raise source.error(cause, metadata["FIRST THRU NODE"][1])
    names = [_NET.sub(word, source.plain_name) for word in ("node", "nodes")]
    if nodes := source.companion(options.nodes, names):
        _drop_terminators(nodes)
    weight, used = options.weight or _default_weight(edges), edges.names(0, 1).names
    # Munich has as many nodes as it declares, but numbers them as it likes.
    if first_through <= 1 and len(used) == size > 0 and _are_sparse(used):
        listed = None if nodes is None else read_nodes(nodes)
        conventions = Conventions(FORWARD, np.full(len(edges), FORWARD, np.int8))
        weighed = replace(options, weight=weight)
        return network_from_table(edges, (0, 1), weighed, listed, conventions=conventions)
    column = edges.headings.weight(weight)
    weighting = (None, UNIT) if column is None else (edges.weights(column), edges.header[column])
    tails, heads = edges.ids(0, 1, size), edges.ids(1, 1, size)
    zones = np.arange(first_through - 1)
    graph = numbered_graph(size, tails, heads, weighting, positions(nodes, size), zones)
    graph.labels = replace(graph.labels, links=model_columns(edges))
    return Network(graph, FORWARD)


def _are_sparse(names: np.ndarray | list[str]) -> bool:
    return isinstance(names, np.ndarray) and (names[0], names[-1]) != (1, len(names))


def _drop_terminators(source: Source) -> None:
    source.utf8 = re.sub(rb"(?m);[ \t]*$", b"", source.utf8)


def _mark_empty_cells(source: Source) -> None:
    """Two tabs in a row that is short of cells are an empty cell. In other rows they only align."""
    if b"\t\t" not in source.utf8:
        return
    lines = source.utf8.split(b"\n")
    rows = [at for at, line in enumerate(lines) if line.lstrip()[:1].isdigit()]
    width = max((len(lines[at].split()) for at in rows), default=0)
    for at in rows:
        cells = lines[at].lstrip().removesuffix(b"\t").split(b"\t")
        if len(cells) == width > len(lines[at].split()):
            lines[at] = b"\t".join(cell.strip() or b'""' for cell in cells)
    source.utf8 = b"\n".join(lines)


def _default_weight(edges: Table) -> str:
    """The time, unless some links have none, as in Munich's network."""
    column = edges.headings.find("freeflowtime")
    if column is None or not edges.headings.has("length"):
        return _COST
    texts, codes = edges.distinct(column)
    if not (unknown := np.array([text.lower() in _NO_TIME for text in texts], bool)[codes]).any():
        return _COST
    edges.warn(
        int(unknown.argmax()),
        f"{_COST!r} is empty or infinite ({unknown.sum():,} such in all), so edges weigh 'length'",
    )
    return "length"


def _header(heading: Line | None, first: Line | None) -> list[str]:
    width = max(len(first.text.split()), 2) if first else len(_COLUMNS)
    own = (
        re.split(r"\s*\t\s*" if "\t" in heading.text else " +", heading.text[1:].strip())
        if heading
        else []
    )
    if len(own) != width:
        own = [f"column {number}" for number in range(1, width + 1)]
    elif width > 4 and not _TIME.search(own[4]):
        # The file has an order of its own.
        return own
    return (_COLUMNS + own[len(_COLUMNS) :])[:width]
