"""What a reader is asked for and what it gives, and how that becomes the caller's graph."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_client.formats.io.source import FilePath, Source
from oddpath_client.formats.tables.headings import UNIT, Headings
from oddpath_client.graph import Graph, Labels
from oddpath_client.graph.checks import Reals

FORWARD, BOTH, BACKWARD = 1, 0, -1
"""The ways in which an edge can be travelled."""

Ways = NDArray[np.int8]


@dataclass(frozen=True)
class Options:
    nodes: FilePath | None
    weight: str | None
    profile: str
    snap: float | None


class Network(NamedTuple):
    graph: Graph
    """With an edge for each of the file's, whatever its direction."""
    ways: Ways | int | None
    """For each edge, or for all; None if the file doesn't say."""


def own_weights(
    source: Source, options: Options, name: str, weights: Reals | None
) -> tuple[Reals | None, str]:
    """For a format with one kind of weight: those and their name, unless `unit` is asked for."""
    Headings([] if weights is None else [name], source.error).weight(options.weight)
    return (None, UNIT) if weights is None or options.weight == UNIT else (weights, name)


def with_direction(network: Network, directed: bool | None) -> Graph:
    """The graph as the file has it, or as `directed` overrules."""
    graph, ways = network
    if ways is None:
        ways = BOTH if directed is None else FORWARD
    if np.all(ways == BOTH) and not directed:
        return graph
    if np.all(ways == FORWARD):
        graph.directed = True
    else:
        graph = _as_arcs(graph, np.broadcast_to(ways, graph.num_edges))
    return graph.undirected() if directed is False else graph


def _as_arcs(graph: Graph, ways: NDArray[Any]) -> Graph:
    """The file's edges keep their ids. The way back along each two-way one follows after them."""
    returns = np.flatnonzero((ways == BOTH) & (graph.tails != graph.heads))
    edges = np.concatenate([np.arange(graph.num_edges), returns])
    backwards = np.concatenate([ways == BACKWARD, np.ones(len(returns), np.bool_)])
    labels: Labels = graph.labels.for_edges(edges, backwards)
    if labels.edge_keys is not None:
        own, back = labels.edge_keys[: graph.num_edges], labels.edge_keys[graph.num_edges :]
        labels = replace(labels, edge_keys=[*own, *(f"{key}:back" for key in back)])
    tails, heads = graph.tails[edges], graph.heads[edges]
    return Graph(
        np.where(backwards, heads, tails),
        np.where(backwards, tails, heads),
        graph.weights[edges],
        graph.num_vertices,
        graph.coordinates,
        directed=True,
        zones=graph.zones,
        labels=labels,
    )
