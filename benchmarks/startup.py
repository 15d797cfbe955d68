"""How long the command takes to start: `python -m benchmarks.startup [WHEEL]`.

With a wheel from `make wheel`, it measures that install's first run instead, and what its kernels
for the baseline processor cost in speed.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import zipfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from unittest import mock

from benchmarks.harness import duration, report, running_server, timed
from benchmarks.workloads import street_grid, with_flyovers
from oddpath_client import Client, generate

ROUNDS = 9
ODDPATH = str(Path(sys.executable).with_name("oddpath"))
TOWN = str(Path(__file__).parents[1] / "examples" / "town.edges.csv")
DIVERT = [ODDPATH, "divert", TOWN, "--from", "Station", "--to", "Hospital"]
DIVERT += ["--via", "Toll Bridge", "--json"]
PLAN = [ODDPATH, "plan", str(Path(TOWN).with_name("riverton.osm")), "--from", "Station"]
PLAN += ["--to", "Hospital", "--via", "Mill Bridge", "--json"]


def run(command: list[str], kernel_cache: str) -> tuple[float, str]:
    """As an installed copy runs: with Python's bytecode cached, and no settings of ours."""
    variables = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("ODDPATH_") and name != "PYTHONDONTWRITEBYTECODE"
    }
    variables["NUMBA_CACHE_DIR"] = kernel_cache
    return timed(
        lambda: (
            subprocess.run(
                command, env=variables, capture_output=True, text=True, check=True
            ).stdout
        )
    )


def closures(printed: str) -> tuple[str, float, list[int]]:
    answer = json.loads(printed)
    return answer["status"], answer["cost"], sorted(answer["edges"])


def from_source() -> None:
    with tempfile.TemporaryDirectory() as cache, running_server("--no-warm-up") as server:
        first, printed = run(DIVERT, cache)
        expected = closures(printed)
        kernels = len(list(Path(cache).rglob("*.kernel")))
        commands = {
            "peer": [sys.executable, "-c", "import numba, grpc"],
            "embedded": DIVERT,
            "remote": [*DIVERT, "--server", server.address],
            "help": [ODDPATH, "--help"],
        }
        times: dict[str, list[float]] = {name: [] for name in commands}
        # In turns, so that a busy moment slows all alike. The first round warms the server.
        for _ in range(1 + ROUNDS):
            for name, command in commands.items():
                seconds, printed = run(command, cache)
                times[name].append(seconds)
                if "divert" in command and closures(printed) != expected:
                    sys.exit(f"The {name} run gave {closures(printed)}, but at first {expected}.")

    report("First `divert` with an empty cache, seconds", first, f"{kernels} kernels", at_most=30)
    median = {name: statistics.median(seconds[1:]) for name, seconds in times.items()}
    for name, what, target in (
        ("embedded", "Embedded `divert`", 2),
        ("remote", "`divert` on a running server", None),
        ("help", "`oddpath --help`", None),
    ):
        detail = f"{duration(median[name])} against {duration(median['peer'])}"
        ratio = median[name] / median["peer"]
        report(f"{what} ÷ `import numba, grpc`", ratio, detail, at_most=target)


def first_runs() -> None:
    """Each with an empty cache of its own, and then once more."""
    cover = [ODDPATH, "cover", TOWN, "--time-limit", "0"]
    for name, command in (("plan", PLAN), ("cover", cover), ("warm", [ODDPATH, "warm"])):
        with tempfile.TemporaryDirectory() as cache:
            first, later = (run(command, cache)[0] for _ in range(2))
        report(f"First `{name}` with an empty cache, seconds", first, f"then {duration(later)}")


def from_wheel(wheel: Path) -> None:
    with tempfile.TemporaryDirectory() as installed, tempfile.TemporaryDirectory() as cache:
        with zipfile.ZipFile(wheel) as archive:
            archive.extractall(installed)
        subprocess.run(
            [sys.executable, "-m", "compileall", "-q", installed], check=True
        )  # as pip does
        with ExitStack() as stack:
            with mock.patch.dict(os.environ, PYTHONPATH=installed, NUMBA_CACHE_DIR=cache):
                first, *later = (run(DIVERT, cache)[0] for _ in range(1 + ROUNDS))
                healthy, baseline = timed(lambda: stack.enter_context(running_server()))
            assert not list(Path(cache).glob("*.kernel")), "the wheel lacks a kernel"
            warm = statistics.median(later)
            detail = f"{duration(first)} against {duration(warm)}"
            report("First `divert` from the wheel ÷ a later one", first / warm, detail, at_most=2)
            report("`serve` from the wheel is healthy after, seconds", healthy, at_most=10)
            compare_speed(baseline.address, stack.enter_context(running_server()).address)


def compare_speed(baseline: str, native: str) -> None:
    """Two servers, whose kernels are for the baseline processor and for this one."""
    planar, streets = generate.delaunay(200_000), street_grid(150)
    tangle, some = with_flyovers(generate.grid(100, 100, remove=0.05)), range(0, 22_000, 22)
    questions = {
        "Odd path": (planar, lambda g: g.path(0, 1, parity="odd").cost),
        "Planar diversion": (planar, lambda g: g.divert(0, 1, 5000).cost),
        "Plain searches": (planar, lambda g: g.matrix(range(8), [9], method="dijkstra").sum()),
        "Scan": (tangle, lambda g: len(list(g.scan(0, 9999, range(4000, 4020))))),
        "Matrix on a hierarchy": (
            streets,
            lambda g: g.matrix(some, some, method="hierarchy").sum(),
        ),
    }
    with Client(baseline) as one, Client(native) as other:
        for name, (graph, ask) in questions.items():
            calls = [partial(ask, client.upload(graph)) for client in (one, other)]
            assert calls[0]() == calls[1]()
            rounds = [[timed(call)[0] for call in calls] for _ in range(ROUNDS)]
            ours, theirs = map(statistics.median, zip(*rounds, strict=True))
            detail = f"{duration(ours)} against {duration(theirs)}"
            report(f"{name}: baseline kernels ÷ this processor's", ours / theirs, detail)


if __name__ == "__main__":
    if sys.argv[1:]:
        from_wheel(Path(sys.argv[1]))
    else:
        from_source()
        first_runs()
