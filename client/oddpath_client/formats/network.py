"""What a reader is asked for and what it gives, and how that becomes the caller's graph."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_client.formats.io.source import Source
from oddpath_client.formats.options import Options
from oddpath_client.formats.streets import Planning, opposites_among, street_ids, subgraph
from oddpath_client.formats.tables.headings import UNIT, Headings
from oddpath_client.geo.directions import BACKWARD, BOTH, CLOSED, FORWARD
from oddpath_client.graph import Graph
from oddpath_client.graph.checks import Reals
from oddpath_client.graph.roads import Access, Roads
from oddpath_client.roads.profiles import Vehicle
from oddpath_client.roads.u_turns import with_u_turn_bans

__all__ = [
    "BACKWARD",
    "BOTH",
    "CLOSED",
    "FORWARD",
    "Network",
    "Options",
    "Ways",
    "keeping",
    "own_weights",
    "with_direction",
]

Ways = NDArray[np.int8]


class Network(NamedTuple):
    """A file's edges, and the rules for travelling along them."""

    graph: Graph
    """With an edge for each of the file's, whatever its direction.

    Its closure costs, access and `labels.street_ids` go to the arcs of each edge. An edge whose
    access is PASSABLE is left out of the caller's graph, and is in its `for_planning()`.
    """
    ways: Ways | int | None
    """FORWARD, BACKWARD or BOTH for each edge, or for all; None if the file doesn't say."""
    back_weights: Reals | None = None
    """For each edge the weight from head to tail, where that may differ."""
    turn_bans: Sequence[Sequence[int]] = ()
    """Each a list of darts in travel order: 2e runs along edge e, and 2e + 1 against it."""
    one_way_streets: NDArray[np.bool_] | bool = False
    """The edges that are whole streets, even if another runs straight back between their ends."""
    as_saved: bool = False
    """Whether the graph's road columns are final, so that its passable edges stay in it."""
    vehicle: Vehicle = Vehicle()
    """Whose rule on U-turns goes with the `turn_bans`."""


def own_weights(
    source: Source, options: Options, name: str, weights: Reals | None
) -> tuple[Reals | None, str]:
    """For a format with one kind of weight: those and their name, unless `unit` is asked for."""
    Headings([] if weights is None else [name], source.error).weight(options.weight)
    return (None, UNIT) if weights is None or options.weight == UNIT else (weights, name)


def with_direction(network: Network, directed: bool | None) -> Graph:
    """The legal graph as the file has it, or as `directed` overrules."""
    graph, ways = network.graph, network.ways
    if ways is None:
        network = network._replace(ways=BOTH if directed is None else FORWARD)
    passable = np.asarray(graph.roads.access) == Access.PASSABLE
    if passable.any() and not network.as_saved:
        return _without_passable_edges(network, passable, directed)
    return _oriented(network, directed)


def _oriented(network: Network, directed: bool | None) -> Graph:
    graph, ways, back_weights, bans, one_way_streets, *_ = network
    same_both_ways = back_weights is None or np.array_equal(back_weights, graph.weights)
    if np.all(ways == BOTH) and same_both_ways and not directed and (directed is False or not bans):
        return _noting_lost_bans(graph, len(bans))
    if graph.labels.street_ids is None and not len(graph.roads.streets) and directed is not False:
        _add_streets(graph, ways, one_way_streets)
    if np.all(ways == FORWARD) and not bans:
        graph.directed = True
    else:
        graph = _as_arcs(network, np.broadcast_to(np.asarray(ways), graph.num_edges))
        if bans and directed is not False:
            opposite = opposites_among(graph, np.arange(graph.num_edges))
            graph = with_u_turn_bans(graph, network.vehicle, opposite)
    return graph.undirected() if directed is False else graph


# Pairing arcs takes about a microsecond each, which for more than these would show in the time to
# read a plain graph. So it waits until a plan is made.
_PAIRED_AT_ONCE = 200_000


def _add_streets(graph: Graph, ways: Any, one_way_streets: Any) -> None:
    if graph.num_edges > _PAIRED_AT_ONCE and np.ndim(ways) == 0 and ways == FORWARD:
        if graph.labels.planning_graph is None:
            graph.labels = replace(graph.labels, planning_graph=Planning(graph))
    else:
        graph.labels = replace(graph.labels, street_ids=street_ids(graph, ways, one_way_streets))


def _noting_lost_bans(graph: Graph, count: int) -> Graph:
    if count:
        remark = f"an undirected graph has no turn bans, so the file's {count:,} were left out"
        graph.labels = replace(graph.labels, warnings=(*graph.labels.warnings, remark))
    return graph


def _as_arcs(network: Network, ways: NDArray[Any]) -> Graph:
    """The file's edges keep their ids. The way back along each two-way one follows after them."""
    graph, count = network.graph, network.graph.num_edges
    returns = np.flatnonzero((ways == BOTH) & (graph.tails != graph.heads))
    edges = np.concatenate([np.arange(count), returns])
    backwards = np.concatenate([ways == BACKWARD, np.ones(len(returns), np.bool_)])
    labels = graph.labels.for_edges(edges, backwards)
    labels = replace(labels, planning_graph=graph.labels.planning_graph)
    if labels.edge_keys is not None:
        own, back = labels.edge_keys[:count], labels.edge_keys[count:]
        labels = replace(labels, edge_keys=[*own, *(f"{key}:back" for key in back)])
    tails, heads, weights = graph.tails[edges], graph.heads[edges], graph.weights[edges]
    if network.back_weights is not None:
        weights = np.where(backwards, network.back_weights[edges], weights)
    roads = Roads(**{name: column[edges] for name, column in graph.roads.filled.items()})
    if network.turn_bans:
        arc_of = np.full(2 * count, -1)
        arc_of[2 * edges + backwards] = np.arange(len(edges))
        # A two-way loop has a single arc, which stands for both its darts.
        loops = np.flatnonzero((ways == BOTH) & (graph.tails == graph.heads))
        arc_of[2 * loops + 1] = loops
        bans = (arc_of[list(ban)].tolist() for ban in network.turn_bans)
        roads = roads.with_turn_bans(ban for ban in bans if min(ban) >= 0)
    return Graph(
        np.where(backwards, heads, tails),
        np.where(backwards, tails, heads),
        weights,
        graph.num_vertices,
        graph.coordinates,
        directed=True,
        zones=graph.zones,
        labels=labels,
        roads=roads,
    )


def keeping(
    network: Network, kept: NDArray[np.bool_], all_vertices: bool = False
) -> tuple[Network, NDArray[np.int64]]:
    """The network of the `kept` edges, and the old ids of its vertices.

    A vertex that loses all its edges goes too, unless `all_vertices` is set.
    """
    edges = np.flatnonzero(kept)
    graph, vertices = subgraph(network.graph, edges, all_vertices)
    new_id = np.cumsum(kept) - 1

    def of_edges(values: Any) -> Any:
        return values[edges] if isinstance(values, np.ndarray) else values

    bans = [
        [2 * int(new_id[dart // 2]) + dart % 2 for dart in ban]
        for ban in network.turn_bans
        if all(kept[dart // 2] for dart in ban)
    ]
    ways, back_weights = of_edges(network.ways), of_edges(network.back_weights)
    return Network(graph, ways, back_weights, bans, of_edges(network.one_way_streets)), vertices


def _without_passable_edges(
    network: Network, passable: NDArray[np.bool_], directed: bool | None
) -> Graph:
    legal, vertices = keeping(network, ~passable)
    graph = _oriented(legal._replace(vehicle=network.vehicle), directed)
    planning = Planning(graph, network.graph, np.flatnonzero(passable), vertices)
    graph.labels = replace(graph.labels, planning_graph=planning)
    return graph
