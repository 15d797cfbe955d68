"""Held and Karp's lower bound, on the edges themselves rather than on all pairs of vertices.

Give each vertex a penalty `p`, and each edge the key `w + p(tail) + p(head)`. Suppose that no two
neighbours' penalties differ by more than the edge between them. Then a spanning tree of least key
is also least among the trees of the metric closure, of which the order of visits is one. So

    a covering walk from a to b costs at least  key(tree) - 2 * sum(p) + p(a) + p(b).

Subgradient ascent raises the penalties where the tree branches, and lowers them at its leaves.
"""

import itertools
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Ids, Reals, as_index
from oddpath_solver.covering.bounds.block_bound import Bound, cheapest_ends, either
from oddpath_solver.covering.bounds.first_penalties import first_penalties
from oddpath_solver.covering.bounds.offset_distances import flatten
from oddpath_solver.covering.core import Core, LargeBlocks
from oddpath_solver.covering.spanning import spanning_forest
from oddpath_solver.covering.terms import Terms
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock
from oddpath_solver.runtime.jit import kernel

_MOST_ROUNDS = 200
"""Of the ascent. By then the steps are tiny, and time is better spent on the walk."""
_SHARE = 0.3
"""The share of the time that goes to the ascent. The rest is for local search."""
_VITAL_ROUNDS = 12
"""So many rounds may take more than that share, since they improve the walk more than local search
would."""
_ROUNDS_TO_FINISH = 3.5
"""The time kept back to build a walk from the last tree, which takes up to three rounds."""
_SLOWEST_ROUND, _SLOWEST_EDGE = 5e-4, 5e-7
"""Seconds. An early round that took longer was held up, and must not make the rest seem slow."""
_SWEEPS = 16
"""Passes over the edges to try before building an adjacency, which costs about as much."""


class Relaxation(NamedTuple):
    """What some penalties prove, and the trees that show it."""

    bound: Bound
    value: Reals
    """For each part, the bound between `ends`, tolls included."""
    ends: Ids
    """Two rows: the start and the end in each part."""
    forest: Ids


def relax(
    large: LargeBlocks, terms: Terms, clock: Clock, budget: Budget
) -> tuple[Relaxation, float]:
    """The best of as many rounds as there is time for, at least one, and the seconds for each."""
    core, (lightest, second) = large.core, large.lightest
    sizes = np.diff(core.first_vertex)

    def mean(values: Reals) -> Reals:
        return (np.add.reduceat(values, core.first_vertex[:-1]) / sizes).repeat(sizes)

    # An edge too heavy ever to be used must not set the scale.
    second = np.minimum(second, 4 * (lightest + mean(lightest)))
    penalties = first_penalties(core.graph, lightest, second)
    began = clock.elapsed()
    slowest = _SLOWEST_ROUND + _SLOWEST_EDGE * core.graph.num_edges
    best, excess = _evaluate(core, terms, penalties, _SWEEPS)
    penalties, direction, scale = best.bound.penalties, np.zeros(len(excess)), None
    for rounds in itertools.count(1):
        pace = min(max(clock.elapsed() - began, 1e-9) / rounds, slowest * rounds)
        planned = _plan_rounds(rounds + clock.remaining() / pace)
        if rounds + 1 > planned or budget.stopped or not excess.any():
            break
        if scale is None:
            in_forest = np.bincount(
                core.graph.tails[best.forest], core.graph.weights[best.forest], len(excess)
            )
            scale = 0.35 * (lightest + second) + 0.3 * mean(in_forest.astype(np.float64))
        # The constants are those that did best on roads, meshes and networks with hubs. Long steps
        # lose at first, so a short ascent takes short ones.
        direction += np.clip(excess, -2, 6)
        direction /= 2
        longest = min(0.27, 0.02 * planned, 2.5 / planned**0.5)
        step = longest * (1 - rounds / planned) ** 1.5 + 0.003
        sweeps = _SWEEPS if planned < _VITAL_ROUNDS else 0
        penalties = _lifted(core, penalties + step * scale * direction, sweeps)
        now, excess = _evaluate(core, terms, penalties, sweeps)
        best = _keep_better(core, best, now)
    return best, pace


def _plan_rounds(affordable: float) -> float:
    vital = min(_VITAL_ROUNDS, affordable - _ROUNDS_TO_FINISH)
    return min(_MOST_ROUNDS, max(_SHARE * affordable, vital))


def _lifted(core: Core, penalties: Reals, sweeps: int) -> Reals:
    """Mend slopes that are too steep mostly from below, or any leaf would drag its hub down."""
    sunk = -penalties
    flatten(core.graph, sunk, sweeps)
    return 0.15 * penalties - 0.85 * sunk


def _evaluate(
    core: Core, terms: Terms, penalties: Reals, sweeps: int = 0
) -> tuple[Relaxation, Ids]:
    """Flatten the penalties. Returns what they prove, and how far each degree is above two."""
    graph = core.graph
    owner = flatten(graph, penalties, sweeps)
    forest = spanning_forest(graph, penalties)
    base, excess = np.zeros(len(terms.is_open)), np.full(graph.num_vertices, -2, np.int32)
    _weigh(graph.tails, graph.heads, graph.weights, core.part_of, forest, penalties, base, excess)
    ends, at_ends = cheapest_ends(core, terms, penalties)
    excess[ends[0]] += 1
    excess[ends[1]] += 1
    _credit_owners(owner, excess)
    # A closed walk may start anywhere.
    closed = base + 2 * np.maximum.reduceat(penalties, core.first_vertex[:-1])
    return Relaxation(Bound(base, penalties, closed), base + at_ends, ends, forest), excess


def _keep_better(core: Core, best: Relaxation, now: Relaxation) -> Relaxation:
    better = now.value > best.value
    if better.all() or not better.any():
        return now if better[0] else best
    forests = [
        each.forest[wanted[core.part_of[core.graph.tails[each.forest]]]]
        for each, wanted in ((now, better), (best, ~better))
    ]
    return Relaxation(
        either(core, better, now.bound, best.bound),
        np.where(better, now.value, best.value),
        np.where(better, now.ends, best.ends),
        np.concatenate(forests),
    )


@kernel
def _weigh(
    tails: Ids,
    heads: Ids,
    weights: Reals,
    part_of: Ids,
    forest: Ids,
    penalties: Reals,
    base: Reals,
    excess: Ids,
) -> None:
    for edge in forest:
        tail, head = as_index(tails[as_index(edge)]), as_index(heads[as_index(edge)])
        base[part_of[tail]] += weights[as_index(edge)]
        excess[tail] += 1
        excess[head] += 1
    for vertex in range(len(excess)):
        base[part_of[vertex]] += excess[vertex] * penalties[vertex]


@kernel
def _credit_owners(owner: Ids, excess: Ids) -> None:
    """In the metric closure, a lowered vertex is a leaf, and its other edges are its owner's."""
    for vertex in range(len(owner)):
        if owner[vertex] != vertex:
            excess[owner[vertex]] += excess[vertex] + 1
            excess[vertex] = -1
