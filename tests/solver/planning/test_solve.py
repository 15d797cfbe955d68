"""Plans against exhaustive search, and what is said where there is none."""

import math
import random
from collections import Counter

from oddpath_solver.planning.solve import plan
from oddpath_solver.results import Status
from tests.support.graphs import seeds
from tests.support.plans import Rulebook, assert_plan_holds, cheapest_plan
from tests.support.plans_towns import random_question, random_town, solver_graph


def ask(town, question, **options):
    sources, targets, checkpoints, choices, protected, allow_stranding = question
    options |= {"choices": choices, "protected": protected, "allow_stranding": allow_stranding}
    return plan(solver_graph(town), sources, targets, checkpoints, **options)


def test_small_towns_match_exhaustive_search():
    kinds = Counter()
    for seed in seeds(200):
        rng = random.Random(seed)
        town = random_town(rng)
        question = random_question(rng, town)
        rules = Rulebook(town, question.sources, question.targets)
        least = cheapest_plan(rules, *question.demands)
        found = ask(town, question, seed=seed, time_limit=math.inf)
        if least is not None:
            assert found.status is Status.OPTIMAL and math.isclose(found.cost, least), seed
            assert_plan_holds(rules, found, *question.demands)
            kinds["stranding" if len(found.stranded) else "plan"] += 1
            continue
        assert found.status is Status.INFEASIBLE and len(found.violations) == 1, seed
        relaxed = question._replace(allow_stranding=True)
        if (least := cheapest_plan(rules, *relaxed.demands)) is None:
            assert found.with_stranding is None, seed
        else:
            assert math.isclose(found.with_stranding.cost, least), seed
            assert_plan_holds(rules, found.with_stranding, *relaxed.demands)
        kinds[found.violations[0].rule.name] += 1
    assert len(kinds) == 7, kinds
