"""Lengths in every kind of coordinate system."""

import json

import pytest

from oddpath_client import read_graph, write_graph
from tests.support.files import warned
from tests.support.maps import collection, named, placed

CORNER = [[0, 0], [300, 0], [300, 400]]
NEAR_MISS = [[303, 400], [500, 400]]

MAPS = [
    ("EPSG:4617", -106, 55, 1, "length in metres"),
    ("urn:ogc:def:crs:EPSG::4267", -98, 38, 1, "length in metres"),
    ("EPSG:4807", 3, 47, 1, "length in metres on the ground"),
    ("EPSG:3857", 25, 65, 1, "length in metres on the ground"),
    ("ESRI:102100", 30, 1, 1, "length in metres on the ground"),
    ("EPSG:27700", -2, 53, 1, "length in map units"),
    ("EPSG:2263", -73.9, 40.7, 0.3048, "length in map units (US survey feet)"),
]


@pytest.mark.parametrize(("crs", "lon", "lat", "unit", "name"), MAPS)
def test_lengths_snapping_and_time_go_by_the_ground(files, crs, lon, lat, unit, name):
    lines = [(placed(line, lon, lat, crs), {"maxspeed": 36}) for line in (CORNER, NEAR_MISS)]
    text = collection(*lines, crs=named(crs))
    graph = files.read(text, "a.geojson")
    assert graph.weights * unit == pytest.approx([700, 197], rel=0.005)
    assert graph.labels.weight_name == name
    (path,) = write_graph(graph, files.folder / "b.geojson")
    assert read_graph(path).labels.crs == graph.labels.crs
    assert warned(graph, "measured on the ground") == name.endswith("ground")
    assert [files.read(text, "a.geojson", snap=snap).num_vertices for snap in (2.5, 3.5)] == [4, 3]
    assert files.read(text, "a.geojson", weight="time").weights[0] == pytest.approx(70, rel=0.005)


def test_the_option_overrules_the_file_and_convert_moves_nothing(files):
    line = placed(CORNER, 25, 65, "EPSG:3857")
    assert warned(files.read(collection(line), "a.geojson"), "`crs")
    graph = files.read(collection(line), "a.geojson", crs="3857")
    assert graph.weights == pytest.approx([700], rel=1e-3)
    (path,) = write_graph(graph, files.folder / "b.geojson")
    assert json.loads(path.read_text())["features"][0]["geometry"]["coordinates"] == line
    assert read_graph(path).labels.crs == "EPSG:3857"
    assert "is in degrees, but" in files.refusal(collection(line), "a.geojson", crs="EPSG:4326")
    assert "no known coordinate system" in files.refusal(collection(line), "a.geojson", crs="nope")


def test_a_system_that_is_unknown_or_does_not_fit_is_reported(files):
    unknown = files.read(collection(CORNER, crs=named("EPSG:999999")), "a.geojson")
    assert unknown.weights[0] == 700 and warned(unknown, "'EPSG:999999' is not known")
    degrees = collection(placed(CORNER, 9, 48), crs=named("EPSG:25832"))
    assert warned(files.read(degrees, "a.geojson"), "look like degrees")


@pytest.mark.parametrize(("crs", "edge"), [("EPSG:4326", 180), ("EPSG:3857", 20037508.342789244)])
def test_lines_that_were_cut_at_the_antimeridian_join(files, crs, edge):
    west, east, foot, top = placed([[-200, 0], [300, 0], [100, 0], [100, 50]], 180, -17, crs)
    halves = [[west, [edge, west[1]]], [[-edge, west[1]], east]]
    graph = files.read(collection(halves, [top, foot], crs=named(crs)), "a.geojson")
    assert graph.num_vertices == 5
    assert graph.weights == pytest.approx([200, 100, 200, 50], rel=1e-3)


def test_longitudes_may_run_past_180(files):
    graph = files.read(collection([[179.999, -17.0], [180.001, -17.0]]), "a.geojson")
    assert graph.weights == pytest.approx([212.7], rel=1e-3) and graph.labels.geographic
