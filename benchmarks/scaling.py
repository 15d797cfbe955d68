"""How time and memory grow, for every problem, when the graph grows tenfold.

Each figure is for the first call after an upload, so it includes all that is derived from the
graph. The server is embedded, so that both sides count: time is processor time on all threads, and
memory is the peak that `tracemalloc` sees, which leaves out gRPC's buffers. Caches favour the
smaller graph, so time may grow twice as fast as the algorithm says. SciPy's Dijkstra shows how much
they do on this machine.
"""

import argparse
import gc
import math
import time
import timeit
import tracemalloc
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from benchmarks.harness import duration, report, scipy_matrix
from benchmarks.plans import one_way_city
from oddpath_client import Client, Graph, RemoteGraph, generate

SIZE = 50_000
TIME_SLACK, MEMORY_SLACK = 2.0, 1.3
GROWTH = {
    "n": lambda n: n,
    "n log n": lambda n: n * math.log(n),
    "n^1.5": lambda n: n**1.5,
}


class Instance(NamedTuple):
    """A graph, and a question that is the same at any size: across it, and over its middle."""

    graph: Graph
    source: int = 0
    target: int = 0
    central: list[int] | None = None
    """The edges nearest the middle."""
    some: list[int] | None = None
    """Random vertices."""

    @property
    def ends(self) -> tuple[int, int]:
        return self.source, self.target


def posed(graph: Graph) -> Instance:
    points = graph.coordinates / graph.coordinates.max()

    def away(x: float, y: float):
        return np.hypot(*(points - (x, y)).T)

    central = np.argsort(away(0.5, 0.5)[graph.tails], kind="stable")[:16].tolist()
    some = np.random.default_rng(0).integers(graph.num_vertices, size=32).tolist()
    source, target = int(away(0.1, 0.1).argmin()), int(away(0.9, 0.9).argmin())
    return Instance(graph, source, target, central, some)


@cache
def mesh(n: int) -> Instance:
    return posed(generate.delaunay(n))


@cache
def grid(n: int) -> Instance:
    return posed(generate.grid(math.isqrt(n), math.isqrt(n)))


def undrawn(n: int) -> Instance:
    graph = mesh(n).graph
    return mesh(n)._replace(graph=Graph(graph.tails, graph.heads, graph.weights))


def flyovers(n: int) -> Instance:
    """A grid in which one vertex in a hundred has an edge that crosses others."""
    graph, side = grid(n).graph, math.isqrt(n)
    rows, columns = np.random.default_rng(0).integers(side - 2, size=(2, n // 100))
    starts = rows * side + columns
    tails, heads = np.r_[graph.tails, starts], np.r_[graph.heads, starts + 2 * side + 1]
    weights = np.r_[graph.weights, np.full(len(starts), 500)]
    return grid(n)._replace(graph=Graph(tails, heads, weights, coordinates=graph.coordinates))


def two_way(n: int) -> Instance:
    graph = grid(n).graph
    tails, heads = np.r_[graph.tails, graph.heads], np.r_[graph.heads, graph.tails]
    weights = np.r_[graph.weights, graph.weights[::-1]]
    directed = Graph(tails, heads, weights, coordinates=graph.coordinates, directed=True)
    return grid(n)._replace(graph=directed)


@cache
def city(n: int) -> Instance:
    graph, (source, target, via) = one_way_city(math.isqrt(n))
    return Instance(graph, source, target, [via])


def cactus(n: int) -> Instance:
    return Instance(generate.cactus(n))


def small_blocks(n: int) -> Instance:
    """A chain of rings of six vertices, each with a chord."""
    starts = 5 * np.arange(n // 5)[:, None]
    tails, heads = starts + np.array([[[0, 1, 2, 3, 4, 5, 1]], [[1, 2, 3, 4, 5, 0, 4]]])
    weights = np.random.default_rng(0).integers(1, 1000, tails.size)
    return Instance(Graph(tails.ravel(), heads.ravel(), weights))


class Problem(NamedTuple):
    name: str
    instance: Callable[[int], Instance]
    solve: Callable[[RemoteGraph, Instance], object] | None
    """None for the upload itself. Anything else gives a true value if it found an answer."""
    time: str = "n log n"
    memory: str = "n"
    share: float = 1.0
    """Of the usual size."""


def first_diversion(remote: RemoteGraph, case: Instance):
    return remote.divert(*case.ends, via=case.central[0], time_limit=0).cost


def hierarchy_matrix(remote: RemoteGraph, case: Instance):
    remote.prepare_routing()
    return remote.matrix(case.some, case.some).any()


PROBLEMS = (
    Problem("Upload", mesh, None, "n"),
    Problem("Structure", mesh, lambda g, _: g.structure().is_planar),
    Problem("Shortest path", mesh, lambda g, case: g.path(*case.ends).cost),
    Problem(
        "Odd and even path",
        mesh,
        lambda g, case: all(g.path(*case.ends, parity).cost for parity in ("odd", "even")),
    ),
    Problem("Via path", mesh, lambda g, case: g.path(*case.ends, via=case.central[0]).cost),
    Problem("Odd walk", mesh, lambda g, case: g.walk(*case.ends, "odd").cost),
    Problem("Embedding from coordinates", mesh, lambda g, _: g.embedding().is_planar),
    Problem("Embedding by the planarity test", undrawn, lambda g, _: g.embedding().is_planar, "n"),
    Problem(
        "Kuratowski subgraph", flyovers, lambda g, _: g.embedding(kuratowski=True).kuratowski_edges
    ),
    Problem("Plan", city, lambda g, c: g.plan(*c.ends, c.central, time_limit=30).cost, share=0.4),
    Problem(
        "Check of a plan", city, lambda g, c: g.check(*c.ends, c.central, []).leak.cost, share=0.4
    ),
    Problem("Planar diversion", mesh, first_diversion),
    Problem("Scan of 16 edges", mesh, lambda g, case: list(g.scan(*case.ends, case.central))),
    Problem("First diversion, not planar", flyovers, first_diversion, share=0.4),
    Problem("First diversion, directed", two_way, first_diversion, share=0.4),
    Problem(
        "Distances of 16 pairs", grid, lambda g, c: g.distances(c.some[:16], c.some[16:]).any()
    ),
    Problem("Matrix of 8 full rows", grid, lambda g, case: g.matrix(case.some[:8]).any()),
    Problem("Hierarchy and a matrix", grid, hierarchy_matrix, "n^1.5", "n log n", share=0.2),
    Problem("Edge-disjoint paths", mesh, lambda g, case: g.disjoint_paths(*case.ends).cut, "n"),
    Problem(
        "Edge-disjoint paths, planar method",
        grid,
        lambda g, case: g.disjoint_paths(*case.ends, method="planar").cut,
        "n",
    ),
    Problem(
        "Vertex-disjoint paths",
        grid,
        lambda g, case: g.disjoint_paths(*case.ends, vertex_disjoint=True).paths,
        "n",
    ),
    Problem("Two cheapest paths", grid, lambda g, case: g.disjoint_paths(*case.ends, count=2).cost),
    Problem("Covering walk, cactus", cactus, lambda g, _: g.covering_walk().cost, "n"),
    Problem("Covering walk, small blocks", small_blocks, lambda g, _: g.covering_walk().cost, "n"),
    Problem(
        "First covering walk, one block", mesh, lambda g, _: g.covering_walk(time_limit=0).cost
    ),
)


def run(client: Client, problem: Problem, case: Instance, trace: bool = False) -> tuple[float, int]:
    """The seconds of one call on a fresh upload and, with `trace`, its peak of bytes."""
    remote = client.upload(case.graph) if problem.solve else None
    gc.collect()
    if trace:
        tracemalloc.start()
    began = time.process_time()
    answer = problem.solve(remote, case) if problem.solve else client.upload(case.graph)
    seconds = time.process_time() - began
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert answer, f"{problem.name}: no answer"
    client.delete((remote or answer).id)
    return seconds, peak


def measure(client: Client, problem: Problem, n: int, repeats: int) -> tuple[float, int]:
    case = problem.instance(n)
    _, peak = run(client, problem, case, trace=True)
    return min(run(client, problem, case)[0] for _ in range(repeats)), peak


def compare(client: Client, problem: Problem, size: int) -> None:
    n = round(size * problem.share)
    run(client, problem, problem.instance(n))  # loads the kernels
    (quick, little), (slow, much) = (
        measure(client, problem, n, 3),
        measure(client, problem, 10 * n, 2),
    )

    def allowed(law: str, slack: float) -> int:
        return round(slack * GROWTH[law](10 * n) / GROWTH[law](n))

    report(
        f"{problem.name}: time at {10 * n:,} vertices over that at {n:,}",
        slow / quick,
        f"{duration(quick)}, then {duration(slow)}; O({problem.time})",
        at_most=allowed(problem.time, TIME_SLACK),
    )
    report(
        f"{problem.name}: memory",
        much / little,
        f"{little / 2**20:,.1f} MiB, then {much / 2**20:,.1f} MiB; O({problem.memory})",
        at_most=allowed(problem.memory, MEMORY_SLACK),
    )


def yardstick(size: int) -> None:
    matrices = [scipy_matrix(mesh(n).graph) for n in (size, 10 * size)]
    quick, slow = (
        min(timeit.repeat(partial(dijkstra, each, indices=0), timer=time.process_time, number=1))
        for each in matrices
    )
    report(
        f"SciPy's Dijkstra: time at {10 * size:,} vertices over that at {size:,}",
        slow / quick,
        f"{duration(quick)}, then {duration(slow)}; O(n log n)",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only the problems with one of these in the name")
    parser.add_argument("--size", type=int, default=SIZE, help="vertices in the smaller graph")
    options = parser.parse_args()
    yardstick(options.size)
    with Client() as client:
        for problem in PROBLEMS:
            if any(word.lower() in problem.name.lower() for word in options.words or [""]):
                compare(client, problem, options.size)


if __name__ == "__main__":
    main()
