"""Plans as a crew gets them: treatments, existing works, buses, emergencies and the map's edge."""

import csv
import random
import shlex
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from oddpath_client import (
    CheckQuestion,
    Graph,
    PathQuestion,
    PlanQuestion,
    Roads,
    TreatmentKind,
    read_graph,
    report_of,
)
from tests.support.commands import EXAMPLES, TOLL, TRIP
from tests.support.osm_maps import DEGREES, Map

# West Road and East Road run north, 400 m apart, and three streets join them.
LADDER = [
    (1, [110, 111, 113, 115, 116], "primary & name=West Road"),
    (2, [150, 151, 153, 155, 156], "tertiary & name=East Road"),
    (3, [111, 131, 151], "residential & name=South Street"),
    (4, [113, 133, 153], "residential & name=Mid Street"),
    (5, [115, 135, 155], "residential & name=North Street & oneway=yes & maxspeed=70"),
]
ACROSS = "--from 113 --from-radius 310 --to 153 --to-radius 310 --via 'Mid Street'"
BUS = ("platform n111, forward w3", "type=route & route=bus & ref=7")


def town(ways=LADDER, **more):
    Path("town.osm").write_text(Map(ways, **more).xml())
    return "town.osm"


def at(x, y):
    """The position so many metres east and north of node 100."""
    return f"{x * DEGREES / 100:.7f},{y * DEGREES / 100:.7f}"


def rows(name):
    with open(name, encoding="utf-8-sig", newline="") as file:
        return {row["street"]: row for row in csv.DictReader(file)}


def test_barriers_stand_beside_junctions_and_the_order_says_what_to_do(oddpath):
    found = oddpath(f"plan {town()} {ACROSS} -o order.csv --json").json
    south, north = (rows("order.csv")[f"{name} Street"] for name in ("South", "North"))
    assert list(south)[:11] == [
        *("barrier", "street", "cross_street_1", "cross_street_2", "longitude", "latitude"),
        *("class", "cost", "edge", "from", "to"),
    ]
    for row in (south, north):
        assert float(row["longitude"]) == pytest.approx(1.08 * DEGREES, abs=1e-6)
        assert (row["stands"], row["faces"]) == ("at West Road", "west")
        assert "NO THROUGH ROAD at East Road" in row["signs"]
    assert (south["treatment"], south["direction_change"], south["cautions"]) == (
        "dead end",
        "",
        "",
    )
    assert north["treatment"] == "made two-way" and "two-way" in north["direction_change"]
    assert "70 km/h" in north["cautions"]
    assert [(each["kind"], each["bearing"]) for each in found["treatments"]] == [
        ("DEAD_END", 90),
        ("MADE_TWO_WAY", 90),
    ]


@pytest.mark.parametrize("order", ["order.csv", "order.geojson", "order.toml"])
def test_routes_reach_a_closed_street_from_its_open_end(oddpath, order):
    oddpath(f"plan {town()} {ACROSS} -o {order}")
    closed = order if order.endswith("toml") else f"town.osm --close {order}"
    house = at(200, 500)
    for ends in (f"--from 110 --to {house}", f"--from {house} --to 110"):
        route = oddpath(f"path {closed} {ends} --snap-to street --json").json
        assert route["cost"] == pytest.approx(300 + 400 + 200 + 300, abs=1)
    assert "made two-way" in oddpath(f"path {closed} --from 110 --to {house} --snap-to street").out


def test_an_old_order_keeps_its_barrier_in_mid_street_and_check_says_to_move_it(oddpath):
    header = (
        "barrier,street,cross_street_1,cross_street_2,longitude,latitude,class,cost,edge,from,to"
    )
    lines = [
        f"1,South Street,West Road,East Road,{at(300, 100)},residential,1,3.1,111,151",
        f"2,North Street,West Road,East Road,{at(300, 500)},residential,1,5.1,115,155",
    ]
    Path("old.csv").write_text("\n".join([header, *lines]))
    out = oddpath(f"check {town()} {ACROSS} --close old.csv").out
    assert "The plan holds" in out and "Move barrier 1 by 192 m" in out and "made two-way" in out
    for x, cost in ((200, 100 + 100), (400, 300 + 400 + 200 + 100)):
        line = f"path town.osm --close old.csv --from 110 --to {at(x, 100)} --snap-to street --json"
        assert oddpath(line).json["cost"] == pytest.approx(cost, abs=1)


def test_a_key_of_a_way_that_no_route_uses_closes_nothing(oddpath):
    line = f"path {TRIP} --snap-to street --json"
    assert oddpath(f"{line} --close-edge 52.1").json["cost"] == oddpath(line).json["cost"]


@pytest.mark.parametrize("name", ["andorra.osm.pbf", "monaco.osm.gz"])
@pytest.mark.parametrize("client", ["remote"], indirect=True)
def test_everyone_on_a_closed_street_of_a_real_map_can_come_and_go(client, data, name, tmp_path):
    graph, rng, checked = read_graph(data / "osm" / name), random.Random(2), 0
    ends = {
        "andorra.osm.pbf": ("Andorra la Vella", "Encamp"),
        "monaco.osm.gz": ("Stade Louis II", "Casino de Monte Carlo"),
    }[name]
    order = tmp_path / "order.csv"
    for plan in PlanQuestion(*ends, top=4).ask(graph, client).result:
        trip = plan.trip
        keys = [trip.graph.edge_key(edge) for edge in plan.checkpoints]
        answer = PlanQuestion(*ends, via_edges=keys).ask(graph, client)
        answer.write(order)
        measure, streets = trip.places.measure, trip.places.streets
        for each, point in zip(
            answer.result.treatments, answer.report.barriers.points, strict=True
        ):
            assert measure.away(point, measure.points[each.junction]) < 10
            edge = rng.choice(each.edges)
            is_long = measure.point_on(edge, point).length > 20
            if each.kind is TreatmentKind.EMPTY or not streets.is_legal[edge] or not is_long:
                continue
            house = measure.written(measure.middle(edge))
            for way in ((house, ends[0]), (ends[0], house)):
                before = PathQuestion(*way, snap_to="street")
                after = replace(before, close=[order]).ask(graph, client)
                assert after.found or not before.ask(graph, client).found
                checked += after.found
    assert checked >= 8


def test_unsafe_places_are_named(oddpath):
    ways = [(way, nodes, tags + " & tunnel=yes" * (way > 3)) for way, nodes, tags in LADDER]
    ran = oddpath(f"plan {town(ways)} {ACROSS} -o order.csv")
    assert "Barrier 2 (North Street) stands in a tunnel." in ran.out
    assert "Warning: the checkpoint on Mid Street" in ran.err and "in a tunnel" in ran.err
    assert rows("order.csv")["North Street"]["treatment"] == "empty"


def test_a_barrier_where_no_road_branches_off_has_a_caution(oddpath):
    bend = [(3, [111, 131], "residential & name=South Street"), LADDER[3]]
    bend += [(5, [131, 151], "residential & name=Chute & oneway=yes"), *LADDER[:2]]
    found = oddpath(
        f"check {town(bend)} --from 110 --to 156 --via 113 153 --close Chute --json"
    ).json
    assert "drivers can turn round" in found["treatments"][0]["cautions"][0]


def test_existing_closures_are_free_and_follow_a_scheme_into_a_check(oddpath):
    line = f"plan {TOLL} --close 'Mill Bridge' --close-edge 52.1"
    found = oddpath(f"{line} --json -o a.toml -o a.csv").json
    assert (found["cost"], sorted(found["existing"]["edges"])) == (2, ["4.1", "52.1"])
    assert sorted(rows("a.csv")) == ["Dock Bridge", "Iron Bridge"]
    assert "closed already" in oddpath(line).out
    for command in ("plan", "check"):
        again = oddpath(f"{command} a.toml --json").json
        assert (again["cost"], sorted(again["existing"]["edges"])) == (2, ["4.1", "52.1"])
    assert oddpath("path a.toml --json").json["cost"] == pytest.approx(
        oddpath(f"path {TRIP} --close a.csv --close 'Mill Bridge' --json").json["cost"]
    )
    assert "is closed by --close" in oddpath(f"plan {TOLL} --close 'Toll Bridge'", 2).err


def test_whoever_existing_closures_cut_off_is_not_held_against_the_plan(oddpath):
    ways = [*LADDER, (6, [116, 117, 118], "residential & name=Blind Lane")]
    line = f"{town(ways)} {ACROSS} --json"
    found = oddpath(f"plan {line} --close 'Blind Lane'").json
    assert (found["stranded"], found["existing"]["stranded"]) == ([], [118])
    barriers = "--close 'South Street' --close 'North Street'"
    assert oddpath(f"check {line} {barriers} --existing 'Blind Lane'").json["holds"]
    assert not oddpath(f"check {line} {barriers} --close 'Blind Lane'", 1).json["holds"]


def test_a_trip_serves_plans_and_rankings_with_its_closures(client):
    town = read_graph(EXAMPLES / "riverton.osm")
    trip = town.trip("Station", "Hospital", via="Toll Bridge", close="Mill Bridge")
    remote = client.upload(trip.graph)
    plan = remote.plan(**trip.to_plan)
    assert plan.cost == 3 and "Mill Bridge" in str(report_of(plan).text())
    assert [each.cost for each in remote.rank_sites(**trip.to_plan)] == [3]
    anywhere = town.trip("Station", "Hospital", close="Mill Bridge")
    assert remote.rank_sites(**anywhere.to_plan)[0].existing.edges == plan.existing.edges


def test_bus_lines_are_named_kept_or_let_through(oddpath):
    line = f"plan {town(relations=[BUS])} {ACROSS}"
    assert "1 bus or tram line is cut:\n  bus 7, at barrier 1\n" in oddpath(line).out
    checked = oddpath(f"check town.osm {ACROSS} --close 'South Street' --json", 1).json
    assert [each["name"] for each in checked["bus_lines"]] == ["7"]

    gated = oddpath(f"{line} --bus-gates --json -o order.csv").json
    assert [each["bus_gate"] for each in gated["treatments"]] == [True, False]
    assert "EXCEPT BUSES" in rows("order.csv")["South Street"]["signs"]
    route = "path town.osm --from 111 --to 151 --close order.csv --json"
    assert oddpath(route).json["cost"] == pytest.approx(800, abs=1)
    assert oddpath(f"{route} --profile bus").json["cost"] == pytest.approx(400, abs=1)

    kept = oddpath(f"{line} --keep-bus-routes --json", 1).json
    assert {"keep_bus_routes": False, "bus_gates": True} in [e["changes"] for e in kept["remedies"]]
    assert "changes nothing" in oddpath(f"plan {town()} {ACROSS} --keep-bus-routes").err


def test_the_worst_added_time_is_from_the_nearest_station(oddpath):
    ways = [(w, n, t.replace(" & maxspeed=70", "") + " & maxspeed=36") for w, n, t in LADDER]
    stations = [(101, "amenity=fire_station & name=Engine House")]
    line = f"plan {town(ways, nodes=stations)} {ACROSS}"

    def seconds(ends, closed=""):
        return oddpath(f"path town.osm {ends} --weight time {closed} --json").json["cost"]

    (fire,) = oddpath(f"{line} --json -o order.csv").json["emergency"]
    ends = f"--from 111 --to {fire['to']}"
    assert (fire["from"], fire["unit"], fire["unreachable"]) == ("Engine House", "seconds", 0)
    assert fire["to"] in (150, 151) and fire["before"] == pytest.approx(seconds(ends))
    assert fire["added"] == pytest.approx(seconds(ends, "--close order.csv") - seconds(ends))
    assert "From 153: no trip gets longer." in oddpath(f"{line} --emergency 153").out

    both = [*stations, (161, "amenity=fire_station & name=East House")]
    (fire,) = oddpath(f"plan {town(ways, nodes=both)} {ACROSS} --json").json["emergency"]
    assert (fire["from"], fire["added"]) == ("the nearest of 2 fire stations", 0)


def test_a_road_off_the_map_leads_outside_a_cordon(oddpath):
    ways = [*LADDER, (6, [111, 101, 99], "primary & name=Border Road")]
    cut = Map(ways)
    del cut.points[99]
    Path("town.osm").write_text(cut.xml())
    ring = "plan town.osm --from 111 --from-radius 10 --to-outside 150"
    found = oddpath(f"{ring} --via 'West Road between South Street and Mid Street' --json").json
    assert sorted(each["name"] for each in found["edge_details"]) == ["Border Road", "South Street"]
    assert not found["stranded"] and not found["warnings"]
    gate = oddpath(f"{ring} --via 'Border Road' --via 'South Street' --json").json
    assert [each["name"] for each in gate["edge_details"]] == ["West Road"]


def test_a_plan_says_when_the_edge_of_the_map_keeps_its_sides_apart(oddpath):
    ways = [*LADDER, (6, [111, 101, 99], "primary"), (7, [151, 161, 98], "primary")]
    cut = Map([*ways, (8, [116, 136, 156], "footway")])
    del cut.points[99], cut.points[98]
    Path("town.osm").write_text(cut.xml())
    ran = oddpath(f"plan town.osm {ACROSS}")
    assert "the edge of the map is part of what keeps the two sides apart" in ran.err
    assert "All traffic on this map" in ran.out and "1 footway, cycleway or path crosses" in ran.out
    sealed = oddpath(f"plan town.osm {ACROSS} --seal --json").json
    assert sealed["cost"] == 3 and not sealed["paths_across"]


def test_the_small_cases_of_gaps_in_a_cordon(oddpath, data):
    with open(data / "typed/plan_cases.tsv", newline="") as file:
        cases = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    assert cases
    for case in cases:
        found = oddpath(f"plan {data / 'typed' / case['file']} {case['arguments']} --json").json
        assert found["cost"] == float(case["cost"]), case["why"]


def test_a_divided_town_gets_a_warning_and_a_question_that_keeps_it_whole(oddpath, data):
    ends = "--from 'Santa Coloma' --to Encamp --via 'Avinguda de Tarragona'"
    ran = oddpath(f"plan {data / 'osm/andorra.osm.pbf'} {ends}")
    assert "Santa Coloma was taken as one point, and the plan divides it" in ran.err
    command = ran.out.splitlines()[-1].strip().removeprefix("oddpath ")
    assert "--from-radius" in shlex.split(command) and "divides" not in oddpath(command).err


def test_a_site_of_two_streets_stays_whole(client):
    arcs = [(0, 1), (1, 0), (1, 2), (3, 1), (2, 4), (4, 3), (4, 5), (5, 4)]
    graph = Graph(*zip(*arcs, strict=True), directed=True, roads=Roads([0, 0, 1, 2, 3, 4, 5, 5]))
    answer = PlanQuestion(0, 5, margin=0.25).ask(graph, client)
    (layer,) = (each for each in answer.scene().layers if each.role == "site")
    sites = [plan.checkpoints for plan in answer.result]
    assert len(sites[0]) == 2 and ", with " in str(answer)
    assert layer.edges.tolist() == np.concatenate(sites).tolist()
    assert layer.columns["rank"][:2] == [1, 1]


def test_a_plan_and_its_check_report_the_same_harm(oddpath):
    Path("trips.csv").write_text("origin,destination,trips\n111,151,100\n110,116,100\n")
    line = f"{town()} {ACROSS} --trips trips.csv"
    harm = oddpath(f"plan {line} --json -o order.csv").json["harm"]
    assert (harm["trips"], harm["trips_longer"], harm["estimate"]) == (200, 100, False)
    assert oddpath(f"check {line} --close order.csv --json").json["harm"] == harm
    assert "Total delay" in oddpath(f"plan {line}").out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--max-barriers 3", "is for a plan, not a ranking"),
        ("--checkpoints 2 --top 3", "--top is for ranking"),
        ("--via 'Toll Bridge' --via 'Mill Bridge' --checkpoints 1", "but 2 are named"),
        ("--via 'Toll Bridge' --allow-unsafe-sites", "for sites that are chosen"),
        ("--via 'Toll Bridge' --keep-bus-routes --bus-gates", "give one"),
        ("--via 'Toll Bridge' --emergency Nowhere", "--emergency: there is no"),
    ],
)
def test_options_that_do_not_fit_are_refused(oddpath, options, message):
    assert message in oddpath(f"plan {TRIP} {options}", 2).err


def test_a_check_without_barriers_shows_the_leak(client):
    town = read_graph(EXAMPLES / "riverton.osm")
    answer = CheckQuestion("Station", "Hospital", via="Mill Bridge").ask(town, client)
    assert "way round" in str(answer) and answer.scene().refusal == answer.summary
