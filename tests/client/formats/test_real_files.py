"""The folder of real networks, against the counts and quirks that its SOURCES.tsv lists."""

import csv
import re
from functools import cache

import numpy as np
import osmium
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from oddpath_client import FormatError, read_graph, write_graph
from oddpath_client.geo.geometry import line_lengths
from tests.support.files import edges, warned

read = cache(read_graph)


def num_pieces(graph):
    entries = np.ones(graph.num_edges), (graph.tails, graph.heads)
    return connected_components(coo_array(entries, shape=(graph.num_vertices,) * 2))[0]


def num_loops(graph):
    return np.count_nonzero(graph.tails == graph.heads)


def test_counts(data):
    with (data / "SOURCES.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    checked = 0
    for row in rows:
        # These count the parts of a drawing, or stand for several files.
        if re.search(r"^osm/|^geojson/|\*", row["file"]):
            continue
        graph = read(data / row["file"].replace(".cnode", ".cedge").replace("node.csv", "link.csv"))
        # An undirected link among directed ones becomes two arcs.
        ways_back = 206 * (row["file"] == "csv/cambridge/link.csv")
        if row["nodes"]:
            assert graph.num_vertices == int(row["nodes"]), row["file"]
        if row["edges"]:
            assert graph.num_edges == int(row["edges"].split()[0]) + ways_back, row["file"]
        checked += 1
    assert checked >= 22


@pytest.mark.parametrize(
    ("name", "directed", "weight", "positions"),
    [
        ("cnode_cedge/OL.cedge", False, "length", "plane"),
        ("cnode_cedge/TG.cedge", False, "length", "plane"),
        ("cnode_cedge/cal.cedge", False, "length", "globe"),
        ("csv/cambridge/link.csv", True, "length", "globe"),
        ("csv/lima/link.csv", True, "length", "plane"),
        ("dimacs/pace-NY.gr.xz", False, "unit", None),
        ("dimacs/rome99.gr", True, "weight", None),
        ("geojson/guelph-streets-dissolved.geojson", False, "length in metres", "globe"),
        ("gml/Abilene.gml", False, "unit", "globe"),
        ("gml/Kdl.gml", False, "unit", "globe"),
        ("graphml/manhattan.graphml", True, "length", "globe"),
        ("graphml/nyc_graph.graphml", False, "length", "plane"),
        ("graphml/piedmont.graphml", True, "length", "globe"),
        ("metis/lesmis.graph", False, "weight", None),
        ("mtx/bcspwr10.mtx", False, "unit", None),
        ("mtx/luxembourg.mtx", False, "unit", None),
        ("osm/West-Oakland.osm.bz2", True, "length in metres", "globe"),
        ("osm/andorra.osm.pbf", True, "length in metres", "globe"),
        ("roads/anaheim.edges.csv", False, "unit", "globe"),
        ("roads/chicago-sketch.edges.csv", False, "unit", "plane"),
        ("roads/oldenburg.edges.csv", False, "unit", "plane"),
        ("snap/wiki-Vote.txt", True, "unit", None),
    ],
)
def test_meaning(data, name, directed, weight, positions):
    graph = read(data / name)
    kind = None if graph.coordinates is None else "globe" if graph.labels.geographic else "plane"
    assert (graph.directed, graph.labels.weight_name, kind) == (directed, weight, positions)
    ignored = {
        "nyc_graph": '`direction="oneway"`',
        "manhattan": "`profile",
        "cambridge": "`profile",
    }
    expected = [option for part, option in ignored.items() if part in name]
    assert len(graph.labels.warnings) == len(expected)
    assert all(map(str.__contains__, graph.labels.warnings, expected))


def test_quirks(data):
    cambridge, kdl = read(data / "csv/cambridge/link.csv"), read(data / "gml/Kdl.gml")
    assert (num_loops(cambridge), num_pieces(cambridge)) == (6, 9)
    assert read(data / "csv/lima/link.csv").edge("1 100002") == 0
    assert np.isnan(kdl.coordinates[:, 0]).sum() == 28
    assert len({frozenset(edge[:2]) for edge in edges(kdl)}) == 899 - 4
    assert num_loops(read(data / "mtx/bcspwr10.mtx")) == 5300
    papers = read(data / "metis/hep-th.graph")
    assert papers.num_vertices - len(np.union1d(papers.tails, papers.heads)) == 751
    for name, drawn in (("manhattan", 2376), ("piedmont", 754), ("nyc_graph", 73)):
        assert np.count_nonzero(read(data / f"graphml/{name}.graphml").labels.shapes.sizes) == drawn
    assert num_pieces(read(data / "geojson/guelph-streets-dissolved.geojson")) == 1


def test_lines_that_are_not_yet_a_network(data):
    path = data / "geojson/medina_streets.geojson"
    assert num_pieces(read(path)) == 73 and warned(read(path), "try `snap=5`")
    assert num_pieces(read(path, snap=5)) < 10


def test_measured_lengths_agree_with_those_of_osmnx(data):
    graph = read(data / "graphml/manhattan.graphml")
    drawn = graph.labels.shapes.sizes > 0
    lengths = line_lengths(graph.labels.shapes, geographic=True)
    assert lengths[drawn] == pytest.approx(graph.weights[drawn], abs=0.05)


def test_osm_ways(data):
    def ways(profile):
        graph = read(data / "osm/West-Oakland.osm.bz2", profile=profile)
        return {key.partition(".")[0] for key in graph.labels.edge_keys}

    listed = osmium.FileProcessor(str(data / "osm/West-Oakland.osm.bz2"), osmium.osm.WAY)
    highways = {str(way.id): dict(way.tags) for way in listed if "highway" in way.tags}
    public = {way for way, tags in highways.items() if tags.get("access") != "private"}
    assert len(highways) == 31
    assert ways("drive") | ways("bike") | ways("walk") == public
    keys = read(data / "osm/West-Oakland.osm.bz2").labels.edge_keys
    one_way = {way for way in ways("drive") if f"{way}.1:back" not in keys}
    assert one_way == {way for way in ways("drive") if highways[way].get("oneway") == "yes"}


@pytest.mark.parametrize(
    ("name", "size", "links", "zones"),
    [
        ("ChicagoRegional", 12982, 39018, 1790),
        ("ChicagoSketch", 933, 2950, 0),
        ("SiouxFalls", 24, 76, 0),
        ("Sydney", 33113, 75379, 3264),
    ],
)
def test_tntp(data, name, size, links, zones):
    graph = read(data / f"tntp/{name}_net.tntp")
    assert (graph.num_vertices, graph.num_edges, graph.directed) == (size, links, True)
    assert graph.zones.tolist() == list(range(zones))
    assert not np.isnan(graph.coordinates).any()


def test_merging_opposite_arcs_gives_the_published_streets(data):
    streets = read(data / "tntp/ChicagoSketch_net.tntp").undirected()
    assert streets.num_edges == read(data / "roads/chicago-sketch.edges.csv").num_edges


def test_thesis(data):
    paths = list(data.glob("thesis/*.in"))
    assert paths
    for path in paths:
        lines = [words for line in path.open() if (words := line.partition("%")[0].split())]
        size = int(lines[0][0])
        listed = lines[1 + size * (len(lines[0]) == 2) :]
        graph = read(path)
        assert graph.num_vertices == size
        assert edges(graph) == [(int(u), int(v), float(*w or [1])) for u, v, *w in listed]


@pytest.mark.parametrize(
    "name", ["cnode_cedge/OL.cnode", "csv/lima/node.csv", "tntp/SiouxFalls_node.tntp"]
)
def test_a_node_file_is_not_taken_for_a_network(data, name):
    with pytest.raises(FormatError, match=r"give the|is it the network file"):
        read_graph(data / name)


@pytest.mark.parametrize("suffix", ["csv", "graphml", "geojson"])
@pytest.mark.parametrize("name", ["gml/Kdl.gml", "graphml/piedmont.graphml", "osm/andorra.osm.pbf"])
def test_converting_loses_no_edge(data, tmp_path, name, suffix):
    graph = read(data / name)
    back = read_graph(write_graph(graph, tmp_path / f"a.{suffix}")[0])
    assert edges(back) == edges(graph) and back.num_vertices == graph.num_vertices
    assert back.undirected().num_edges == graph.undirected().num_edges
