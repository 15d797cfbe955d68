"""Gates, budgets, preferences and alternatives, against a list of all plans."""

import math
import random
from collections import Counter
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

from oddpath_solver.errors import InvalidInput
from oddpath_solver.graph.roads import RoadClass, RoadForm
from oddpath_solver.planning import problem
from oddpath_solver.planning.results import Rule
from oddpath_solver.planning.search import portfolio, runs
from oddpath_solver.planning.siting.gates import divided_roads
from oddpath_solver.planning.solve import plan, rank
from oddpath_solver.planning.trip import checked_trip
from oddpath_solver.results import Status
from tests.support.graphs import seeds
from tests.support.plans import Rulebook, assert_plan_holds, every_cut
from tests.support.plans_towns import grid_town, random_question, random_town, sketch, solver_graph


def with_roads(town, **columns):
    graph = solver_graph(town)
    columns = {name: np.array(values, np.int32) for name, values in columns.items()}
    return replace(graph, roads=graph.roads._replace(**columns))


def ask(graph, question, **options):
    sources, targets, checkpoints, choices, protected, allow_stranding = question
    options |= {"choices": choices, "protected": protected, "allow_stranding": allow_stranding}
    return plan(graph, sources, targets, checkpoints, time_limit=math.inf, impact=False, **options)


def all_plans(rules, question, sites=(), most=0):
    """Each plan's cost, barriers and gates. `sites` are sets of streets."""
    cuts = every_cut(rules)
    barred = rules.protected_streets(question.protected)
    for cut, named in product(cuts, list(rules.selections(question.checkpoints, question.choices))):
        on_cut = [site for site in sites if site <= cut]
        for count in range(most + 1 if named <= cut else 0):
            for gates in combinations(on_cut, count):
                chosen = named.union(*gates)
                closed = cut - chosen
                is_allowed = chosen and not barred & closed
                if is_allowed and not any(rules.broken(chosen, closed, question.allow_stranding)):
                    yield math.fsum(map(rules.street_cost, closed)), closed, gates


def small_cases(count, most_junctions=7):
    for seed in seeds(count):
        rng = random.Random(seed)
        town = random_town(rng, most_junctions)
        question = random_question(rng, town)
        question = question._replace(
            checkpoints=question.checkpoints[:1], choices=question.choices[:1]
        )
        rules = Rulebook(town, question.sources, question.targets)
        if len(rules.junctions) <= most_junctions + 1:
            yield seed, rng, town, question, rules


def assert_holds_with_gates(rules, found, question):
    gates = [int(edge) for gate in found.gates for edge in gate]
    assert_plan_holds(rules, found, question.checkpoints + gates, *question.demands[1:])


def sites_of(rules, graph, question, is_safe):
    """Each safe street, and each pair that the solver takes for a divided road."""
    trip = checked_trip(graph, question.sources, question.targets)
    own = [rules.street_of[edge] for edge in trip.streets.barrier.tolist()]
    one_way = [at for at, s in enumerate(own) if len(rules.runs(s)) == 1 and is_safe[s]]
    pairs = divided_roads(trip, np.array(one_way, np.int32)).tolist()
    return [{street} for street in own if is_safe[street]] + [{own[a], own[b]} for a, b in pairs]


@pytest.mark.parametrize("is_starved", [False, True])
def test_gates_match_exhaustive_search(monkeypatch, is_starved):
    if is_starved:
        monkeypatch.setattr(portfolio, "_DIVE_WORK", 0)
        monkeypatch.setattr(portfolio, "_FIRST_WORK", 20)
        monkeypatch.setattr(runs, "_RUN_WORK", 30)
        monkeypatch.setattr(problem, "_WORTH_CONTRACTING", -math.inf)
    kinds = Counter()
    for seed, rng, town, question, rules in small_cases(60):
        if rng.random() < 0.6:
            question = question._replace(checkpoints=[], choices=[])
        if rng.random() < 0.5:
            points = [[rng.randrange(3), rng.randrange(3)] for _ in range(town.num_vertices)]
            town = replace(town, points=points)
            rules = Rulebook(town, question.sources, question.targets)
        classes = [rng.choice([1, 3, 3, 3, 7, 7, 7, 7]) for _ in rules.edges]
        of_edges = [classes[rules.street_of[edge]] for edge in range(len(town.tails))]
        graph = with_roads(town, road_classes=of_edges)
        sites = sites_of(rules, graph, question, [each != RoadClass.MOTORWAY for each in classes])
        most = rng.choice([1, 2, 2, 3])
        plans = list(all_plans(rules, question, sites, most))
        found = ask(graph, question, gates=most, margin=0, seed=seed)
        assert len(found.by_gates) == most + 1
        for count, entry in [*enumerate(found.by_gates), (most, found)]:
            least = min((cost for cost, _, gates in plans if len(gates) <= count), default=None)
            if least is None:
                assert entry.status is Status.INFEASIBLE, seed
                continue
            assert entry.status is Status.OPTIMAL and math.isclose(entry.cost, least), seed
            assert len(entry.gates) <= count and all(rules.streets(g) in sites for g in entry.gates)
            assert_holds_with_gates(rules, entry, question)
        kinds[len(found.gates) if plans else "none"] += 1
        kinds["divided"] += any(len(gate) == 2 for gate in found.gates)
        assert plans or found.violations
    assert all(kinds[kind] for kind in ("none", 1, 2, "divided")), kinds


def test_a_budget_matches_exhaustive_search():
    kinds = Counter()
    for seed, rng, town, question, rules in small_cases(90):
        town = replace(
            town, closure_costs=rng.choice([[], [rng.choice([0, 1, 1, 9]) for _ in town.tails]])
        )
        rules = Rulebook(town, question.sources, question.targets)
        if not (plans := list(all_plans(rules, question))):
            continue
        fewest = min(len(closed) for _, closed, _ in plans)
        for most in range(max(fewest - 1, 0), fewest + 2):
            found = ask(solver_graph(town), question, max_barriers=most, seed=seed)
            if most < fewest:
                assert found.status is Status.INFEASIBLE and len(found.over_budget.edges) == fewest
                assert found.violations[0].rule is Rule.WITHIN_BUDGET
                assert_plan_holds(rules, found.over_budget, *question.demands)
                kinds["over"] += 1
                continue
            least = min(cost for cost, closed, _ in plans if len(closed) <= most)
            assert found.status is Status.OPTIMAL and found.cost == least, seed
            assert len(found.edges) <= most
            assert_plan_holds(rules, found, *question.demands)
            kinds["dearer" if least > min(cost for cost, _, _ in plans) else "same"] += 1
    assert len(kinds) == 3, kinds


def test_each_alternative_is_the_cheapest_that_differs_from_those_before():
    counts = Counter()
    for seed, _, town, question, rules in small_cases(60):
        found = ask(solver_graph(town), question, alternatives=3, seed=seed)
        if found.cost is None:
            continue
        left = [
            (cost, closed)
            for cost, closed, _ in all_plans(rules, question)
            if len(closed) <= len(found.edges) + 2
        ]
        for each in (found, *found.alternatives):
            closed = rules.streets(each.edges)
            assert_plan_holds(rules, each, *question.demands)
            assert closed in [other for _, other in left], seed
            assert math.isclose(each.cost, min(cost for cost, _ in left)), seed
            left = [pair for pair in left if closed and 3 * len(closed - pair[1]) >= len(closed)]
        assert len(found.alternatives) == 2 or not left, seed
        counts[len(found.alternatives)] += 1
    assert len(counts) == 3, counts


def test_ties_go_to_safe_barriers_and_then_to_gates_on_better_roads():
    for seed, rng, town, question, _ in small_cases(60):
        town = replace(town, closure_costs=[])
        rules, edges = Rulebook(town, question.sources, question.targets), range(len(town.tails))
        classes = [rng.choice([3, 5, 7]) for _ in rules.edges]
        forms = [rng.choice([0, 0, RoadForm.TUNNEL]) for _ in rules.edges]
        graph = with_roads(
            town,
            road_classes=[classes[rules.street_of[edge]] for edge in edges],
            road_forms=[forms[rules.street_of[edge]] for edge in edges],
        )

        def demerits(cost, closed, gates, forms=forms, classes=classes):
            return cost, sum(forms[s] for s in closed), sum(classes[min(gate)] for gate in gates)

        sites, most = sites_of(rules, graph, question, [not form for form in forms]), seed % 3
        if plans := list(all_plans(rules, question, sites, most)):
            found = ask(graph, question, gates=most, margin=0, seed=seed)
            got = demerits(found.cost, rules.streets(found.edges), map(rules.streets, found.gates))
            assert got == min(demerits(*each) for each in plans), seed


def test_a_cordon_gets_gates_apart_from_each_other_and_outside_the_margin():
    side = 15
    town, places = grid_town(side), list(product(range(side), repeat=2))
    centre = [v for v, place in enumerate(places) if max(abs(x - 7) for x in place) <= 1]
    rim = [v for v, place in enumerate(places) if max(abs(x - 7) for x in place) == 7]
    found = plan(solver_graph(town), centre, rim, gates=2, margin=0, time_limit=math.inf)
    assert [each.cost for each in found.by_gates] == [None, 11, 10]
    one, other = (places[town.tails[gate[0]]] for gate in found.gates)
    assert math.dist(one, other) >= 2
    further = plan(solver_graph(town), centre, rim, gates=1, margin=0.2, time_limit=math.inf)
    assert further.cost == 13
    assert_plan_holds(Rulebook(town, centre, rim), further, further.checkpoints.tolist())


def test_opposite_one_way_streets_are_a_divided_road_unless_a_block_lies_between():
    town = sketch("0>1 3>2 0-2 1-3 4-0 1-5")
    for width, count in ((1, 1), (9, 2)):
        points = [[0, 0], [10, 0], [0, width], [10, width], [-10, 0], [20, 0]]
        graph = solver_graph(replace(town, points=points))
        found = plan(graph, [4, 0, 2], [5, 1, 3], gates=2, margin=0)
        assert found.cost == 0 and len(found.gates) == count


@pytest.mark.parametrize(
    "columns",
    [
        {"road_classes": [RoadClass.MOTORWAY] * 2},
        *({"road_forms": [form] * 2} for form in RoadForm if form is not RoadForm.BRIDGE),
    ],
)
def test_an_unsafe_site_is_chosen_only_if_that_is_allowed(columns):
    graph = with_roads(sketch("0-1"), **columns)
    assert "no street is a safe site" in plan(graph, [0], [1], gates=1).violations[0].explanation
    assert plan(graph, [0], [1], gates=1, allow_unsafe_sites=True).cost == 0
    assert not rank(graph, [0], [1]) and len(rank(graph, [0], [1], allow_unsafe_sites=True)) == 1
    assert rank(graph, [0], [1], [[0]])[0].cost == 0


@pytest.mark.parametrize(
    "options",
    [{"gates": -1}, {"gates": 101}, {"max_barriers": -1}, {"alternatives": 21}, {"margin": 0.6}],
)
def test_bad_options_name_their_field(options):
    with pytest.raises(InvalidInput) as caught:
        plan(solver_graph(sketch("0-1")), [0], [1], [0], **options)
    assert [caught.value.field] == list(options)
