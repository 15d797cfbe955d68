"""The shortest walk that visits every vertex of an undirected graph.

The problem is NP-hard, but splits at cut vertices. A walk is described by how often it uses each
edge, which is at most twice. Once its ends are chosen (`ends`), each block is covered on its own:
a bridge or a cycle in linear time (`cycles`), a small block by exhaustion (`held_karp`), and a
large one by local search, with a lower bound (`large`). An Euler trail then gives the walk.

Kim Jun-hyeok's slides "On shortest weak Hamiltonian path problem of the cactus graph" pose the
problem. Their recurrence is not optimal, and is not the one used here.
"""

import math
from dataclasses import dataclass

import numpy as np

from oddpath_solver.arrays import NONE, Ids
from oddpath_solver.covering.core import large_blocks, with_rings_revealed
from oddpath_solver.covering.ends import MAX_SMALL, Prices, choose_ends
from oddpath_solver.covering.exact.cycles import cover_rings
from oddpath_solver.covering.exact.held_karp import cover_small
from oddpath_solver.covering.rounding import proven, weigh
from oddpath_solver.covering.trail import euler_trails, local_trail
from oddpath_solver.errors import InvalidInput, Unsupported
from oddpath_solver.graph import Graph
from oddpath_solver.graph.blocks import blocks, passages
from oddpath_solver.graph.validation import check_time_limit, checked_graph
from oddpath_solver.results import Route, Status
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock

DEFAULT_TIME_LIMIT = 2.0


@dataclass(frozen=True, eq=False)
class CoveringWalk(Route):
    separated: tuple[int, int] | None = None
    """If there is no walk: two vertices that none joins."""


def covering_walk(
    graph: Graph,
    *,
    start: int | None = None,
    end: int | None = None,
    closed: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
    budget: Budget | None = None,
) -> CoveringWalk:
    """The shortest walk through all vertices, zones included. An end that is None is free.

    `time_limit` ends the search in large blocks, and does not count compiling. The other blocks
    are always solved exactly, and the large ones always get a first walk.
    """
    budget = budget or Budget()
    start, end = _checked_ends(graph, start, end, closed)
    check_time_limit(time_limit)
    seconds = DEFAULT_TIME_LIMIT if time_limit is None else time_limit
    clock = Clock(min(seconds, budget.remaining()))
    with clock.running():
        tree = blocks(graph)
        if len(tree.members) - len(tree.num_edges) < graph.num_vertices - 1:
            second_root = int(np.flatnonzero(tree.parent_block == NONE)[1])
            return CoveringWalk(Status.INFEASIBLE, "components", separated=(0, second_root))
        return _cover(graph, start, end, seed, clock, budget)


def _cover(
    graph: Graph, start: int | None, end: int | None, seed: int, clock: Clock, budget: Budget
) -> CoveringWalk:
    small, large = _classify(graph)
    method = "blocks" if len(small) + len(large) else "cactus"
    if len(large):
        graph = with_rings_revealed(graph, large)
        small, large = _classify(graph)
    budget.check()
    tree, uses = blocks(graph), np.zeros(graph.num_edges, np.uint8)
    entries, exits = tree.first_slot[:-1].copy(), tree.first_slot[:-1].copy()
    prices = Prices.none() if method == "cactus" else Prices.blank(tree, small, large)
    priced = len(large) > 0 or start is None or end is None
    before_pricing = clock.elapsed()
    if priced:
        cover_small(graph, small, entries, exits, uses, budget, prices)

    bound = None
    if len(large):
        clock.pause()  # like compiling, importing does not count
        from oddpath_solver.covering.large import cover_large

        clock.resume()
        method = "local search"
        # The small blocks between the ends are solved again afterwards, which takes no longer.
        clock.seconds -= clock.elapsed() - before_pricing
        start, end, bound = cover_large(
            graph, large_blocks(graph, large), prices, start, end, uses, seed, clock, budget
        )
        if budget.stopped:
            budget = Budget()  # a deadline has cut the search short, and its answer is wanted
    elif start is None or end is None:
        start, end, _ = choose_ends(graph, prices, start, end)

    line = passages(tree, start, end)
    entries[line.blocks], exits[line.blocks] = line.entries, line.exits
    unsolved = small[entries[small] != exits[small]] if priced else small
    cover_small(graph, unsolved, entries, exits, uses, budget)
    cover_rings(tree, graph.weights, entries, exits, uses)
    if len(large):
        vertices, edges = local_trail(graph, uses, start)
    else:
        vertices, edges = euler_trails(graph, uses, np.array([start], np.int32))
    cost = weigh(graph.weights, uses)
    bound = cost if bound is None else proven(graph, bound, cost)
    status = Status.OPTIMAL if bound == cost else Status.FEASIBLE
    return CoveringWalk(status, method, cost, bound, edges[1:], vertices)


def _checked_ends(
    graph: Graph, start: int | None, end: int | None, closed: bool
) -> tuple[int | None, int | None]:
    """The ends that are fixed. A closed walk can start anywhere, so both of its ends are."""
    if graph.directed:
        raise Unsupported(
            "a covering walk needs an undirected graph, because it goes back over edges, "
            "but this one is directed: read or upload it as undirected"
        )
    for name, vertex in (("start", start), ("end", end)):
        if vertex is not None:
            graph.check_vertex(name, vertex)
    if graph.num_vertices == 0:
        raise InvalidInput("graph", "the graph has no vertices, so a walk has nowhere to start")
    if not closed:
        return start, end
    if start is not None and end is not None and start != end:
        raise InvalidInput(
            "end", f"end is {end}, but a closed walk ends where it starts, and start is {start}"
        )
    home = start or end or 0
    return home, home


def _classify(graph: Graph) -> tuple[Ids, Ids]:
    """The small blocks and the large ones. Rings are neither."""
    tree = blocks(graph)
    sizes = np.diff(tree.first_slot)
    others = np.flatnonzero(tree.num_edges > sizes).astype(np.int32)
    is_small = sizes[others] <= MAX_SMALL
    return others[is_small], others[~is_small]


def warm_up() -> None:
    """Load every kernel, on a wheel with long spokes that has a small block beside it."""
    rim = np.arange(1, 31)
    tails = np.r_[rim, rim, rim + 30, 0 * rim, 0, 0, 0, 91, 91, 92]
    heads = np.r_[rim % 30 + 1, rim + 30, rim + 60, rim + 60, 91, 92, 93, 92, 93, 93]
    covering_walk(checked_graph(tails, heads), time_limit=math.inf)
