import csv
import json
from pathlib import Path

import pytest

from tests.support.commands import DEMO, RIVERTON, TOLL, TOWN, TRIP

BRIDGES = "--close 'Mill Bridge' --close 'Iron Bridge' --close 'Dock Bridge'"


def test_each_file_that_plan_wrote_holds(oddpath):
    planned = oddpath(f"plan {TOLL} --json -o a.csv -o a.geojson -o a.gpkg")
    Path("a.json").write_text(planned.out)
    for file in ("a.csv", "a.geojson", "a.gpkg", "a.json"):
        found = oddpath(f"check {TOLL} --close {file} --json").json
        assert found["holds"] and found["leak"] is None
        assert all(found[key] == planned.json[key] for key in ("edges", "cost", "impact"))


def test_a_leak_over_a_track_is_shown(oddpath):
    out = oddpath(f"check {TOLL} {BRIDGES} -o leak.svg", 1).out
    assert out.startswith("The plan does not hold") and "passable but not legal: Old Ford" in out
    assert "The way round" in Path("leak.svg").read_text()
    assert oddpath(f"check {TOLL} {BRIDGES} --close 'Old Ford'").out.startswith("The plan holds")


def test_a_one_way_sign_is_no_barrier(oddpath):
    line = f"check {TOLL} --close 'Mill Bridge' --close 'Dock Bridge' --close 'Old Ford'"
    assert "the wrong way up a one-way street: " in oddpath(line, 1).out
    found = oddpath(f"{line} --json", 1).json
    assert "Iron Bridge" in found["leak"]["streets"] and not found["holds"]
    assert found["violations"][0]["rule"] == "NO_WAY_ROUND"


def test_cutting_a_junction_off_breaks_a_rule_unless_it_is_allowed(oddpath):
    line = f"check {TOLL} {BRIDGES} --close 'Old Ford' --close 'Larch Close'"
    found = oddpath(f"{line} --json", 1).json
    assert [each["rule"] for each in found["violations"]] == ["NOBODY_CUT_OFF"]
    assert len(found["stranded"]) == 1
    assert "1 junction is cut off" in oddpath(f"{line} --allow-stranding").out


POINT = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [-3.2181, 52.4501]}}


@pytest.mark.parametrize(
    "content",
    [
        "# works\nmill bridge\n",
        '"Mill Bridge"\r\n',
        "-3.2181,52.4501\n",
        "4.1\n",
        '["4.1"]',
        "\ufeffStreet;Crew\nMill Bridge;A\n",
        "Closures for May,\n\nLon,Lat\n\u22123.2181,52.4501\n",
        "lon;lat\n-3,2181;52,4501\n",
        "street,cross_street_1,cross_street_2\nMill Bridge,South Quay,North Quay\n",
        json.dumps({"type": "FeatureCollection", "features": [POINT]}),
    ],
)
def test_each_kind_of_list_closes_the_same_street(oddpath, content):
    Path("closed.txt").write_text(content, "utf-8", newline="")
    found = oddpath(f"check {TOLL} --close closed.txt --json", 1).json
    assert [each["name"] for each in found["edge_details"]] == ["Mill Bridge"]


def test_a_position_outweighs_an_id_that_a_spreadsheet_changed(oddpath):
    Path("closed.csv").write_text("edge,longitude,latitude\n1.1,-3.2181,52.4501\n")
    ran = oddpath(f"check {TOLL} --close closed.csv --json", 1)
    assert "closed.csv, line 2: edge 1.1 is not at the position" in ran.err
    assert [each["name"] for each in ran.json["edge_details"]] == ["Mill Bridge"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "lists no closures"),
        ("Mill Bridge\nNowhere\n", "closed.txt, line 2"),
        ("lon,lat\nwest,north\n", "line 2: lon and lat are not numbers"),
        ("edge,note\n,later\n", "line 2: names no edge, street or position"),
        ('{"status": 1}', 'has no "edges"'),
        ('{"edges": [', "not valid JSON"),
        ("SQLite format 3\0", "GeoPackage"),
    ],
)
def test_a_bad_list_is_refused_with_its_place(oddpath, content, message):
    Path("closed.txt").write_text(content)
    assert message in oddpath(f"check {TOLL} --close closed.txt", 2).err


def test_the_closures_of_divert_send_a_path_over_its_edge(oddpath):
    route = oddpath(f"{DEMO} --json -o closed.csv").json["route"]
    line = f"path {TOWN} --from Station --to Hospital --json"
    assert oddpath(f"{line} --close closed.csv").json["edges"] == route["edges"]


def test_a_closure_blocks_both_ways_in_a_matrix(oddpath):
    Path("places.txt").write_text("Station\nHospital\n")
    line = f"matrix {RIVERTON} --places places.txt --snap-to street"
    _, *rows = csv.reader(oddpath(f"{line} {BRIDGES} --close 'Toll Bridge'").out.splitlines())
    assert rows == [["Station", "0", "inf"], ["Hospital", "inf", "0"]]
    route = oddpath(f"path {TRIP} --snap-to street {BRIDGES} --json").json
    distances = oddpath(f"{line} {BRIDGES} --json").json["distances"]
    assert distances[0][1] == pytest.approx(route["cost"])


def test_streets_that_lose_access_are_named(oddpath):
    shut = "--close 'Weir Road at North Quay' --close 'Weir Road at Mill Lane'"
    line = f"check {TOLL} {BRIDGES} --close 'Old Ford' {shut} --allow-stranding"
    assert oddpath(f"{line} --json").json["impact"]["stranded_streets"] == ["Osier Close"]
    assert "loses access:\n  Osier Close\n" in oddpath(line).out
