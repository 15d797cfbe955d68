"""GraphML, GML and protobuf."""

import networkx as nx
import pytest

from oddpath_client import read_graph
from tests.support.files import SAMPLES, edges, warned


def graphml(body, keys="", default="undirected"):
    return f'<graphml>{keys}<graph edgedefault="{default}">\n{body}</graph></graphml>'


NODES = '<node id="a"/><node id="b"/>\n'


def test_graphml_defaults_and_positions():
    graph = read_graph(SAMPLES / "kite.graphml")
    assert set(graph.labels.edge_names) == {"Allée"}
    assert graph.coordinates[graph.vertex(5)].tolist() == [-200, 500]
    assert not graph.labels.geographic


def test_graphml_as_osmnx_saves_it(tmp_path):
    town = nx.MultiDiGraph(crs="epsg:4326")
    town.add_node(7, x="10.0", y="50.0")
    town.add_node(9, x="10.002", y="50.0")
    street = {"osmid": "[1, 2]", "name": "['Quay', \"King's Road\"]", "oneway": "False"}
    town.add_edge(7, 9, length="143.0", **street)
    town.add_edge(9, 7, length="143.0", **street)
    # Two one-way streets that take different courses.
    for tail, head, line in (
        (7, 9, "10 50, 10.001 50.001, 10.002 50"),
        (9, 7, "10.002 50, 10.001 49.999, 10 50"),
    ):
        town.add_edge(tail, head, length="264.0", osmid="3", geometry=f"LINESTRING ({line})")
    nx.write_graphml(town, tmp_path / "town.graphml")
    graph = read_graph(tmp_path / "town.graphml")
    assert graph.directed and graph.labels.street_map and graph.labels.geographic
    assert graph.labels.edge_names[0] == "Quay; King's Road"
    assert edges(graph.undirected()) == [(7, 9, 143), (7, 9, 264), (9, 7, 264)]


def test_graphml_may_mix_directions_and_nest_graphs(files):
    inner = '<graph edgedefault="directed"><node id="c"/><edge source="c" target="a"/></graph>'
    body = f'<node id="g">{inner}</node>{NODES}<edge source="a" target="b"/>'
    graph = files.read(graphml(body + '<edge source="b" target="c" directed="true"/>'), "a.xml")
    assert [edge[:2] for edge in edges(graph)] == [("c", "a"), ("a", "b"), ("b", "c"), ("b", "a")]


def test_graphml_from_yed(files):
    drawn = '<y:Geometry x="3.5" y="-20.0"/><y:NodeLabel>Depot<y:LabelModel/></y:NodeLabel>'
    node = f'<node id="n0"><data key="d6"><y:ShapeNode>{drawn}</y:ShapeNode></data></node>'
    graph = files.read(graphml(node, '<key id="d6" yfiles.type="nodegraphics"/>'), "a.graphml")
    assert graph.coordinates[graph.vertex("Depot")].tolist() == [3.5, 20]


def test_gml_as_networkx_saves_it(tmp_path):
    network = nx.MultiDiGraph()
    network.add_weighted_edges_from([("Zürich", 'A & "B"', 2.5), ("Zürich", 'A & "B"', 1e-9)])
    nx.write_gml(network, tmp_path / "a.gml")
    graph = read_graph(tmp_path / "a.gml")
    assert graph.directed and edges(graph) == list(network.edges(data="weight"))


def test_gml_labels_that_repeat_are_only_second_names(files):
    nodes = "".join(f'node [ id {at} label "{name}" ]' for at, name in enumerate("AAB"))
    graph = files.read(f"graph [ {nodes} edge [ source 0 target 2 ] ]", "a.gml")
    assert edges(graph) == [(0, 2, 1)] and graph.vertex("B") == 2
    with pytest.raises(ValueError, match="2 vertices are called 'A'"):
        graph.vertex("A")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.graphml", graphml(NODES + '<edge source="a" target="c"/>'), "line 3: 'target' is 'c'"),
        ("a.graphml", graphml(NODES + '<edge source="a"/>'), "line 3: 'target' is missing"),
        ("a.graphml", graphml(NODES + NODES), "line 3: the vertex 'a' is already listed"),
        ("a.graphml", graphml(NODES + "<hyperedge/>"), "line 3: has a hyperedge"),
        ("a.graphml", graphml("</graph><graph>"), "line 2: holds a second graph"),
        ("a.graphml", graphml("", default="both"), "line 1: edgedefault is 'both'"),
        ("a.graphml", graphml(NODES)[:-12], "line 3: is not well-formed XML"),
        ("a.gml", "graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ]]", "line 3: 'target' is '2'"),
        ("a.gml", "graph [\nnode [ id 1", "line 2: the list 'node' is never closed"),
        ("a.gml", 'graph [\nnode [ label "A ] ]', "line 2: a quote is opened"),
        ("a.gml", '<?xml version="1.0"?><gml:FeatureCollection/>', "is XML, but neither"),
        ("a.json", '{"tails": [0],\n"heads": [1}', "line 2: is not valid JSON"),
        ("a.json", '{"nodes": [], "links": []}', "has no field 'nodes'"),
        ("a.json", '{"tails": [0, 1], "heads": [1]}', "heads has 1 entries, but there are 2 tails"),
        ("a.json", '{"numVertices": 1, "tails": [0], "heads": [1]}', "heads[0] is 1"),
        ("a.json", '{"tails": [0], "heads": [1], "rotation": [0, 0]}', "each dart once"),
        ("a.pb", b"\x1a\x05\x01", "is not an oddpath.v1.Graph message"),
    ],
)
def test_errors_name_the_place_and_the_cause(files, name, text, message):
    found = files.refusal(text, name)
    assert found.startswith(name) and message in found


def test_graphml_ids_are_text(files):
    nodes = '<node id="1"/><node id="1.0"/><node id="2"/>'
    text = f'<graphml><graph>{nodes}<edge source="1.0" target="2"/></graph></graphml>'
    graph = files.read(text, "a.graphml")
    assert graph.num_vertices == 3 and edges(graph) == [("1.0", "2", 1)]


def test_one_way_streets_in_an_undirected_graphml_file_are_named_and_can_be_kept_to(files):
    data = "".join(
        f'<data key="{k}">{v}</data>' for k, v in [("oneway", True), ("from", 2), ("to", 1)]
    )
    edge = f'<edge source="1" target="2">{data}</edge>'
    text = f'<graphml><graph><node id="1"/><node id="2"/>{edge}</graph></graphml>'
    graph = files.read(text, "a.graphml")
    assert not graph.directed and warned(graph, '`direction="oneway"`')
    graph = files.read(text, "a.graphml", direction="oneway")
    assert graph.directed and edges(graph) == [(2, 1, 1)]
