"""`info`, `embed`, `convert` and `generate`."""

from itertools import combinations
from pathlib import Path

import pytest

from tests.support.commands import STREETS, TOWN


def test_info(oddpath):
    found = oddpath(f"info {TOWN} --json").json
    assert (found["num_vertices"], found["num_edges"], found["directed"]) == (55, 94, False)
    assert (found["is_planar"], found["is_cactus"], found["num_blocks"]) == (True, False, 3)
    facts = dict(line.split("  ", 1) for line in oddpath(f"info {TOWN}").out.splitlines())
    assert facts["Cactus"].strip() == "no" and "2 bridges" in facts["Blocks"]
    assert "town.nodes.csv" in facts["Files"] and "length" in facts["Weight"]


def test_the_flyover_makes_the_street_map_non_planar(oddpath):
    found = oddpath(f"info {STREETS} --json").json
    assert (found["directed"], found["is_planar"], found["geographic"]) == (True, False, True)


def test_nodes_names_a_table_elsewhere(oddpath):
    Path("examples/town.nodes.csv").rename("spots.csv")
    assert "spots.csv" in oddpath(f"info {TOWN} --nodes spots.csv").out


def test_an_embedding_in_the_files_names(oddpath):
    Path("ring.csv").write_text("id,from,to\nx,a,b\ny,b,c\nz,c,a\n")
    found = oddpath("embed ring.csv --json").json
    assert (found["is_planar"], found["num_faces"]) == (True, 2)
    around = {each["vertex"]: sorted(each["edges"]) for each in found["rotation"]}
    assert around == {"a": ["x", "z"], "b": ["x", "y"], "c": ["y", "z"]}
    assert [sorted(face["vertices"]) for face in found["faces"]] == [["a", "b", "c"]] * 2
    assert [{each["left"], each["right"]} for each in found["dual"]] == [{0, 1}] * 3


def test_a_graph_that_is_not_planar_has_its_proof(oddpath):
    edges = [*combinations("abcde", 2), "ef"]
    Path("k5.csv").write_text("from,to\n" + "".join(f"{u},{v}\n" for u, v in edges))
    assert "10 edges form a subdivision of K5" in oddpath("embed k5.csv --kuratowski", 1).out
    found = oddpath("embed k5.csv --kuratowski --json", 1).json
    assert sorted(found["kuratowski_edges"]) == list(range(10))


@pytest.mark.parametrize("name", ["out.csv", "out.graphml", "out.geojson", "out.pb", "out.json"])
def test_convert_reads_the_first_file_and_writes_the_second(oddpath, name):
    Path(name).write_text("stale")
    before = Path(TOWN).read_bytes()
    ran = oddpath(f"convert {TOWN} {name}")
    assert ("keeps no names" in ran.err) == name.endswith((".pb", ".json"))
    assert Path(TOWN).read_bytes() == before
    found = oddpath(f"info {name} --json").json
    assert (found["num_vertices"], found["num_edges"]) == (55, 94)


def test_convert_takes_output_as_an_option_too(oddpath):
    found = oddpath(f"convert {TOWN} --output out.csv --json").json
    assert found["files"] == ["out.csv", "out.nodes.csv"]
    assert oddpath(f"convert {TOWN} -").out == Path("out.csv").read_text()


@pytest.mark.parametrize(
    ("kind", "facts"),
    [
        ("delaunay 50", {"num_vertices": 50, "is_planar": True, "has_coordinates": True}),
        ("grid 4 5", {"num_vertices": 20, "num_edges": 31}),
        ("grid 6 --remove 0.1", {"num_vertices": 36, "num_edges": 54}),
        ("cactus 60", {"num_vertices": 60, "is_cactus": True, "num_components": 1}),
        ("cactus 60 --longest-cycle 2 --chain", {"num_bridges": 59}),
    ],
)
def test_generate(oddpath, kind, facts):
    oddpath(f"generate {kind} -o made.csv")
    found = oddpath("info made.csv --json").json
    assert {name: found[name] for name in facts} == facts
    assert oddpath(f"generate {kind}").out == Path("made.csv").read_text()
    assert oddpath(f"generate {kind} --seed 1").out != Path("made.csv").read_text()
