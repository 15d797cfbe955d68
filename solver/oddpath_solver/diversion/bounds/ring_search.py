"""Finds rings whose prices add up to less than their worth, and adds them to a packing.

Finding the cheapest is as hard as the travelling salesman's problem. So a search takes the strip
around a ring of the packing, chooses a separator in it, and joins that as cheaply as it can. In a
directed graph a ring has darts that lead from all of a separator for the route's first half to all
of one for its second half. A diversion closes one of them.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Reals, as_index
from oddpath_solver.diversion.bounds.ears import MOST_EARS, close_ring, main_cycle
from oddpath_solver.diversion.bounds.one_way_separators import choose_one_way_separator
from oddpath_solver.diversion.bounds.packing import Packing, add_load, adjust
from oddpath_solver.diversion.bounds.separators import (
    PathTree,
    RingGraph,
    Strip,
    choose_separator,
    cut_out_strip,
    grow_tree,
)
from oddpath_solver.graph.heap import pop, push
from oddpath_solver.runtime.jit import kernel, step, stopped

NEAR_A_RING, ROOT_ANYWHERE, ROOT_ON_A_RING, ROOT_AT_A_TERMINAL, PATH, TREE = range(6)
"""The kinds of search: in the strip around a ring, or in the whole graph from a root. A directed
graph has two more, from a terminal: to one on the other side, or to the other half's separator."""

_WIDTH_AFTER_WHOLE_SEARCH = 2
"""A separator from the whole graph is joined within a strip this wide, which is much quicker."""
_WRONG_WAY = 0.008
"""In choosing a cycle's direction, about what the detour round a one-way street costs."""


class RingSearch(NamedTuple):
    """Working arrays, and settings."""

    strip: Strip
    tree: PathTree
    is_bought: Flags
    """For each dart, whether the ring has it already, which makes it free. All 0 between uses."""
    toll: float
    """A search adds this to the price of a full link, to keep rings short and off such links."""
    toll_slack: float
    """A link with so much weight left pays half of the toll."""


class Attempts(NamedTuple):
    """The searches of one round."""

    kind: Ids
    width: Ids
    """Of the strip, in a search `NEAR_A_RING`."""
    ring_draw: Reals
    root_draw: Reals
    """Random numbers from 0 to 1, which choose the ring to start from, and the root."""


@kernel
def add_rings(
    graph: RingGraph, packing: Packing, search: RingSearch, attempts: Attempts, temperature: float
) -> int:
    """Make each attempt, and keep the rings that are too cheap. Returns the vertices visited."""
    work = 0
    for attempt in range(len(attempts.kind)):
        ring, is_path = packing.num_rings[0], attempts.kind[attempt] >= PATH
        start = packing.first[2 * ring]
        room = len(packing.members) - start - 2 * len(graph.role) - MOST_EARS
        if stopped(search.tree.flag) or ring == len(packing.amount) or room < 0:
            break
        members = packing.members[start:]
        if is_path:
            is_tree = attempts.kind[attempt] == TREE and graph.by_halves
            draw = attempts.root_draw[attempt]
            middle = stop = _join_terminal(graph, packing, search, is_tree, draw, members)
            work += len(graph.role) * (3 if is_tree else 1)
        else:
            size, root, visits = _choose_strip(graph, packing, search, attempts, attempt)
            middle, stop = _join_separator(graph, packing, search, size, root, members)
            work += visits
        if stop:
            packing.first[2 * ring + 1], packing.first[2 * ring + 2] = start + middle, start + stop
            packing.amount[ring], packing.is_separator[ring] = 0.0, not is_path
            adjust(packing, ring, temperature)
            if packing.amount[ring] > 0:
                add_load(packing, ring, packing.amount[ring])
                packing.num_rings[0] += 1
    return work


@kernel
def _choose_strip(
    graph: RingGraph, packing: Packing, search: RingSearch, attempts: Attempts, attempt: int
) -> tuple[int, int, int]:
    """Cut out the strip around a ring, or around a new separator.

    Returns:
        Its size or 0, its root, and the vertices that the whole attempt visits.
    """
    strip, kind, draw = search.strip, attempts.kind[attempt], attempts.root_draw[attempt]
    size = _copy_ring(graph, packing, strip, attempts.ring_draw[attempt])
    root, width, visits = int(draw * size), attempts.width[attempt], 0
    if kind != NEAR_A_RING or size == 0:
        size = _search_whole_graph(graph, packing, search, _root(graph, strip, size, kind, draw))
        root, width, visits = 0, _WIDTH_AFTER_WHOLE_SEARCH, len(graph.role) << graph.directed
    if size:
        size = cut_out_strip(graph, strip, size, width)
    return size, root, visits + size * (8 if graph.directed else 3)


@step
def _root(graph: RingGraph, strip: Strip, ring_size: int, kind: int, draw: float) -> int:
    """Where a search of the whole graph starts. `strip.vertex` lists the ring that was drawn."""
    if kind == ROOT_AT_A_TERMINAL:
        return graph.terminals[int(draw * len(graph.terminals))]
    if kind == ROOT_ON_A_RING and ring_size:
        return strip.vertex[int(draw * ring_size)]
    return int(draw * len(graph.role))


@kernel
def _join_separator(
    graph: RingGraph, packing: Packing, search: RingSearch, size: int, root: int, members: Ids
) -> tuple[int, int]:
    """Write a ring through a separator of the strip. Returns where its two parts end, or zeros."""
    if size and _separate(graph, packing, search, size, root):
        if graph.directed:
            stop = _join_directed(graph, packing, search, size, root, members)
            return stop, stop
        if grow_tree(search.strip.arcs, search.tree, size, root):
            return close_ring(search.strip.arcs, search.tree, size, members)
    return 0, 0


@step
def _copy_ring(graph: RingGraph, packing: Packing, strip: Strip, draw: float) -> int:
    """List the vertices of a ring, drawn in proportion to its amount. Returns their number."""
    total, ring, size = 0.0, NONE, 0
    for each in range(packing.num_rings[0]):
        total += packing.amount[each] * packing.is_separator[each]
    total *= draw
    for each in range(packing.num_rings[0]):
        if total >= 0 and packing.is_separator[each]:
            total, ring = total - packing.amount[each], each
    if ring == NONE:
        return 0
    for slot in range(packing.first[2 * ring], packing.first[2 * ring + 2]):
        for way in range(2):
            vertex = graph.origin[(packing.members[slot] << (1 - graph.directed)) ^ way]
            if strip.position[vertex] == NONE:
                strip.position[vertex], strip.vertex[size] = size, vertex
                size += 1
    for local in range(size):
        strip.position[strip.vertex[local]] = NONE
    return size


@step
def _dart_price(packing: Packing, search: RingSearch, member: int) -> float:
    slack = max(packing.weight[as_index(member)] - packing.load[as_index(member)], 0.0)
    share = search.toll_slack / (search.toll_slack + slack)
    return packing.price[as_index(member)] + search.toll * share


@kernel
def _grow_directed(
    packing: Packing, search: RingSearch, size: int, root: int, backwards: int
) -> bool:
    """Grow the tree of paths from the root, or with `backwards` 1 to it."""
    arcs = search.strip.arcs
    for arc in range(arcs.first_out[size]):
        dart = as_index(arcs.dart[arc] ^ backwards)
        arcs.weight[arc] = 0.0 if search.is_bought[dart] else _dart_price(packing, search, dart)
    return grow_tree(arcs, search.tree, size, root)


@kernel
def _search_whole_graph(graph: RingGraph, packing: Packing, search: RingSearch, root: int) -> int:
    """List a separator in `strip.vertex`, with the root first. Returns its size, or 0."""
    strip, count = search.strip, 0
    strip.vertex[0] = root
    size = cut_out_strip(graph, strip, 1, len(graph.role))
    if _separate(graph, packing, search, size, 0):
        for vertex in range(size):
            if search.tree.is_joined[vertex]:
                strip.vertex[count] = strip.vertex[vertex]
                count += 1
    return count


@kernel
def _separate(graph: RingGraph, packing: Packing, search: RingSearch, size: int, root: int) -> bool:
    """Make a separator of the strip the tree's terminals, if there is one."""
    strip, tree = search.strip, search.tree
    for vertex in range(size):
        tree.is_terminal[vertex] = 0
    if not graph.directed:
        for arc in range(strip.arcs.first_out[size]):
            strip.arcs.weight[arc] = _dart_price(packing, search, strip.arcs.dart[arc] >> 1)
        is_grown = grow_tree(strip.arcs, tree, size, root)
        return is_grown and choose_separator(strip, tree, tree.parent, size) > 0
    # In a directed graph, a vertex is as far as the round trip to it.
    if not _grow_directed(packing, search, size, root, 1):
        return False
    way_back, distance_back = tree.parent[:size].copy(), tree.distance[:size].copy()
    if not _grow_directed(packing, search, size, root, 0):
        return False
    for vertex in range(size):
        push(tree.heap, vertex, tree.distance[vertex] + distance_back[vertex], vertex)
    for rank in range(size):
        tree.order[rank] = tree.heap.items[0]
        pop(tree.heap, size - rank)
    return choose_separator(strip, tree, way_back, size) > 0


@kernel
def _join_directed(
    graph: RingGraph, packing: Packing, search: RingSearch, size: int, root: int, darts: Ids
) -> int:
    """Write darts that lead from one separator to the root, and on to the other. Returns their
    number, or 0.

    Left to themselves the two trees would go there and back along the same streets, so a cycle
    round the strip is free at first.
    """
    arcs, tree, is_bought = search.strip.arcs, search.tree, search.is_bought
    for arc in range(arcs.first_out[size]):
        there, back = arcs.dart[arc], arcs.dart[arc] ^ 1
        there, back = there ^ (packing.weight[there] == 0), back ^ (packing.weight[back] == 0)
        arcs.weight[arc] = _dart_price(packing, search, there) + _dart_price(packing, search, back)
    if not grow_tree(arcs, tree, size, root):
        return 0
    cycle = np.empty(size + 1, np.int32)
    length, lead = main_cycle(arcs, tree, size, cycle), 0.0
    for dart in cycle[:length]:
        if packing.weight[dart] > 0 and packing.weight[dart ^ 1] > 0:
            lead += _dart_price(packing, search, dart) - _dart_price(packing, search, dart ^ 1)
        else:
            lead += _WRONG_WAY if packing.weight[dart] == 0 else -_WRONG_WAY
    for dart in cycle[:length]:
        is_bought[dart ^ (lead > 0)] = packing.weight[dart ^ (lead > 0)] > 0

    count, is_grown = 0, True
    for half in range(2):
        backwards = 1 - half
        if graph.by_halves:
            for vertex in range(size):
                tree.is_terminal[vertex] = 0
            is_grown &= _grow_directed(packing, search, size, root, backwards)
            if is_grown:
                choose_one_way_separator(search.strip, tree, graph.outward, half, size)
        if half == 1:
            for dart in cycle[:length]:
                is_bought[dart] = is_bought[dart ^ 1] = 0
            for dart in darts[:count]:
                is_bought[dart] = 1
        is_grown &= _grow_directed(packing, search, size, root, backwards)
        for vertex in range(size if is_grown else 0):
            if tree.is_joined[vertex] and vertex != root:
                dart = arcs.dart[tree.arc[vertex]] ^ backwards
                if half == 0 or not is_bought[dart]:
                    is_bought[dart], darts[count] = 1, dart
                    count += 1
    for dart in darts[:count]:
        is_bought[dart] = 0
    return count if is_grown else 0


@kernel
def _join_terminal(
    graph: RingGraph, packing: Packing, search: RingSearch, is_tree: bool, draw: float, darts: Ids
) -> int:
    """Write the darts of a `PATH` or a `TREE` at the terminal that is drawn, and count them."""
    strip, tree = search.strip, search.tree
    backwards, which = divmod(int(4 * draw), 2)
    own, others = (graph.sinks, graph.sources) if backwards else (graph.sources, graph.sinks)
    strip.vertex[0] = own[which]
    size = cut_out_strip(graph, strip, 1, len(graph.role))
    for vertex in range(size):
        tree.is_terminal[vertex] = 0
    if not _grow_directed(packing, search, size, 0, backwards):
        return 0
    if is_tree:
        choose_one_way_separator(strip, tree, graph.outward, 1 - backwards, size)
        if not _grow_directed(packing, search, size, 0, backwards):
            return 0
    else:
        goal = NONE
        for rank in range(size - 1, -1, -1):
            vertex = strip.vertex[tree.order[rank]]
            goal = tree.order[rank] if vertex == others[0] or vertex == others[1] else goal
        while goal > 0:
            tree.is_joined[goal], goal = 1, tree.parent[goal]
    count = 0
    for vertex in range(1, size):
        if tree.is_joined[vertex]:
            darts[count] = strip.arcs.dart[tree.arc[vertex]] ^ backwards
            count += 1
    return count
