"""What SNAP, KONECT and NetworkX write around a plain edge list."""

import re
from dataclasses import replace

import numpy as np

from oddpath_client.formats.io.source import Source
from oddpath_client.formats.network import BOTH, FORWARD
from oddpath_client.formats.tables.factorize import coded_numbers
from oddpath_client.formats.tables.layout import COMMENTS, leading_comments
from oddpath_client.graph import Graph


def unwrap_networkx_attributes(source: Source) -> None:
    """NetworkX ends each line with a Python dictionary. Only a weight is kept from it."""
    first = next(source.lines(COMMENTS), None)
    if first and re.fullmatch(r"[^{]+ \{('.*)?\}", first.text):
        # As in NetworkX, an edge with no weight among others that have one weighs 1.
        absent = b" 1" if b"'weight': " in source.utf8 else b""

        def weight(attributes: re.Match[bytes]) -> bytes:
            found = re.search(rb"'weight': (?:np\.\w+\()?([^,})]+)", attributes[0])
            return b" " + found[1] if found else absent

        source.utf8 = re.sub(rb" \{[^{\n]*\}(?=[ \t]*(\n|$))", weight, source.utf8)


def stated_ways(source: Source, graph: Graph) -> int | None:
    """The direction that a SNAP or KONECT header gives. SNAP's count of edges is checked too."""
    ways = None
    for line in leading_comments(source):
        if kind := re.match(r"[#%]\s*(?:(directed|asym)|undirected|sym|bip)\b", line.text, re.I):
            ways = FORWARD if kind[1] else BOTH
        if counts := re.fullmatch(r"#\s*Nodes:\s*\d+\s+Edges:\s*(\d+)", line.text):
            declared = source.count(counts[1], "edges", line.number)
            twice = (2 * declared, 2 * declared - np.count_nonzero(graph.tails == graph.heads))
            if ways == BOTH and declared != graph.num_edges and graph.num_edges in twice:
                source.warn("lists each edge both ways: --undirected merges them", line.number)
                ways = FORWARD
            else:
                source.check_count(declared, graph.num_edges, "edges", line.number)
    return ways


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
