"""The sides that follow, in a directed graph, from what each half of the route must reach.

A vertex that one half can't do without is on that half's side, and the other half must avoid it.
"""

import numpy as np

from oddpath_solver.arrays import Flags, Ids
from oddpath_solver.diversion.instance import Instance
from oddpath_solver.diversion.reach import unavoidable
from oddpath_solver.graph.flow import SINK
from oddpath_solver.runtime.budget import Budget

METHOD = "reachability"

_DEDUCTIONS = 12
"""The most passes of deduction, each two searches. Stopping early only leaves more to branching."""
_CROWDED = 1e6
"""The length added for a vertex that the other half has taken. It outweighs any detour, since a
link's length is at most about 1."""


def deduce_sides(instance: Instance, given: Flags, budget: Budget) -> bool:
    """Add to `given` the sides that follow from it. Returns False if it allows no diversion."""
    for turn in range(_DEDUCTIONS):
        own = turn % 2
        barred = instance.barred_from(given, own)
        path = find_half(instance, own, barred, None, budget)
        if path is None or barred[given == own].any():
            return False
        needed = unavoidable(instance.arcs, instance.passable, barred, path)
        if turn and (given[needed] == own).all():
            break
        given[needed] = own
    return True


def find_half(
    instance: Instance, own: int, barred: Flags, taken: Flags | None, budget: Budget
) -> Ids | None:
    """A half that avoids the barred vertices, and as many of those taken as it can."""
    near, far = instance.ways[0]
    ends = (far, instance.core.target) if own == SINK else (instance.core.source, near)
    lengths = (
        instance.lengths if taken is None else instance.lengths + _CROWDED * taken[instance.end]
    )
    return instance.path(*ends, np.where(barred.take(instance.end), np.inf, lengths), budget)
