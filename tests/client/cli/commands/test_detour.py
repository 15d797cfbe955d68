"""Signed diversions on small maps whose right answers can be seen at a glance.

Node 1XY lies X steps east and Y steps north. Main Road runs east along Y = 5.
"""

import csv
from pathlib import Path

from tests.support.commands import RIVERTON
from tests.support.osm_maps import DEGREES, Map

MAIN = (1, range(105, 196, 10), "primary & name=Main Road")
SHORT_CUT = (2, [145, 146, 156, 155], "residential & name=Back Lane")
RELIEF = (3, [135, 133, 163, 165], "secondary & name=Relief Road")
BYPASS = (4, [115, 118, 188, 185], "primary & name=Bypass")
WORKS = f"--close {4.5 * DEGREES:.7f},{5 * DEGREES:.7f}"


def ask(oddpath, *ways, options=WORKS, code=0, **more):
    Path("map.osm").write_text(Map(ways, **more).xml())
    return oddpath(f"detour map.osm {options} --json", code).json


def routes(found):
    return {each["heading"]: each["vertices"] for each in found["detours"]}


def signs(found, heading):
    own = [each for each in found["signs"] if each["detour"].endswith(f"{heading}bound")]
    return [(each["junction"], each["faces"], each["arrow"], each["into"]) for each in own]


def test_each_direction_leaves_at_the_last_junction_with_a_fit_road(oddpath):
    found = ask(oddpath, MAIN, SHORT_CUT, RELIEF, BYPASS)
    assert routes(found) == {"east": [135, 165], "west": [165, 135]}
    assert [round(each["added_length"]) for each in found["detours"]] == [400, 400]
    assert signs(found, "east") == [
        ("Main Road & Relief Road", "eastbound", "right", "Relief Road"),
        ("Relief Road & Main Road", "northbound", "right", "Main Road"),
    ]
    assert [each[2] for each in signs(found, "west")] == ["left", "left"]
    assert [each["sign"] for each in found["signs"]] == [1, 2, 3, 4, 5, 6]
    assert [each["text"] for each in found["signs"][-3:]] == [
        "Diversion ends",
        *["Road closed"] * 2,
    ]


def test_a_lorry_keeps_off_a_low_bridge(oddpath):
    low = (*RELIEF[:2], RELIEF[2] + " & maxheight=3")
    assert ask(oddpath, MAIN, low, BYPASS)["detours"][0]["streets"] == ["Relief Road"]
    found = ask(oddpath, MAIN, low, BYPASS, options=f"{WORKS} --profile hgv")
    assert routes(found) == {"east": [115, 185], "west": [185, 115]}


def test_a_banned_turn_moves_one_direction_to_an_earlier_junction(oddpath):
    halves = (1, [105, 115, 125, 135], MAIN[2]), (5, range(135, 196, 10), MAIN[2])
    ban = "from w1, via n135, to w3", "type=restriction & restriction=no_right_turn"
    found = ask(oddpath, *halves, RELIEF, BYPASS, relations=[ban])
    assert routes(found) == {"east": [115, 185], "west": [165, 135]}


def test_without_a_fit_route_the_best_is_given_and_is_no_order(oddpath):
    better = (6, [125, 122, 172, 175], "tertiary & name=Farm Road")
    found = ask(oddpath, MAIN, SHORT_CUT, better, options=f"{WORKS} -o signs.csv", code=1)
    assert {(e["fit"], e["weakest_street"], e["weakest_class"]) for e in found["detours"]} == {
        (False, "Farm Road", "tertiary")
    }
    assert "NOT A WORK ORDER" in Path("signs.csv").read_text()
    text = oddpath(f"detour map.osm {WORKS}", 1).out
    assert "no fit detour for Main Road" in text and "--lowest-class tertiary" in text
    assert "Drivers who know Back Lane (residential) can save 400 m" in text
    assert oddpath(f"detour map.osm {WORKS} --lowest-class tertiary --json").json["fit"]


def test_a_road_for_access_only_is_no_way_round(oddpath):
    private = (*RELIEF[:2], RELIEF[2] + " & motor_vehicle=destination")
    found = ask(oddpath, MAIN, private, code=1)
    assert [each["status"] for each in found["detours"]] == ["INFEASIBLE"] * 2


def test_a_detour_does_not_end_on_the_lane_that_the_road_turns_into(oddpath):
    # The road goes on as a lane, which curls back across the bypass, near its start.
    main = (1, range(105, 186, 10), MAIN[2])
    lane = (2, [185, 195, 196, 116, 106], "residential & name=Main Road")
    bypass = (4, [115, 116, 118, 188, 185], "secondary & name=Bypass")
    found = ask(oddpath, main, lane, bypass, options=f"{WORKS} --heading east")
    assert routes(found) == {"east": [115, 116, 185]}


def test_works_close_together_share_a_detour_and_a_heading_picks_one(oddpath):
    stubs = [(10 + x, [x, x + 1], "residential") for x in (145, 155)]
    found = ask(oddpath, MAIN, RELIEF, *stubs, options="--close 135 145 --close 155 165")
    assert routes(found) == {"east": [135, 165], "west": [165, 135]}
    found = ask(oddpath, MAIN, RELIEF, *stubs, options=f"{WORKS} --heading west")
    assert routes(found) == {"west": [165, 135]} and len(found["signs"]) == 3
    assert "head east or west" in oddpath(f"detour map.osm {WORKS} --heading north", 2).err


def test_a_roundabout_gets_one_sign_that_counts_the_exits(oddpath):
    found = ask(
        oddpath,
        (1, [105, 115], MAIN[2]),
        (2, [115, 124, 135, 126, 115], "primary & junction=roundabout"),
        (3, [135, 145, 155, 165, 175], MAIN[2]),
        (4, [124, 121], "residential & name=South Street"),
        (5, [126, 128, 168, 165], "secondary & name=North Road"),
        options="--close 135 165",
    )
    assert signs(found, "east")[0][1:] == ("eastbound", "left", "exit 3, North Road")
    assert signs(found, "west")[-1][1:] == ("southbound", "right", "exit 1, Main Road")


def test_no_route_turns_through_a_gap_in_the_median(oddpath):
    # Relief Road meets the northbound side of the Avenue. Only a U-turn leads south from there.
    ways = [
        MAIN,
        (2, [135, 137, 1], "secondary & name=Relief Road"),
        (3, [1, 2, 3], "secondary & oneway=yes & name=Avenue"),
        (4, [4, 5, 165], "secondary & oneway=yes & name=Avenue"),
        (5, [2, 5], "secondary"),
    ]
    points = Map(ways).points
    step, (x, _) = points[115][0], points[165]
    east = x + 0.15 * step
    points |= {1: (east, 7 * step), 2: (east, 8 * step), 3: (east, 9 * step)}
    points |= {4: (x, 9 * step), 5: (x, 8 * step)}
    found = ask(oddpath, *ways, options="--close 135 165 --heading east", code=1, points=points)
    assert routes(found) == {"east": []}
    assert 5 in oddpath("path map.osm --from 135 --to 165 --close 135 165 --json").json["vertices"]


def test_the_outputs_list_the_signs_in_order_and_read_back(oddpath):
    files = "-o s.csv -o s.xlsx -o s.geojson -o s.toml"
    found = oddpath(f"detour {RIVERTON} --close 'Mill Bridge' {files} --json").json
    with open("s.csv", encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file) if row["role"] == "sign"]
    assert [row["junction"] for row in rows] == [each["junction"] for each in found["signs"]]
    for again in ("s.toml", *(f"{RIVERTON} --close s.{e}" for e in ("csv", "xlsx", "geojson"))):
        assert oddpath(f"detour {again} --json").json["signs"] == found["signs"]


def test_a_graph_without_classes_or_positions(oddpath):
    Path("g.csv").write_text("from,to,weight\na,b,1\nb,c,1\nc,d,1\nb,e,2\ne,c,2\n")
    text = oddpath("detour g.csv --close b c").out
    assert "a detour of 4, which is 3 more" in text and "no road classes" in text
    assert "needs road classes" in oddpath("detour g.csv --close b c --lowest-class trunk", 2).err
