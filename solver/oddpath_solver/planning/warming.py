"""Small problems that reach every planning kernel, so that no caller waits for one to compile."""

import math

import numpy as np

from oddpath_solver.graph.validation import checked_graph
from oddpath_solver.planning.checking import check_plan
from oddpath_solver.planning.problem import PlanProblem
from oddpath_solver.planning.search.borders.proof import BorderSearch
from oddpath_solver.planning.search.corridors import plan_corridors
from oddpath_solver.planning.search.layouts import CheckpointLayout, forced_sides
from oddpath_solver.planning.siting.ranking import rank_sites
from oddpath_solver.planning.trip import checked_trip
from oddpath_solver.runtime.budget import Budget


def warm_up() -> None:
    ids = np.arange(16).reshape(4, 4)
    tails = np.r_[ids[:, :-1].ravel(), ids[:-1].ravel()]
    grid = checked_graph(tails, np.r_[ids[:, 1:].ravel(), ids[1:].ravel()])
    check_plan(grid, [0], [15], [4], [])

    # A grid this small is solved before the search would turn to corridors.
    trip, flag = checked_trip(grid, [0], [15]), Budget().flag
    checkpoints = trip.streets.of_edge[[4]]
    search = PlanProblem(trip, [[checkpoints]], np.zeros(len(tails), np.bool_), False).search(0)
    assert search is not None
    layout = CheckpointLayout(np.zeros(1, np.int32), checkpoints, np.zeros(1, np.uint8))
    sides, _ = forced_sides(search.instance, layout, flag)
    assert sides is not None
    model = (sides == 1).view(np.uint8)
    plan_corridors(search.instance, layout, sides, model, np.random.default_rng(0), flag)

    borders = BorderSearch.of(trip, search, Budget())
    assert borders is not None
    borders.advance(math.inf)

    # The search takes longest to compile. It comes last, because helpers start from the end.
    rank_sites(grid, [0, 1], [15], top=1, time_limit=0)
