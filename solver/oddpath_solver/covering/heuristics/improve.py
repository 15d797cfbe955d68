"""A walk in each large block, from a first one through its tour and local search, and back."""

import numpy as np

from oddpath_solver.arrays import Flags, Ids, Reals
from oddpath_solver.covering.bounds.tree_bound import Relaxation
from oddpath_solver.covering.chains import shorten
from oddpath_solver.covering.core import Core
from oddpath_solver.covering.heuristics.christofides import first_parities
from oddpath_solver.covering.heuristics.local_search import polish
from oddpath_solver.covering.heuristics.nearby import new_ball
from oddpath_solver.covering.heuristics.tour import FIXED, ends_of, flip_changed_legs, tour_of
from oddpath_solver.covering.spanning import connected_uses, spanning_forest
from oddpath_solver.covering.terms import Terms
from oddpath_solver.covering.trail import euler_trails
from oddpath_solver.runtime.budget import Budget

_SHORTENED_ABOVE = 100
"""A smaller part keeps its chains whole, so that the walk can end anywhere in them."""
_REACH, _SHORT_REACH, _SHORT_REACH_ABOVE = 48, 16, 50_000
"""To how many of its nearest a vertex can be joined. More allow better moves, but each vertex keeps
a row of them, so a large graph gets fewer."""


def improved_parities(
    core: Core,
    terms: Terms,
    relaxed: Relaxation,
    least: Reals,
    whole: bool,
    seed: int,
    budget: Budget,
) -> tuple[Flags, Ids]:
    """The edges that the best walk found uses once, and two rows with its ends in each part.

    A part is done when it costs `least`. `whole` says that all costs are whole numbers.
    """
    keep = (np.diff(core.first_vertex) <= _SHORTENED_ABOVE)[core.part_of].view(np.uint8)
    keep[relaxed.ends] = 1
    short = shorten(core, keep)
    graph, forest = short.core.graph, relaxed.forest
    terms = Terms(terms.is_open, np.ascontiguousarray(terms.tolls[:, short.vertices]))
    ends = np.searchsorted(short.vertices, relaxed.ends).astype(np.int32)
    if short.core is not core:
        runs = np.flatnonzero(short.required).astype(np.int32)
        penalties = relaxed.bound.penalties[short.vertices]
        forest = np.append(runs, spanning_forest(graph, penalties, runs))
    odd = first_parities(graph, forest, ends)
    if not budget.stopped:
        uses = connected_uses(graph, odd, short.required)
        tour, origin = tour_of(short, terms, euler_trails(graph, uses, ends[0]))
        cost = np.add.reduceat(np.where(tour.length == FIXED, 0, tour.length), tour.first[:-1])
        cost += short.core.sum_over_edges(graph.weights * short.required)
        noise = np.maximum(cost * 1e-13, 0.99 * whole)
        ball = new_ball(graph)
        reach = _REACH if graph.num_vertices <= _SHORT_REACH_ABOVE else _SHORT_REACH
        polish(tour, ball, terms.tolls, reach, cost, least, noise, seed, budget)
        flip_changed_legs(tour, origin, ball, reach, odd)
        ends[:, terms.is_open == 1] = ends_of(tour)
    return odd[short.merged_into], short.vertices[ends]
