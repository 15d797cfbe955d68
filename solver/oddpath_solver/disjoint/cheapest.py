"""A given number of edge-disjoint paths of least total weight: Suurballe's method.

Each round sends one more unit along a shortest path of the residual graph, in which going against
earlier flow refunds the edge's weight. Potentials keep the reduced weights from being negative, so
a round is one Dijkstra search, which stops at the target: O(k m log m) for `k` paths.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Flags, Ids, Reals
from oddpath_solver.disjoint.unit_flow import Signs, UnitFlow
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency, undirected
from oddpath_solver.graph.heap import Heap, new_heap, pop, push
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, stopped


class _Labels(NamedTuple):
    potential: Reals
    distance: Reals
    """By reduced weights. Infinite between rounds."""
    previous: Ids
    entry: Ids
    """The dart from the previous vertex."""
    reached: Ids
    """The vertices that this round has labelled."""


def cheapest_flow(graph: Graph, source: int, target: int, count: int, budget: Budget) -> UnitFlow:
    """The cheapest flow of `count` units; or, if there is none, a largest flow and its cut."""
    n, arcs = graph.num_vertices, undirected(graph)
    labels = _Labels(np.zeros(n), np.full(n, np.inf), *np.empty((3, n), np.int32))
    heap, flow = new_heap(len(arcs.head) + 1), np.zeros(graph.num_edges, np.int8)
    for value in range(count):
        budget.report("finding the cheapest paths", value / count)
        num_reached = _search(arcs, graph.directed, flow, source, target, labels, heap, budget.flag)
        budget.check()
        if labels.distance[target] == np.inf:
            return UnitFlow(value, flow, np.isfinite(labels.distance).view(np.uint8))
        _send_unit(flow, source, target, labels, num_reached)
    return UnitFlow(count, flow, None)


@kernel
def _search(
    arcs: Adjacency,
    directed: bool,
    flow: Signs,
    source: int,
    target: int,
    labels: _Labels,
    heap: Heap,
    flag: Flags,
) -> int:
    """Label the residual graph as far as the target, and count the vertices reached."""
    potential, distance, previous, entry, reached = labels
    distance[source], reached[0] = 0.0, source
    num_reached, size = 1, push(heap, 0, 0.0, source)
    while size and heap.keys[0] < distance[target] and not stopped(flag):
        key, vertex = heap.keys[0], heap.items[0]
        size = pop(heap, size)
        if key > distance[vertex]:
            continue
        for arc in range(arcs.first_out[vertex], arcs.first_out[vertex + 1]):
            dart, other = arcs.dart[arc], arcs.head[arc]
            along = flow[dart >> 1] * (1 - 2 * (dart & 1))
            if along == 1 or (along == 0 and directed and dart & 1):
                continue
            weight = -arcs.weight[arc] if along else arcs.weight[arc]
            # Only rounding can make a reduced weight negative.
            further = key + max(0.0, weight + (potential[vertex] - potential[other]))
            if further < distance[other]:
                if distance[other] == np.inf:
                    reached[num_reached] = other
                    num_reached += 1
                distance[other], previous[other], entry[other] = further, vertex, dart
                size = push(heap, size, further, other)
    return num_reached


@kernel
def _send_unit(flow: Signs, source: int, target: int, labels: _Labels, num_reached: int) -> None:
    """Augment along the path just found, and make the labels ready for the next round."""
    vertex = target
    while vertex != source:
        dart = labels.entry[vertex]
        flow[dart >> 1] += 1 - 2 * (dart & 1)
        vertex = labels.previous[vertex]
    length = labels.distance[target]
    for vertex in labels.reached[:num_reached]:
        labels.potential[vertex] += min(0.0, labels.distance[vertex] - length)
        labels.distance[vertex] = np.inf
