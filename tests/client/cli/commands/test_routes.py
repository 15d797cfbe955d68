"""`path`, `walk`, `disjoint` and `cover`, on a graph that is small enough to solve by eye."""

from pathlib import Path

import pytest

from tests.support.commands import ACROSS, STREETS

ENDS = "kite.csv --from a --to d"


@pytest.fixture(autouse=True)
def kite(folder):
    Path("kite.csv").write_text("from,to,km\na,b,1\nb,d,1\na,c,2\nc,d,4\nb,c,2\nd,e,1\n")


@pytest.mark.parametrize(
    ("line", "vertices", "edges", "cost"),
    [
        (f"path {ENDS}", "abd", [0, 1], 2),
        (f"path {ENDS} --method bidirectional", "abd", [0, 1], 2),
        (f"path {ENDS} --method hierarchy", "abd", [0, 1], 2),
        (f"path {ENDS} --parity even", "abd", [0, 1], 2),
        (f"path {ENDS} --parity odd", "acbd", [2, 4, 1], 5),
        (f"path {ENDS} --via c d", "acd", [2, 3], 6),
        (f"walk {ENDS} --parity odd --directed", "abcd", [0, 4, 3], 7),
        ("path kite.csv --from a --to a", "a", [], 0),
        ("cover kite.csv --from c --to e", "cabde", [2, 0, 1, 5], 5),
    ],
)
def test_json_has_the_route_in_the_files_names(oddpath, line, vertices, edges, cost):
    found = oddpath(f"{line} --json").json
    assert (found["status"], found["cost"], found["lower_bound"]) == ("OPTIMAL", cost, cost)
    assert (found["vertices"], found["edges"], found["weight"]) == (list(vertices), edges, "km")
    assert ", ".join(vertices) in oddpath(line).out


def test_a_route_is_told_by_street_where_junctions_have_no_names(oddpath):
    assert "Station, Hotel" in oddpath(f"path {ACROSS}").out
    out = oddpath(f"path {STREETS} --from -3.4164,52.3070 --to -3.4010,52.3153").out
    assert out.splitlines()[1].startswith("  along ")


def test_a_long_route_is_cut_short_but_not_in_json(oddpath):
    oddpath("generate grid 1 500 -o line.csv")
    assert "440 more" in oddpath("path line.csv --from 0 --to 499").out
    assert oddpath("path line.csv --from 0 --to 499 --json").json["vertices"] == list(range(500))


def test_no_path_against_the_direction_says_what_to_try(oddpath):
    assert "--undirected" in oddpath("path kite.csv --from d --to a --directed", 1).out


def test_a_stray_scrap_of_road_points_to_the_network(oddpath):
    Path("scrap.csv").write_text("from,to\na,b\nb,c\nx,y\n")
    Path("scrap.nodes.csv").write_text("id,x,y\na,0,0\nb,10,0\nc,20,0\nx,11,0\ny,11,5\n")
    out = oddpath("path scrap.csv --from 11.1,0 --to a", 1).out
    assert "x lies in a separate piece" in out and "joined to a is b, 1 from it" in out


@pytest.mark.parametrize(
    "line", [f"path {ENDS} --parity odd", f"path {ENDS} --via c d", "cover kite.csv"]
)
def test_a_directed_graph_is_refused_with_the_way_out(oddpath, line):
    assert "--undirected" in oddpath(f"{line} --directed", 2).err


@pytest.mark.parametrize("options", ["", "--method planar", "--method flow", "--vertex-disjoint"])
def test_disjoint_paths_come_with_their_cut(oddpath, options):
    found = oddpath(f"disjoint {ENDS} {options} --json").json
    assert len(found["paths"]) == len(found["cut"]) + len(found["cut_vertices"]) == 2
    assert len(set(found["edges"])) == len(found["edges"])
    assert sum(path["cost"] for path in found["paths"]) == found["cost"]
    assert "and there can be no more" in oddpath(f"disjoint {ENDS} {options}").out


def test_the_lightest_few_paths(oddpath):
    assert oddpath(f"disjoint {ENDS} --count 2 --json").json["cost"] == 8
    assert "Only 2 edge-disjoint paths" in oddpath(f"disjoint {ENDS} --count 3", 1).out


def test_a_closed_round_ends_where_it_starts(oddpath):
    found = oddpath("cover kite.csv --closed --from e --json").json
    assert (found["vertices"][0], found["vertices"][-1], found["cost"]) == ("e", "e", 9)


def test_no_cover_names_two_vertices_apart(oddpath):
    Path("apart.csv").write_text("from,to\na,b\nc,d\n")
    one, other = sorted(oddpath("cover apart.csv --json", 1).json["separated"])
    assert one in "ab" and other in "cd"
    assert "No walk visits every vertex" in oddpath("cover apart.csv", 1).out
