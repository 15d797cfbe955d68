"""Reports on arbitrary closures, against the rules as the tests read them."""

import math
import random
import statistics
from collections import Counter

from oddpath_solver.planning.checking import check_plan
from oddpath_solver.results import Status
from tests.support.graphs import seeds
from tests.support.plans import Rulebook, assert_impact_is_true
from tests.support.plans_towns import random_question, random_town, sketch, solver_graph


def random_closures(rng, rules):
    """The streets between random sides, of which a few are checkpoints and a few are forgotten."""
    side = {
        v: v in rules.areas[1] or (v not in rules.areas[0] and rng.random() < 0.5)
        for v in rules.junctions
    }
    line = [s for s, (a, b) in enumerate(rules.ends) if side.get(a) != side.get(b)] or [0]
    checkpoints = rng.choices(line, k=rng.choice([1, 1, 2]))
    closed = [s for s in line if (s not in checkpoints) == (rng.random() < 0.95)]
    return ([rng.choice(rules.edges[s]) for s in streets] for streets in (checkpoints, closed))


def true_detours(rules, checkpoints, closed):
    pieces, added = rules.pieces(checkpoints | closed), []
    ends = [pieces[min(area)] for area in rules.areas]
    trips = [
        (
            rules.parts[end],
            rules.parts[1 - end]
            if ends[0] == ends[1]
            else [v for v in rules.junctions if pieces[v] == ends[1 - end]],
        )
        for end in (0, 1)
    ]
    trips += [
        ([a], [b])
        for street in closed
        for a, b in (rules.ends[street], rules.ends[street][::-1])
        if a != b
    ]
    for sources, targets in trips:
        before, after = rules.distances(sources, set()), rules.distances(sources, closed)
        added += [after[target] - before[target] for target in targets if target in after]
    return added


def test_reports_match_the_rules():
    broken = Counter()
    for seed in seeds(400):
        rng = random.Random(seed)
        town = random_town(rng, 8)
        sources, targets, *_, allow_stranding = random_question(rng, town)
        rules = Rulebook(town, sources, targets)
        named, barriers = random_closures(rng, rules)
        report = check_plan(
            solver_graph(town), sources, targets, named, barriers, allow_stranding=allow_stranding
        )
        checkpoints, closed = rules.streets(named), rules.streets(barriers)
        expected = set(rules.broken(checkpoints, closed, allow_stranding))
        assert {violation.rule.name for violation in report.violations} == expected, seed
        assert report.status is (Status.INFEASIBLE if expected else Status.FEASIBLE)
        assert report.cost == (None if expected else math.fsum(map(town.cost, barriers)))
        assert report.stranded.tolist() == sorted(rules.served - rules.round_trips(closed))
        assert_impact_is_true(rules, report.impact, closed)
        broken.update(expected or ["none"])

        detours, added = report.impact.detours, true_detours(rules, checkpoints, closed)
        assert detours.num_trips == len(added), seed
        assert math.isclose(detours.worst, max(added, default=0), abs_tol=1e-9), seed
        assert math.isclose(detours.typical, statistics.median(added or [0]), abs_tol=1e-9), seed

        assert (report.leak is not None) == ("NO_WAY_ROUND" in expected)
        if (leak := report.leak) is not None:
            assert leak.vertices[0] in sources and leak.vertices[-1] in targets
            assert not rules.streets(leak.edges) & (checkpoints | closed)
            for edge, *ends in zip(leak.edges, leak.vertices[:-1], leak.vertices[1:], strict=True):
                assert {town.tails[edge], town.heads[edge]} == set(ends)
    assert len(broken) == 6, broken


def test_stranded_edges_are_the_open_streets_that_lose_access():
    town = sketch("0-1 0>2 2-3 3>1 0-4")
    report = check_plan(solver_graph(town), [0], [1], [0], [3])
    assert report.stranded.tolist() == [2, 3]
    assert [(town.tails[e], town.heads[e]) for e in report.impact.stranded_edges] == [
        (0, 2),
        (2, 3),
        (3, 2),
    ]
    assert report.violations[0].explanation == "the closures cut off 2 junctions"


def test_a_checkpoint_that_is_dead_one_way_is_named_in_that_direction():
    town = sketch("0>1 1-2 2-3 3-4 4>0 1-4")
    report = check_plan(solver_graph(town), [0], [3], [1, 3], [5], allow_stranding=True)
    (violation,) = report.violations
    assert {(town.tails[e], town.heads[e]) for e in violation.edges} == {(2, 1), (4, 3)}
