"""A smaller instance in which only some darts may be closed. The others count as protected."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_solver.arrays import NONE
from oddpath_solver.diversion.instance import Instance, Solution
from oddpath_solver.diversion.reduction import Reduction, original_sides, reduce
from oddpath_solver.graph import Graph
from oddpath_solver.runtime.budget import Budget


class Restriction(NamedTuple):
    whole: Instance
    part: Instance
    reduction: Reduction

    def restrict(self, solution: Solution | None, budget: Budget) -> Solution | None:
        """An answer of the whole as one of the part, if it closes only what the part may."""
        if solution is None:
            return None
        group = self.reduction.group
        side = np.zeros(len(group), np.uint8)
        side[group] = solution.side
        # A dead end is contracted into the vertex that it hangs from, whose side must prevail.
        route = np.concatenate(solution.halves)
        side[group[route]] = solution.side[route]
        return self.part.complete(side[self.reduction.survivors], budget)

    def extend(self, solution: Solution | None, budget: Budget) -> Solution | None:
        """An answer of the part as one of the whole that costs no more."""
        if solution is None:
            return None
        side = original_sides(self.reduction, solution.side)
        halves = self.whole.route_within(side, budget)
        assert halves is not None
        return self.whole.separate(halves, budget, side)


def restricted(
    instance: Instance, may_close: NDArray[np.bool_], best: Solution | None
) -> Restriction | None:
    """The instance with the closures of `best` and `may_close`, or None if that leaves no route.

    `may_close` has an entry for each link, or in a directed graph for each dart.
    """
    core = instance.core
    shift = 0 if core.directed else 1
    may_close = may_close.copy()
    if best is not None:
        may_close[instance.darts_cut(best.side) >> shift] = True
    darts = np.flatnonzero(core.passable) if core.directed else 2 * np.arange(len(may_close))
    costs = instance.cost[darts]
    protected = np.flatnonzero(~may_close[darts >> shift] | np.isinf(costs)).astype(np.int32)
    costs[protected] = 0
    ends = instance.origin[darts], instance.end[darts]
    graph = Graph(core.graph.num_vertices, *ends, costs, core.directed, core.graph.coordinates)
    via = np.flatnonzero(darts == 2 * instance.via).astype(np.int32)
    reduction = reduce(graph, core.source, core.target, via, protected)
    if reduction.core.vias[0] == NONE:
        return None
    return Restriction(instance, Instance(reduction.core, int(reduction.core.vias[0])), reduction)
