import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from oddpath_client import Client, Graph, InvalidInputError
from tests.support.files import edges
from tests.support.graphs import random_multigraph, seeds

NAMES = ["", "1", 1, 0, (0, 1), (0, 1, 0), 2.5, frozenset("a")]


@pytest.fixture(scope="module")
def client():
    with Client() as client:
        yield client


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_answers_are_in_networkx_names_and_keys(client, kind):
    for seed in seeds(15):
        rng = random.Random(seed)
        plain, names, network = random_multigraph(rng), rng.sample(NAMES, len(NAMES)), kind()
        network.add_nodes_from(names)
        network.add_weighted_edges_from((names[u], names[v], w) for u, v, w in plain.edges)
        roads, start = client.upload(Graph.from_networkx(network)), names[plain.edges[0][0]]
        for end, cost in nx.single_source_dijkstra_path_length(network, start).items():
            path = roads.path(start, end)
            assert path.cost == pytest.approx(cost), seed
            assert sum(network.edges[key]["weight"] for key in path.edges) == pytest.approx(cost)
            assert nx.is_path(network, path.vertices), seed
            assert (path.vertices[0], path.vertices[-1]) == (start, end), seed


def test_edges_are_named_either_way_round_and_parallel_ones_by_key():
    graph = Graph.from_networkx(nx.MultiGraph([("a", "b", "old"), ("a", "b", "new"), ("b", "c")]))
    assert graph.edge(("b", "a", "new")) == 1 and graph.edge(("c", "b")) == 2
    with pytest.raises(InvalidInputError, match=r"fits 2 edges: choose from \('a', 'b', 'old'\)"):
        graph.edge(("a", "b"))


def test_an_osmnx_graph():
    town = nx.MultiDiGraph(crs="epsg:4326")
    town.add_nodes_from([(7, {"x": 10.0, "y": 50.0}), (9, {"x": 10.002, "y": 50.0})])
    bend = [(10, 50), (10.001, 50.001), (10.002, 50)]
    street = {"osmid": [1, 2], "name": ["Quay", "Strand"], "length": 264, "travel_time": 30}
    town.add_edge(7, 9, geometry=shapely.LineString(bend), **street)
    town.add_edge(9, 7, geometry=shapely.LineString(bend[::-1]), **street)
    graph = Graph.from_networkx(town)
    assert graph.labels.geographic and graph.labels.street_map
    assert graph.labels.edge_names[0] == "Quay; Strand"
    assert graph.labels.shapes.line(0).tolist() == list(map(list, bend))
    streets = graph.undirected()
    assert edges(streets) == [(7, 9, 264)] and streets.edge((9, 7, 0)) == 0
    assert Graph.from_networkx(town, weight="travel_time").weights.tolist() == [30, 30]


def test_networkx_weights_and_positions():
    network = nx.Graph([(0, 1, {"weight": 3, "time": 2}), (1, 2)])
    nx.set_node_attributes(network, {0: (0, 0), 1: np.array([1, 2]), 2: [3, 4]}, "pos")
    graph = Graph.from_networkx(network)
    assert graph.weights.tolist() == [3, 1] and graph.coordinates[1].tolist() == [1, 2]
    with pytest.raises(InvalidInputError, match=r"'time' of edge \(1, 2\) is missing"):
        Graph.from_networkx(network, weight="time")
    with pytest.raises(InvalidInputError, match="did you mean 'time'"):
        Graph.from_networkx(network, weight="tme")


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "lil", "dok"])
@pytest.mark.parametrize("symmetric", [False, True])
def test_answers_are_in_rows_and_columns(client, layout, symmetric):
    rng = np.random.default_rng(0)
    dense = rng.integers(1, 9, (9, 9)) * (rng.random((9, 9)) < 0.3)
    dense = dense + dense.T * symmetric
    graph = Graph.from_scipy(sparse.coo_array(dense).asformat(layout))
    assert graph.directed != symmetric
    roads = client.upload(graph)
    for end, cost in enumerate(dijkstra(dense, indices=0)):
        path = roads.path(0, end)
        assert path.cost == (cost if cost < np.inf else None)
        assert sum(dense[entry] for entry in path.edges) == (path.cost or 0)


def test_scipy_entries():
    matrix = sparse.coo_array(([0, 2, 3, 4], ([0, 1, 1, 2], [1, 2, 2, 1])), shape=(4, 4))
    graph = Graph.from_scipy(matrix)
    assert edges(graph) == [(0, 1, 0), (1, 2, 5), (2, 1, 4)] and graph.num_vertices == 4
    assert graph.edge((2, 1)) == 2 and matrix.nnz == 4
    merged = Graph.from_scipy(matrix, directed=False)
    assert edges(merged) == [(0, 1, 0), (1, 2, 4)] and merged.edge((2, 1)) == 1
    assert graph.undirected().edge_key(1) == (1, 2)


def test_answers_are_in_a_frames_names_and_index(client):
    columns = {"from": ["A", "B", "A"], "to": ["B", "C", "C"], "minutes": [1, 2, 9]}
    graph = Graph.from_pandas(pd.DataFrame(columns, index=["ab", "bc", "ac"]))
    path = client.upload(graph).path("C", "A")
    assert (path.cost, path.vertices, path.edges) == (3, ["C", "B", "A"], ["bc", "ab"])
    assert graph.labels.weight_name == "minutes"


def test_frames_as_osmnx_makes_them():
    index = pd.MultiIndex.from_tuples([(7, 9, 0), (7, 9, 1)], names=["u", "v", "key"])
    nodes = pd.DataFrame({"y": [2, 4, 6], "x": [1, 3, 5]}, pd.Index([9, 8, 7], name="osmid"))
    graph = Graph.from_pandas(pd.DataFrame({"length": [5, 6]}, index), nodes=nodes, directed=True)
    assert edges(graph) == [(7, 9, 5), (7, 9, 6)] and graph.edge((7, 9, 1)) == 1
    assert graph.num_vertices == 3 and graph.coordinates[graph.vertex(7)].tolist() == [5, 6]


def test_columns_of_any_name_and_type():
    big = 2**53 + 1
    frame = pd.DataFrame({2: [big, 5, 5], 0: [5.0, 6.0, 7.0], 1: pd.array([1, 2, 3], "Int64")})
    graph = Graph.from_pandas(frame.iloc[::2], 2, 0, weight=1)
    assert edges(graph) == [(big, 5, 1), (5, 7, 3)] and graph.edge(2) == 1
    kinds = pd.DataFrame({"u": ["a", "b"], "v": ["b", "c"]}, dtype="category")
    assert edges(Graph.from_pandas(kinds)) == [("a", "b", 1), ("b", "c", 1)]
    assert Graph.from_pandas(kinds[:0]).num_edges == 0


def frame(**columns):
    return pd.DataFrame({"u": ["a", "b"], "v": ["b", "c"]} | columns)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Graph.from_networkx({}), "graph is a dict, but must be a NetworkX graph"),
        (lambda: Graph.from_scipy(np.eye(2)), "must be a SciPy sparse matrix"),
        (lambda: Graph.from_scipy(sparse.eye_array(2, 3)), "must be square"),
        (lambda: Graph.from_scipy(-sparse.eye_array(2)), "matrix[0, 0] is -1.0"),
        (lambda: Graph.from_pandas(pd.Series([1])), "must be a pandas DataFrame"),
        (lambda: Graph.from_pandas(pd.DataFrame({"p": [1], "q": [2]})), "can't tell the ends"),
        (lambda: Graph.from_pandas(frame(), "u", "w"), "target is 'w', but must be one of"),
        (lambda: Graph.from_pandas(frame(v=["b", None])), "row 1 has no 'v'"),
        (lambda: Graph.from_pandas(frame(cost=[1, -1])), "'cost' of edge 1 is -1"),
        (lambda: Graph.from_pandas(frame(cost=1, length=2)), "choose with `weight=COLUMN`"),
        (lambda: Graph.from_pandas(frame(), nodes=pd.DataFrame({"id": ["a", "b"]})), "vertex 'c'"),
        (lambda: Graph.from_pandas(frame(), nodes=pd.DataFrame({"id": ["a", "a"]})), "'a' twice"),
    ],
)
def test_errors(make, message):
    with pytest.raises(InvalidInputError) as caught:
        make()
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("from,to,oneway,length\n1,2,yes,5\n2,3,no,6\n3,4,-1,7\n", {}),
        ("from,to,oneway,length\n1,2,True,5\n2,3,False,6\n", {"directed": False}),
        ("u,v,oneway,from,to\n2,1,True,1,2\n", {}),
        ("a_node,b_node,direction,distance\n1,2,-1,5\n2,3,0,6\n", {}),
        ("source,target,cost,reverse_cost\n1,2,5,-1\n2,3,6,\n3,4,1,2\n4,5,-1,-1\n", {}),
        ("link_id,from_node_id,to_node_id,length\n9,1,2,5\n", {}),
        (
            "u,v,highway,length_m\n1,2,footway,9\n2,3,primary,50\n",
            {"profile": "drive", "weight": "time"},
        ),
        (
            "u,v,flow,Street\n1,2,up,Ash\n2,3,,\n",
            {"direction": "flow", "direction_codes": "up=backward"},
        ),
        ("u,v,status,w\n1,2,built,3\n2,,planned,\n", {"where": "status=built", "cost": "w"}),
        ('u,v,wkt\n1,2,"LINESTRING (0 0, 3 4)"\n', {"weight": "length"}),
    ],
)
def test_a_frame_is_read_as_its_csv_file_is(files, text, options):
    def described(graph):
        labels, costs = graph.labels, list(graph.roads.closure_costs)
        return (
            edges(graph),
            graph.directed,
            labels.edge_names,
            labels.weight_name,
            costs,
            len(labels.warnings),
        )

    frame = pd.read_csv(files.write(text, "roads.csv"))
    assert described(Graph.from_pandas(frame, **options)) == described(files.read(text, **options))


def test_warnings_about_a_frame_name_keywords():
    graph = Graph.from_pandas(frame(highway=["primary", "footway"]))
    assert '`profile="drive"`' in graph.labels.warnings[0]
    with pytest.raises(TypeError, match="no option 'snap'"):
        Graph.from_pandas(frame(), snap=5)


@pytest.fixture
def osmnx_town():
    """A block whose south side is one-way from 1 to 2, and whose other sides are two-way."""
    town = nx.MultiDiGraph(crs="epsg:4326")
    corners = {1: (10, 50), 2: (10.002, 50), 3: (10.002, 50.001), 4: (10, 50.001)}
    town.add_nodes_from((node, {"x": x, "y": y}) for node, (x, y) in corners.items())
    for way, (u, v) in enumerate([(1, 2), (2, 3), (3, 4), (4, 1)]):
        street = {"osmid": way, "highway": "residential", "oneway": not way, "length": 100 + way}
        town.add_edges_from([(u, v), (v, u)][: 1 + bool(way)], name=f"Side {way}", **street)
    return town


def test_routes_go_into_osmnx(client, osmnx_town):
    ox = pytest.importorskip("osmnx")
    nodes, arcs = ox.graph_to_gdfs(osmnx_town)
    undirected = ox.graph_to_gdfs(ox.convert.to_undirected(osmnx_town), nodes=False)
    for graph in (
        Graph.from_networkx(osmnx_town),
        Graph.from_networkx(ox.convert.to_undirected(osmnx_town), direction="oneway"),
        Graph.from_pandas(arcs, nodes=nodes),
        Graph.from_pandas(undirected, nodes=nodes),
    ):
        route = client.upload(graph).path(2, 1)
        assert (
            ox.routing.route_to_gdf(osmnx_town, route.vertices)["length"].sum() == route.cost == 306
        )


def test_routes_on_whole_streets_go_into_osmnx(client, osmnx_town):
    ox = pytest.importorskip("osmnx")
    streets = Graph.from_networkx(osmnx_town).undirected()
    legal = client.upload(streets).path(4, 3)
    assert ox.routing.route_to_gdf(osmnx_town, legal.vertices)["name"].tolist() == ["Side 2"]
    wrong_way = client.upload(streets).path(2, 1)
    found = ox.routing.route_to_gdf(streets.to_networkx(), wrong_way.vertices)
    assert found["edge"].tolist() == wrong_way.edges and found["length"].sum() == wrong_way.cost
    assert found.geometry.iloc[0].coords[0] == (10.002, 50) and found.crs == "epsg:4326"
