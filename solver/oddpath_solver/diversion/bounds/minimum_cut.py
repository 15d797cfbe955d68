"""The first bound: the cheapest cut that has each end of the via link on the side of a terminal."""

import math

from oddpath_solver.diversion.instance import Instance
from oddpath_solver.graph.flow import SINK, SOURCE
from oddpath_solver.runtime.budget import Budget

METHOD = "minimum cut"


def minimum_cut_bound(instance: Instance, ceiling: float, budget: Budget) -> float:
    """The bound, or infinity if it reaches `ceiling`."""
    bounds = []
    for way in instance.ways:
        side = instance.given.copy()
        side[list(way)] = SOURCE, SINK
        bounds.append(instance.cut(side, ceiling, budget))
    return min(bounds, default=math.inf)
