"""Plans against exhaustive search, and what is said where there is none."""

import math
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from oddpath_client import read_graph
from oddpath_solver.arrays import no_ids
from oddpath_solver.errors import InvalidInput
from oddpath_solver.planning import planner, problem
from oddpath_solver.planning.problem import PlanProblem
from oddpath_solver.planning.results import Rule
from oddpath_solver.planning.search import portfolio, runs
from oddpath_solver.planning.solve import plan
from oddpath_solver.planning.trip import checked_trip
from oddpath_solver.results import Status
from oddpath_solver.runtime.budget import Budget
from tests.support.graphs import seeds
from tests.support.plans import Rulebook, Town, assert_plan_holds, cheapest_plan
from tests.support.plans_data import known_trips, read_town
from tests.support.plans_towns import (
    BRIDGES,
    grid_town,
    random_question,
    random_town,
    sketch,
    solver_graph,
)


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


def test_every_method_agrees_when_the_first_dive_is_starved(monkeypatch):
    """Corridors, deductions, diversions and full stores otherwise occur only in long searches."""
    cases = []
    for seed in seeds(180):
        rng = random.Random(seed)
        town = random_town(rng, 36)
        question = random_question(rng, town)
        cases.append((town, question, ask(town, question, impact=False, time_limit=math.inf)))
    for module, name, value in (
        (portfolio, "_DIVE_WORK", 0),
        (portfolio, "_FIRST_WORK", 20),
        (runs, "_RUN_WORK", 30),
        (runs, "_TRAIL", 0),
        (runs, "_CLAUSES", 40),
        (planner, "_SKETCH_ROUND", 2),
        (planner, "_LOST_LEAD", math.inf),
        (problem, "_WORTH_CONTRACTING", -math.inf),
        (planner, "_DIVERSION_DUE", 0),
    ):
        monkeypatch.setattr(module, name, value)
    for seed, (town, question, expected) in enumerate(cases):
        heard = []
        found = ask(town, question, seed=seed, time_limit=math.inf, on_improvement=heard.append)
        assert found.status is expected.status, seed
        if found.cost is not None:
            assert math.isclose(found.cost, expected.cost), seed
            rules = Rulebook(town, question.sources, question.targets)
            for each in (heard[0], found):
                assert_plan_holds(rules, each, *question.demands)
            assert all(each.lower_bound <= found.cost * (1 + 1e-9) for each in heard), seed


def test_a_run_that_pauses_anywhere_reports_all_the_checkpoints_of_its_sites():
    """From a layout that lacked one, the search would learn that its sites have no plan."""
    town, flag = grid_town(6), np.zeros(1, np.uint8)
    trip = checked_trip(solver_graph(town), [7], [28])
    streets = trip.streets.of_edge
    choices = [[streets[[a]], streets[[b, c]]] for a, b, c in ((2, 7, 12), (27, 22, 17))]
    asked = PlanProblem(trip, choices, np.zeros(len(trip.streets.cost), np.bool_), False)
    instance = asked.search(0).instance
    search, sites, laid_out = runs.SearchRuns(instance), instance.sites, 0
    for work in range(600):
        search.run(1 + work % 7, work % 150, 0.0, flag)
        if (layout := search.layout()) is not None:
            of_sites = np.split(sites.street, sites.first_street[1:])
            assert set(layout.checkpoints) == {s for site in layout.sites for s in of_sites[site]}
            laid_out += 1
    assert laid_out


@pytest.mark.parametrize(
    ("streets", "ends", "options", "rule", "words"),
    [
        (BRIDGES, (0, 3), {"checkpoints": [6]}, Rule.WAY_BACK, "is on a one-way street"),
        (BRIDGES, (3, 0), {"checkpoints": [6]}, Rule.WAY_THERE, "no way there"),
        ("0>1 0>1 1>0", (0, 1), {"checkpoints": [0, 1]}, Rule.WAY_BACK, "both checkpoints lead"),
        (BRIDGES, (0, 3), {"checkpoints": [5], "protected": [4]}, Rule.NO_WAY_ROUND, "lead round"),
        ("0-1 1-2 1-3", (0, 2), {"checkpoints": [2]}, Rule.NO_DEAD_CHECKPOINT, "dead end"),
        (BRIDGES, ([0, 1], 3), {"checkpoints": [0]}, Rule.NO_DEAD_CHECKPOINT, "origin's area"),
        ("0-1 1-2", (0, 2), {"checkpoints": [0, 1]}, Rule.NO_DEAD_CHECKPOINT, "no one line"),
        ("0-1 2-3", (0, 3), {"checkpoints": [0]}, Rule.WAY_THERE, "even with nothing closed"),
        (
            "0-1 0>2 2>1",
            (0, 1),
            {"checkpoints": [0]},
            Rule.NOBODY_CUT_OFF,
            "1 barrier would do, but cut off 1 junction",
        ),
    ],
)
def test_the_cause_of_no_plan_is_named(streets, ends, options, rule, words):
    source, target = ([end] if isinstance(end, int) else end for end in ends)
    found = plan(solver_graph(sketch(streets)), source, target, **options)
    assert found.status is Status.INFEASIBLE and found.cost is None
    (violation,) = found.violations
    assert violation.rule is rule and words in violation.explanation
    assert (found.with_stranding is not None) == (rule is Rule.NOBODY_CUT_OFF)


def test_a_barrier_stands_at_a_junction_unless_another_edge_is_cheaper():
    town = sketch("0-1 0-2 2-3 3-1")
    town = replace(town, streets=[0, 1, 1, 1] * 2)
    assert plan(solver_graph(town), [0], [1], [0]).edges.tolist() == [1]
    dear = replace(town, closure_costs=[1, 3, 3, 2] * 2)
    found = plan(solver_graph(dear), [0], [1], [0])
    assert (found.edges.tolist(), found.cost) == ([3], 2)


def test_forty_checkpoints_on_a_cordon_are_not_enumerated():
    side = 30
    town = grid_town(side)
    centre = [row * side + column for row in range(8, 22) for column in range(8, 22)]
    rim = [v for v in range(side * side) if v < side or v % side == 0]
    inside = set(centre)
    line = [
        e for e, tail in enumerate(town.tails) if tail in inside and town.heads[e] not in inside
    ]
    found = plan(solver_graph(town), centre, rim, line[:40], time_limit=30)
    assert found.status is Status.OPTIMAL and found.cost == len(line) - 40
    assert_plan_holds(Rulebook(town, centre, rim), found, line[:40])


def test_a_plan_that_strands_guides_a_search_with_other_nodes():
    town = sketch("0-1 1-2 0-3 3-2 0>4 4>5 5>1 3-6 6-2")
    trip = checked_trip(solver_graph(town), [0], [2])
    asked = PlanProblem(trip, [[trip.streets.of_edge[[1]]]], trip.whole_streets(no_ids()), False)
    search, relaxed = asked.search(0), replace(asked, allow_stranding=True).search(0)
    assert search.instance.num_nodes < relaxed.instance.num_nodes
    relaxed.advance(Budget().flag)
    search.learn_from(relaxed)
    search.rounds = 1  # The first round takes no suggestion.
    search.advance(Budget().flag)
    assert search.best.cost == 1


def test_a_cancelled_search_returns_its_best_plan():
    town, budget = grid_town(60), Budget()
    graph, checkpoint = solver_graph(town), town.tails.index(30 * 60 + 30)
    options = {"time_limit": math.inf, "budget": budget}
    found = plan(
        graph, [610], [3050], [checkpoint], on_improvement=lambda _: budget.cancel(), **options
    )
    assert found.status is Status.FEASIBLE
    assert_plan_holds(Rulebook(town, [610], [3050]), found, [checkpoint])
    assert plan(graph, [610], [3050], [checkpoint], **options).status is Status.UNKNOWN


@pytest.mark.parametrize(
    ("arguments", "options", "field"),
    [
        (([], [3], [5]), {}, "ends.sources"),
        (([0], [6], [5]), {}, "ends.targets"),
        (([0, 3], [3], [5]), {}, "ends.targets"),
        (([0], [3], []), {}, "checkpoints"),
        (([0], [3], [13]), {}, "checkpoints"),
        (([0], [3]), {"choices": [[]]}, "choices[0].sites"),
        (([0], [3]), {"choices": [[[5], []]]}, "choices[0].sites[1].edges"),
        (([0], [3], [5]), {"protected": [-1]}, "protected_edges"),
        (([0], [3], [5]), {"time_limit": -1}, "time_limit"),
    ],
)
def test_bad_arguments_name_their_field(arguments, options, field):
    with pytest.raises(InvalidInput) as caught:
        plan(solver_graph(sketch(BRIDGES)), *arguments, **options)
    assert caught.value.field == field


def test_known_optima_of_real_towns(data):
    towns = {name: read_town(data, name)[0] for name in ("monaco", "bayreuth")}
    for trip in known_trips(data):
        if town := towns.get(trip.town):
            graph, ends = solver_graph(town), ([trip.source], [trip.target])
            rules = Rulebook(town, *ends)
            for allow_stranding, known in zip((False, True), trip.known, strict=True):
                found = plan(
                    graph, *ends, trip.checkpoints, allow_stranding=allow_stranding, time_limit=60
                )
                assert known in ("", "-" if found.cost is None else f"{found.cost:g}"), trip
                assert found.status in (Status.OPTIMAL, Status.INFEASIBLE)
                if found.cost is not None:
                    assert_plan_holds(
                        rules, found, trip.checkpoints, allow_stranding=allow_stranding
                    )


def test_a_checkpoint_deep_in_a_one_way_grid_is_proven_to_have_no_plan(data):
    """No deduction shows this: it takes thousands of learnt clauses."""
    town = Town.of(read_graph(data / "osm/andorra.osm.pbf").for_planning())
    found = plan(solver_graph(town), [69], [523], [3100], time_limit=120)
    assert found.status is Status.INFEASIBLE
    assert_plan_holds(
        Rulebook(town, [69], [523]), found.with_stranding, [3100], allow_stranding=True
    )


def test_equal_parts_of_an_area_are_told_apart_by_position_and_not_by_number():
    town = sketch("0-2 1-2 2-3")
    for points, part in (([[0, 0], [1, 0]], [0]), ([[1, 0], [0, 0]], [1]), ([[0, 1], [0, 0]], [1])):
        graph = solver_graph(replace(town, points=[*points, [2, 0], [3, 0]]))
        assert checked_trip(graph, [0, 1], [3]).parts[0].tolist() == part


def test_a_cordons_search_is_as_large_on_a_large_map_as_on_a_small_one():
    sizes = []
    for side in (60, 90):
        town, away = grid_town(side), np.abs(np.indices((side, side)) - 30).max(axis=0).ravel()
        ends = np.flatnonzero(away <= 2), np.flatnonzero(away >= 6)
        trip = checked_trip(solver_graph(town), *ends)
        checkpoint = trip.streets.of_edge[[town.tails.index(30 * side + 33)]]
        asked = PlanProblem(trip, [[checkpoint]], trip.whole_streets(no_ids()), False)
        instance = asked.search(0).instance
        sizes.append((len(instance.network.cost), len(instance.demands.moves.head)))
    assert sizes[0] == sizes[1]
