import csv
import json
from pathlib import Path

import pytest

from tests.support.commands import RIVERTON, TOLL

TRIPS = "--trips examples/riverton.trips.csv"
BRAESS = """<NUMBER OF ZONES> 2
<NUMBER OF NODES> 4
<FIRST THRU NODE> 1
<NUMBER OF LINKS> 5
<END OF METADATA>
1 3 1 100 0.00000001 1000000000 1 0 0 1 ;
1 4 1 100 50 0.02 1 0 0 1 ;
3 2 1 100 50 0.02 1 0 0 1 ;
3 4 1 100 10 0.1 1 0 0 1 ;
4 2 1 100 0.00000001 1000000000 1 0 0 1 ;
"""


def rows(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def numbers(path, name):
    return [float(row[name]) for row in rows(path)]


@pytest.fixture
def braess():
    Path("braess_net.tntp").write_text(BRAESS)
    Path("trips.csv").write_text("origin,destination,trips\n1,2,6\n2,1,1.5\n")
    return "braess_net.tntp --trips trips.csv"


def test_assign_lists_each_link_and_the_trips_with_no_route(oddpath, braess):
    found = oddpath(f"assign {braess} --json -o flows.csv -o flows.geojson").json
    assert found["relative_gap"] <= 1e-8 and found["seconds"] > 0
    assert found["without_route"] == [{"from": "2", "to": "1", "trips": 1.5}]
    assert numbers("flows.csv", "flow") == pytest.approx([4, 2, 2, 2, 4])
    assert numbers("flows.csv", "time") == pytest.approx([40, 52, 52, 12, 40])
    features = json.loads(Path("flows.geojson").read_text())["features"]
    flows = {each["properties"]["edge"]: each["properties"]["flow"] for each in features}
    assert flows == pytest.approx(dict(enumerate([4, 2, 2, 2, 4])))
    text = oddpath(f"assign {braess}").out
    assert "There is no route for 1.5 trips:" in text and "'capacity'" in text


def test_in_braess_network_a_closure_helps_and_so_does_a_toll(oddpath, braess):
    closed = oddpath(f"impact {braess} --close 3 4 --json -o flows.csv").json["harm"]
    assert (closed["delay"], closed["trips_shorter"]) == pytest.approx((6 * (83 - 92), 6))
    assert numbers("flows.csv", "flow_before") == pytest.approx([4, 2, 2, 2, 4])
    assert numbers("flows.csv", "flow_after") == pytest.approx([3, 3, 3, 0, 3])
    (tolled,) = oddpath(f"impact {braess} --via 3 4 --toll 6.5 --json").json["checkpoints"]
    assert (tolled["flow_before"], tolled["flow_after"]) == pytest.approx((2, 1))
    ranked = oddpath(f"critical {braess} --json --top 5").json_lines
    assert (ranked[-1]["from"], ranked[-1]["to"]) == (3, 4)
    assert ranked[-1]["delay"] == pytest.approx(closed["delay"])
    assert "the closure saves time" in oddpath(f"critical {braess}").out


def test_an_unreached_gap_is_owned_up_to(oddpath, braess):
    ran = oddpath(f"assign {braess} --time-limit 0")
    assert "not yet in equilibrium" in ran.out and "short of its goal" in ran.err


def test_routes_keep_to_one_way_streets_and_turn_bans(oddpath):
    Path("trips.csv").write_text("origin,destination,trips\nStation,School,1\nSchool,Station,2\n")
    links = oddpath(f"assign {RIVERTON} --trips trips.csv --json").json["links"]
    expected = {}
    for ends, trips in (("--from Station --to School", 1), ("--from School --to Station", 2)):
        for edge in oddpath(f"path {RIVERTON} {ends} --weight time --json").json["edges"]:
            expected[edge] = expected.get(edge, 0) + trips
    assert {link["edge"]: link["flow"] for link in links if link["flow"]} == expected


def test_without_trips_the_impact_is_plainly_an_estimate(oddpath):
    ran = oddpath(f"impact {RIVERTON} --close 'Toll Bridge' -o change.svg -o change.csv")
    assert "estimate" in ran.out.splitlines()[0] and "congestion is ignored" in ran.out
    assert "From Hospital" in ran.out and "estimate" in Path("change.svg").read_text("utf-8")
    bridges = [row for row in rows("change.csv") if row["name"].endswith("Bridge")]
    assert {row["flow_after"] for row in bridges if row["name"] == "Toll Bridge"} == {"0.0"}
    assert sum(float(row["change"]) for row in bridges) == pytest.approx(0, abs=1e-9)


def test_who_is_cut_off_and_a_two_way_street_that_spares_them(oddpath):
    bridges = " ".join(f"--close '{name} Bridge'" for name in ("Toll", "Mill", "Dock"))
    found = oddpath(f"impact {RIVERTON} {bridges} {TRIPS} --json").json
    assert found["stranded"] and found["harm"]["trips_cut_off"] == 60 + 320 + 180 + 420
    assert found["harm"]["cut_off"][0] == {"from": "Station", "to": "Hospital", "trips": 420}
    line = f"impact {RIVERTON} {bridges} {TRIPS} --two-way 'Iron Bridge' --json"
    found = oddpath(f"{line} -o scheme.toml").json
    assert not found["stranded"] and not found["harm"]["trips_cut_off"]
    assert oddpath("impact scheme.toml --json").json["harm"] == found["harm"]
    assigned = oddpath("assign scheme.toml --json -o again.toml").json
    assert assigned["total_time"] == pytest.approx(found["harm"]["time_after"], rel=1e-4)
    assert oddpath("impact again.toml --json").json["harm"] == found["harm"]


def test_existing_closures_are_part_of_the_open_network(oddpath):
    def harm(options):
        return oddpath(f"impact {RIVERTON} {TRIPS} {options} --json").json["harm"]

    first, both = harm("--close 'Toll Bridge'"), harm("--close 'Toll Bridge' --close 'Mill Bridge'")
    second = harm("--existing 'Toll Bridge' --close 'Mill Bridge'")
    assert second["time_before"] == pytest.approx(first["time_after"], rel=1e-4)
    assert second["time_after"] == pytest.approx(both["time_after"], rel=1e-4)


def test_a_plan_sends_all_trips_over_the_river_past_its_checkpoint(oddpath):
    oddpath(f"plan {TOLL} -o plan.toml")
    (checkpoint,) = oddpath(f"impact plan.toml {TRIPS} --json").json["checkpoints"]
    assert checkpoint["name"] == "Toll Bridge"
    assert checkpoint["flow_after"] == pytest.approx(60 + 320 + 180 + 420 + 110 + 260 + 240 + 310)


def test_each_rank_has_the_delay_of_that_impact(oddpath):
    lines = oddpath(f"critical {RIVERTON} {TRIPS} --busiest 4 --json -o ranks.csv").json_lines
    assert [each["flow"] for each in lines] == sorted(
        (each["flow"] for each in lines), reverse=True
    )
    assert numbers("ranks.csv", "delay") == sorted((each["delay"] for each in lines), reverse=True)
    for each in lines:
        found = oddpath(f"impact {RIVERTON} {TRIPS} --close-edge {each['edge']} --json").json
        assert found["harm"]["delay"] == pytest.approx(each["delay"], rel=1e-3)
    assert len(lines) == 4


@pytest.mark.parametrize("command", ["assign", "impact --close 'Toll Bridge'", "critical"])
def test_the_request_is_an_assignment(command, oddpath):
    assert "/Assign" in oddpath(f"{command} {RIVERTON} {TRIPS} --request request.json").out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("assign", "name a trip table with --trips"),
        ("assign --trips none.csv", "none.csv: can't be read"),
        (f"assign {TRIPS} --gap 1", "--gap is 1"),
        ("impact", "say what changes"),
        ("impact --close 'Toll Bridge' --gap 1e-6", "--gap needs a trip table"),
        ("impact --toll 2", "name the street of the toll"),
        ("impact --toll 2 --via 'North Quay'", "stretches: name one"),
        (f"assign {TRIPS} -o examples/riverton.trips.csv", "riverton.trips.csv"),
    ],
)
def test_mistakes(line, message, oddpath):
    assert message in oddpath(f"{line} {RIVERTON}", 2).err


def test_a_barrier_does_not_shut_in_a_zone_on_its_street(oddpath):
    # The station lies inside a street that runs round a corner.
    (found,) = oddpath(f"critical {RIVERTON} {TRIPS} --close-edge 37.3 --json").json_lines
    assert found["trips_cut_off"] == 0 and found["delay"] > 0
