"""Where barriers stand, and that the people behind them can come and go."""

import math
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from oddpath_client import read_graph
from oddpath_solver.graph.roads import RoadClass, RoadForm
from oddpath_solver.graph.validation import checked_graph
from oddpath_solver.planning.checking import check_plan
from oddpath_solver.planning.closures.networks import ClosedStreet, with_treatments
from oddpath_solver.planning.closures.survey import survey, treat
from oddpath_solver.planning.results import TreatmentKind
from oddpath_solver.planning.solve import plan
from oddpath_solver.results import Status
from oddpath_solver.routing.queries import route
from tests.support.graphs import seeds
from tests.support.plans import PASSABLE, Rulebook, Town, assert_plan_holds, cheapest_plan
from tests.support.plans_towns import random_question, random_town, sketch, solver_graph
from tests.support.treatments import trapped

RING = "0-1 1-2 2-3 3-0 0-4 1-5 2-6 3-7"


def with_columns(town, **columns):
    """`columns` give a value for some streets. The others are plain residential roads."""
    graph, defaults = solver_graph(town), {"road_classes": RoadClass.RESIDENTIAL, "road_forms": 0}
    filled = {
        name: np.array([columns.get(name, {}).get(s, usual) for s in town.streets], np.int32)
        for name, usual in defaults.items()
    }
    return replace(graph, roads=graph.roads._replace(**filled))


@pytest.mark.parametrize(("main_road", "junction", "open_end"), [(4, 0, 1), (5, 1, 0)])
def test_a_two_way_street_is_closed_where_it_meets_the_main_road(main_road, junction, open_end):
    (found,) = treat(with_columns(sketch(RING), road_classes={main_road: RoadClass.PRIMARY}), [0])
    assert found.kind is TreatmentKind.DEAD_END
    assert (found.junction, found.open_end) == (junction, open_end)


@pytest.mark.parametrize(
    ("columns", "kind", "two_way"),
    [
        ({}, TreatmentKind.MADE_TWO_WAY, [0]),
        ({"road_forms": {0: RoadForm.TUNNEL}}, TreatmentKind.EMPTY, []),
        ({"road_classes": {0: RoadClass.TRUNK}}, TreatmentKind.EMPTY, []),
    ],
)
def test_a_one_way_street_is_closed_at_its_entry(columns, kind, two_way):
    (found,) = treat(with_columns(sketch(RING.replace("0-1", "1>0")), **columns), [0])
    assert (found.kind, found.junction, found.two_way_edges.tolist()) == (kind, 1, two_way)


def test_a_turn_ban_moves_the_barrier_and_two_are_lifted():
    town, main = sketch(RING), {"road_classes": {4: RoadClass.PRIMARY}}
    into_1_0, into_0_1 = [(9, 8), (13, 8)], [(3, 0), (12, 0)]
    (moved,) = treat(with_columns(replace(town, bans=into_1_0), **main), [0])
    assert (moved.junction, moved.lifts_turn_bans) == (1, False)
    (lifted,) = treat(with_columns(replace(town, bans=into_1_0 + into_0_1), **main), [0])
    assert (lifted.junction, lifted.lifts_turn_bans) == (0, True)


def test_a_cul_de_sac_is_closed_at_its_mouth():
    found = survey(solver_graph(sketch(RING)), [6])
    assert (found.treatments[0].junction, found.treatments[0].cut_off) == (2, True)
    assert found.stranded.tolist() == [6]


def test_a_barrier_keeps_to_the_cheapest_edge_and_both_parts_are_reached():
    town = sketch("0>4 4>5 5>6 6>1 1-2 2-3 3-0 0-7 1-8")
    town = replace(town, streets=[0] * 4 + town.streets[4:], closure_costs=[2, 2, 1] + [2] * 11)
    graph = solver_graph(town)
    (found,) = treat(graph, [0])
    assert (found.edge, found.junction, found.two_way_edges.tolist()) == (2, 5, [0, 1, 2, 3])
    network = with_treatments(graph, [ClosedStreet(found.edges)]).graph
    assert route(network, 5, 6).vertices.tolist() == [5, 4, 0, 3, 2, 1, 6]


def is_plain(town, street):
    """Not a loop, nor parted by a zone or by a stretch that nobody may drive."""
    segments = {frozenset((town.tails[edge], town.heads[edge])) for edge in street.edges}
    ends = Counter(vertex for segment in segments for vertex in segment)
    is_mixed = len({town.kind(edge) == PASSABLE for edge in street.edges}) > 1
    return len(ends) > 1 and not is_mixed and not any(ends[zone] > 1 for zone in town.zones)


def test_only_streets_that_are_said_to_be_cut_off_are():
    seen = Counter()
    for seed in seeds(250):
        rng = random.Random(seed)
        town = random_town(rng, 14)
        sources, targets = random_question(rng, town)[:2]
        closed = rng.choices(range(len(town.tails)), k=rng.randint(1, 4))
        treatments = check_plan(solver_graph(town), sources, targets, [0], closed).treatments
        rules = Rulebook(town, sources, targets)
        assert [sorted(each.edges) for each in treatments] == [
            sorted(rules.edges[rules.street_of[each.edge]]) for each in treatments
        ]
        assert rules.streets(each.edge for each in treatments) == rules.streets(closed)
        served = rules.round_trips(rules.streets(closed)) - set(town.zones)
        for each in trapped(town, rules.parts[0], treatments):
            ends = {*rules.ends[rules.street_of[each.edge]]}
            assert not is_plain(town, each) or not ends <= served, (seed, each)
            seen["trapped", each.cut_off] += 1
        seen.update(each.kind for each in treatments)
        seen["lifted"] += sum(each.lifts_turn_bans for each in treatments)
    assert seen["lifted"] and seen["trapped", True] and seen[TreatmentKind.MADE_TWO_WAY]


@pytest.mark.parametrize("name", ["andorra.osm.pbf", "monaco.osm.gz", "campo-grande.osm.gz"])
def test_nobody_is_trapped_on_a_real_map(data, name):
    read = read_graph(data / "osm" / name).for_planning()
    town, rng = Town.of(read), random.Random(1)
    graph = checked_graph(read.tails, read.heads, read.weights, directed=True, **read.roads.filled)
    origin = int(np.bincount(read.tails).argmax())
    degree = np.bincount(np.r_[read.tails, read.heads])
    through = np.flatnonzero(np.minimum(degree[read.tails], degree[read.heads]) > 2).tolist()
    checked = 0
    for _ in range(1 + 15_000 // read.num_edges):
        closed = rng.sample(through, read.num_edges // 150)
        report = check_plan(graph, [origin], [(origin + 1) % read.num_vertices], [0], closed)
        for each in trapped(town, [origin], report.treatments):
            assert each.cut_off or each.kind is TreatmentKind.EMPTY
        for each in report.treatments:
            assert not each.cut_off or each.open_end in report.stranded
            checked += not each.cut_off
    assert checked > 50


def test_plans_with_existing_closures_match_exhaustive_search():
    kinds = Counter()
    for seed in seeds(100):
        rng = random.Random(seed)
        town = random_town(rng, 9)
        question = random_question(rng, town)
        whole = Rulebook(town, question.sources, question.targets)
        sites = [edge for choice in question.choices for site in choice for edge in site]
        shut = whole.streets(rng.choices(range(len(town.tails)), k=2))
        shut -= whole.streets(question.checkpoints + sites)
        gone = {edge for street in shut for edge in whole.edges[street]}
        protected = [whole.edges[each][0] for each in whole.protected_streets(question.protected)]
        edges = range(len(town.tails))
        left = replace(
            town,
            heads=[town.tails[e] if e in gone else town.heads[e] for e in edges],
            access=[PASSABLE if e in gone else town.kind(e) for e in edges],
            streets=[whole.street_of[e] for e in edges],
            bans=[ban for ban in town.bans if gone.isdisjoint(ban)],
        )
        rules = Rulebook(left, question.sources, question.targets)
        demands = question._replace(protected=protected).demands
        found = plan(
            solver_graph(town),
            *question[:3],
            choices=question.choices,
            protected=question.protected,
            existing=[whole.edges[street][0] for street in shut],
            allow_stranding=question.allow_stranding,
            time_limit=math.inf,
        )
        if shut:
            assert whole.streets(each.edge for each in found.existing.treatments) == shut
            assert list(found.existing.stranded) == sorted(whole.served - whole.round_trips(shut))
            kinds["cut off already"] += len(found.existing.stranded) > 0
        kinds[found.status] += 1
        if (least := cheapest_plan(rules, *demands)) is None:
            assert found.status is Status.INFEASIBLE, seed
        else:
            assert math.isclose(found.cost, least) and gone.isdisjoint(found.edges), seed
            assert_plan_holds(rules, found, *demands)
    assert min(kinds.values()) > 5, kinds
