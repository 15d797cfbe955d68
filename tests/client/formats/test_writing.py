import json
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from oddpath_client import FormatError, Graph, Labels, Roads, read_graph, write_graph
from oddpath_client.formats.writing import unwritten
from oddpath_client.graph.labels import Shapes
from tests.support.files import SAMPLES, edges
from tests.support.graphs import random_multigraph, seeds

AWKWARD = [
    *("source", "target", "id", "x", "u", "NA", "007", "7", "1.5", "-3", "a b", "a,b", "a;b"),
    *("a|b", "a\tb", "a\nb", 'say "hi"', "'", "'=1", "=1+1", "@home", "#1", "%", "//", "```"),
    *("<&>", "]]>", "{}", "Åsby", "橋", "p sp 1 1", "graph [", "<osm>"),
]


def random_graph(rng, placed):
    plain = random_multigraph(rng, directed=rng.random() < 0.5)
    size, (tails, heads, weights) = plain.num_vertices, plain.columns
    points = shapes = None
    if placed or rng.random() < 0.5:
        points = np.array([(rng.uniform(10, 11), rng.uniform(50, 51)) for _ in range(size)])
        points *= rng.choice([1, 1000])
    if points is not None and rng.random() < 0.5:
        ends = zip(points[tails], points[heads], strict=True)
        shapes = Shapes.from_lines([np.array([a, a + rng.random(), b]) for a, b in ends])
    labels = Labels(
        vertex_names=rng.choice([None, rng.sample(range(10**12), size), rng.sample(AWKWARD, size)]),
        edge_keys=rng.choice([None, [f"e{edge}" for edge in range(len(tails))]]),
        edge_names=rng.choice([None, rng.choices(AWKWARD, k=len(tails))]),
        shapes=shapes,
        geographic=points is not None and points.max() < 90,
    )
    zones = rng.sample(range(size), rng.choice([0, 0, 2]))
    return Graph(tails, heads, weights, size, points, plain.directed, zones=zones, labels=labels)


def described(graph):
    """All that a file keeps, whichever way it numbers the vertices."""
    names, labels = [str(graph.vertex_name(v)) for v in range(graph.num_vertices)], graph.labels
    points = [None] * len(names) if graph.coordinates is None else graph.coordinates.tolist()
    return {
        "edges": [(str(tail), str(head), weight) for tail, head, weight in edges(graph)],
        "vertices": dict(zip(names, points, strict=True)),
        "zones": {names[zone] for zone in graph.zones},
        "kind": (graph.directed, labels.geographic),
        "labels": (labels.edge_keys, labels.edge_names),
    }


@pytest.mark.parametrize("suffix", ["csv", "graphml", "geojson"])
def test_round_trip(tmp_path, suffix):
    for seed in seeds(150):
        rng = random.Random(seed)
        graph = random_graph(rng, placed=suffix == "geojson")
        path = tmp_path / f"roads.{suffix}{rng.choice([*[''] * 9, '.gz', '.bz2'])}"
        written = write_graph(graph, path)
        back = read_graph(path)
        assert described(back) == described(graph), seed
        if graph.labels.shapes:
            assert back.labels.shapes.points.tolist() == graph.labels.shapes.points.tolist(), seed
        for each in written:
            each.unlink()


@pytest.mark.parametrize("suffix", ["pb", "json", "pb.xz"])
def test_round_trip_of_the_arrays(tmp_path, suffix):
    for seed in seeds(30):
        graph = random_graph(random.Random(seed), placed=False)
        back = read_graph(*write_graph(graph, tmp_path / f"roads.{suffix}"))
        for field in "tails heads weights num_vertices coordinates directed zones".split():
            assert np.array_equal(getattr(back, field), getattr(graph, field)), (seed, field)


def test_protobuf_keeps_a_rotation_system(tmp_path):
    graph = Graph([0, 0, 0], [1, 1, 0], rotation=[[2, 2, 1, 0], [0, 1]])
    back = read_graph(*write_graph(graph, tmp_path / "a.pb"))
    assert back.rotation.tolist() == graph.rotation.tolist()


@pytest.mark.parametrize("suffix", ["csv", "graphml", "pb", "json"])
def test_a_graph_with_no_edges_keeps_its_vertices(tmp_path, suffix):
    back = read_graph(write_graph(Graph([], [], num_vertices=3), tmp_path / f"a.{suffix}")[0])
    assert (back.num_vertices, back.num_edges) == (3, 0)


def test_other_programs_read_what_is_written(tmp_path):
    graph = read_graph(SAMPLES / "towns.csv")
    for suffix in ("csv", "graphml", "geojson"):
        write_graph(graph, tmp_path / f"a.{suffix}")
    frame = pd.read_csv(tmp_path / "a.csv")
    assert list(frame.iloc[:, :3].itertuples(index=False, name=None)) == edges(graph)
    network = nx.read_graphml(tmp_path / "a.graphml")
    assert network["Brühl"]["Dale"]["weight"] == 0.5 and network.nodes["Dale"]["y"] == 50.002
    first = json.loads((tmp_path / "a.geojson").read_bytes())["features"][0]
    assert first["geometry"]["coordinates"] == [[10.001, 50.001], [10.002, 50.001]]


def test_a_spreadsheet_runs_no_formula(capfd):
    write_graph(Graph([0], [1], labels=Labels(vertex_names=["=1+1", "@x"])), "-")
    assert capfd.readouterr().out == "source,target,weight\n'=1+1,'@x,1\n"


def test_an_older_node_table_does_not_outlive_its_graph(tmp_path):
    write_graph(read_graph(SAMPLES / "towns.csv"), tmp_path / "a.csv")
    write_graph(Graph([0], [1]), tmp_path / "a.csv")
    assert read_graph(tmp_path / "a.csv").num_vertices == 2


@pytest.mark.parametrize(
    ("name", "names", "cause"),
    [
        ("a.geojson", None, "needs coordinates"),
        ("a.csv", [1, "1"], "as text is another vertex's"),
        ("a.graphml", ["1.0", 1], "as text is another vertex's"),
        ("a.gml", None, "can't tell what to write"),
    ],
)
def test_a_refusal_leaves_the_old_file(files, name, names, cause):
    path = files.write("precious", name)
    with pytest.raises(FormatError, match=cause):
        write_graph(Graph([0], [1], labels=Labels(vertex_names=names)), path)
    assert path.read_text() == "precious" and list(files.folder.iterdir()) == [path]


@pytest.mark.parametrize("name", ["a.pb", "a.json"])
def test_protobuf_keeps_the_road_columns_and_other_formats_say_that_they_do_not(files, name):
    roads = Roads([0, 0, 1], [3, 3, 0.5], [0, 1, 2]).with_turn_bans([(0, 1)])
    graph = Graph([0, 1, 1], [1, 0, 2], directed=True, roads=roads)
    back = read_graph(write_graph(graph, files.folder / name)[0])
    assert edges(back) == edges(graph) and not unwritten(graph, name)
    assert {k: v.tolist() for k, v in back.roads.filled.items()} == {
        k: v.tolist() for k, v in graph.roads.filled.items()
    }
    assert [remark.split(",")[0] for remark in unwritten(graph, "a.graphml")] == [
        "graphml can't hold turn bans (the graph has 1)",
        "graphml can't hold limited access (the graph has 1)",
        "graphml can't hold passable ways (the graph has 1)",
        "graphml can't hold closure costs (the graph has 3)",
    ]
