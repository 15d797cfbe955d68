"""Rankings against exhaustive search for each site."""

import math
import random

import pytest

from oddpath_solver.errors import InvalidInput
from oddpath_solver.planning.siting.ranking import rank_sites
from oddpath_solver.results import Status
from tests.support.graphs import seeds
from tests.support.plans import Rulebook, assert_plan_holds, cheapest_plan
from tests.support.plans_towns import grid_town, random_question, random_town, sketch, solver_graph


def test_given_sites_come_cheapest_first_and_chosen_ones_hold():
    for seed in seeds(50):
        rng = random.Random(seed)
        town = random_town(rng, 7)
        sources, targets, _, _, protected, allow_stranding = random_question(rng, town)
        rules, graph = Rulebook(town, sources, targets), solver_graph(town)
        sites = [[edges[0]] for edges in rules.edges]
        demands = {"protected": protected, "allow_stranding": allow_stranding}
        costs = [cheapest_plan(rules, site, **demands) for site in sites]
        best = sorted(cost for cost in costs if cost is not None)[:3]
        options = {"top": 3, "margin": 0, "time_limit": math.inf, **demands}
        given = rank_sites(graph, sources, targets, sites, **options)
        chosen = rank_sites(graph, sources, targets, **options)
        assert [plan.cost for plan in given[: len(best)]] == pytest.approx(best), seed
        for plan in given[len(best) :]:
            assert plan.status is Status.INFEASIBLE and plan.violations and len(plan.checkpoints)
        assert not best or chosen[0].cost <= best[0] + 1e-9, seed
        for plan in (*given[: len(best)], *chosen):
            assert plan.status is Status.OPTIMAL
            assert_plan_holds(rules, plan, plan.checkpoints.tolist(), **demands)


def test_sites_near_the_ends_and_repeats_along_one_road_are_left_out():
    road = solver_graph(sketch(" ".join(f"{v}-{v + 1}" for v in range(40))))
    spots = sorted(int(plan.checkpoints[0]) for plan in rank_sites(road, [0], [40], top=99))
    assert spots[0] >= 8 and spots[-1] < 32 and 4 <= len(spots) <= 6
    assert [plan.checkpoints[0] for plan in rank_sites(road, [0], [40], [[1], [20]])] == [20]


def test_both_carriageways_of_a_divided_road_make_one_site():
    there = " ".join(f"{v}>{v + 2} {v + 3}>{v + 1} {v}-{v + 1}" for v in range(0, 40, 2))
    town = sketch(f"{there} 40-41")
    best = rank_sites(solver_graph(town), [0], [41], top=1)[0]
    assert best.cost == 0 and len(best.checkpoints) == 2
    assert_plan_holds(Rulebook(town, [0], [41]), best, best.checkpoints.tolist())


@pytest.mark.parametrize("options", [{"top": 0}, {"margin": 0.6}, {"margin": math.nan}])
def test_bad_options_name_their_field(options):
    with pytest.raises(InvalidInput) as caught:
        rank_sites(solver_graph(sketch("0-1")), [0], [1], **options)
    assert [caught.value.field] == list(options)


def test_a_ranking_says_whether_the_time_cut_it_short():
    city = solver_graph(grid_town(40))
    hasty = rank_sites(city, [5 * 40 + 5], [34 * 40 + 34], time_limit=0)
    assert hasty.cut_short and hasty.num_tried < hasty.num_sites
    whole = rank_sites(solver_graph(grid_town(4)), [0], [15], time_limit=math.inf)
    assert whole and not whole.cut_short and whole.num_tried == whole.num_sites
