"""Each mistake gets exit code 2 and a message that names it, and loses nothing."""

from pathlib import Path

import pytest

from oddpath_client.cli import input_options
from oddpath_client.cli.app import run
from tests.support.commands import ACROSS, DEMO, RIVERTON, TOLL, TOWN, TRIP


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("divrt", "divert"),
        (f"divert {TOWN} --from Station", "--to"),
        ("info nowhere.csv", "nowhere.csv"),
        (
            f"path {TOWN} --from Staton --to Mill",
            "--from: there is no vertex 'Staton'; did you mean Station",
        ),
        (f"path {TOWN} --from Mill --to 'High Street'", "is a street"),
        (f"path {TOWN} --from Mill --to 52.31,-3.41", "did you mean -3.41,52.31"),
        (f"path {TOWN} --from Mill --to 2.35,48.85", "from the network, which lies between"),
        (f"path {ACROSS} --parity odd --via-edge 1", "at most one of"),
        (f"path {ACROSS} --parity prime", "--parity"),
        (f"divert {ACROSS}", "one of --via and --via-edge"),
        (f"{DEMO} --via-edge 1", "one of --via and --via-edge"),
        (f"divert {ACROSS} --via 'Tol Bridge'", "did you mean Toll Bridge"),
        (f"divert {ACROSS} --via Tollhouse", "Tollhouse is joined to Brewery"),
        (f"divert {ACROSS} --via Station Market", "no edge joins Station and Market"),
        (f"divert {ACROSS} --via Wharf Tollhouse --directed", "only one the other way"),
        (f"divert {ACROSS} --via 'High Street'", "High Street between The Circus and Town Wall"),
        (f"divert {ACROSS} --via-edge 94", "numbered 0 to 93"),
        (f"divert {TOWN} --from Mill --to Mill --via-edge 1", "are both Mill"),
        (f"{DEMO} --protect Mil Weir", "--protect: there is no vertex 'Mil'"),
        (f"{DEMO} --time-limit -1", "--time-limit"),
        (f"{DEMO} --weight toll", "length"),
        (f"{DEMO} -o map.docx", ".png"),
        (f"{DEMO} -o map.json", "use --json"),
        (f"{DEMO} -o missing/map.png", "there is no folder missing"),
        (f"{DEMO} -o {TOWN}", "one of the inputs"),
        (f"{DEMO} -o examples/town.nodes.csv", "one of the inputs"),
        (f"{DEMO} --server no:port", "HOST:PORT"),
        (f"cover {TOWN} --closed --from Mill --to Weir", "leave out --to"),
        (f"matrix {TOWN}", "--places"),
        (f"matrix {TOWN} --places examples/places.txt --targets x --to-all", "at most one of"),
        (f"convert {TOWN}", "name one file to write"),
        (f"convert {TOWN} {TOWN}", "one of the inputs"),
        (f"convert {TOWN} out.xyz", ".graphml"),
        ("generate delaunay 2", "expected 3 to"),
        ("generate grid 3 --json", "name a file"),
        (f"{DEMO} --via 'Mill Bridge'", "--via is given 2 times, but oddpath divert takes one"),
        (f"divert {ACROSS} --via-edge 1 --via-edge=2", "oddpath plan takes several checkpoints"),
        (f"path {ACROSS} --from Mill", "oddpath matrix takes a list"),
        (f"plan {TOLL} --to Castle", "--to-area"),
        (f"cover {TOWN} --seed 1 --seed 2", "--seed is given 2 times"),
        (f"convert {TOWN} -o a.csv --output b.csv", "--output is given 2 times"),
        (f"info {TOWN} --directed --undirected", "contradict each other"),
        (f"plan {RIVERTON} --from Station --via 'Toll Bridge'", "give the destination"),
        (f"plan {TOLL} --top 3", "leave out --via"),
        (f"plan {TRIP} --margin 20", "--margin is 20"),
        (f"scan {ACROSS} --via-edge 13 --margin 0.49", "leaves no edge"),
        (f"check {TRIP} --close 'Mill Bridge'", "name the checkpoints"),
        (f"check {TOLL} --close 'Mil Bridge'", "--close: no edge is called"),
        (f"check {TOLL} --close missing.csv", "missing.csv"),
        (f"check {TOLL} --close examples/places.txt", "places.txt, line 5"),
        (f"path {TRIP} --close {TOWN} -o {TOWN}", "one of the inputs"),
        ("graphs list", "--server"),
    ],
)
def test_a_mistake_is_named(oddpath, folder, line, message):
    def files():
        return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}

    before = files()
    ran = oddpath(line, 2)
    assert message in ran.err
    assert ran.out == ""
    assert files() == before


def test_a_position_needs_coordinates(oddpath):
    Path("bare.csv").write_text("from,to\na,b\n")
    assert "--nodes" in oddpath("path bare.csv --from 1,2 --to b", 2).err


def test_a_fault_of_ours_is_not_taken_for_no_answer(monkeypatch, capsys):
    monkeypatch.setattr(input_options, "read_graph", lambda *_, **__: 1 / 0)
    assert run(["info", TOWN]) == 3
    assert "ZeroDivisionError" in capsys.readouterr().err
