"""Closed streets by themselves, with no checkpoint: their treatments, and whom they cut off."""

import numpy as np
from numpy.typing import ArrayLike

from oddpath_solver.arrays import NONE, Flags, Ids, no_ids
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import sorted_arcs
from oddpath_solver.graph.validation import checked_ids
from oddpath_solver.planning.closures.treatments import StreetTreater
from oddpath_solver.planning.impact import stranded_edges
from oddpath_solver.planning.moves import legal_moves
from oddpath_solver.planning.results import Closures, Treatment
from oddpath_solver.planning.streets import streets_of
from oddpath_solver.planning.trip import Trip, strong_components


def treat(graph: Graph, closed: ArrayLike) -> tuple[Treatment, ...]:
    """A treatment for each street that has one of the edges, ascending by the barrier's edge."""
    return survey(graph, closed, stranding=False).treatments


def survey(graph: Graph, closed: ArrayLike, *, stranding: bool = True) -> Closures:
    """The treatments, and who is cut off from the largest part of the network that is left.

    Args:
        graph: the road network.
        closed: an edge of each closed street.
        stranding: whether to find who is cut off.
    """
    edges = checked_ids("closed_edges", closed, graph.num_edges, "edges")
    if not len(edges):
        return Closures((), no_ids(), no_ids())
    edges = streets_of(graph).one_edge_each(edges)
    is_closed = streets_of(graph).marked(edges)
    trip = trip_from_the_main_part(graph, is_closed)
    treated = by_edge(StreetTreater(trip, is_closed).treat(edges))
    if not stranding:
        return Closures(treated, no_ids(), no_ids())
    return Closures(treated, trip.stranded(is_closed), stranded_edges(trip, is_closed))


def by_edge(treatments: list[Treatment]) -> tuple[Treatment, ...]:
    return tuple(sorted(treatments, key=lambda each: each.edge))


def trip_from_the_main_part(graph: Graph, closed: Flags) -> Trip:
    """A trip whose ends are both one junction of the most that can still all reach each other."""
    streets = streets_of(graph)
    moves = graph.derived("moves", lambda: legal_moves(graph, streets))
    position = np.repeat(
        np.arange(len(moves.first_out) - 1, dtype=np.int32), np.diff(moves.first_out)
    )
    kept = (position & 1 == 0) & ((moves.way == NONE) | (closed[moves.way >> 1] == 0))
    arcs = sorted_arcs(len(moves.junction), position[kept] >> 1, moves.head[kept] >> 1, True, False)
    part = strong_components(*arcs)
    hub: Ids = moves.junction[[np.bincount(part)[part].argmax()]]
    return Trip(graph, streets, moves, (hub, hub), (hub, hub))
