"""Whether a diversion that was found on whole streets can be driven, given the one-way ones."""

import copy
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from oddpath_client.graph import Graph
from oddpath_client.results import Diversion

if TYPE_CHECKING:
    from oddpath_client.client import Client


def has_rules(graph: Graph) -> bool:
    """Whether the graph has turn bans or limits on access."""
    return len(graph.roads.turn_ban_sizes) > 0 or bool(graph.roads.access.any())


def _has_one_way_streets(graph: Graph) -> bool:
    tails, heads = graph.tails.astype(np.int64), graph.heads.astype(np.int64)
    return not np.array_equal(np.sort(tails << 32 | heads), np.sort(heads << 32 | tails))


def one_way_warnings(
    client: "Client", legal: Graph, solved: Graph, diversion: Diversion
) -> list[str]:
    """A warning if the closures take away the last legal way there or back, and else none.

    Args:
        client: finds the routes.
        legal: the map with its directions and turn bans.
        solved: the diversion's graph: `legal` or its `undirected()`, perhaps split at the ends.
        diversion: the closures and the open route.
    """
    if not diversion.edges or not legal.directed:
        return []
    if not (_has_one_way_streets(legal) or has_rules(legal)):
        return []
    if not (lost := _lost_ways(client, legal, solved, diversion)):
        return []
    return [
        "with the map's one-way streets, these closures leave no legal way "
        f"{' and no legal way '.join(lost)}. A plan gives closures that can be driven."
    ]


def _lost_ways(client: "Client", legal: Graph, solved: Graph, diversion: Diversion) -> list[str]:
    junctions = [vertex for vertex in diversion.vertices if vertex < legal.num_vertices]
    if len(junctions) < 2:
        return []
    closed = np.array(diversion.edges)
    if solved.num_vertices > legal.num_vertices and solved.labels.parent_edges is not None:
        closed = solved.labels.parent_edges[closed]
    if not solved.directed:
        closed = _arcs_of_edges(legal)[:, closed].ravel()
    # Without its streets, the graph closes exactly these arcs, as a directed diversion does.
    arcs = legal.with_roads(replace(legal.roads, streets=()))
    arcs.labels = replace(legal.labels, street_ids=None)
    remote = client.upload(arcs)
    trips = {"there": (junctions[0], junctions[-1]), "back": (junctions[-1], junctions[0])}
    return [
        way
        for way, ends in trips.items()
        if remote.path(*ends, closed=closed).cost is None and remote.path(*ends).cost is not None
    ]


def _arcs_of_edges(legal: Graph) -> np.ndarray:
    """Two rows: for each edge of `legal.undirected()`, the arcs that were merged into it."""
    numbered = copy.copy(legal)
    numbered.labels = replace(
        legal.labels, edge_keys=np.arange(legal.num_edges), opposite_keys=None
    )
    labels = numbered.undirected().labels
    return np.array([labels.edge_keys, labels.opposite_keys])
