import math
import pickle
import random

import numpy as np
import pytest

from oddpath_solver.errors import Cancelled, InvalidInput
from oddpath_solver.graph.validation import checked_graph
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.runner import run_in_sequence
from oddpath_solver.traffic import elimination
from oddpath_solver.traffic.hierarchy import hierarchy_of
from oddpath_solver.traffic.problem import checked_measures, checked_problem
from oddpath_solver.traffic.solve import assign
from tests.support.graphs import seeds
from tests.support.traffic import checked_gap, random_case

GAP = 1e-11


def solved(case):
    graph = checked_graph(*case.rules.plain.columns, **case.rules.columns)
    return assign(graph, checked_problem(graph, *case.demand, **case.links), gap=GAP)


def congested_grid(side=7):
    ids, rng = np.arange(side * side).reshape(side, side), np.random.default_rng(0)
    tails = np.r_[ids[:, :-1].ravel(), ids[:-1].ravel()]
    heads = np.r_[ids[:, 1:].ravel(), ids[1:].ravel()]
    graph = checked_graph(tails, heads, rng.uniform(1, 2, len(tails)))
    ends = rng.integers(ids.size, size=(2, 200))
    return graph, checked_problem(graph, *ends, np.ones(200), capacities=np.full(len(tails), 5))


@pytest.mark.parametrize("most_degree", [elimination.MOST_DEGREE, 2, 0])
def test_no_trip_has_a_cheaper_legal_route(most_degree, monkeypatch):
    """A low limit on the degree leaves a core, or nothing but a core."""
    monkeypatch.setattr(elimination, "MOST_DEGREE", most_degree)
    for seed in seeds(200):
        case = random_case(random.Random(f"{most_degree} {seed}"))
        found = solved(case).assignment
        assert found.converged and found.relative_gap <= GAP, seed
        assert checked_gap(case, found) == pytest.approx(found.relative_gap, abs=1e-12), seed
        times = zip(case.pairs, found.pair_times, strict=True)
        spent = sum(pair[2] * time for pair, time in times if time < math.inf)
        assert found.total_time == pytest.approx(spent), seed


def test_scenarios_reach_their_own_equilibrium_and_count_its_harm():
    for seed in seeds(250):
        rng = random.Random(seed)
        case = random_case(rng)
        baseline, edges = solved(case), range(len(case.rules.plain.edges))
        closed, two_way, tolled = (
            sorted(set(rng.choices(edges, k=rng.choice([0, 0, 1, 3])))) for _ in range(3)
        )
        two_way = two_way if case.rules.plain.directed else []
        tolls = {edge: rng.choice([0, 0.4, 50]) for edge in tolled}
        measures = checked_measures(
            baseline.graph,
            "measures",
            closed_edges=closed,
            two_way_edges=two_way,
            tolled_edges=tolled,
            tolls=list(tolls.values()),
        )
        harm, after = baseline.scenario(measures, True, Budget())
        assert abs(checked_gap(case, after, closed, two_way, tolls)) <= 2 * GAP, seed
        rows = zip(
            case.demand[2], baseline.pair_times[baseline.place], after.pair_times, strict=True
        )
        rows = [row for row in rows if row[1] < math.inf]
        kept = [row for row in rows if row[2] < math.inf]
        assert harm.trips_cut_off == pytest.approx(sum(n for n, _, new in rows if new == math.inf))
        assert harm.delay == pytest.approx(sum(n * (new - old) for n, old, new in kept), abs=1e-6)
        assert harm.trips_longer == pytest.approx(sum(n for n, a, b in kept if b > 1.001 * a))
        quick = baseline.scenario(measures, False, Budget()).harm
        assert quick.trips_cut_off == harm.trips_cut_off, seed
        # With charges, routes of equal cost can differ in time.
        if not tolled and not any(case.links["charges"]):
            assert quick.delay == pytest.approx(harm.delay, abs=1e-9), seed


def test_closing_the_middle_of_braess_network_helps():
    free = [1e-8, 50, 50, 1e-8, 10]
    graph = checked_graph([0, 0, 1, 2, 1], [1, 2, 3, 3, 2], free, directed=True)
    links = {"capacities": [1] * 5, "b": [1e9, 0.02, 0.02, 1e9, 0.1], "powers": [1] * 5}
    baseline = assign(graph, checked_problem(graph, [0], [3], [6], **links), gap=GAP)
    assert baseline.assignment.flows == pytest.approx([4, 2, 2, 4, 2])
    assert baseline.assignment.pair_times == pytest.approx([92])
    [(harm, after)] = baseline.scenarios([checked_measures(graph, "m", closed_edges=[4])])
    assert after.flows == pytest.approx([3, 3, 3, 3, 0])
    assert (harm.delay, harm.trips_shorter) == pytest.approx((6 * (83 - 92), 6))
    assert harm.worst_pair is None


def test_the_typical_addition_is_the_median_over_trips():
    graph = checked_graph([0, 0, 0, 0, 0, 0], [1, 2, 3, 1, 2, 3], [1, 1, 1, 2, 4, 9])
    baseline = assign(graph, checked_problem(graph, [0, 0, 0, 1], [3, 2, 1, 1], [1, 1, 5, 50]))
    [(harm, _)] = baseline.scenarios([checked_measures(graph, "m", closed_edges=[0, 1, 2])])
    assert (harm.typical_added, harm.worst_added, harm.worst_pair) == (1, 8, 0)


def test_a_route_that_a_ban_sends_over_one_edge_twice_loads_it_twice():
    tails, heads = [0, 1, 2, 2, 0], [1, 2, 3, 1, 3]
    bans = {"turn_ban_sizes": [3], "turn_ban_edges": [0, 1, 2]}
    graph = checked_graph(tails, heads, [0, 1, 0, 0, 10], directed=True, **bans)
    links = {"capacities": [1] * 5, "b": [0, 1, 0, 0, 0], "powers": [1] * 5}
    found = assign(graph, checked_problem(graph, [0], [3], [5], **links)).assignment
    assert found.flows == pytest.approx([2, 4, 2, 2, 3])


def test_a_hub_and_a_dense_graph_stay_as_a_core():
    leaves = np.arange(1, 5000)
    star = checked_graph(np.r_[leaves * 0, leaves[1:]], np.r_[leaves, leaves[:-1]])
    found = assign(star, checked_problem(star, [1, 7], [4000, 8], [1, 1])).assignment
    assert found.pair_times.tolist() == [2, 1]
    tangle = checked_graph(*np.random.default_rng(0).integers(3000, size=(2, 15000)))
    hierarchy = hierarchy_of(tangle, np.empty(0, np.int32), Budget())
    assert hierarchy.first_core < 3000 and len(hierarchy.head) < 20 * tangle.num_edges


def test_without_time_the_answer_states_its_true_gap():
    found = assign(*congested_grid(), time_limit=0).assignment
    assert (found.rounds, found.converged) == (1, False) and found.relative_gap > 0.1


def test_a_gap_of_zero_ends_at_the_limit_of_rounding():
    assert assign(*congested_grid(), gap=0).assignment.relative_gap < 1e-13


def test_cancelling_between_rounds():
    budget = Budget(lambda stage, done: budget.cancel())
    with pytest.raises(Cancelled):
        assign(*congested_grid(), budget=budget)


def test_tasks_that_travel_without_the_routes_give_the_same_answers():
    def run_elsewhere(graph, work, tasks, budget):
        graph, tasks = pickle.loads(pickle.dumps((graph, list(tasks))))
        return run_in_sequence(graph, work, tasks, budget)

    graph, problem = congested_grid()
    measures = [checked_measures(graph, "m", closed_edges=[edge]) for edge in range(4)]
    for gap in (1e-3, 1e-9):
        baseline = assign(graph, problem, gap=gap)
        here = list(baseline.scenarios(measures, flows=False))
        assert list(baseline.scenarios(measures, flows=False, runner=run_elsewhere)) == here


@pytest.mark.parametrize(
    ("trips", "links", "message"),
    [
        ([-1], {}, r"demand.trips\[0\] is -1.0"),
        ([math.nan], {}, r"demand.trips\[0\] is nan"),
        ([1, 2], {}, "demand.trips has 2 entries, but there are 1 sources"),
        ([1], {"capacities": [1]}, "links.capacities has 1 entries, but there are 2 edges"),
        ([1], {"capacities": [1, 0]}, r"links.capacities\[1\] is 0"),
        ([1], {"b": [1, 1]}, "links.b needs links.capacities"),
        ([1], {"charges": [0, math.inf]}, r"links.charges\[1\] is inf"),
        ([1e6], {"capacities": [1, 1], "powers": [4, 99]}, "edge 1 would take longer"),
    ],
)
def test_bad_columns(trips, links, message):
    with pytest.raises(InvalidInput, match=message):
        checked_problem(checked_graph([0, 0], [1, 1]), [0], [1], trips, **links)
