"""DIMACS, PACE, TNTP, METIS, Matrix Market and the thesis's files."""

import pytest

from oddpath_client import Client, read_graph
from tests.support.files import SAMPLES, edges, sample, warned

BANNER = "%%MatrixMarket matrix coordinate "
LINKS = "<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n"


@pytest.mark.parametrize(
    ("name", "text", "size", "directed", "expected"),
    [
        ("a.gr", "p tw 4 2\n1 2\nc between\n2 3\n", 4, False, [(1, 2, 1), (2, 3, 1)]),
        ("a.col", "p edge 2 1\ne 1 2\nn 1 7\n", 2, False, [(1, 2, 1)]),
        ("a.max", "p max 2 1\nn 1 s\nn 2 t\na 1 2 8\n", 2, True, [(1, 2, 8)]),
        ("a.min", "p min 2 1\nn 1 4\nn 2 -4\na 1 2 0 8 3\n", 2, True, [(1, 2, 3)]),
        ("a.gr", "p sp 2 0\n", 2, True, []),
        ("a.graph", "4 1\n\n3\n% between\n2\n\n", 4, False, [(2, 3, 1)]),
        ("a.graph", "2 1 011 2\n5 5 2 9\n6 6 1 9\n", 2, False, [(1, 2, 9)]),
        ("a.graph", "2 1 100\n5 2\n6 1\n", 2, False, [(1, 2, 1)]),
        (
            "a.mtx",
            BANNER + "real general\n2 2 2\n1 2 .5\n2 2 0\n",
            2,
            True,
            [(1, 2, 0.5), (2, 2, 0)],
        ),
        ("a.mtx", BANNER + "pattern symmetric\n3 3 1\n2 1\n", 3, False, [(2, 1, 1)]),
        ("a.in", "3\n0 1 % one\n1 2 5\n", 3, False, [(0, 1, 1), (1, 2, 5)]),
        (
            "a.tntp",
            LINKS + "70 90 1 2 3 0 4;\n90 80 1 2 5 0 4 ;\n",
            3,
            True,
            [(70, 90, 3), (90, 80, 5)],
        ),
        (
            "a.tntp",
            LINKS + "~ from to free_flow_time length toll\n1 2 7 2 3\n2 3 8 2 3\n",
            3,
            True,
            [(1, 2, 7), (2, 3, 8)],
        ),
    ],
)
def test_variants(files, name, text, size, directed, expected):
    graph = files.read(text, name)
    assert (graph.num_vertices, graph.directed, edges(graph)) == (size, directed, expected)


@pytest.mark.parametrize(
    ("name", "text", "line", "cause"),
    [
        ("a.gr", "c x\np sp 2 2\na 1 2 3\n", 2, "declares 2 edges, but the file has 1"),
        (
            "a.gr",
            "p sp 2 1\na 1 3 3\n",
            2,
            "'head' is '3', but the vertices that the file declares",
        ),
        ("a.gr", "p sp 2 1\na 0 1 3\n", 2, "are 1 to 2"),
        ("a.gr", "p sp 2 2\na 1 2 3\nb 2 1 3\n", 3, "starts with 'b'"),
        ("a.gr", "p sp 2 1\na 1 2\n", 2, "expected 4 cells"),
        ("a.co", "p aux sp co 1\nv 1 2 3\n", 1, "holds only coordinates"),
        ("a.graph", "3 1\n2\n3\n", 2, "vertex 1 lists 2, but 2 does not list 1"),
        ("a.graph", "2 1 1\n2 5\n1 6\n", 2, "with the same weight"),
        ("a.graph", "2 1 1\n2 5\n1\n", 3, "has no weight"),
        ("a.graph", "2 2\n2\n1\n", 1, "declares 2 edges, but the file has 1"),
        ("a.graph", "1 1\n2\n1\n", 1, "declares 1 vertices, but the file has 2"),
        ("a.mtx", BANNER + "real general\n2 3 0\n", 2, "is 2 by 3"),
        ("a.mtx", BANNER + "real general\n2 2 1\n1 2 -1\n", 3, '`weight="unit"`'),
        ("a.mtx", BANNER + "complex general\n2 2 1\n1 2 1 1\n", 1, '`weight="unit"`'),
        ("a.mtx", "%%MatrixMarket matrix array real general\n1 1\n0\n", 1, "coordinate"),
        ("a.in", "2\n0 2\n", 2, "are 0 to 1"),
        ("a.in", "2 1\n0 0 0\n0 1\n", 1, "declares 3 lines"),
        ("a.tntp", LINKS + "1 2 1 2 3 0 4;\n", 2, "declares 2 links, but the file has 1"),
        ("a.tntp", LINKS + "1 2 1 2 3 0 4;\n3 4 1 2 3 0 4;\n", 5, "are 1 to 3"),
        ("a.cedge", "0 1 2 3\n1 2 3\n", 2, "expected 4 cells"),
    ],
)
def test_errors_name_the_line_and_the_cause(files, name, text, line, cause):
    message = files.refusal(text, name)
    assert message.startswith(f"{name}, line {line}: ") and cause in message


def test_dimacs_coordinates_become_degrees():
    graph = read_graph(SAMPLES / "kite.gr")
    assert graph.labels.geographic
    assert graph.coordinates[graph.vertex(3)].tolist() == [10.0014, 50.0013]


def test_an_undirected_file_that_lists_both_ways_can_be_merged(files):
    text = "p edge 3 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n"
    assert warned(files.read(text, "a.col"), "`directed=False` merges them")
    assert edges(files.read(text, "a.col", directed=False)) == [(1, 2, 1), (2, 3, 1)]


@pytest.mark.parametrize(
    ("name", "beside", "text"),
    [
        ("kite.graph", "kite.graph.xyz", "1 6 0\n2 7 0\n3 8 0\n4 9 0\n5 10 0\n"),
        ("kite.graph", "kite.xyz", "1 6\n2 7\n3 8\n4 9\n5 10\n"),
        (
            "kite.mtx",
            "kite_coord.mtx",
            "%%MatrixMarket matrix array real general\n5 2\n1\n2\n3\n4\n5\n6\n7\n8\n9\n10\n",
        ),
        ("kite_net.tntp", "Kite_Nodes.tntp", "5 5 10 ;\n1 1 6 ;\n2 2 7 ;\n3 3 8 ;\n4 4 9 ;\n"),
    ],
)
def test_coordinates_beside_the_file(files, name, beside, text):
    files.write(text, beside)
    assert files.read(sample(name), name).coordinates.tolist() == [[k, k + 5] for k in range(1, 6)]


def test_tntp_weights():
    assert read_graph(SAMPLES / "kite_net.tntp").labels.weight_name == "free_flow_time"
    assert read_graph(SAMPLES / "kite_net.tntp", weight="length").weights[0] == 40


def test_a_route_starts_at_a_tntp_zone_but_does_not_pass_through_it(files):
    # The way from 2 to 4 over the zone, 1, now costs 2 and the direct one 3.
    text = sample("kite_net.tntp").replace("40\t4", "40\t1").replace("90\t9", "90\t1")
    graph = files.read(text, "kite_net.tntp", directed=False)
    with Client() as client:
        roads = client.upload(graph)
        assert roads.path(graph.vertex(2), graph.vertex(4)).cost == 3
        assert roads.path(graph.vertex(1), graph.vertex(4)).cost == 1


def test_unsigned_and_repeated_entries_of_a_matrix(files):
    text = "%%MatrixMarket matrix coordinate unsigned-integer general\n2 2 3\n1 2 4\n2 1 4\n1 2 5\n"
    graph = files.read(text, "a.mtx")
    assert edges(graph) == [(1, 2, 4), (2, 1, 4), (1, 2, 5)] and warned(graph, "line 5: repeats")


@pytest.mark.parametrize("text", ["2 1 011 0\n9 2 4\n9 1 4\n", "2 1 001 0\n2 4\n1 4\n"])
def test_metis_with_no_count_of_vertex_weights(files, text):
    assert edges(files.read(text, "a.graph")) == [(1, 2, 4)]
