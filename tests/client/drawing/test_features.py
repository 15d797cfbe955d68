"""Results as GeoJSON, GeoPackage and GeoDataFrames."""

import json

import geopandas
import numpy as np
import pyogrio
import pytest
import shapely

from oddpath_client import Client, Graph, Labels, read_graph
from oddpath_client.drawing import Scene, write_scene
from oddpath_client.reports import report_of
from tests.support.commands import EXAMPLES

GRID = "EPSG:27700"


@pytest.fixture(scope="module")
def plan():
    lines = geopandas.read_file(EXAMPLES / "town.geojson").to_crs(GRID)
    town = Graph.from_geopandas(lines)
    south, north = np.argsort(town.coordinates[:, 1])[[0, -1]].tolist()
    bridge = town.labels.edge_names.index("Toll Bridge")
    with Client() as client:
        return client.upload(town).plan([south], [north], via=[bridge])


def assert_barriers_stand_on_their_streets(barriers, plan):
    assert len(barriers) == len(plan.edges) > 0 and set(barriers.geom_type) == {"Point"}
    streets = [shapely.LineString(plan.graph.labels.shapes.line(edge)) for edge in plan.edges]
    assert barriers.to_crs(GRID).distance(shapely.union_all(streets)).max() < 0.05


def test_a_plan_as_a_geodataframe(plan):
    frame = plan.to_geodataframe()
    assert frame.crs == GRID and {"barrier", "checkpoint", "route"} <= set(frame["role"])
    assert_barriers_stand_on_their_streets(frame[frame["role"] == "barrier"], plan)


def test_a_geopackage_has_a_layer_for_each_role_and_replaces_an_older_file(plan, tmp_path):
    path = tmp_path / "plan.gpkg"
    geopandas.GeoSeries.from_xy([0], [0], crs=GRID).to_file(path, layer="older")
    write_scene(report_of(plan).scene(), path)
    names = pyogrio.list_layers(path)[:, 0].tolist()
    assert (
        names[:2] == ["barrier", "checkpoint"] and names[-1] == "network" and "older" not in names
    )
    barriers = geopandas.read_file(path, layer="barrier")
    assert barriers.crs == GRID and "Mill Bridge" in barriers["name"].tolist()
    assert_barriers_stand_on_their_streets(barriers, plan)
    route = geopandas.read_file(path, layer="route")
    assert route.length.sum() == pytest.approx(plan.impact.there_after.cost)


def test_geojson_is_in_wgs_84_whatever_the_map_is_in(plan, tmp_path):
    write_scene(report_of(plan).scene(), path := tmp_path / "plan.geojson")
    assert "crs" not in json.loads(path.read_text())
    frame = geopandas.read_file(path)
    original = read_graph(EXAMPLES / "town.geojson").labels.shapes.points
    assert frame.total_bounds == pytest.approx(
        [*original.min(axis=0), *original.max(axis=0)], abs=1e-6
    )
    assert_barriers_stand_on_their_streets(frame[frame["role"] == "barrier"], plan)


def test_geojson_lines_are_cut_at_the_antimeridian(tmp_path):
    points = [[179, 10], [-177, 14], [180, 20]]
    graph = Graph([0, 2], [1, 1], coordinates=points, labels=Labels(geographic=True))
    write_scene(Scene(graph, "", ""), path := tmp_path / "a.geojson")
    assert [
        each["geometry"]["coordinates"] for each in json.loads(path.read_text())["features"]
    ] == [
        [[[179, 10], [180, 11]], [[-180, 11], [-177, 14]]],
        [[-180, 20], [-177, 14]],
    ]
