"""Reading an OpenStreetMap PBF into a graph with turn bans, against pyrosm's `get_network`.

pyrosm gives a table of whole ways. `read_graph` also cuts them at junctions, and applies the
rules of the road. Each runs in a process of its own, and the time leaves out the imports.
PYROSM_PYTHON may name the Python of another environment that has pyrosm.
"""

import json
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

import osmium

from benchmarks.harness import data_folder, duration, report

ROUNDS = 3
COPIES = 25
BLOCKS = 250

_PROGRAM = """
import json, sys, time
{imports}
start = time.perf_counter()
{reading}
seconds = time.perf_counter() - start
peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) * 1024
lengths = {{}}
for way, metres in {lengths}:
    lengths[way] = lengths.get(way, 0) + metres
print(json.dumps([seconds, peak, lengths, {bans}]))
"""
_OURS = _PROGRAM.format(
    imports="import oddpath_client.formats.filetypes.osm.extract\n"
    "from oddpath_client import read_graph",
    reading="graph = read_graph(sys.argv[1])",
    lengths="((key.split('.')[0], metres) for key, metres in "
    "zip(graph.labels.edge_keys, graph.weights.tolist()) if not key.endswith(':back'))",
    bans="len(graph.roads.turn_ban_sizes)",
)
_THEIRS = _PROGRAM.format(
    imports="from pyrosm import OSM",
    reading="ways = OSM(sys.argv[1]).get_network('driving')",
    lengths="zip(map(str, ways['id']), ways['length'].tolist())",
    bans="0",
)


class Run(NamedTuple):
    seconds: float
    peak_bytes: int
    lengths: dict[str, float]
    """Of each way, in metres."""
    num_bans: int


def main() -> None:
    andorra = data_folder() / "osm" / "andorra.osm.pbf"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _measure("Andorra", andorra)
        _measure(f"{COPIES} Andorras", _written(_copies(andorra, folder, COPIES), folder / "a.pbf"))
        _measure("a generated city", _written(_city(BLOCKS), folder / "city.pbf"))
        copies = (_written(_copies(andorra, folder, n), folder / f"{n}.pbf") for n in (5, 50))
        _measure_growth("copies of Andorra", *copies)
        tenth = _written(_city(round(BLOCKS / 10**0.5)), folder / "town.pbf")
        _measure_growth("a generated city", tenth, folder / "city.pbf")


def _measure_growth(what: str, small: Path, large: Path) -> None:
    rounds = [[_run(sys.executable, _OURS, path) for path in (small, large)] for _ in range(ROUNDS)]
    first, second = (
        statistics.median(run.seconds for run in runs) for runs in zip(*rounds, strict=True)
    )
    detail = f"{duration(second)} against {duration(first)}"
    report(f"PBF to a graph, {what}: time at 10 times the size", second / first, detail, at_most=11)


def _measure(what: str, path: Path) -> None:
    peer = os.environ.get("PYROSM_PYTHON", sys.executable)
    # In turns, so that both meet the same load on the machine.
    rounds = [(_run(sys.executable, _OURS, path), _run(peer, _THEIRS, path)) for _ in range(ROUNDS)]
    ours, theirs = zip(*rounds, strict=True)
    _compare(ours[0].lengths, theirs[0].lengths)
    own, other = (statistics.median(run.seconds for run in runs) for runs in (ours, theirs))
    size = f"{path.stat().st_size / 1e6:.1f} MB, {ours[0].num_bans:,} turn bans"
    detail = f"{duration(own)} against {duration(other)}; {size}"
    report(f"PBF to a graph, {what}: time / pyrosm", own / other, detail, at_most=1)
    own, other = (max(run.peak_bytes for run in runs) for runs in (ours, theirs))
    detail = f"{own / 1e6:.0f} MB against {other / 1e6:.0f} MB"
    report(f"PBF to a graph, {what}: peak memory / pyrosm", own / other, detail, at_most=1)


def _run(python: str, program: str, path: Path) -> Run:
    # pyrosm would otherwise answer from a cache that its last run left in the temporary folder.
    with tempfile.TemporaryDirectory() as folder:
        output = subprocess.run(
            [python, "-c", program, path],
            env=os.environ | {"TMPDIR": folder},
            stdout=subprocess.PIPE,
            check=True,
        ).stdout
    return Run(*json.loads(output.splitlines()[-1]))


def _compare(ours: dict[str, float], theirs: dict[str, float]) -> None:
    """The two differ on a few kinds of way, and pyrosm rounds lengths to a metre."""
    common = ours.keys() & theirs.keys()
    assert len(common) >= 0.9 * max(len(ours), len(theirs)), (len(common), len(ours), len(theirs))
    assert all(abs(ours[way] - theirs[way]) <= 1 + 0.005 * ours[way] for way in common)


def _written(lines: Iterator[str], path: Path) -> Path:
    """A PBF of elements in libosmium's line format, OPL."""
    with path.with_suffix(".opl").open("w") as file:
        file.writelines(lines)
    with osmium.SimpleWriter(osmium.io.File(str(path), "pbf,add_metadata=false")) as writer:
        osmium.apply(str(path.with_suffix(".opl")), writer)
    return path


def _copies(original: Path, folder: Path, count: int) -> Iterator[str]:
    """The same extract many times over, each copy with its own digits before every id."""
    text = folder / f"original{count}.opl"
    with osmium.SimpleWriter(osmium.io.File(str(text), "opl,add_metadata=false")) as writer:
        osmium.apply(str(original), writer)
    number = re.compile(r"(^[nwr]|(?<= [NM])[nwr]|(?<=,)[nwr])(\d+)(?=[ ,@\n])", re.M)
    marked = number.sub(lambda found: f"{found[1]}\0{found[2]:0>10}", text.read_text())
    for kind in "nwr":
        lines = "".join(line for line in marked.splitlines(True) if line[0] == kind)
        for copy in range(1, count + 1):
            yield lines.replace("\0", str(copy))


def _city(blocks: int) -> Iterator[str]:
    """A street grid with four houses to a block, and a banned turn at every tenth junction."""
    rng, corners = random.Random(0), list(product(range(blocks), repeat=2))
    houses = [(x + dx, y + dy) for x, y in corners for dx, dy in product((0.2, 0.6), repeat=2)]
    walls = [(x + dx, y + dy) for x, y in houses for dx, dy in product((0, 0.2), repeat=2)]
    for node, (x, y) in enumerate(corners + walls, 1):
        lon, lat = (origin + (at + rng.random() / 20) / 1000 for origin, at in ((10, x), (50, y)))
        yield f"n{node} x{lon:.7f} y{lat:.7f}\n"
    for node, (x, y) in enumerate(corners, 1):
        for way, step, along, name in (
            (2 * node, 1, y, f"A{x}"),
            (2 * node + 1, blocks, x, f"B{y}"),
        ):
            if along < blocks - 1:
                tags = f"highway=residential,name={name},maxspeed={rng.choice([30, 50])}"
                tags += ",oneway=yes" * (rng.random() < 0.2)
                yield f"w{way} T{tags} Nn{node},n{node + step}\n"
    for house in range(len(houses)):
        outline = ",".join(f"n{len(corners) + 4 * house + at}" for at in (1, 2, 4, 3, 1))
        tags = f"building=house,addr:housenumber={house % 200}"
        yield f"w{2 * len(corners) + 2 + house} T{tags} N{outline}\n"
    for node, (x, y) in enumerate(corners, 1):
        if y and x < blocks - 1 and rng.random() < 0.1:
            members = f"w{2 * node - 2}@from,n{node}@via,w{2 * node + 1}@to"
            yield f"r{node} Ttype=restriction,restriction=no_right_turn M{members}\n"


if __name__ == "__main__":
    main()
