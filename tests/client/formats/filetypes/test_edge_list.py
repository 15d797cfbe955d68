import pytest

from oddpath_client import read_graph
from tests.support.files import SAMPLES, edges, warned

CLEAN = [("A", "B", 1250.5), ("B", "C", 2), ("C", "A", 0.25)]
FORMS = {
    "plain": "source,target,weight\nA,B,1250.5\nB,C,2\nC,A,0.25\n",
    "no header": "A,B,1250.5\nB,C,2\nC,A,0.25\n",
    "spaces": "A  B 1250.5 # a remark\n B C 2\nC A   0.25\n",
    "aligned by tabs": "from\tto\tlength\nA\t\tB\t1250.5\nB\tC\t2\nC\tA\t\t0.25\n",
    "bars": "u|v|cost\nA|B|1250.5\nB|C|2\nC|A|0.25\n",
    "decimal commas": "From;To;Length (m)\nA;B;1.250,5\nB;C;2\nC;A;0,25\n",
    "spaced thousands": "from;to;length\nA;B;1\u00a0250,5\nB;C;2\nC;A;0,25\n",
    "thousands commas": 'from,to,length\nA,B,"1,250.5"\nB,C,2\nC,A,0.25\n',
    "quotes, spaces": '"SOURCE", "TARGET", "WEIGHT"\n"A", "B", "1250.5"\n B , C , 2\nC,A,2.5e-1\n',
    "title and blanks": "Roads of 2024\n\nfrom,to,length\nA,B,1250.5\n\n,,\nB,C,2\nC,A,0.25\n,,\n",
    "separator line": "sep=;\nfrom;to;length\nA;B;1250.5\nB;C;2\nC;A;0.25\n",
    "other order": "length,to,lanes,from\n1250.5,B,1,A\n2,C,1,B\n0.25,A,2,C\n",
    "frame's index": ",source,target,minutes\n0,A,B,1250.5\n1,B,C,2\n2,C,A,0.25\n",
    "empty last column": "von,nach,km,\nA,B,1250.5,\nB,C,2,\nC,A,0.25,\n",
    "paired names": "km,end_stop,start_stop\n1250.5,B,A\n2,C,B\n0.25,A,C\n",
    "group headings": "Details,,Values\nA,B,1250.5\nB,C,2\nC,A,0.25\n",
    "code fence": "```csv\nfrom,to,length\nA,B,1250.5\nB,C,2\nC,A,0.25\n```\n",
    "full width": "from,to,length\nA,B,\uff11250\uff0e5\nB,C,2\nC,A,0.25\n",
    "networkx": "A B {'weight': 1250.5}\nB C {'hue': 'red', 'weight': 2}\nC A {'weight': 0.25}\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_each_way_of_writing_a_table_gives_the_same_graph(files, form):
    graph = files.read(FORMS[form])
    assert edges(graph) == CLEAN
    assert (graph.num_vertices, graph.directed) == (3, False)


def test_names_shapes_and_the_node_table_are_kept():
    graph = read_graph(SAMPLES / "towns.csv")
    assert edges(graph)[1] == ("Brühl", "Côte Nord", 7.25)
    assert graph.labels.edge_names[1:4] == ["High Street, east", "King's Road", ""]
    assert graph.coordinates[graph.vertex("Eastgate")].tolist() == [10.0005, 50.003]
    assert graph.labels.geographic and graph.labels.weight_name == "length"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("10,20\n20.0,1e+05\n", [(10, 20, 1), (20, 100000, 1)]),
        ("1.000000000000000000e+00 1.200000000000000000e+01 5.0e-01\n", [(1, 12, 0.5)]),
        ("007,7\n7,8\n", [("007", "7", 1), ("7", "8", 1)]),
        ("9007199254740993,9007199254740992\n", [(9007199254740993, 9007199254740992, 1)]),
        ("from,to\nNA,Ze\u0301\nZ\u00e9,null\n", [("NA", "Zé", 1), ("Zé", "null", 1)]),
        ("from,to\nA,B\u00a0C\nB C,D\n", [("A", "B C", 1), ("B C", "D", 1)]),
        ("start,end,5\nend,x,2\n", [("start", "end", 5), ("end", "x", 2)]),
        ("node1,node2\nnode2,node3\n", [("node1", "node2", 1), ("node2", "node3", 1)]),
        ("u,v,weight\nu,v,3\n", [("u", "v", 3)]),
        ("source,target\nsource,a\na,target\n", [("source", "a", 1), ("a", "target", 1)]),
        ("1 2 {}\n2 3 {'weight': 4}\n", [(1, 2, 1), (2, 3, 4)]),
        ("% bip unweighted\n1 1\n1 2\n2 2\n", [("L1", "R1", 1), ("L1", "R2", 1), ("L2", "R2", 1)]),
    ],
)
def test_vertex_names(files, text, expected):
    assert edges(files.read(text)) == expected


def test_the_weight_can_be_chosen_by_name_or_position(files):
    text = "from,to,Length,Travel time\n1,2,5,7\n"
    for weight, value, name in ((None, 5, "Length"), ("travel_time", 7, "Travel time")):
        graph = files.read(text, weight=weight)
        assert (graph.weights[0], graph.labels.weight_name) == (value, name)
    assert files.read("1 2 5 7\n", weight="4").weights[0] == 7
    assert "did you mean 'Length'?" in files.refusal(text, weight="lenght")


def test_length_is_measured_where_no_column_has_it(files):
    files.write("id,x,y\n1,0,0\n2,30,40\n", "roads.nodes.csv")
    assert files.read("1,2\n", weight="length").weights[0] == 50


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("from,to,length,cost\n1,2,3,4\n", 1, "could be any of 'length', 'cost'"),
        ("\n1 2 3 4\n5 6 7 8\n", 2, "could be any of 'column 3', 'column 4'"),
        ("from,to,start,end\n1,2,3,4\n", 1, "the ends of an edge could be"),
        ("p,q,r,s\n1,2,3,4\n", 1, "can't tell the ends"),
        ("id,parent,length\n1,2,3\n", 1, "can't tell the ends"),
        ("id,x,y,note\n1,2,3,\n2,3,4,\n", 1, "lists vertices, not edges"),
        ("u,v,w\n1,2,3\n2,3,-1\n", 3, "'w' is '-1', but a weight must be finite and 0 or more"),
        ("u,v,w\n1,2,3\n2,3,nan\n", 3, "must be finite"),
        ("u,v,w\n1,2,3\n2,3\n", 3, "'w' is missing"),
        ("u,v,w\n1,2,3\n\n2,3,4 km\n", 4, "'4 km', but must be a number"),
        ('u,v,w\n1,2,"1,234"\n', 2, "could be 1234 or 1.234"),
        ("u;v;w\n1;2;1,5\n2;3;2.5\n", 3, "with ',' before its decimals"),
        ("u,v,w\n1,2,3\n2,3,4,5\n", 3, "expected 3 cells"),
        ("u,v,w\n1,,3\n", 2, "'v' is missing"),
        ('u,v,w\n1,2,3\n"2,3,4\n3,4,5\n', 3, "never closed"),
        ("u,v,directed\n1,2,true\n2,3,maybe\n", 3, "must be true or false"),
        ("u,v,w\n1,2,3\n#N/A,3,4\n", 3, "stands for a missing value"),
        ("u,v,w\n1,2,3\n3,#REF!,4\n", 3, "stands for a missing value"),
        ("u,v\n1,2\n3,4\n4,NaN\n", 4, "stands for a missing value"),
        ("u,v\n1,2\n1.23457E+11,4\n", 3, "a spreadsheet has rounded"),
        ("u,v,w\n1,2,3\n2,3,4\nTotal,5,7\n", 4, "row of totals"),
        ("# Nodes: 3 Edges: 3\n1 2\n2 3\n", 1, "declares 3 edges, but the file has 2"),
    ],
)
def test_errors_name_the_line_and_the_cause(files, text, line, cause):
    message = files.refusal(text)
    assert message.startswith(f"roads.csv, line {line}: ") and cause in message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("from,to\n", "has no edges"),
        ("Stadt,Ziel\nA,B\nB,C\n", "line 1: was read as an edge"),
        ("from,to\nA,B\nfrom,to\nB,C\n", "line 3: looks like the header again"),
        ("from,to\nMill,Quay\nQuay.,Weir\n", "line 3: 'Quay.' and 'Quay' were read as two"),
        ("1,2\n2,3\n3,4\n4,S\n", "line 4: most vertices are numbers"),
        ("from,to\n#1,B\nB,C\n", "line 2: skipped '#1,B' as a comment"),
        ("from;to;length\nA;B;1.250\n", "line 2: read '1.250' as a decimal"),
        ("1,2\n2,1\n2,3\n3,2\n", "most edges are listed both ways"),
        ("1,2\n3,4\n5,6\n", "falls into 3 pieces"),
    ],
)
def test_what_is_doubtful_gets_a_warning(files, text, words):
    assert warned(files.read(text), words)


@pytest.mark.parametrize(
    ("text", "arcs"),
    [
        ("u,v,oneway\n1,2,yes\n2,3,no\n3,4,-1\n", [(1, 2), (2, 3), (4, 3), (3, 2)]),
        ("u,v,oneway\n1,2,False\n2,1,False\n2,3,True\n", [(1, 2), (2, 1), (2, 3)]),
        ("Source,Target,Type\n1,2,Directed\n2,3,Undirected\n", [(1, 2), (2, 3), (3, 2)]),
        ("# Directed graph: x\n1 2\n", [(1, 2)]),
        ("% asym unweighted\n1 2\n", [(1, 2)]),
        ("# Undirected graph\n# Nodes: 2 Edges: 2\n1 2\n2 1\n2 2\n", [(1, 2), (2, 1), (2, 2)]),
    ],
)
def test_direction_follows_the_file(files, text, arcs):
    graph = files.read(text)
    assert graph.directed and [edge[:2] for edge in edges(graph)] == arcs


def test_direction_can_be_overruled(files):
    text = "1,2,5\n2,1,3\n2,3,1\n"
    assert edges(files.read(text)) == edges(files.read(text, directed=True))
    assert files.read(text, directed=True).directed
    merged = files.read(text, directed=False)
    assert edges(merged) == [(1, 2, 3), (2, 3, 1)] and warned(merged, "unequal weights")
    both_ways = files.read("# Undirected graph\n1 2\n", directed=True)
    assert edges(both_ways) == [(1, 2, 1), (2, 1, 1)]


def test_gmns():
    graph = read_graph(SAMPLES / "gmns")
    assert edges(graph) == [(1, 2, 120.5), (2, 1, 120.5), (2, 3, 80), (3, 1, 45), (3, 2, 80)]
    assert graph.labels.edge_keys == [101, 102, 103, 104, "103:back"]
    assert graph.labels.shapes.line(1).tolist() == [[1100, 2000], [1050, 1970], [1000, 2000]]
    assert graph.vertex("Gate") == graph.vertex(1) and graph.labels.street_map
    streets = read_graph(SAMPLES / "gmns" / "link.csv", directed=False)
    assert streets.num_edges == 3 and streets.edge(102) == streets.edge(101)


@pytest.mark.parametrize(
    ("name", "beside"),
    [
        ("a.csv", "a.nodes.csv"),
        ("a.edges.csv", "a.nodes.csv"),
        ("a_links.tsv", "a_nodes.tsv"),
        ("edges.csv", "nodes.csv"),
        ("a.edges", "a.nodes"),
    ],
)
def test_the_node_table_is_found_and_may_add_vertices(files, name, beside):
    files.write("Latitude;Longitude;ID\n50,5;10,5;B\n51,5;11,5;A\n;;C\n", beside)
    graph = files.read("A,B\n", name)
    assert graph.num_vertices == 3
    assert graph.coordinates[graph.vertex("A")].tolist() == [11.5, 51.5]


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ("id,x,y\nA,0,0\nA,1,1\n", "nodes.csv, line 3: the vertex 'A' is already listed on line 2"),
        ("id,x,y\nA,0,0\nB,1,east\n", "nodes.csv, line 3: 'y' is 'east'"),
        ("id,x,y\nA,0,0\nB,1,1\nTotal,1,1\n", "nodes.csv, line 4: looks like a row of totals"),
        ("id,x,y\n1,0,0\n", "roads.csv, line 1: neither 'A' nor any other vertex"),
    ],
)
def test_errors_in_the_node_table(files, nodes, message):
    assert files.refusal("A,B\n", nodes=files.write(nodes, "nodes.csv")).startswith(message)


NETWORKX = """a b {'length': 5, 'tags': {'length': 9, 'k': [1, {2: 3}]}, 'name': "St John's, {old}"}
b c {'geometry': <LINESTRING (0 0, 1 1)>, 'length': np.float64(2.5), 'time': 7}
"""


@pytest.mark.parametrize("delimiter", " ,\t")
def test_networkx_attributes_are_columns(files, delimiter):
    text = "".join(line.replace(" ", delimiter, 2) for line in NETWORKX.splitlines(True))
    graph = files.read(text.replace("'geometry'", "'course'"))
    assert edges(graph) == [("a", "b", 5), ("b", "c", 2.5)]
    assert graph.labels.edge_names == ["St John's, {old}", ""]
    assert "line 1: 'time' is missing" in files.refusal(text, weight="time")


def test_networkx_weights(files):
    assert edges(files.read("1 2 {'a': {'weight': 9}}\n2 3 {'weight': 4, 'b': 1}\n")) == [
        (1, 2, 1),
        (2, 3, 4),
    ]
    graph = files.read("1 2 {'year': 1990}\n")
    assert graph.weights[0] == 1 and warned(graph, "`weight` can name one of the attributes 'year'")
    assert "line 2: expected two vertices" in files.refusal("1 2 {'a': 1}\n2 3 {'a': [}\n")


def test_konect_with_times(files):
    graph = files.read("% asym posweighted\n% 2 3 3\n1 2 5 1200000000\n2 3 1 1200000060\n", "out.x")
    assert graph.directed and edges(graph) == [(1, 2, 5), (2, 3, 1)]
