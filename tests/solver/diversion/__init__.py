import numpy as np

from oddpath_solver.arrays import NONE
from oddpath_solver.diversion.instance import Instance
from oddpath_solver.diversion.reduction import reduce
from oddpath_solver.runtime.budget import Budget
from tests.solver import solver_graph


def instance_of(case, points=None):
    """The case's core, or None if no route can cross its via edge."""
    vias, protected = np.array([case.via], np.int32), np.array(case.protected, np.int32)
    graph = solver_graph(case.graph, coordinates=points)
    core = reduce(graph, case.source, case.target, vias, protected).core
    if core.vias[0] == NONE:
        return None
    instance = Instance(core, int(core.vias[0]))
    return instance if instance.ways else None


def first_answer(instance):
    return instance.separate(instance.route(instance.lengths, Budget()), Budget())
