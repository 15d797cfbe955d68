"""The ring bound, which needs no drawing, so that bridges and tunnels do not weaken it.

Let a set of vertices separate the via link's ends (the *inner* vertices) from the source and the
target (the *outer* ones). Both halves of the route meet that set, so it has a vertex on each side.
A *ring* is a connected subgraph that spans such a set. A diversion closes one of its bridges, or at
least two of its other links. So with the bridges counted twice, each ring is closed at least twice.
Paths between the terminals, and trees, are rings that have nothing but bridges.

The bound is the linear program over all rings, solved by column generation: `ring_search` finds
rings, and `packing` shares the weights among them. It works in *coolings*, during which the prices
turn from smooth to sharp. On road networks the bound usually equals the optimum.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from oddpath_solver.arrays import Flags, Ids, Reals, for_kernels, no_ids
from oddpath_solver.diversion.bounds.packing import balance, drop_unused, new_packing, reprice
from oddpath_solver.diversion.bounds.ring_search import (
    NEAR_A_RING,
    PATH,
    ROOT_ANYWHERE,
    ROOT_AT_A_TERMINAL,
    ROOT_ON_A_RING,
    TREE,
    Attempts,
    RingSearch,
    add_rings,
)
from oddpath_solver.diversion.bounds.separators import (
    HALF_SHIFTS,
    INNER,
    OUTER,
    RingGraph,
    new_path_tree,
    new_strip,
)
from oddpath_solver.diversion.bounds.shared_rings import losses
from oddpath_solver.diversion.instance import Instance, Solution
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import undirected
from oddpath_solver.planar.darts import dart_origins
from oddpath_solver.runtime.budget import Budget

METHOD = "ring bound"

# These were chosen by the time to a proof on two metropolitan networks. It depends little on them.
_SEARCHES, _PASSES = 10, 6
"""A round searches for so many rings, and then adjusts all amounts so many times. More passes give
the searches truer prices, but from 3 to 10 the bound rose equally fast."""
_FIRST_ROUNDS = (1.0, 1.6)
"""The first cooling has so many rounds for each closure, since a longer border takes more rings.
The second figure is for a directed graph."""
_HOT, _COLD, _COLDEST = 0.1, 0.03, 0.004
"""Temperatures, in typical weights: the first cooling's start and end, and the lowest of all. Hot
prices spread the rings well. Cold ones show the last missing rings, but settle slowly."""
_REHEAT, _COOLING, _LONGER = 2.0, 0.7, 1.3
"""A later cooling starts and ends at these multiples of the last one's end, and lasts longer."""
_SHARES = {
    (NEAR_A_RING, 2): 0.3,
    (NEAR_A_RING, 3): 0.3,
    (NEAR_A_RING, 5): 0.35,
    (ROOT_ANYWHERE, 0): 0.02,
    (ROOT_ON_A_RING, 0): 0.02,
    (ROOT_AT_A_TERMINAL, 0): 0.01,
}
"""By the kind of search and its width. A wider strip costs more and lets a ring move further. A
search of the whole graph costs several of a strip, but finds rings far from all that are known."""
_DIRECTED_SHARES = {
    (NEAR_A_RING, 2): 0.56,
    (NEAR_A_RING, 3): 0.29,
    (NEAR_A_RING, 5): 0.07,
    (ROOT_ANYWHERE, 0): 0.01,
    (ROOT_ON_A_RING, 0): 0.015,
    (ROOT_AT_A_TERMINAL, 0): 0.005,
    (PATH, 0): 0.025,
    (TREE, 0): 0.025,
}
"""Here a search grows more than twice as many trees, so narrow strips pay. Rings alone cannot tell
the source's side from the target's, but the paths and trees at a terminal can."""
_TOLL, _TOLL_SLACK = 0.001, 0.2
"""See `RingSearch`. A higher toll gives rings with more room, but hides some that are too cheap."""
_POLISH_ROUNDS = 8
"""After the first cooling, and as many more after each later one. They add a tenth to its time, and
close the gap of several percent that smooth prices leave."""
_SPARED_RINGS = 50
"""The newest rings are kept even without an amount. Older ones seldom regain one."""
_MOST_RINGS, _MOST_MEMBERS = 20_000, 8_000_000
"""These cap the packing at 32 MB. A metropolitan network uses a fiftieth of that."""
_ROUNDING = 2.0**-36
"""Above the relative error of a sum with two terms for each of the most rings."""
_MEMBERS_PER_VISIT, _ROUND_OVERHEAD = 40, 500
"""In units of work: so many members are adjusted for one, and a round's Python costs so many."""


class RingBound:
    """A lower bound that rises with the work that it is given.

    Args:
        graph: The links, undirected. All the terminals are connected. Its weights are not read.
        weights: What closing each link costs, or infinity. In a directed graph, each dart.
        inner: Each side joins one of these vertices to an outer one. If `directed`, the first is
            on the source's side and the second on the target's.
        outer: Likewise.
        closures: The weights that a good cut closes, which set the scale and the pace.
        rng: Chooses where to search.
        directed: Whether only the darts from the source's side to the target's are paid for.
        usable: For each half of a directed route, a row that flags the darts which it may take.
            They give a higher bound, but one that holds for no other via link.
    """

    def __init__(
        self,
        graph: Graph,
        weights: Reals,
        inner: Ids,
        outer: Ids,
        closures: Reals,
        rng: np.random.Generator,
        directed: bool = False,
        usable: Flags | None = None,
    ) -> None:
        self.bound = 0.0
        self.slack = np.zeros(len(weights))
        """A cut costs at least `bound` plus the slack of what it closes."""
        self.prices = np.zeros(len(weights))
        """The fractional cut at the end of the last cooling."""
        self.coolings = 0
        """How many have ended."""
        n, role = graph.num_vertices, np.zeros(graph.num_vertices, np.uint8)
        role[inner] |= INNER
        role[outer] |= OUTER
        known = np.column_stack((inner, outer)) if directed else (no_ids(), no_ids())
        origin = dart_origins(graph.tails, graph.heads)
        terminals = np.flatnonzero(role).astype(np.int32)
        outward = np.full(len(origin), INNER, np.uint8)
        if usable is not None:
            first, second = usable[0, np.arange(len(origin)) ^ 1], usable[1]
            outward = first << HALF_SHIFTS[0] | second << HALF_SHIFTS[1]
            role[inner] |= np.uint8(INNER) << np.array(HALF_SHIFTS, np.uint8)
            role[outer] |= np.uint8(OUTER) << np.array(HALF_SHIFTS, np.uint8)
        arcs, by_halves = undirected(graph), usable is not None
        self._graph = RingGraph(arcs, origin, role, terminals, outward, directed, by_halves, *known)
        strip, tree = new_strip(n, len(origin)), new_path_tree(n, len(origin))
        self._search = RingSearch(strip, tree, np.zeros(len(origin), np.uint8), _TOLL, _TOLL_SLACK)
        paid = closures[closures > 0]
        self.scale = typical_weight(closures)
        with np.errstate(over="ignore"):
            scaled = np.where(np.isinf(weights), np.inf, np.minimum(weights / self.scale, 1e300))
        worth, room = 1.0 if directed else 2.0, _MOST_MEMBERS + 4 * n
        self._packing = new_packing(scaled, worth, _MOST_RINGS, room)
        self._rng, self._polished = rng, (0.0, self._packing.amount)
        self._steps = self._cool_again_and_again(_FIRST_ROUNDS[directed] * (len(paid) + 2))

    @classmethod
    def of(
        cls, instance: Instance, answer: Solution, rng: np.random.Generator, shared: bool = False
    ) -> "RingBound":
        """The bound for an instance, at the scale of any of its answers.

        Only one that is `shared` gives `bounds_for` other via links.
        """
        core, closures = instance.core, instance.cost[instance.darts_cut(answer.side)]
        weights = instance.cost if core.directed else instance.cost[0::2]
        inner = instance.origin[2 * instance.via : 2 * instance.via + 2]
        outer = np.array([core.source, core.target], np.int32)
        usable = None
        if core.directed and not shared:
            barred = np.stack([instance.barred_from(instance.given, half) for half in (0, 1)])
            usable = instance.passable & ~(barred[:, instance.origin] | barred[:, instance.end])
        return cls(core.graph, weights, inner, outer, closures, rng, core.directed, usable)

    def advance(self, work: float, budget: Budget, enough: float = math.inf) -> None:
        """Go on for so much work, or until a cooling ends or the bound is `enough`.

        A unit of work is about the time in which Dijkstra's search visits a vertex.
        """
        self._search = self._search._replace(tree=self._search.tree._replace(flag=budget.flag))
        before = self.coolings
        while work > 0 and self.coolings == before and self.bound < enough:
            work -= next(self._steps)
            budget.check()

    def bounds_for(self, vias: Ids, budget: Budget) -> Reals:
        """Go on to the end of a cooling, and return a bound for each of some distinct via links."""
        assert not self._graph.by_halves
        self.advance(math.inf, budget)
        bound, amounts = self._polished
        lost = losses(self._graph, self._packing._replace(amount=amounts), vias, budget.flag)
        budget.check()
        return np.maximum(bound - lost * (1 + _ROUNDING), 0) * self.scale

    def _cool_again_and_again(self, rounds: float) -> Iterator[float]:
        """Yields the work of each step. Each cooling is longer than the last, and ends colder."""
        hot, cold = _HOT, _COLD
        first_kinds = np.array([ROOT_AT_A_TERMINAL, ROOT_ANYWHERE] * 2, np.int32)
        yield self._add_rings(hot, first_kinds, np.zeros_like(first_kinds))
        while True:
            for temperature in np.geomspace(hot, cold, math.ceil(rounds)).tolist():
                yield self._add_rings(temperature, *self._draw_searches())
            yield from self._polish(cold)
            hot, cold = _REHEAT * cold, max(_COOLING * cold, _COLDEST)
            rounds *= _LONGER

    def _draw_searches(self) -> tuple[Ids, Ids]:
        """The kinds and the widths of a round's searches."""
        shares = _DIRECTED_SHARES if self._graph.directed else _SHARES
        limits = np.cumsum(list(shares.values()))
        drawn = np.searchsorted(limits[:-1], self._rng.random(_SEARCHES))
        kinds, widths = np.array(list(shares), np.int32)[drawn].T.copy()
        return kinds, widths

    def _add_rings(self, temperature: float, kinds: Ids, widths: Ids) -> float:
        packing = self._packing
        attempts = Attempts(kinds, widths, *self._rng.random((len(kinds), 2)).T.copy())
        self._reprice(temperature, False)
        visits = add_rings(self._graph, packing, self._search, attempts, temperature)
        work = visits + self._balance(temperature)
        drop_unused(packing, _SPARED_RINGS)
        return work

    def _polish(self, temperature: float) -> Iterator[float]:
        """Find the best amounts for the rings at hand, then go back to smooth prices."""
        packing = self._packing
        self._reprice(temperature, False)
        amounts, prices = packing.amount.copy(), packing.price.copy()
        for _ in range(_POLISH_ROUNDS * (1 + self.coolings)):
            self._reprice(temperature, True)
            yield self._balance(temperature)
        self._polished = self._reprice(temperature, True), packing.amount.copy()
        self.prices = np.sqrt(prices * packing.price)
        packing.amount[:], packing.log_prior[:] = amounts, 0
        self.coolings += 1
        yield 0

    def _balance(self, temperature: float) -> float:
        packing = self._packing
        balance(packing, temperature, _PASSES)
        members = _PASSES * int(packing.first[2 * packing.num_rings[0]]) + len(packing.load)
        return members / _MEMBERS_PER_VISIT + _ROUND_OVERHEAD

    def _reprice(self, temperature: float, moves_priors: bool) -> float:
        """Keep the packing's bound if it is the best, and return it in typical weights."""
        packing = self._packing
        bound = reprice(packing, temperature, moves_priors)
        if bound * self.scale > self.bound:
            self.bound = bound * self.scale
            self.slack = np.maximum(packing.weight - packing.load, 0) * self.scale
        return bound


def typical_weight(closures: Reals) -> float:
    """A power of two near the mean of the positive weights, so that dividing by it is exact."""
    paid = closures[(closures > 0) & np.isfinite(closures)]
    return 2.0 ** min(round(math.log2(paid.mean())), 1000) if len(paid) else 1.0


def ring_bound(
    num_vertices: int,
    tails: ArrayLike,
    heads: ArrayLike,
    weights: ArrayLike,
    inner: ArrayLike,
    outer: ArrayLike,
    *,
    closures: ArrayLike | None = None,
    seed: int = 0,
) -> RingBound:
    """The ring bound of an undirected graph, ready to `advance`.

    It bounds the weight between the sides, for any choice of sides in which each side has a path
    from an inner vertex to an outer one. The arguments are not checked.

    Args:
        num_vertices: The graph's vertices are numbered from 0 up to this.
        tails: One end of each edge.
        heads: The other end.
        weights: What closing each edge costs: 0 for a via edge, and infinity if it is protected.
        inner: The ends of the via edges. There is at least one.
        outer: The sources and the targets. There is at least one.
        closures: The weights that a good cut closes. By default, ten of the median weight.
        seed: Seeds the search for rings.

    A wheel with the hub 0 shields the edge 0-1 from the opposite rim:

    >>> tails, heads = [0, 0, 0, 0, 0, 1, 2, 3, 4, 5], [1, 2, 3, 4, 5, 2, 3, 4, 5, 1]
    >>> rings = ring_bound(6, tails, heads, [0] + [1] * 9, inner=[0, 1], outer=[3, 4])
    >>> rings.advance(math.inf, Budget())
    >>> math.ceil(rings.bound)
    4
    """
    inner, outer = for_kernels(inner, np.int32), for_kernels(outer, np.int32)
    costs = for_kernels(weights, np.float64)
    # Free edges connect the terminals, which can only lower the bound.
    ones = np.concatenate((tails, inner[1:], outer[1:]), dtype=np.int32, casting="unsafe")
    others = np.concatenate((heads, inner[:-1], outer[:-1]), dtype=np.int32, casting="unsafe")
    if closures is None:
        paid = costs[(costs > 0) & np.isfinite(costs)]
        closures = np.full(10, np.median(paid) if len(paid) else 1.0)
    costs = np.append(costs, np.zeros(len(ones) - len(costs)))
    graph, rng = Graph(num_vertices, ones, others, costs), np.random.default_rng(seed)
    return RingBound(graph, costs, inner, outer, np.asarray(closures, float), rng)
