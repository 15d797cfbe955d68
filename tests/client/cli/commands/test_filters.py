"""`oddpath filters`, and `oddpath check` with no checkpoint."""

import csv
import json
import re
from pathlib import Path

import pytest

from tests.support import filters as rules
from tests.support.commands import RIVERTON

CASTLE = f"{RIVERTON} --near 'Castle Street'"
SOUTH_WEST = "POLYGON((-3.217 52.447,-3.211 52.447,-3.211 52.449,-3.217 52.449,-3.217 52.447))"
# A one-way lane of two streets cuts the corner of two main roads, and so does a two-way street.
CORNER = """id,from,to,oneway,length,highway,name,side,price
a,0,1,no,100,primary,High Street,north,9
b,1,2,no,100,primary,Hill Road,east,9
in,0,3,yes,30,residential,Mill Lane,,1
out,3,2,yes,50,residential,Mill Lane,,3
cut,0,2,no,150,residential,Kiln Road,,2
"""


@pytest.fixture
def corner():
    Path("corner.csv").write_text(CORNER)
    return "corner.csv"


def measures(answer):
    return sorted(answer["edges"]), answer["two_way"]


def test_the_answer_is_in_the_files_own_ids(oddpath, corner):
    answer = oddpath(f"filters {corner} --json").json
    assert (answer["status"], answer["cost"], answer["lower_bound"]) == ("OPTIMAL", 3, 3)
    assert measures(answer) == (["cut", "out"], ["in"])
    lane, direct = answer["blocks"]
    assert (lane["streets"], lane["cost"], direct["edges"]) == (["in", "out"], 2, ["cut"])
    assert answer["through_traffic"]["before"]["num_rat_runs"] == 3 and not answer["rat_runs"]


@pytest.mark.parametrize(
    ("options", "cost", "filters", "two_way"),
    [
        ("--cost price --two-way-cost 0.5", 3.5, ["cut", "in"], ["out"]),
        ("--protect-edge out", 3, ["cut", "in"], ["out"]),
        ("--close 'Kiln Road'", 2, ["out"], ["in"]),
        ("--near 'Kiln Road'", 1, ["cut"], []),
        ("--promote 'Mill Lane'", 0, [], []),
        ("--sides highway", 0, [], []),
        ("--sides side --max-barriers 1", 1, ["cut"], []),
    ],
)
def test_each_option_changes_the_scheme(oddpath, corner, options, cost, filters, two_way):
    answer = oddpath(f"filters {corner} --json {options}").json
    assert (answer["cost"], *measures(answer)) == (cost, filters, two_way)


def test_a_block_without_a_scheme_says_why_and_the_others_keep_theirs(oddpath, corner):
    said = oddpath(f"filters {corner} --keep-one-way", 1).out
    assert said.startswith("No scheme exists for 1 of 2 blocks. In the others, put up 1 filter.")
    assert re.search(r"made two-way.\n  Block 1, round Mill Lane:\n    Mill Lane", said)


def test_a_check_gives_the_rat_runs_and_who_is_cut_off(oddpath, corner):
    bare = oddpath(f"check {corner} --json", 1).json
    assert [(run["edges"], run["length"]) for run in bare["rat_runs"]] == [
        (["in", "out"], 80),
        (["cut"], 150),
    ]
    shut_in = f"check {corner} --close-edge out --close 'Kiln Road'"
    assert oddpath(f"{shut_in} --json", 1).json["stranded"] == [3]
    assert "people are cut off" in oddpath(shut_in, 1).out
    assert oddpath(f"{shut_in} --two-way-edge in").out.startswith("The scheme holds")


def test_a_saved_scheme_holds_until_a_measure_is_taken_out(oddpath, corner):
    oddpath(f"filters {corner} --close 'Kiln Road' -o scheme.toml -o order.csv")
    assert measures(oddpath("check scheme.toml --json").json) == (["out"], ["in"])
    assert oddpath("filters scheme.toml --json").json["existing"]["edges"] == ["cut"]
    with open("order.csv", encoding="utf-8-sig") as file:
        rows = [(row["measure"], row["edge"]) for row in csv.DictReader(file)]
    assert rows == [("filter", "out"), ("two-way", "in")]
    saved = Path("scheme.toml").read_text()
    Path("scheme.toml").write_text(re.sub(r"\[\[two-way]][^\n]*(\n\w.*)*", "", saved))
    assert oddpath("check scheme.toml --json", 1).json["stranded"] == [3]


def test_a_scheme_on_a_map_is_drawn_printed_and_measured(oddpath):
    files = "-o scheme.toml -o map.geojson -o order.pdf"
    answer = oddpath(f"filters {CASTLE} --json {files}").json
    assert (answer["cost"], len(answer["blocks"][0]["cells"])) == (5, 2)
    assert all(each["treatment"] and each["longitude"] for each in answer["treatments"])
    features = [
        each["properties"] for each in json.loads(Path("map.geojson").read_text())["features"]
    ]
    assert {each["cell"] for each in features if each["role"] == "cell"} == {1, 2}
    assert sum(each["role"] == "filter" for each in features) == 5
    assert Path("order.pdf").read_bytes().count(b"/Type /Page ") > 1
    assert oddpath("check scheme.toml --json").json["edges"] == answer["edges"]
    assert "5 streets closed" in oddpath("impact scheme.toml").out


@pytest.mark.parametrize(
    ("where", "names"),
    [
        ("--near -3.2140,52.4525", ["Castle Street"]),
        ("--near 'Wharf Street & Iron Street' --radius 30", ["Dock Road", "Wharf Street"]),
        (f"--area '{SOUTH_WEST}'", ["Cross Street"]),
    ],
)
def test_blocks_are_chosen_by_place_or_by_area(oddpath, where, names):
    blocks = oddpath(f"filters {RIVERTON} --json {where}").json["blocks"]
    assert sorted(each["name"] for each in blocks) == names


def test_a_bus_route_is_kept_open_or_gets_a_gate(oddpath):
    line = {"type": "LineString", "coordinates": [[-3.20728, 52.45071], [-3.20808, 52.45184]]}
    feature = {"type": "Feature", "properties": {"name": "7"}, "geometry": line}
    Path("bus.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    question = f"filters {RIVERTON} --near 'Brewery Lane' --bus-routes bus.geojson"
    assert "1 bus or tram line is cut" in oddpath(question).out
    assert oddpath(f"{question} --bus-gates --json").json["treatments"][0]["bus_gate"]
    assert "Protected streets lead" in oddpath(f"{question} --keep-bus-routes", 1).out


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"filters {RIVERTON} --radius 50", "--radius needs --near"),
        (f"filters {RIVERTON} --near Nowhere", "--near: "),
        (f"filters {RIVERTON} --sides ward", "no way has a tag 'ward'"),
        (f"filters {RIVERTON} --main-class motorway", "there are no main roads"),
        (f"filters {RIVERTON} --promote 'Gas Lane' --demote 'Gas Lane'", "in both --promote and"),
        (f"check {RIVERTON} --close 'Toll Bridge'", "is a main road, so it takes no filter"),
        (f"check {RIVERTON} --from Station --to Hospital", "name the checkpoints with --via"),
        (f"check {CASTLE} --from Station --to Hospital --via 'Toll Bridge'", "--near is for modal"),
    ],
)
def test_mistakes_are_named(oddpath, line, words):
    assert words in oddpath(line, 2).err


def test_a_change_of_direction_that_is_none_gets_a_warning(oddpath, corner):
    assert "is two-way already" in oddpath(f"check {corner} --two-way 'Kiln Road'", 1).err


@pytest.mark.parametrize("name", ["monaco", "bayreuth"])
def test_real_towns_keep_the_rules_at_the_known_cost(oddpath, data, name):
    path = data / "filters" / f"{name}.edges.csv"
    with open(data / "filters" / "answers.csv") as file:
        cost = sum(int(row["optimum"]) for row in csv.DictReader(file) if row["town"] == name)
    answer = oddpath(f"filters {path} --sides name --json -o scheme.toml").json
    assert (answer["status"], answer["cost"]) == ("OPTIMAL", cost)
    assert not rules.faults(rules.real_town(path), set(answer["edges"]), set(answer["two_way"]))
    assert oddpath("check scheme.toml --json").json["cost"] == cost


def test_a_clipped_city_keeps_everyone_joined_to_the_rest(oddpath, data):
    question = f"filters {data}/osm/campo-grande.osm.gz --near 'Rua das Balsas' --json"
    joined, exact = oddpath(question).json, oddpath(f"{question} --sides name").json
    assert joined["links"] and not joined["severed"]
    assert exact["severed"] and "no longer the rest of the network" in exact["warnings"][-1]
