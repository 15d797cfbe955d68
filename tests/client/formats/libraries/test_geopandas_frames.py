"""With the real GeoPandas and OSMnx."""

import pickle

import geopandas
import networkx as nx
import osmnx
import pytest
import shapely

from oddpath_client import Client, Graph, InvalidInputError, read_graph
from tests.support.commands import EXAMPLES
from tests.support.files import edges, warned
from tests.support.maps import placed


@pytest.fixture(scope="module")
def client():
    with Client() as client:
        yield client


@pytest.fixture(scope="module")
def osmnx_graph(tmp_path_factory):
    """A grid of 4 by 4 junctions, in which every other street is one-way."""
    points = placed([[90 * x + 7 * y, 120 * y + x * x] for y in range(4) for x in range(4)], 5, 51)
    text = [
        f'<node id="{n + 101}" lon="{x:.7f}" lat="{y:.7f}"/>' for n, (x, y) in enumerate(points)
    ]
    ways = [range(at, at + 4) for at in range(101, 117, 4)] + [
        range(at, 117, 4) for at in range(101, 105)
    ]
    for number, way in enumerate(ways):
        tags = {"highway": "residential", "oneway": {1: "yes", 2: "-1", 5: "yes"}.get(number, "no")}
        text += [f'<way id="{number + 1}">', *(f'<nd ref="{node}"/>' for node in way)]
        text += [*(f'<tag k="{key}" v="{tags[key]}"/>' for key in tags), "</way>"]
    path = tmp_path_factory.mktemp("osm") / "grid.osm"
    path.write_text(f'<osm version="0.6">{"".join(text)}</osm>')
    return osmnx.graph_from_xml(path)


def test_a_frame_of_lines_reads_as_its_file_does():
    path = EXAMPLES / "town.geojson"
    for options in ({}, {"directed": False}, {"weight": "unit", "snap": 2}):
        graph, expected = (
            Graph.from_geopandas(geopandas.read_file(path), **options),
            read_graph(path, **options),
        )
        assert edges(graph) == edges(expected)
        assert graph.labels.edge_names == expected.labels.edge_names and graph.labels.geographic


def test_keys_come_from_the_index():
    texts = ["LINESTRING (0 0, 90 0)", None, "LINESTRING (30 0, 30 40)"]
    frame = geopandas.GeoDataFrame({"line": geopandas.GeoSeries.from_wkt(texts)}, geometry="line")
    graph = Graph.from_geopandas(frame.set_axis(["main", "lost", "stem"]))
    assert graph.labels.edge_keys == ["main.1", "main.2", "stem"] and warned(graph, "1 empty")
    assert warned(Graph.from_geopandas(frame.dropna().assign(u=0, v=0)), "disagree")
    with pytest.raises(InvalidInputError, match="must be a GeoDataFrame"):
        Graph.from_geopandas(frame.to_wkt())


@pytest.mark.parametrize("form", ["edges", "both", "swapped", "pair", "projected", "undirected"])
def test_the_frames_of_osmnx_give_its_routes(client, osmnx_graph, form):
    nodes, lines = osmnx.graph_to_gdfs(osmnx_graph)
    frames = {
        "edges": [lines],
        "both": [lines, nodes],
        "swapped": [nodes, lines],
        "pair": [(nodes, lines)],
        "projected": [lines.to_crs(32631), nodes],
        "undirected": osmnx.graph_to_gdfs(osmnx.convert.to_undirected(osmnx_graph)),
    }
    remote = client.upload(Graph.from_geopandas(*frames[form]))
    for source, target in [(105, 108), (108, 105), (114, 102), (109, 112)]:
        route = remote.path(source, target)
        length = nx.shortest_path_length(osmnx_graph, source, target, "length")
        assert route.cost == pytest.approx(length)
        assert osmnx.routing.route_to_gdf(osmnx_graph, route.vertices)[
            "length"
        ].sum() == pytest.approx(length)
        drawn = route.to_geodataframe().to_crs(32631)
        assert drawn["edge"].tolist() == route.edges
        assert shapely.line_merge(drawn.union_all(), directed=True).length == pytest.approx(
            length, 0.005
        )
        assert form == "undirected" or lines.loc[route.edges, "length"].sum() == pytest.approx(
            length
        )


def test_every_kind_of_result_becomes_a_frame(client):
    town = read_graph(EXAMPLES / "town.edges.csv")
    remote, ends = client.upload(town), (town.vertex("Station"), town.vertex("Hospital"))
    via = town.labels.edge_names.index("Toll Bridge")
    diversion = remote.divert(*ends, via=via)
    for result, role in [
        (diversion, "closed"),
        (diversion.route, "route"),
        (remote.disjoint_paths(*ends), "path"),
    ]:
        frame = result.to_geodataframe()
        assert frame.crs == "EPSG:4326" and frame.is_valid.all()
        assert set(frame[frame["role"] == role]["edge"]) == set(map(town.edge_key, result.edges))
    kept = pickle.loads(pickle.dumps(diversion))
    assert kept._repr_png_() is None and len(kept.to_geodataframe(town)) > len(kept.edges)
    assert diversion._repr_png_().startswith(b"\x89PNG")


def test_an_embedding_has_each_edge_with_its_faces(client):
    triangle = Graph([0, 1, 2], [1, 2, 0], coordinates=[[0, 0], [1, 0], [0, 1]])
    frame = client.upload(triangle).embedding().to_geodataframe(triangle)
    assert len(frame) == 3 and (frame["left_face"] != frame["right_face"]).all()


def test_a_result_with_no_answer_or_no_map(client):
    apart = Graph([0], [1], coordinates=[[0, 0], [1, 0], [2, 2]])
    assert client.upload(apart).path(0, 2).to_geodataframe().empty
    with pytest.raises(InvalidInputError, match="needs coordinates"):
        client.upload(Graph([0], [1])).path(0, 1).to_geodataframe()
