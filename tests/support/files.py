"""Graphs from small files, in a form that is easy to compare."""

import heapq
import os
from pathlib import Path

import pytest

from oddpath_client import FormatError, read_graph

SAMPLES = Path(__file__).parents[1] / "client" / "formats" / "samples"

KITE = [(1, 2, 4), (2, 3, 7), (3, 4, 2), (4, 1, 9), (2, 4, 3), (4, 5, 12)]
"""The network in each of the kite samples."""


def edges(graph):
    """Tail, head and weight of each edge, in the source's names."""
    columns = zip(graph.tails.tolist(), graph.heads.tolist(), graph.weights.tolist(), strict=True)
    return [(graph.vertex_name(tail), graph.vertex_name(head), w) for tail, head, w in columns]


def sample(name):
    return (SAMPLES / name).read_text("utf-8")


def warned(graph, words):
    return any(words in warning for warning in graph.labels.warnings)


class Files:
    """Writes text or bytes into a folder, and reads it as a graph."""

    def __init__(self, folder):
        self.folder = folder

    def write(self, content, name):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def read(self, content, name="roads.csv", **options):
        return read_graph(self.write(content, name), **options)

    def refusal(self, content, name="roads.csv", **options):
        """The message, with files named without their folder."""
        with pytest.raises(FormatError) as caught:
            self.read(content, name, **options)
        return str(caught.value).replace(f"{self.folder}{os.sep}", "")


def route_cost(graph, source, target):
    """The cost between two named vertices by a plain search over edges, which obeys turn bans.

    None if there is no route.
    """
    start, end = graph.vertex(source), graph.vertex(target)
    arcs = [*zip(range(graph.num_edges), graph.tails.tolist(), graph.heads.tolist(), strict=True)]
    arcs += [] if graph.directed else [(edge, head, tail) for edge, tail, head in arcs]
    bans = {tuple(ban) for ban in graph.roads.turn_bans}
    longest = max(map(len, bans), default=1)
    waiting, seen = [(0.0, start, ())], set()
    while waiting:
        cost, vertex, last = heapq.heappop(waiting)
        if vertex == end:
            return cost
        if (vertex, last) not in seen:
            seen.add((vertex, last))
            for edge, tail, head in arcs:
                walk = (*last, edge)[-longest:]
                if tail == vertex and not any(walk[at:] in bans for at in range(len(walk))):
                    heapq.heappush(waiting, (cost + graph.weights[edge], head, walk))
    return None


def arcs(graph):
    """The pairs of vertices that can be travelled from the first to the second, in order."""
    pairs = [edge[:2] for edge in edges(graph)]
    return sorted(pairs + ([] if graph.directed else [pair[::-1] for pair in pairs]))
