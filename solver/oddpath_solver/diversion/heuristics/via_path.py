"""The first answer: the route with the least weight of side streets, and the cut beside it."""

from oddpath_solver.diversion.instance import Instance, Solution
from oddpath_solver.runtime.budget import Budget

METHOD = "via path"


def first_answer(instance: Instance, budget: Budget) -> Solution | None:
    """In an undirected graph, None proves that there is no diversion."""
    return instance.separate(instance.route(instance.lengths, budget), budget)
