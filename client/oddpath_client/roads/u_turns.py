"""Where a vehicle may not turn round, as turn bans. docs/roads.md states the rule.

As bans, the rule binds paths, matrices, plans and checks alike. Each costs the solver a state, so
only those are made that a route could want to break. A route gains nothing by driving to a place
and straight back, unless that takes it round another ban.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oddpath_client.geo.components import lowest_connected
from oddpath_client.geo.edge_lines import in_metres, ranges
from oddpath_client.graph import Graph
from oddpath_client.graph.refining import way_back
from oddpath_client.graph.roads import Access, RoadClass, RoadForm
from oddpath_client.roads.profiles import Vehicle

Flags = NDArray[np.bool_]
Ids = NDArray[Any]

_SHARPEST = np.cos(np.radians(135))
"""A turn of over 135 degrees from one carriageway of a road to the other is a U-turn."""


def with_u_turn_bans(
    graph: Graph,
    vehicle: Vehicle,
    opposite: Ids,
    turning_places: Flags | None = None,
    no_turning: Flags | None = None,
) -> Graph:
    """A directed graph with the bans that keep `vehicle` from turning round where it may not.

    Args:
        graph: with its other turn bans.
        vehicle: who travels.
        opposite: for each arc the one that runs back along it, or -1.
        turning_places: for each vertex, whether it has room for any vehicle to turn.
        no_turning: for each vertex, whether no vehicle turns there.
    """
    roads, tails, heads = graph.roads, graph.tails, graph.heads
    classes, forms = graph.road_column("road_classes"), graph.road_column("road_forms")
    if not vehicle.has_motor or not classes.any():
        return graph
    legal = graph.road_column("access") < Access.PASSABLE
    goes_on = np.bincount(tails[legal], minlength=graph.num_vertices)[heads] > 1
    is_fast = is_fast_road(classes, forms)
    barred = is_fast | (goes_on & vehicle.is_large & (classes != RoadClass.UNKNOWN))
    if turning_places is not None:
        barred &= ~turning_places[heads]
    if no_turning is not None:
        barred |= no_turning[heads] & (opposite >= 0)

    one_way = legal & (opposite < 0) & (forms & RoadForm.ROUNDABOUT == 0)
    onto = one_way & (is_fast | vehicle.is_large)
    sharp = _turns_between(graph, np.flatnonzero(one_way & barred & goes_on), np.flatnonzero(onto))
    sharp = sharp[_changes_carriageway(graph, sharp, is_fast)]

    arcs = np.flatnonzero(barred & legal & (opposite >= 0))
    piece = lowest_connected(graph.num_vertices, tails[arcs], heads[arcs])
    inner = np.delete(roads.turn_ban_edges, np.cumsum(roads.turn_ban_sizes) - 1)
    arcs = arcs[np.isin(piece[tails[arcs]], piece[heads[np.r_[inner, sharp[:, 0]]]])]
    added = np.r_[sharp, np.c_[arcs, opposite[arcs]]]
    if not len(added):
        return graph
    sizes = np.r_[roads.turn_ban_sizes, np.full(len(added), 2)]
    edges = np.r_[roads.turn_ban_edges, added.ravel()]
    return graph.with_roads(replace(roads, turn_ban_sizes=sizes, turn_ban_edges=edges))


def u_turns_in(graph: Graph, edges: Any) -> list[int]:
    """The positions in a route of the edges on which it has just turned round.

    Only on a directed graph is a route driven. On another, a walk just goes back over an edge.
    """
    if not graph.directed:
        return []
    edges = np.asarray(edges, np.int64)
    turns = np.c_[edges[:-1], edges[1:]]
    is_fast = is_fast_road(graph.road_column("road_classes"), graph.road_column("road_forms"))
    returns = graph.tails[turns[:, 0]] == graph.heads[turns[:, 1]]
    sharp = _changes_carriageway(graph, turns, is_fast)
    found = []
    for at in np.flatnonzero(returns | sharp).tolist():
        one, other = turns[at].tolist()
        back = way_back(graph, one)
        # A hairpin bend leaves no choice, and is no turn.
        has_choice = np.count_nonzero(graph.tails == graph.heads[one]) > 1
        if back == other or (
            sharp[at] and has_choice and back is None and way_back(graph, other) is None
        ):
            found.append(at + 1)
    return found


def is_fast_road(classes: Ids, forms: Ids) -> Flags:
    """Which are motorways, trunk roads or slip roads."""
    is_through = (classes == RoadClass.MOTORWAY) | (classes == RoadClass.TRUNK)
    return np.asarray(is_through | (forms & RoadForm.SLIP_ROAD > 0))


def _turns_between(graph: Graph, into: Ids, onto: Ids) -> Ids:
    """A row for each two arcs, one of `into` and one of `onto`, that follow each other."""
    onto = onto[np.argsort(graph.tails[onto], kind="stable")]
    low, high = (np.searchsorted(graph.tails[onto], graph.heads[into] + step) for step in (0, 1))
    return np.column_stack([np.repeat(into, high - low), onto[ranges(low, high - low)]])


def _changes_carriageway(graph: Graph, turns: Ids, is_fast: Flags) -> Flags:
    """Which turns double back, between fast roads or between two parts of one named road."""
    shapes, names = graph.labels.shapes, graph.labels.edge_names
    found = np.zeros(len(turns), np.bool_)
    if shapes is None:
        return found
    rows = np.flatnonzero((shapes.sizes[turns] > 1).all(axis=1))
    last, first = shapes.first_point[turns[rows, 0] + 1] - 1, shapes.first_point[turns[rows, 1]]
    corner, ends = shapes.points[last], shapes.points[np.array([last - 1, first + 1])]
    before, after = ends - corner
    if graph.labels.geographic:
        before, after = in_metres(ends, corner.T)
    lengths = np.hypot(*before.T) * np.hypot(*after.T)
    for row in rows[-(before * after).sum(axis=1) < _SHARPEST * lengths].tolist():
        one, other = turns[row].tolist()
        is_one_road = names is not None and names[one] == names[other] != ""
        found[row] = is_one_road or (is_fast[one] and is_fast[other])
    return found
