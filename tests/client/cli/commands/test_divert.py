import csv
import json
from pathlib import Path

import networkx as nx
import pytest

from tests.support.commands import ACROSS, DEMO, STREETS, TOLL, TOWN, TRIP

BY_POSITION = "--from -3.4164,52.3070 --to -3.4010,52.3153"


def town():
    with open(TOWN, newline="") as file:
        return list(csv.DictReader(file))


def test_the_demo_reads_well(oddpath):
    lines = oddpath(DEMO).out.splitlines()
    assert lines[0] == "Close 3 edges at a cost of 370: proven optimal."
    assert lines[3].split() == ["12", "Mill", "Bridge", "Granary", "--", "Mill", "121"]
    assert "Status: OPTIMAL   Weight: length" in lines[-1]


def test_json_names_closures_that_do_force_the_traffic(oddpath):
    found, rows = oddpath(f"{DEMO} --json").json, town()
    assert (found["status"], found["cost"], found["lower_bound"]) == ("OPTIMAL", 370, 370)
    assert sum(float(rows[edge]["length"]) for edge in found["edges"]) == 370
    assert (found["via"], found["weight"], found["directed"]) == (13, "length", False)
    left = nx.Graph((r["from"], r["to"]) for at, r in enumerate(rows) if at not in found["edges"])
    assert nx.is_simple_path(left, found["vertices"])
    assert found["vertices"][:: len(found["vertices"]) - 1] == ["Station", "Hospital"]
    left.remove_edge("Tollhouse", "Wharf")
    assert not nx.has_path(left, "Station", "Hospital")


@pytest.mark.parametrize(
    "arguments",
    [
        f"{ACROSS} --via Tollhouse Wharf",
        f"{ACROSS} --via Wharf Tollhouse",
        f"{ACROSS} --via=Tollhouse Wharf",
        f"{ACROSS} --via toll bridge",
        f"{ACROSS} --via-edge 13",
        f"{ACROSS} --via -3.4106,52.3107",
        f"{ACROSS} --via -3.4106, 52.3107",
        f"{ACROSS} --via -3.4108,52.3101 -3.4103,52.3112",
        f"--via 'Toll Bridge' {ACROSS}",
        f"--via Tollhouse Wharf {TOWN} {BY_POSITION}",
    ],
)
def test_each_way_to_name_the_via_edge(oddpath, arguments):
    found = oddpath(f"divert {arguments} --json").json
    assert (found["via"], found["cost"]) == (13, 370)


def test_a_position_reports_how_far_it_moved(oddpath):
    ran = oddpath(f"divert {TOWN} --from Station --to -3.4010,52.3153 --via-edge 13 --json")
    assert "--to -3.4010,52.3153 moved 5 m to vertex Hospital on Ridge Road" in ran.err
    assert ran.json["snapped"] == [
        {"position": "-3.4010,52.3153", "vertex": "Hospital", "distance": pytest.approx(5.2, 0.02)}
    ]


def test_quiet_leaves_standard_error_empty(oddpath):
    assert oddpath(f"divert {STREETS} {BY_POSITION} --via 'Toll Bridge' --quiet").err == ""


def test_protected_edges_stay_open(oddpath):
    found = oddpath(f"{DEMO} --protect Granary Mill --protect-edge 14 --json").json
    assert found["cost"] > 370
    assert not {12, 14} & set(found["edges"])


def test_protecting_a_street_protects_all_of_it(oddpath):
    streets = "--protect 'Mill Bridge' --protect 'South Quay' --json"
    closed = {edge["name"] for edge in oddpath(f"{DEMO} {streets}").json["edge_details"]}
    assert closed and closed.isdisjoint({"Mill Bridge", "South Quay"})


def test_unit_weights_count_the_closures(oddpath):
    found = oddpath(f"{DEMO} --weight unit --json").json
    assert (found["cost"], found["weight"]) == (len(found["edges"]), "unit")


def test_a_street_map_uses_whole_streets_unless_directed(oddpath):
    line = f"divert {STREETS} {BY_POSITION} --via -3.4108,52.3101 -3.4103,52.3112 --json"
    whole, directed = oddpath(line), oddpath(f"{line} --directed --time-limit 60")
    assert "Using whole streets" in whole.err and not whole.json["directed"]
    assert "whole streets" not in directed.err and directed.json["directed"]


def test_parallel_edges_are_listed_for_via_edge(oddpath):
    Path("twins.csv").write_text("id,from,to,weight\nold,a,b,5\nnew,a,b,7\nlast,b,c,1\n")
    error = oddpath("divert twins.csv --from a --to c --via a b", 2).err
    assert "--via-edge ID" in error
    assert [line.split()[0] for line in error.splitlines()[1:-1]] == ["old", "new"]
    found = oddpath("divert twins.csv --from a --to c --via-edge new --json").json
    assert (found["edges"], found["cost"], found["via"]) == (["old"], 5, "new")


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("--to c --via b x", "without coming back to a vertex"),
        ("--to c --via a b --protect a c", "keeps the protected edges open"),
        ("--to y --via a b", "y lies in a separate piece of the network, of 2 vertices"),
    ],
)
def test_no_diversion_is_explained(oddpath, options, reason):
    Path("net.csv").write_text("from,to\na,b\nb,c\na,c\nb,x\ny,z\n")
    assert reason in oddpath(f"divert net.csv --from a {options}", 1).out
    found = oddpath(f"divert net.csv --from a {options} --json", 1).json
    assert (found["status"], found["cost"], found["edges"]) == ("INFEASIBLE", None, [])


@pytest.mark.parametrize(
    ("file", "places"),
    [
        ("osm/andorra.osm.pbf", "--from 1.4925,42.466 --to 1.599,42.567 --via 1.534,42.509"),
        (
            "graphml/manhattan.graphml",
            "--from -73.984,40.744 --to -73.974,40.737 --via -73.979,40.741",
        ),
    ],
)
def test_a_real_map_is_diverted_and_drawn_in_one_command(oddpath, data, file, places):
    line = f"divert {data / file} {places} --time-limit 0.2 --json -o map.png -o map.geojson"
    found = oddpath(line).json
    assert len(found["snapped"]) == 3 and all(snap["distance"] < 100 for snap in found["snapped"])
    assert Path("map.png").read_bytes().startswith(b"\x89PNG")
    features = json.loads(Path("map.geojson").read_text("utf-8"))["features"]
    edges = [each["properties"] for each in features if "edge" in each["properties"]]
    assert [edge["edge"] for edge in edges if edge["role"] == "closed"] == found["edges"]
    left = nx.MultiGraph()
    left.add_edges_from(
        (edge["from"], edge["to"], edge["edge"]) for edge in edges if edge["role"] != "closed"
    )
    source, *_, target = found["vertices"]
    assert nx.has_path(left, source, target)
    left.remove_edge(found["via_details"]["from"], found["via_details"]["to"], found["via"])
    assert not nx.has_path(left, source, target)


@pytest.mark.parametrize("options", ["", "--undirected", "--snap-to street"])
def test_closures_that_cannot_be_driven_get_a_warning(oddpath, options):
    ran = oddpath(f"divert {TRIP} --via 'Iron Bridge' --weight unit --json --quiet {options}")
    assert "no legal way there. A plan gives" in ran.err
    assert ran.json["warnings"] and ran.json["ignored_rules"]
    assert "no legal way" not in oddpath(f"divert {TOLL} --weight unit {options}").err


def test_only_a_way_back_that_is_lost_gets_a_warning(oddpath):
    rows = ["1,s,a,no", "2,a,t,yes", "3,s,b,yes", "4,b,t,no", "5,b,a,yes"]
    Path("net.csv").write_text("\n".join(["id,from,to,oneway", *rows]))
    line = "divert net.csv --from s --to t --via-edge 2"
    assert "Warning" not in oddpath(f"{line} --protect-edge 3").err
    assert "no legal way back" in oddpath(f"{line} --protect-edge 3 --undirected").err


def test_an_answer_says_when_it_ignored_turn_bans(oddpath):
    assert "ignores the map's turn bans" in oddpath(f"path {TRIP} --parity odd").out
    assert "ignores" not in oddpath(f"path {TRIP}").out
    assert not oddpath(f"{DEMO} --json").json["ignored_rules"]
