"""`--output`, for every kind of result."""

import csv
import json
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from oddpath_client.drawing import style
from tests.support.commands import ACROSS, DEMO, STREETS, TOWN

ENDS = {"source": 1, "target": 1}


def svg_texts(name):
    return [each.text for each in ElementTree.parse(name).iterfind(".//{*}text")]


def features(name):
    return json.loads(Path(name).read_text("utf-8"))["features"]


def rows(name):
    with open(name, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("line", "code", "roles", "legend"),
    [
        (
            f"{DEMO} --protect 'Heron Walk'",
            0,
            {"closed": 3, "via": 1, "route": 11, "protected": 1, **ENDS},
            ["From", "To", "Closed", "Via edge", "Open route", "Protected", "Mill Bridge"],
        ),
        (f"divert {ACROSS} --via 'Heron Walk'", 1, {"via": 1, **ENDS}, ["Via edge"]),
        (f"scan {ACROSS}", 0, {"candidate": 92, **ENDS}, ["Cost of the diversion", "5"]),
        (f"path {ACROSS} --parity odd", 0, {"route": 11, **ENDS}, ["Odd path"]),
        (f"walk {TOWN} --from Mill --to Mill --parity even", 0, {"source": 1}, ["From and to"]),
        (f"disjoint {ACROSS}", 0, {"cut": 3, **ENDS}, ["Path 3", "Bottleneck"]),
        (f"cover {TOWN} --closed --time-limit 0", 0, {"source": 1}, ["Travelled more than once"]),
        (f"embed {TOWN}", 0, {"network": 94}, ["41 faces"]),
        (f"embed {STREETS} --kuratowski", 1, {}, ["Kuratowski subgraph", "Branch vertices"]),
        (f"info {TOWN}", 0, {"network": 94}, ["Network", "200 m", "-3.412", "52.312"]),
    ],
)
def test_every_result_in_every_format(oddpath, line, code, roles, legend):
    oddpath(f"{line} -o a.svg -o a.geojson -o a.csv", code)
    assert set(legend) <= set(svg_texts("a.svg"))
    drawn = Counter(each["properties"]["role"] for each in features("a.geojson"))
    listed = Counter(row["role"] for row in rows("a.csv"))
    assert listed and all(drawn[role] == count for role, count in listed.items())
    assert {role: listed[role] for role in roles} == roles
    assert all(shapely.geometry.shape(each["geometry"]).is_valid for each in features("a.geojson"))


def test_a_png_has_each_part_in_its_colour(oddpath):
    oddpath(f"{DEMO} -o map.PNG")
    pixels = imread("map.PNG")[150:-150, :, :3]
    for colour in (style.RED, style.BLUE, style.NETWORK, style.SYMBOLS["source"].colour):
        assert (np.abs(pixels - to_rgb(colour)).max(axis=2) < 0.01).sum() > 200


def test_geojson_has_the_streets_shapes_in_travel_order(oddpath):
    oddpath(f"{DEMO} -o map.geojson")
    shapes = [shapely.from_wkt(row["geometry"]) for row in rows(TOWN)]
    route = []
    for each in features("map.geojson"):
        if "edge" in each["properties"]:
            line = shapely.geometry.shape(each["geometry"])
            assert line.equals(shapes[each["properties"]["edge"]])
            route += [line.coords] * (each["properties"]["role"] == "route")
    assert [line[-1] for line in route[:-1]] == [line[0] for line in route[1:]] != []


def test_an_embedding_has_its_faces_and_dual(oddpath):
    oddpath(f"embed {TOWN} -o a.geojson")
    roles = Counter(each["properties"]["role"] for each in features("a.geojson"))
    assert roles == {"face": 40, "dual": 94, "network": 94}


@pytest.mark.parametrize(
    ("options", "role", "count", "text"),
    [
        ("--places stops.csv", "pair", 2, "1,034"),
        ("--places stops.csv --to-all", "reached", 94, "Distance from the nearest place"),
        ("--pairs trips.csv", "pair", 1, "to Market"),
    ],
)
def test_distances_are_drawn(oddpath, options, role, count, text):
    Path("stops.csv").write_text("name,place\nHome,Station\nWork,Market\n")
    Path("trips.csv").write_text("Station,Market\n")
    oddpath(f"matrix {TOWN} {options} -o a.svg -o a.geojson")
    assert {"Distances", text, "Home" if "stops" in options else "Station"} <= set(
        svg_texts("a.svg")
    )
    assert sum(each["properties"]["role"] == role for each in features("a.geojson")) == count


@pytest.mark.parametrize("edges", ["a,a", "a,b\na,b\nb,b\nc,d"])
@pytest.mark.parametrize("command", ["info", "embed"])
def test_a_graph_without_coordinates_is_laid_out(oddpath, command, edges):
    Path("bare.csv").write_text(f"from,to\n{edges}\n")
    oddpath(f"{command} bare.csv -o a.svg -o a.geojson")
    assert any("not a map" in text for text in svg_texts("a.svg"))
    lines = [
        str(f["geometry"]) for f in features("a.geojson") if f["properties"]["role"] == "network"
    ]
    assert len(lines) == edges.count(",")


def test_users_text_stays_text(oddpath):
    names = ["=1+1", "<script>x</script>", "$\\frac{$", "\x1b[31m[bold]", "@a\u202eb", "北京"]
    with open("odd.csv", "w", newline="", encoding="utf-8") as file:
        ring = zip(names, names[1:] + names[:1], names, strict=True)
        csv.writer(file).writerows([("from", "to", "name"), *ring])
    line = "divert odd.csv --from =1+1 --to 北京 --via-edge 2"
    ran = oddpath(f"{line} -o a.svg -o a.csv -o a.geojson")
    assert "\\x1b[31m[bold]" in ran.out and not {"\x1b", "\u202e"} & set(ran.out + ran.err)
    assert oddpath(f"{line} --json").json["vertices"] == names
    assert {"=1+1", "<script>x</script>", "$\\frac{$", "北京"} <= set(svg_texts("a.svg"))
    assert not list(ElementTree.parse("a.svg").iterfind(".//{*}script"))
    cells = {cell for row in rows("a.csv") for cell in row.values()}
    assert "'=1+1" in cells and not any(cell.startswith(("=", "@")) for cell in cells)
    assert {each["properties"].get("from") for each in features("a.geojson")} >= set(names)
    Path("stops.txt").write_text("=1+1\n")
    assert oddpath("matrix odd.csv --places stops.txt").out == "from,'=1+1\n'=1+1,0\n"
    assert "\x1b" not in oddpath("path odd.csv --from [31m[bold] --to =1+1", 2).err
