import csv
import random

import pytest

from oddpath_solver.errors import Cancelled, InvalidInput
from oddpath_solver.filters.solve import find_filters
from oddpath_solver.graph.roads import RoadForm
from oddpath_solver.results import Status
from oddpath_solver.runtime.budget import Budget
from tests.solver.filters.towns import measures, solved, solver_town
from tests.support import filters as rules
from tests.support.filters import SmallTown, Street
from tests.support.graphs import seeds

# Two main roads that meet at junction 1. Junction 0 is on A alone, and 2 on B alone.
CORNER = [Street(0, 1, length=10, side="A"), Street(1, 2, length=10, side="B")]


def compare_with_every_scheme(town):
    """Returns whether the scheme also has the least driving."""
    blocks, summary = solved(town)
    best = rules.best_scheme(town)
    if best is None:
        assert summary.status is Status.INFEASIBLE and summary.cost is None, town
        assert all(each.explanation for each in blocks if each.status is Status.INFEASIBLE)
        return True
    filtered, two_way = measures(town, blocks)
    assert summary.status is Status.OPTIMAL, town
    assert not rules.faults(town, filtered, two_way), town
    assert summary.cost == summary.lower_bound == pytest.approx(best[0]), town
    assert summary.cost == pytest.approx(rules.cost_of(town, filtered, two_way))
    assert town.streets_of(each.edge for each in summary.treatments) == filtered
    assert all(rules.faults(town, filtered - {each}, two_way) for each in filtered), town
    assert all(rules.faults(town, filtered, two_way - {each}) for each in two_way), town
    trips = rules.round_trips(town, filtered, two_way)
    return sum(trips[junction] for junction in rules.round_trips(town)) <= best[1]


@pytest.mark.parametrize("with_rules", [False, True])
def test_small_blocks_match_a_search_of_every_scheme(with_rules):
    towns = [rules.random_town(random.Random(seed), rules=with_rules) for seed in seeds(250)]
    least_driving = [compare_with_every_scheme(town) for town in towns]
    assert sum(least_driving) >= 0.98 * len(towns)


def test_branching_alone_finds_the_same_costs(monkeypatch):
    """Islands are sought only where a point is nearly whole, so the search has to branch."""
    monkeypatch.setattr("oddpath_solver.filters.search.branching._MOST_STALLED", -1)
    for seed in seeds(12):
        town = rules.grid_town(random.Random(seed), 7, 0.9)
        blocks, branched = solved(town)
        with monkeypatch.context() as usual:
            usual.setattr("oddpath_solver.filters.search.branching._MOST_STALLED", 99)
            assert branched.cost == solved(town)[1].cost
        assert branched.status is Status.OPTIMAL
        assert not rules.faults(town, *measures(town, blocks))


@pytest.mark.parametrize("name", ["monaco", "bayreuth", "campo-grande"])
def test_real_towns_meet_the_known_optima(data, name):
    town = rules.real_town(data / "filters" / f"{name}.edges.csv")
    with open(data / "filters" / "answers.csv") as file:
        rows = [row for row in csv.DictReader(file) if row["town"] == name]
    blocks, summary = solved(town, time_limit=300)
    arcs = town.arcs
    assert {
        (arcs[block.block_edges[0]][0], block.num_streets, block.cost)
        for block in blocks
        if block.cost
    } == {(int(row["first_street"]), int(row["streets"]), int(row["optimum"])) for row in rows}
    assert summary.status is Status.OPTIMAL
    assert not rules.faults(town, *measures(town, blocks))


def test_with_no_time_there_is_still_a_scheme_and_a_true_bound():
    town = rules.grid_town(random.Random(1), 14, 0.8)
    blocks, hasty = solved(town, time_limit=0)
    assert hasty.status is Status.FEASIBLE
    assert not rules.faults(town, *measures(town, blocks))
    assert 0 < hasty.lower_bound <= solved(town)[1].cost <= hasty.cost


def test_the_filter_goes_where_it_adds_least_to_trips():
    lane = [Street(0, 3, length=1), Street(3, 4, length=1), Street(4, 5, length=9), Street(5, 2)]
    town = SmallTown(CORNER + lane)
    (block,), _ = solved(town)
    assert measures(town, [block]) == ({4}, set())
    assert block.added.tolist() == [0, 0, 0]


def test_a_block_that_needs_a_change_of_direction_says_so():
    town = SmallTown([*CORNER, Street(0, 3, True), Street(3, 2, True, cost=2)])
    blocks, summary = solved(town)
    assert (summary.cost, measures(town, blocks)) == (2, ({2}, {3}))
    assert not any(each.cut_off for each in summary.treatments)
    (block,), summary = solved(town._replace(keep_one_way=True))
    assert summary.status is block.status is Status.INFEASIBLE
    assert "made two-way" in block.explanation and town.streets_of(block.concerned) == {3}


def test_protected_streets_that_join_two_sides_are_named():
    streets = [*CORNER, Street(0, 3), Street(3, 2), Street(3, 1)]
    (block,), _ = solved(SmallTown(streets, protected=frozenset({2, 3})))
    assert block.explanation.startswith("Protected") and len(block.concerned) == 2


def test_a_roundabout_is_never_made_two_way():
    town = SmallTown([*CORNER, Street(0, 3, True), Street(3, 2, True, cost=2)])
    forms = [RoadForm.ROUNDABOUT * (street == 3) for street, _ in town.arcs]
    *blocks, summary = find_filters(solver_town(town, road_forms=forms))
    assert (summary.cost, measures(town, blocks)) == (3, ({3}, {2}))


def test_a_road_that_bends_round_a_block_is_several_sides():
    road = [Street(at, at + 1, length=100, side="A") for at in range(3)]
    across, beside = Street(0, 3, length=100), [Street(1, 4, length=60), Street(4, 2, length=60)]
    town = SmallTown([*road, across, *beside])
    assert solved(town)[1].cost == 0
    assert measures(town, solved(town, split_bends=True)[0]) == ({3}, set())


def test_a_main_road_that_is_parted_from_the_town_is_reported():
    far_road, lane = Street(4, 5, side="C"), [Street(2, 3), Street(3, 4)]
    town = SmallTown([*CORNER, far_road, *lane, Street(0, 6)])
    _, summary = solved(town)
    assert {4, 5} <= set(summary.severed.tolist()) <= {3, 4, 5}


def test_only_the_blocks_that_are_asked_for_are_solved():
    town = SmallTown([*CORNER, Street(0, 2), Street(0, 3), Street(3, 2)])
    (block,), summary = solved(town, within=[town.edge(0), town.edge(4)])
    assert (block.num_streets, summary.cost) == (2, 1)


def test_a_budget_goes_where_it_removes_most_traffic():
    town = SmallTown(
        [*CORNER, Street(0, 2, length=40), Street(0, 2, length=5), Street(0, 2, length=20)]
    )
    for most, filtered in enumerate([set(), {3}, {3, 4}, {2, 3, 4}]):
        blocks, summary = solved(town, max_barriers=most)
        assert measures(town, blocks) == (filtered, set())
        assert sum(block.after.num_rat_runs for block in blocks) == 2 * (3 - most)
        assert sum(block.full_cost is not None for block in blocks) == 3 - most
        assert summary.status is (Status.OPTIMAL if most == 3 else Status.FEASIBLE)


def test_each_budget_serves_everyone_and_leaves_no_more_traffic_than_a_smaller_one():
    town, left = rules.grid_town(random.Random(3), 6, 0.5), []
    for most in range(0, 16, 3):
        blocks, _ = solved(town, max_barriers=most)
        filtered, two_way = measures(town, blocks)
        assert len(filtered) <= most
        assert set(rules.faults(town, filtered, two_way)) <= {"through traffic is left"}
        left.append(sum(block.after.volume for block in blocks))
    assert left == sorted(left, reverse=True) and left[-1] == 0 < left[1] < left[0]


def test_a_cancelled_search_stops():
    budget = Budget()
    budget.cancel()
    with pytest.raises(Cancelled):
        solved(rules.grid_town(random.Random(1), 5, 0), budget=budget)


@pytest.mark.parametrize(
    "options", [{"within": [99]}, {"max_barriers": -1}, {"two_way_cost": float("nan")}]
)
def test_bad_arguments_are_named(options):
    with pytest.raises(InvalidInput, match=next(iter(options))):
        find_filters(solver_town(SmallTown(CORNER)), **options)
