"""Cheap calls on a server that long ones have filled: `python -m benchmarks.fairness [--quick]`."""

import math
import multiprocessing
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing.synchronize import Event

import grpc
import numpy as np
from scipy.sparse.csgraph import dijkstra

from benchmarks.harness import duration, report, running_server, scipy_matrix, timed
from benchmarks.workloads import street_grid, with_flyovers
from oddpath_client import BusyError, Client, generate
from oddpath_server.calls.dispatch import SERVICE

_SIDE = 120
_LOADS = {
    "nothing else": ((), 0),
    "4 endless diversions": (("divert",), 4),
    "100 endless searches and batches": (("divert", "plan", "rank", "cover", "scan", "batch"), 100),
    "200 idle uploads": (("idle",), 200),
}
"""The kinds of long call, which callers take in turn, and how many callers there are."""


def _make_load(address: str, kinds: Sequence[str], callers: int, started: Event) -> None:
    """Runs in a process of its own, so that it does not slow the timed client. A refused caller
    tries again for ever."""
    client = Client(address, retries=10**6)
    tangle = client.upload(with_flyovers(generate.grid(_SIDE, _SIDE, remove=0.05), 400))
    streets = client.upload(street_grid(_SIDE))
    source, target, via = 20 * _SIDE + 20, 20 * _SIDE + 100, 100 * _SIDE + 60
    pairs = np.random.default_rng(0).integers(_SIDE**2, size=(2, 200_000))
    channel = grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)])
    upload = channel.stream_unary(f"/{SERVICE.full_name}/UploadGraph")
    forever = {"time_limit": math.inf}
    calls: dict[str, Callable[[], object]] = {
        "divert": lambda: tangle.divert(source, target, via, **forever),
        "plan": lambda: streets.plan(source, target, via, **forever),
        "rank": lambda: streets.rank_sites(source, target, top=500, margin=1e9, **forever),
        "cover": lambda: tangle.covering_walk(**forever),
        "scan": lambda: list(tangle.scan(source, target, range(via, via + 99), **forever)),
        "batch": lambda: streets.distances(*pairs, method="dijkstra"),
        "idle": lambda: upload(iter(lambda: time.sleep(3600), b"")),
    }

    def keep_calling(kind: str) -> None:
        while True:
            with suppress(BusyError):
                calls[kind]()

    with ThreadPoolExecutor(max(callers, 1)) as pool:
        runs = [pool.submit(keep_calling, kinds[each % len(kinds)]) for each in range(callers)]
        started.set()
        for run in runs:
            run.result()


@contextmanager
def _loaded(address: str, kinds: Sequence[str], callers: int) -> Iterator[None]:
    context = multiprocessing.get_context("spawn")
    started = context.Event()
    process = context.Process(target=_make_load, args=(address, kinds, callers, started))
    process.start()
    try:
        assert started.wait(120)
        time.sleep(1)  # for the first callers to take the workers
        yield
        assert process.is_alive() or not callers, "a long call failed"
    finally:
        process.kill()
        process.join()


def main(arguments: Sequence[str] = ()) -> None:
    seconds = 5 if "--quick" in arguments else 20
    town = generate.delaunay(5000)
    with running_server() as server, Client(server.address, retries=0, timeout=60) as client:
        roads = client.upload(town)
        cheap = {
            "path": lambda: roads.path(0, 4999).cost,
            "planar diversion": lambda: roads.divert(0, 4999, 50).cost,
        }
        expected = {name: ask() for name, ask in cheap.items()}
        assert expected["path"] == dijkstra(scipy_matrix(town), indices=0)[4999]
        for load, (kinds, callers) in _LOADS.items():
            times: dict[str, list[float]] = {name: [] for name in cheap}
            with _loaded(server.address, kinds, callers):
                until = time.monotonic() + (seconds if callers else 2)
                while time.monotonic() < until:
                    for name, ask in cheap.items():
                        taken, answer = timed(ask)
                        assert answer == expected[name]
                        times[name].append(taken)
            for name, taken in times.items():
                median, high, most = np.quantile(taken, [0.5, 0.99, 1])
                detail = f"median {duration(median)}, most {duration(most)}, {len(taken):,} calls"
                report(
                    f"{name} beside {load}: 99th percentile, ms", 1e3 * high, detail, at_most=100
                )


if __name__ == "__main__":
    main(sys.argv[1:])
