"""Tables as people leave them in a spreadsheet, and files that are nothing but empty cells."""

import gzip
import tracemalloc

import pytest

from tests.support.files import edges, sample, warned

CLEAN = [(1, 2, 30), (3, 2, 40), (3, 4, 50)]
HEADER = "id,from,to,direction,length\n"
FORMS = {
    "totals": "a,1,2,1,30\nb,2,3,-1,40\nc,3,4,1,50\nTotal,6,9,1,120\n",
    "bare totals": "a,1,2,1,30\nb,2,3,-1,40\nc,3,4,1,50\nSum:,,,,120\n",
    "row of units": ",-,-,,(m)\na,1,2,1,30\nb,2,3,-1,40\nc,3,4,1,50\n",
    "units in cells": "a,1,2,1,30 m\nb,2,3,-1,40m\nc,3,4,1,50 m\n",
    "accountants": "a,1,2,1,$30\nb,2,3,1-,$40\nc,3,4,+1,$50\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_graph(files, form):
    graph = files.read(HEADER + FORMS[form])
    assert edges(graph) == CLEAN and graph.labels.edge_keys == ["a", "b", "c"]


def test_vertices_that_only_look_like_annotations_stay(files):
    assert files.read("from,to\ns,m\nm,t\nTotal,s\nTotal,t\n").num_edges == 4
    files.write("id,x,y\nm,,\n1,0,0\n2,1,1\n3,2,2\n", "roads.nodes.csv")
    assert files.read("1,2\n").num_vertices == 4


@pytest.mark.parametrize("slip", ["QUAY", "Quay.", "\uff31uay"])
def test_a_misspelled_vertex_is_mended_where_the_nodes_or_the_lines_show_it(files, slip):
    rows = [("Mill", "Quay", "0 0, 5 5"), (slip, "Weir", "5 5, 9 0"), ("Quay", "Ford", "5 5, 5 9")]
    text = "from,to,wkt\n" + "".join(f'{u},{v},"LINESTRING ({line})"\n' for u, v, line in rows)
    assert files.read(text.replace("5 5, 9 0", "6 6, 9 0")).num_vertices == 5
    graph = files.read(text)
    assert edges(graph)[1] == ("Quay", "Weir", 1) and warned(graph, "line 3")
    files.write("id\nMill\nQuay\nWeir\n", "roads.nodes.csv")
    assert files.read(f"from,to\nMill,Quay\n{slip},Weir\n").num_vertices == 3
    files.write(f"id\nMill\nQuay\nWeir\n{slip}\n", "roads.nodes.csv")
    assert files.read(f"from,to\nMill,Quay\n{slip},Weir\n").num_vertices == 4


def test_text_in_graphml_is_tidied_as_in_a_table(files):
    content = '<node id="Ze\u0301\u00a0A"/><edge source="Zé A" target="Zé A"/>'
    text = f"<graphml><graph>{content}</graph></graphml>"
    assert edges(files.read(text, "a.graphml")) == [("Zé A", "Zé A", 1)]


WIDE = "from,to" + "".join(f",c{at}" for at in range(1990)) + "\n"
BOMBS = {
    "blank.csv": ("", ",,\n", "has no rows"),
    "comments.csv": ("", "#\n", "has no rows"),
    "short.csv": (WIDE, "1,2\n", "rows leave out more"),
    "ends.csv": ("from,to\n", ",1\n", "line 2: 'from' is missing"),
    "long.txt": ("a b\na b\n", "1 ", "more than 2,000"),
    "tags.graphml": ("<graphml>", "<a/>", "a tag for each 8 bytes"),
    "twins.graphml": ("<graphml><graph>", '<node id="1"/>', "already listed"),
    "links.xml": ("<network>", '<link id="1"/>', "'from' is missing"),
    "nodes.gml": ("graph [", "node[]", "'id' is missing"),
    "lists.json": ('{"tails":[', "[],", "a list or object for each 5 bytes"),
    "lines.graph": (sample("kite.graph"), "1\n", "declares 5 vertices"),
    "lines.in": ("2\n", "1\n", "line 2: expected `u v weight`"),
}


@pytest.mark.parametrize("name", BOMBS)
def test_a_small_packed_file_of_nothing_is_refused_in_little_memory(files, name):
    start, unit, cause = BOMBS[name]
    size = 1_900_000
    packed = gzip.compress((start + unit * (size // len(unit))).encode(), 1)
    files.refusal(start, name, weight="absent")
    tracemalloc.start()
    try:
        message = files.refusal(packed, f"{name}.gz")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert cause in message and peak < 10 * size
