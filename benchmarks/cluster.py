"""A scan on one Dask worker and on two, and the inputs of the sizing in docs/scaling.md.

`python -m benchmarks.cluster quick` tries the script on small sizes.
"""

import statistics
import sys
import time
from contextlib import closing
from typing import NamedTuple

import numpy as np
import psutil

from benchmarks.harness import Server, duration, report, running_server, timed
from oddpath_client import Client, Graph, RemoteGraph, generate
from oddpath_server.cluster.runner import ClusterRunner
from oddpath_solver.graph import Graph as SolverGraph
from oddpath_solver.graph.validation import checked_graph
from oddpath_solver.runtime.budget import Budget
from tests.support.cluster_tasks import echo
from tests.support.clusters import Cluster

SIZED_FOR = 100
"""The workers of the estimate."""
SHIPMENTS = 5


class Pace(NamedTuple):
    """Of a scan on one worker, in seconds."""

    start_up: float
    per_edge: float


def scan(roads: RemoteGraph, graph: Graph, vias: np.ndarray | None) -> tuple[float, list[tuple]]:
    """The time for a scan from corner to corner, and its answers."""
    diagonal = graph.coordinates.sum(axis=1)
    stream = roads.scan(diagonal.argmin(), diagonal.argmax(), vias, routes=False)
    return timed(lambda: sorted((each.via, each.cost, each.edges) for each in stream))


def scale(cluster: Cluster, spread: Client, graph: Graph, seconds: float) -> Pace:
    """Start with one worker, and leave the cluster with two."""
    edges = np.random.default_rng(0).permutation(graph.num_edges)
    sample = edges[:512]
    roads = spread.upload(graph)
    # The first scan loads the kernels, ships the graph and embeds it. The second sizes the rest.
    cold, _ = scan(roads, graph, sample)
    warm, expected = scan(roads, graph, sample)
    with Client() as local:
        assert scan(local.upload(graph), graph, sample)[1] == expected
    vias = edges[: int(len(sample) * seconds / warm)]
    one, alone = scan(roads, graph, vias)
    cluster.add_workers(1)
    # A short scan may end with the new worker only just sent the graph. The next one warms it.
    scan(roads, graph, sample[:256])
    scan(roads, graph, sample)
    two, together = scan(roads, graph, vias)
    assert together == alone and [via for via, _, _ in alone] == sorted(vias)
    size = f"{graph.num_vertices:,} vertices"
    report(
        "Scan on two single-threaded Dask workers: speed against one",
        one / two,
        f"{len(vias):,} via edges, {size}: {duration(one)} against {duration(two)}",
        at_least=1.6,
    )
    report("Sizing: ms to solve a via edge on one worker", 1000 * one / len(vias), size)
    report("Sizing: s to start", cold - warm, "loading kernels and embedding, server then worker")
    return Pace(cold - warm, one / len(vias))


def overhead_per_edge(cluster: Cluster, server: Server, spread: Client, graph: Graph) -> float:
    """The CPU seconds of the busiest process that every answer passes through.

    The graph is small, so that these processes are at work and their idle ticking does not count.
    """

    def counters() -> np.ndarray:
        pids = cluster.scheduler.pid, server.pid
        seconds = [sum(psutil.Process(pid).cpu_times()[:2]) for pid in pids]
        tasks = cluster.client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
        return np.array([*seconds, time.process_time(), tasks])

    roads = spread.upload(graph)
    scan(roads, graph, np.arange(1024))
    before = counters()
    scan(roads, graph, None)
    *seconds, tasks = counters() - before
    names = "scheduler", "server", "client"
    each = (f"{name} {duration(spent / tasks)}" for name, spent in zip(names, seconds, strict=True))
    report(
        "Sizing: ms of CPU time for a task, in the busiest shared process",
        1000 * max(seconds) / tasks,
        f"{graph.num_edges / tasks:.0f} via edges a task: {', '.join(each)}",
    )
    return max(seconds) / graph.num_edges


def bare(graph: Graph) -> SolverGraph:
    return checked_graph(graph.tails, graph.heads, graph.weights, coordinates=graph.coordinates)


def shipping_rate(cluster: Cluster, rows: int) -> float:
    """Bytes a second that reach the two workers together. One shipment alone varies threefold."""
    rates = []
    with closing(ClusterRunner(cluster.address)) as runner:

        def run(graph: SolverGraph) -> float:
            seconds, found = timed(lambda: list(runner(graph, echo, range(4), Budget())))
            assert found == list(range(4))
            return seconds

        for seed in range(SHIPMENTS):
            graph = bare(generate.grid(rows, 1000, seed=seed))
            rates.append(2 * graph.nbytes / (run(graph) - run(graph)))
    rate = statistics.median(rates)
    detail = f"{graph.nbytes / 1e6:.3g} MB to each of two workers, median of {SHIPMENTS}"
    report("Sizing: MB/s of shipping a graph over loopback", rate / 1e6, detail)
    return rate


def estimate(graph: Graph, pace: Pace, overhead: float, rate: float) -> None:
    size = bare(graph).nbytes
    shipping = SIZED_FOR * size / rate
    solving, passing = graph.num_edges * pace.per_edge / SIZED_FOR, graph.num_edges * overhead
    report(
        f"Sizing: s for all {graph.num_edges:,} edges on {SIZED_FOR} workers, **an estimate**",
        pace.start_up + shipping + max(solving, passing),
        f"start {duration(pace.start_up)} + shipping {size / 1e6:.3g} MB each {duration(shipping)}"
        f" + the greater of solving {duration(solving)} and passing on {duration(passing)}; "
        f"one worker {solving * SIZED_FOR / 60:,.0f} minutes",
    )


def main(quick: bool = False) -> None:
    graph = generate.delaunay(20_000 if quick else 200_000)
    with (
        Cluster(workers=1) as cluster,
        running_server("--cluster", cluster.address, "--no-warm-up") as server,
        Client(server.address) as spread,
    ):
        pace = scale(cluster, spread, graph, seconds=3 if quick else 50)
        small = generate.delaunay(1000 if quick else 5000)
        overhead = overhead_per_edge(cluster, server, spread, small)
        rate = shipping_rate(cluster, 300 if quick else 1000)
    estimate(graph, pace, overhead, rate)


if __name__ == "__main__":
    main(quick=sys.argv[1:] == ["quick"])
