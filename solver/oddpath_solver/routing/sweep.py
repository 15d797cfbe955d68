"""From one vertex to all: climb, then visit the ranks from the top down, with no queue.

Delling, Goldberg, Nowatzyk and Werneck, "PHAST: Hardware-Accelerated Shortest Path Trees" (2011).
"""

import numpy as np

from oddpath_solver.arrays import Flags, Ids, Reals, as_index
from oddpath_solver.routing.network import SearchGraph
from oddpath_solver.routing.search import Side, arcs_at, climb
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, stopped


def sweep_rows(network: SearchGraph, side: Side, starts: Ids, ends: Ids, budget: Budget) -> Reals:
    """The matrix between two lists of ranks. It visits no rank below the lowest of `ends`."""
    matrix = np.empty((len(starts), len(ends)))
    _sweep(network, side, starts, ends, matrix, budget.flag)
    budget.check()
    return matrix


@kernel
def _sweep(
    network: SearchGraph, side: Side, starts: Ids, ends: Ids, matrix: Reals, flag: Flags
) -> None:
    down, num_ranks = network.down, len(side.distance)
    floor = num_ranks
    for end in ends:
        floor = min(floor, end)
    distance = np.empty(num_ranks, np.float64)
    for row in range(len(starts)):
        if stopped(flag):
            break
        climb(network, True, side, starts[row], num_ranks, flag)
        for vertex in range(num_ranks - 1, floor - 1, -1):
            least = side.distance[as_index(vertex)]
            if vertex < network.first_core:
                for arc in arcs_at(down, vertex):
                    least = min(least, distance[as_index(down.head[arc])] + down.weight[arc])
            distance[as_index(vertex)] = least
        for column in range(len(ends)):
            matrix[row, column] = distance[as_index(ends[column])]
