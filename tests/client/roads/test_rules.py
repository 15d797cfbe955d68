"""Access, direction, barriers, speeds and costs, from tags."""

import re
from pathlib import Path

import pytest

from oddpath_client import FormatError
from oddpath_client.formats.attributes.costs import class_costs
from oddpath_client.formats.io.source import Source
from oddpath_client.roads.access import way_access
from oddpath_client.roads.barriers import barrier_access
from oddpath_client.roads.costs import CLASS_COSTS
from oddpath_client.roads.profiles import Vehicle
from oddpath_client.roads.rules import rules_of_columns
from oddpath_client.roads.speeds import DEFAULT_SPEEDS, speed_limit, way_speed
from oddpath_client.roads.values.hours import is_always
from tests.support.files import Files, route_cost
from tests.support.osm_maps import tags_of

LETTERS = "odpx"
"""Open, destination only, passable and impassable."""


def letters(text, *vehicle):
    return "".join(LETTERS[level] for level in way_access(tags_of(text), Vehicle(*vehicle)))


@pytest.mark.parametrize(
    ("tags", "drive_bike_walk"),
    [
        ("residential", "oo oo oo"),
        ("residential & oneway=-1", "po po oo"),
        ("residential & oneway=yes & oneway:bicycle=no", "op oo oo"),
        ("residential & oneway=yes & cycleway=opposite_lane", "op oo oo"),
        ("residential & oneway=yes & bicycle:backward=yes", "op oo oo"),
        ("residential & oneway:motorcar=yes", "op oo oo"),
        ("primary & oneway=reversible", "pp pp oo"),
        ("primary & oneway=alternating", "oo oo oo"),
        ("primary & junction=roundabout", "op op oo"),
        ("motorway", "op pp pp"),
        ("motorway & oneway=no", "oo pp pp"),
        ("trunk & motorroad=yes", "oo pp pp"),
        ("service & access=private & foot=yes", "pp pp oo"),
        ("service & service=driveway", "pp oo oo"),
        ("service & service=parking_aisle & motor_vehicle=yes", "pp oo oo"),
        ("track", "pp oo oo"),
        ("track & motor_vehicle=yes", "oo oo oo"),
        ("residential & motor_vehicle=no", "pp oo oo"),
        ("residential & access=no & motorcar=yes", "oo pp pp"),
        ("residential & access=psv", "pp pp pp"),
        ("primary & motor_vehicle=permit", "pp oo oo"),
        ("tertiary & vehicle=delivery;destination", "dd dd oo"),
        ("residential & access=unknown", "oo oo oo"),
        ("residential & motor_vehicle:forward=no", "po oo oo"),
        ("residential & vehicle:backward=destination & bicycle=yes", "od oo oo"),
        ("footway & bicycle=designated", "xx oo oo"),
        ("footway & access=yes", "xx pp oo"),
        ("pedestrian", "pp pp oo"),
        ("pedestrian & motor_vehicle=destination", "dd pp oo"),
        ("pedestrian & motor_vehicle=delivery", "pp pp oo"),
        ("cycleway & motorcar=yes", "oo oo pp"),
        ("steps & motor_vehicle=yes", "xx pp oo"),
        ("busway", "pp pp pp"),
        ("construction & motor_vehicle=yes", "xx xx xx"),
        ("route=ferry", "xx oo oo"),
        ("route=ferry & motorcar=yes & foot=no", "oo oo xx"),
        ("primary & motor_vehicle:conditional=no @ (Mo-Fr 07:00-09:00; Sa)", "oo oo oo"),
        ("primary & maxweight=3.5 & maxheight=2", "oo oo oo"),
        ("primary & motor_vehicle:conditional=no @ 24/7", "pp oo oo"),
        ("primary & access=no & access:conditional=yes @ (Mo-Su)", "oo oo oo"),
        ("primary & motorcar=no & hour_on=7 & hour_off=9", "oo oo oo"),
        ("primary & motorcar=no & hour_on=00:00 & hour_off=24:00", "pp oo oo"),
        ("residential & smoothness=impassable", "xx xx oo"),
        ("residential & impassable=yes", "xx xx oo"),
        ("residential & disused=yes", "pp pp oo"),
        ("residential & abandoned=yes", "pp pp oo"),
        ("abandoned", "xx xx xx"),
        ("disused:highway=residential", "xx xx xx"),
        ("motorway & vehicle=yes", "op pp pp"),
        ("motorway & bicycle=yes", "op op pp"),
    ],
)
def test_access_by_profile(tags, drive_bike_walk):
    assert " ".join(letters(tags, each) for each in ("drive", "bike", "walk")) == drive_bike_walk


@pytest.mark.parametrize(
    ("tags", "bus", "emergency"),
    [
        ("busway", "oo", "oo"),
        ("residential & access=no & psv=yes", "oo", "oo"),
        ("residential & access=psv", "oo", "oo"),
        ("residential & motor_vehicle=no", "pp", "oo"),
        ("residential & motor_vehicle=destination", "dd", "oo"),
        ("residential & access=private", "pp", "pp"),
        ("residential & emergency=no", "oo", "pp"),
        ("residential & psv=yes & bus=no", "pp", "oo"),
        ("residential & oneway=yes & oneway:psv=no", "oo", "op"),
        ("residential & oneway=yes & busway=opposite_lane", "oo", "op"),
        ("residential & maxheight=3", "xx", "oo"),
        ("service & service=emergency_access", "pp", "oo"),
        ("pedestrian", "pp", "oo"),
        ("footway", "xx", "xx"),
        ("footway & emergency=yes", "pp", "oo"),
    ],
)
def test_buses_and_emergency_vehicles(tags, bus, emergency):
    assert (letters(tags, "bus"), letters(tags, "emergency")) == (bus, emergency)


@pytest.mark.parametrize(
    ("text", "always"),
    [
        *[(text, True) for text in ("24/7", "00:00-24:00", "0:00-23:59", "Mo-Su", "Jan-Dec")],
        *[(text, True) for text in ("Mo-Fr; Sa-Su 00:00-24:00", "sunrise-sunset,sunset-sunrise")],
        *[(text, False) for text in ("", "wet", "Mo-Sa", "00:00-23:00", "Nov-Apr", "24/7; Su off")],
    ],
)
def test_times_that_leave_no_time_out(text, always):
    assert is_always(text) == always


@pytest.mark.parametrize(
    ("tags", "heavy", "light"),
    [
        ("hgv=no", "pp", "pp"),
        ("hgv=destination", "dd", "dd"),
        ("motorcar=no", "pp", "pp"),
        ("motor_vehicle=no & motorcar=yes", "pp", "pp"),
        ("motor_vehicle=no & hgv=designated", "oo", "oo"),
        ("maxweight=7.5", "pp", "oo"),
        ("maxweight:forward=12 st", "po", "oo"),
        ("maxweightrating:hgv=3500 kg", "pp", "pp"),
        ("maxweight=12 & maxweight:conditional=none @ destination", "dd", "oo"),
        ("hgv:conditional=no @ (weight>7.5)", "pp", "oo"),
        ("hgv:conditional=no @ (weight>7.5 AND 22:00-06:00)", "oo", "oo"),
        ("maxheight=12'6\"", "xx", "oo"),
        ("maxheight=4", "oo", "oo"),
        ("maxheight=default", "oo", "oo"),
    ],
)
def test_lorries(tags, heavy, light):
    assert letters(f"primary & {tags}", "hgv") == heavy
    assert letters(f"primary & {tags}", "hgv", 7.5, 3.2) == light


@pytest.mark.parametrize(
    ("tags", "drive_bike_walk_hgv"),
    [
        ("barrier=bollard", "xoox"),
        ("barrier=bollard & motor_vehicle=yes", "oooo"),
        ("barrier=bollard & motor_vehicle=private", "poop"),
        ("barrier=stile", "xxox"),
        ("barrier=cattle_grid", "oooo"),
        ("barrier=gate", "oooo"),
        ("barrier=gate & locked=yes", "pppp"),
        ("barrier=lift_gate & access=private & foot=yes", "ppop"),
        ("barrier=gate & motor_vehicle=destination", "dood"),
        ("barrier=chain", "poop"),
        ("barrier=height_restrictor & maxheight=2.1", "ooox"),
    ],
)
def test_barriers(tags, drive_bike_walk_hgv):
    vehicles = map(Vehicle, ("drive", "bike", "walk", "hgv"))
    found = "".join(LETTERS[barrier_access(tags_of(tags), each)] for each in vehicles)
    assert found == drive_bike_walk_hgv


@pytest.mark.parametrize(
    ("text", "kmh"),
    [
        *[(text, 50) for text in ("50", "50.0", "50 km/h", "50kph", "DE:urban", "70;50", "50|70")],
        *[(text, 48.28) for text in ("30 mph", "30MPH", "30;40 mph", "GB:nsl_restricted")],
        *[(text, 30) for text in ("DE:zone30", "DE:zone:30", "FR:30")],
        *[(text, None) for text in ("signals", "0", "-5", "", "XX:rural", "1e999")],
        ("10 knots", 18.52),
        ("RU:rural", 90),
        ("BE-WAL:rural", 90),
        ("BE-VLG:rural", 70),
        ("BE-BRU:urban", 30),
        ("none", 130),
        ("walk", 6),
    ],
)
def test_spellings_of_maxspeed(text, kmh):
    assert speed_limit(text) == pytest.approx(kmh, abs=0.01)


def test_the_most_specific_speed_holds_up_to_the_vehicles_own():
    tags = tags_of("trunk & maxspeed=100 & maxspeed:backward=70 & maxspeed:hgv:backward=60")
    speeds = {
        profile: [way_speed(tags, Vehicle(profile), way)[0] for way in (":forward", ":backward")]
        for profile in ("drive", "hgv", "walk")
    }
    assert speeds == {"drive": [100, 70], "hgv": [80, 60], "walk": [5, 5]}


def test_columns_of_a_table():
    rows = [
        ("primary", "True", "", "", "50"),
        ("['residential', 'footway']", "False", "", "", "nan"),
        ("['primary', 'trunk']", "-1", "", "", "['40', '60']"),
        ("Freeway", "", "", "", ""),
        ("", "", "", "river", ""),
        ("", "", "WALK, BIKE", "", ""),
        ("", "", "auto;bike", "", ""),
        ("track", "", "", "", ""),
    ]
    keys = ("highway", "oneway", "allowed_uses", "waterway", "maxspeed")
    rules = rules_of_columns(dict(zip(keys, zip(*rows, strict=True), strict=True)), 8, Vehicle())
    assert rules.legal.nonzero()[0].tolist() == [0, 2, 3, 6]
    assert rules.passable.nonzero()[0].tolist() == [7]
    assert rules.ways[rules.legal].tolist() == [1, -1, 0, 0]
    assert rules.speeds[rules.legal, 0].tolist() == [50, 50, 110, 30]
    assert rules.counts(timed=True) == {"ways with a default speed": 2}
    assert rules_of_columns({}, 2, Vehicle()).legal.all()
    assert len(rules_of_columns({"highway": []}, 0, Vehicle()).legal) == 0


def test_costs_by_class_and_from_a_file(tmp_path):
    files = Files(tmp_path)
    source = Source(files.write("", "map.osm"))
    classes = ["primary", "primary_link", "residential", "Collector"]
    assert class_costs(source, classes).tolist() == [10, 10, 2, 4] and not source.warnings
    table = files.write("class;cost\r\nPrimary;7,5\r\nother;3\r\n", "costs.csv")
    assert class_costs(source, classes, table).tolist() == [7.5, 7.5, 3, 3]
    assert not source.warnings
    assert class_costs(source, classes, files.write("primary,0", "c.csv")).tolist() == [0, 0, 2, 4]
    assert "'residential' costs 2" in source.warnings[0]


@pytest.mark.parametrize("text", ["a,1\nb,-1", "a,1\nb,nan", "a,1\nb", "a,1\na,2", "a,1\nb,1,2,3"])
def test_a_bad_row_of_costs_is_refused(tmp_path, text):
    files = Files(tmp_path)
    with pytest.raises(FormatError, match=r"costs\.csv, line 2"):
        class_costs(Source(files.write("", "map.osm")), ["a"], files.write(text, "costs.csv"))


def test_the_manual_states_the_tables_of_speeds_and_costs():
    manual = (Path(__file__).parents[3] / "docs" / "roads.md").read_text("utf-8")

    def table(heading):
        rows = manual.split(heading)[1].split("\n\n")[0].splitlines()[2:]
        return {
            name + suffix: float(cell)
            for _, names, *cells in (row.split("|") for row in rows)
            for name in re.findall(r"\w+", names)
            for suffix, cell in zip(("", "_link"), cells, strict=False)
            if cell.strip()
        }

    assert table("| Class | km/h") == DEFAULT_SPEEDS and table("| Class | Cost") == CLASS_COSTS


@pytest.mark.parametrize(("kind", "cost"), [("arterial", 4), ("expressway", None)])
def test_a_table_with_classes_and_turn_bans_has_the_rule_on_u_turns(tmp_path, kind, cost):
    files = Files(tmp_path)
    files.write("node_id,x_coord,y_coord\n1,0,-1\n2,0,0\n3,1,0\n4,-1,0\n", "node.csv")
    links = ["1,1,2,1,local", f"2,2,3,0,{kind}", f"3,2,4,0,{kind}"]
    files.write("mvmt_id,node_id,ib_link_id,ob_link_id\n1,2,1,2\n2,2,2,3\n", "movement.csv")
    text = "\n".join(["link_id,from_node_id,to_node_id,directed,facility_type", *links])
    assert route_cost(files.read(text, "link.csv", weight="unit"), 1, 4) == cost
