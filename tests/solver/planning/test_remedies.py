"""Remedies are real plans, and no question with fewer changes has one."""

import math
import random
from collections import Counter
from functools import partial

import numpy as np

from oddpath_solver.planning import remedies
from oddpath_solver.planning.closures.exits import with_exits_joined
from oddpath_solver.planning.solve import plan
from oddpath_solver.runtime.budget import Budget
from tests.support.graphs import seeds
from tests.support.plans import Rulebook, assert_plan_holds, cheapest_plan
from tests.support.plans_towns import random_town, sketch, solver_graph


def remedies_for(town, ends, checkpoints, protected=()):
    graph, ids = solver_graph(town), partial(np.array, dtype=np.int32)
    demands = remedies.Demands(ids(checkpoints), [], ids(protected), 0, 0.0, math.inf)
    ask = partial(plan, graph, *ends)
    return remedies.find(graph, demands, ask(**demands._asdict()), ask, Budget())


def test_remedies_match_exhaustive_search():
    seen = Counter()
    for seed in seeds(40):
        rng = random.Random(seed)
        town = random_town(rng, 7)
        ends = [[each] for each in rng.sample(range(town.num_vertices), 2)]
        rules, edges = Rulebook(town, *ends), range(len(town.tails))
        one_way = [own[0] for at, own in enumerate(rules.edges) if len(rules.runs(at)) == 1]
        drawn = rng.choices(edges, k=rng.randint(1, 3)) if seed % 2 else one_way[:1] or [0]
        named = [rules.edges[street][0] for street in rules.streets(drawn)]
        if cheapest_plan(rules, named) is not None:
            continue
        kinds = {}
        for each in remedies_for(town, ends, named):
            kept = [edge for edge in named if edge not in each.dropped]
            strands = len(each.plan.stranded) > 0
            assert_plan_holds(rules, each.plan, [*kept, *each.added], allow_stranding=strands)
            kinds[len(each.dropped), len(each.plan.gates)] = each.plan.cost
        assert len({max(kind) for kind in kinds}) <= 1, seed

        fewer = [[other for other in named if other != edge] for edge in named]
        two_way = [own[0] for at, own in enumerate(rules.edges) if len(rules.runs(at)) == 2]
        near = {
            (1, 0): filter(None, fewer),
            (0, 1): ([*named, edge] for edge in two_way),
            (1, 1): ([*kept, edge] for kept in fewer for edge in two_way),
        }
        for kind, questions in near.items():
            costs = {cheapest_plan(rules, each) for each in questions} - {None}
            if costs:
                assert kinds and max(map(max, kinds)) == 1, seed
                # A move is not offered where dropping that checkpoint is enough.
                if kind != (1, 1) or (1, 0) not in kinds:
                    assert kinds[kind] <= min(costs) + 1e-9, seed
                    seen[kind] += 1
    assert len(seen) == 3, seen


def test_a_remedy_names_the_protected_streets_that_it_closes():
    town = sketch("0-1 1-2 0-3 3-2")
    first, *_ = remedies_for(town, ([0], [2]), [0], protected=range(len(town.tails)))
    assert list(first.unprotected) == list(first.plan.edges) and first.plan.cost == 1
    assert not len(first.added) and not len(first.dropped)


def test_a_barrier_before_an_exit_cuts_nobody_off():
    graph = solver_graph(sketch("0-1 1-2 0-3"))
    assert plan(graph, [0], [1, 2, 3], [0]).cost is None
    joined = plan(with_exits_joined(graph, [0], [1, 2, 3], [3]), [0], [1, 2, 3], [0])
    assert (joined.cost, list(joined.impact.stranded_edges)) == (1, [])
    assert joined.impact.detours.worst == 0 and joined.treatments[0].junction == 0
