"""The network that closures leave: for planning further ones, and for routes into closed streets.

All ids keep their meaning in both.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Ids
from oddpath_solver.graph import Graph
from oddpath_solver.graph.roads import DESTINATION, PASSABLE, Roads
from oddpath_solver.planning.closures.survey import trip_from_the_main_part
from oddpath_solver.planning.closures.treatments import StreetTreater
from oddpath_solver.planning.streets import Streets, streets_of
from oddpath_solver.planning.trip import Mask


class ClosedStreet(NamedTuple):
    edges: Ids
    """All of them, in both directions."""
    barrier: int | None = None
    """The one that the barrier stands on, if that is decided."""


class TreatedNetwork(NamedTuple):
    graph: Graph
    """It has a further edge for each that was made two-way."""
    original: Ids
    """For each of its edges, the edge of the given graph that it runs along."""
    blocked: Ids
    """The edges that the barriers stand across."""


def without_streets(graph: Graph, streets: Streets, is_gone: Mask) -> Graph:
    """The graph in which the edges that are gone are loops that nobody may drive."""
    roads = _without_bans_on(graph.roads, is_gone)._replace(
        streets=streets.of_edge,
        access=np.where(is_gone, np.int32(PASSABLE), graph.road_column("access")),
    )
    heads = np.where(is_gone, graph.tails, graph.heads)
    return replace(graph, heads=heads, rotation=None, roads=roads)


def with_treatments(graph: Graph, closed: Sequence[ClosedStreet]) -> TreatedNetwork:
    """The graph with each street shut at its barrier, and open for access from there on."""
    numbers = np.arange(graph.num_edges, dtype=np.int32)
    for street in closed:
        numbers[street.edges] = street.edges.min()
    numbered = replace(graph, roads=graph.roads._replace(streets=numbers))
    streets = streets_of(numbered)
    fixed = [street.barrier for street in closed if street.barrier is not None]
    edges = np.concatenate([np.array(fixed, np.int32), *(street.edges for street in closed)])
    edges = streets.one_edge_each(edges)
    is_closed = streets.marked(edges)
    treater = StreetTreater(trip_from_the_main_part(numbered, is_closed), is_closed)
    treatments = treater.treat(edges, set(fixed))

    access = graph.road_column("access").copy()
    is_freed, is_blocked = np.zeros((2, graph.num_edges), np.bool_)
    for each in treatments:
        own = each.edges
        # Access only, so that no other route turns round in here to dodge a ban.
        access[own] = np.maximum(access[own], DESTINATION)
        ends = graph.tails[each.edge], graph.heads[each.edge]
        is_blocked[own] = np.isin(graph.tails[own], ends) & np.isin(graph.heads[own], ends)
        is_freed[own] = each.lifts_turn_bans
    access[is_blocked] = PASSABLE
    turned = np.concatenate([each.two_way_edges for each in treatments])
    original = np.r_[np.arange(graph.num_edges, dtype=np.int32), turned]
    roads = _without_bans_on(graph.roads, is_freed)._replace(access=access)
    per_edge = {name: column for name, column in roads.filled.items() if "turn_ban" not in name}
    treated = replace(
        graph,
        tails=np.r_[graph.tails, graph.heads[turned]],
        heads=np.r_[graph.heads, graph.tails[turned]],
        weights=graph.weights[original],
        rotation=None,
        roads=roads._replace(**{name: column[original] for name, column in per_edge.items()}),  # type: ignore[arg-type]
    )
    return TreatedNetwork(treated, original, np.flatnonzero(is_blocked).astype(np.int32))


def ends_on_closed_streets(graph: Graph, closed: Sequence[ClosedStreet], vertices: Ids) -> bool:
    """Whether any of the vertices lies inside one. If none does, routes need only avoid them."""
    street = np.full(graph.num_edges, NONE, np.int32)
    for number, each in enumerate(closed):
        street[each.edges] = number
    is_outside = np.zeros(graph.num_vertices, np.bool_)
    is_outside[graph.tails[street == NONE]] = is_outside[graph.heads[street == NONE]] = True
    return not is_outside[vertices].all()


def _without_bans_on(roads: Roads, edges: Mask) -> Roads:
    sizes = roads.turn_ban_sizes
    if not len(sizes):
        return roads
    kept = ~np.logical_or.reduceat(edges[roads.turn_ban_edges], np.cumsum(sizes) - sizes)
    return roads._replace(
        turn_ban_sizes=sizes[kept], turn_ban_edges=roads.turn_ban_edges[np.repeat(kept, sizes)]
    )
