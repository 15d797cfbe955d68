"""Shrinks a diversion problem to its core without changing the optimum.

A diversion is a choice of side, the source's or the target's, for each vertex. The ends of a
protected edge share a side, and so does a block off the route with the vertex that it hangs from:
both are contracted. Parallel edges, and opposite arcs, merge into one *link*. A vertex with two
links is bypassed, since only the cheaper of them would ever be closed.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_solver.arrays import NONE, Flags, Ids, Longs, Reals
from oddpath_solver.diversion.reach import reach
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import label_components, undirected
from oddpath_solver.graph.blocks import blocks, passages
from oddpath_solver.graph.flow import SINK, SOURCE
from oddpath_solver.planar.darts import dart_origins
from oddpath_solver.runtime.jit import kernel, step


class DiversionCore(NamedTuple):
    graph: Graph
    """The links, undirected. Their weights mean nothing."""
    cost: Reals
    """For each dart, what is closed if it leads from the source's side to the target's."""
    passable: Flags
    """For each dart, whether traffic can take it."""
    source: int
    target: int
    vias: Ids
    """The link of each via edge, which points the same way; NONE if no route can use it."""
    directed: bool


class Reduction(NamedTuple):
    original: Graph
    source: int
    target: int
    core: DiversionCore
    group: Ids
    """For each original vertex, the one that it became by contraction."""
    survivors: Ids
    """For each vertex of the core, its group."""
    bypassed: Ids
    """Rows of a group, its neighbour on one end, that on the other, and how to choose a side."""


class _ShrinkingGraph(NamedTuple):
    """A graph under change. Dead darts stay in a vertex's list until a scan passes them."""

    origin: Ids
    cost: Reals
    passable: Flags
    state: Flags
    first: Ids
    following: Ids
    degree: Ids


_DEAD, _ALIVE, _VIA = range(3)


def reduce(graph: Graph, source: int, target: int, vias: Ids, protected: Ids) -> Reduction:
    """The core for any one of `vias`, which stays a link of its own and counts as unprotected."""
    protected = protected[~np.isin(protected, vias)]
    group, kept = _contract(graph, source, target, protected)
    position = np.full(graph.num_edges, NONE, np.int32)
    position[kept] = np.arange(len(kept))
    via_links = position[vias]
    usable = via_links[via_links != NONE]

    weights = graph.weights.copy()
    weights[protected] = np.inf
    n = int(group.max()) + 1
    ends = dart_origins(graph.tails.take(kept), graph.heads.take(kept))
    links = _ShrinkingGraph(
        group.take(ends),
        np.repeat(weights[kept], 2),
        np.ones(2 * len(kept), np.uint8),
        np.full(len(kept), _ALIVE, np.uint8),
        np.full(n, NONE, np.int32),
        np.empty(2 * len(kept), np.int32),
        np.zeros(n, np.int32),
    )
    if graph.directed:
        links.cost[1::2] = links.passable[1::2] = 0
    links.state[usable] = _VIA
    fixed = np.zeros(n, np.uint8)
    fixed[group[[source, target]]] = fixed[links.origin.reshape(-1, 2)[usable]] = 1
    bypassed = np.empty((n, 4), np.int32)
    bypassed = bypassed[: _merge_and_bypass(links, fixed, bypassed)].copy()

    survivors = np.flatnonzero(fixed | (links.degree > 0)).astype(np.int32)
    number = np.empty(n, np.int32)
    number[survivors] = np.arange(len(survivors))
    alive = np.flatnonzero(links.state)
    darts = np.repeat(links.state != _DEAD, 2)
    origins = number.take(links.origin[darts])
    points = None
    if graph.coordinates is not None:
        member = np.empty(n, np.int32)
        member[group] = np.arange(graph.num_vertices)
        # A group lies where a route meets it, not somewhere down a side street.
        member[group.take(ends)] = ends
        points = graph.coordinates[member[survivors]]
    tails, heads = origins[0::2].copy(), origins[1::2].copy()
    core = DiversionCore(
        Graph(len(survivors), tails, heads, np.ones(len(alive)), coordinates=points),
        links.cost[darts],
        links.passable[darts],
        int(number[group[source]]),
        int(number[group[target]]),
        np.where(via_links == NONE, NONE, np.searchsorted(alive, via_links)).astype(np.int32),
        graph.directed,
    )
    return Reduction(graph, source, target, core, group, survivors, bypassed)


def original_sides(reduction: Reduction, core_side: Flags) -> Flags:
    """A side for each original vertex, at the same cost as those of the core."""
    side = np.zeros(len(reduction.group), np.uint8)
    side[reduction.survivors] = core_side
    _restore_sides(reduction.bypassed, side)
    return side[reduction.group]


def closures(reduction: Reduction, via: int, core_side: Flags) -> Ids:
    """The original edges that a choice of sides closes, ascending, less any that need not be."""
    graph = reduction.original
    passable = np.ones(2 * graph.num_edges, np.uint8)
    if graph.directed:
        passable[1::2] = 0
    arcs = undirected(graph)
    near = reach(arcs, passable, [reduction.source], side=original_sides(reduction, core_side))
    far = reach(arcs, passable, [reduction.target], side=near, backwards=1)
    closed = near.take(graph.tails) & far.take(graph.heads)
    if not graph.directed:
        closed |= near.take(graph.heads) & far.take(graph.tails)
    closed[via] = 0
    return np.flatnonzero(closed).astype(np.int32)


def on_route(graph: Graph, source: int, target: int) -> NDArray[np.bool_]:
    """Whether each edge lies on a simple path between the terminals, direction ignored."""
    tree = blocks(graph)
    # The last entry, which NONE reads, is for the loops.
    is_crossed = np.zeros(len(tree.num_edges) + 1, np.bool_)
    is_crossed[passages(tree, source, target).blocks] = True
    return is_crossed[tree.block_of]


def _contract(graph: Graph, source: int, target: int, protected: Ids) -> tuple[Ids, Longs]:
    """Each vertex's group, and the edges that lie on a simple path between the terminals."""
    n = graph.num_vertices
    tails, heads = graph.tails[protected], graph.heads[protected]
    if graph.directed:
        # A protected arc ties its ends together only if its opposite is protected too.
        two_way = np.isin(tails * np.int64(n) + heads, heads * np.int64(n) + tails)
        tails, heads = tails[two_way], heads[two_way]
    group = label_components(n, tails, heads)
    if len(tails):
        n = int(group.max()) + 1
        graph = Graph(n, group.take(graph.tails), group.take(graph.heads), graph.weights)
    is_kept = on_route(graph, int(group[source]), int(group[target]))
    hanging = label_components(n, graph.tails[~is_kept], graph.heads[~is_kept])
    return hanging.take(group), np.flatnonzero(is_kept)


@kernel
def _merge_and_bypass(links: _ShrinkingGraph, fixed: Flags, bypassed: Ids) -> int:
    """Apply both rules until neither fits, and return the number of rows of `bypassed`."""
    origin, cost, passable, state, first, following, degree = links
    for dart in range(len(origin)):
        following[dart], first[origin[dart]] = first[origin[dart]], dart
        degree[origin[dart]] += 1
    dart_to = np.empty(len(first), np.int32)
    for vertex in range(len(first)):
        dart_to[vertex] = NONE
    for vertex in range(len(first)):
        dart = first[vertex]
        while dart != NONE:
            if state[dart >> 1] == _ALIVE:
                twin = dart_to[origin[dart ^ 1]]
                if twin != NONE and origin[twin] == vertex:
                    _merge(links, dart, twin)
                else:
                    dart_to[origin[dart ^ 1]] = dart
            dart = following[dart]

    waiting = np.empty(2 * len(first) + 1, np.int32)
    size = count = 0
    for start in range(len(first)):
        waiting[0], size = start, 1
        while size:
            size -= 1
            vertex = waiting[size]
            if degree[vertex] != 2 or fixed[vertex]:
                continue
            back = _alive_from(links, first[vertex])
            on = _alive_from(links, following[back])
            one, other = origin[back ^ 1], origin[on ^ 1]
            row = bypassed[count]
            row[0], row[1], row[2] = vertex, one, other
            row[3] = (cost[back ^ 1] <= cost[on]) << SOURCE | (cost[back] <= cost[on ^ 1]) << SINK
            count += 1
            twin = _dart_between(links, other, one)
            # The link to `one` is stretched to `other`, and takes the place of the second.
            cost[back ^ 1] = min(cost[back ^ 1], cost[on])
            cost[back] = min(cost[back], cost[on ^ 1])
            passable[back ^ 1] &= passable[on]
            passable[back] &= passable[on ^ 1]
            state[on >> 1], degree[vertex] = _DEAD, 0
            origin[back], following[back], first[other] = other, first[other], back
            if twin != NONE:
                _merge(links, twin, back)
                waiting[size], waiting[size + 1] = one, other
                size += 2
    return count


@step
def _merge(links: _ShrinkingGraph, dart: int, into: int) -> None:
    for way in range(2):
        links.cost[into ^ way] += links.cost[dart ^ way]
        links.passable[into ^ way] |= links.passable[dart ^ way]
        links.degree[links.origin[dart ^ way]] -= 1
    links.state[dart >> 1] = _DEAD


@step
def _alive_from(links: _ShrinkingGraph, dart: int) -> int:
    while dart != NONE and links.state[dart >> 1] == _DEAD:
        dart = links.following[dart]
    return dart


@step
def _dart_between(links: _ShrinkingGraph, one: int, other: int) -> int:
    """The dart of an ordinary link from `one` to `other`, or NONE. Scans the shorter list."""
    swapped = int(links.degree[one] > links.degree[other])
    if swapped:
        one, other = other, one
    dart = links.first[one] = _alive_from(links, links.first[one])
    while dart != NONE:
        if links.origin[dart ^ 1] == other and links.state[dart >> 1] == _ALIVE:
            return dart ^ swapped
        beyond = _alive_from(links, links.following[dart])
        links.following[dart] = beyond
        dart = beyond
    return NONE


@kernel
def _restore_sides(bypassed: Ids, side: Flags) -> None:
    """A bypassed vertex joins its second neighbour if the link to its first is the one to close."""
    for row in range(len(bypassed) - 1, -1, -1):
        one, other = side[bypassed[row, 1]], side[bypassed[row, 2]]
        side[bypassed[row, 0]] = other if (bypassed[row, 3] >> one) & 1 else one
