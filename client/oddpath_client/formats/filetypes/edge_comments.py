"""What SNAP and KONECT write around a plain edge list."""

import re
from dataclasses import replace

import numpy as np

from oddpath_client.formats.io.source import Source
from oddpath_client.formats.tables.cells import TableLayout
from oddpath_client.formats.tables.factorize import coded_numbers
from oddpath_client.formats.tables.layout import leading_comments
from oddpath_client.formats.tables.table import Table
from oddpath_client.geo.directions import BOTH, FORWARD
from oddpath_client.graph import Graph


def with_konect_columns(source: Source, layout: TableLayout) -> TableLayout:
    """In KONECT's files the third column is the weight, and the fourth is a time."""
    for line in leading_comments(source)[:1]:
        kind = re.match(r"%\s*(?:a?sym|bip)\b\s*(\w*)", line.text)
        if kind and kind[1] == "dynamic":
            source.warn(
                "lists events that add and remove edges; each was read as an edge", line.number
            )
        if kind and layout.header_line is None and len(layout.header) == 4:
            return layout._replace(header=["tail", "head", "weight", "timestamp"])
    return layout


def stated_ways(edges: Table, ends: tuple[int, int]) -> int | None:
    """The direction that a SNAP or KONECT header gives. SNAP's count of edges is checked too."""
    source, ways = edges.source, None
    for line in leading_comments(source):
        if kind := re.match(r"[#%]\s*(?:(directed|asym)|undirected|sym|bip)\b", line.text, re.I):
            ways = FORWARD if kind[1] else BOTH
        if counts := re.fullmatch(r"#\s*Nodes:\s*\d+\s+Edges:\s*(\d+)", line.text):
            declared = source.count(counts[1], "edges", line.number)
            if ways == BOTH and declared != len(edges) and _is_twice(edges, ends, declared):
                source.warn("lists each edge both ways: `directed=False` merges them", line.number)
                ways = FORWARD
            else:
                source.check_count(declared, len(edges), "edges", line.number)
    return ways


def _is_twice(edges: Table, ends: tuple[int, int], declared: int) -> bool:
    """Whether there are two rows for each declared edge, or one for a loop."""
    tails, heads = edges.coded(*ends).codes.T
    return len(edges) in (2 * declared, 2 * declared - np.count_nonzero(tails == heads))


def with_sides_apart(source: Source, graph: Graph) -> Graph:
    """KONECT numbers each side of a bipartite graph from 1. They become L1, R1 and so on."""
    if not any(re.match(r"%\s*bip\b", line.text) for line in leading_comments(source)[:1]):
        return graph
    size = graph.num_vertices
    used, ends = coded_numbers(np.concatenate([graph.tails, graph.heads + size]))
    names = [f"{'LR'[each // size]}{graph.vertex_name(each % size)}" for each in map(int, used)]
    labels = replace(graph.labels, vertex_names=names, vertex_aliases=None)
    tails, heads = ends.reshape(2, -1)
    return Graph(tails, heads, graph.weights, labels=labels)
