"""Odd paths, via paths and planar diversions on Delaunay graphs, against one full SciPy Dijkstra.

Each call is timed at the client of a server in another process. SciPy is timed between the calls,
so that both meet the same machine, and it also checks the answers.
"""

import statistics
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse.csgraph import dijkstra

from benchmarks.harness import duration, peak_memory, report, running_server, scipy_matrix, timed
from oddpath_client import Client, Diversion, Graph, RemoteGraph
from oddpath_client.generate import delaunay

SIZES = (200_000, 1_000_000)
QUERIES = 41
_BETWEEN_PEER_RUNS = 10
_UPLOADS = 9


class Bench:
    """One graph, and the peer's times and distances from its first corner."""

    def __init__(self, size: int) -> None:
        self.graph = delaunay(size, seed=1)
        self.matrix = scipy_matrix(self.graph)
        by_diagonal = np.argsort(self.graph.coordinates.sum(axis=1)).tolist()
        self.source, self.far_corner = by_diagonal[0], by_diagonal[: -QUERIES - 1 : -1]
        self.random = np.random.default_rng(size)
        self.distance = dijkstra(self.matrix, indices=self.source)

    def draw(self, bound: int) -> list[int]:
        return self.random.choice(bound, QUERIES, replace=False).tolist()

    def draw_trips(self) -> list[tuple[int, int]]:
        """The long edges of the hull are shortcuts, so a trip from a corner is not typical."""
        return list(zip(*(self.draw(self.graph.num_vertices) for _ in "st"), strict=True))

    def compare(
        self,
        what: str,
        calls: Iterable[Callable[[], Any]],
        at_most: float | None = None,
        peer_every: int = _BETWEEN_PEER_RUNS,
    ) -> list[Any]:
        ours, peers, answers = [], [], []
        for number, call in enumerate(calls):
            if number % peer_every == 0:
                peers.append(timed(lambda: dijkstra(self.matrix, indices=self.source))[0])
            seconds, answer = timed(call)
            ours.append(seconds)
            answers.append(answer)
        median, peer = statistics.median(ours), statistics.median(peers)
        detail = f"{duration(median)} against {duration(peer)}"
        if len(ours) > 1:
            detail += f"; {len(ours)} calls, from {min(ours) / peer:.2g} to {max(ours) / peer:.2g}"
        report(f"{what}, {self.graph.num_vertices:,}", median / peer, detail, at_most=at_most)
        return answers

    def check_diversion(self, source: int, target: int, answer: Diversion) -> None:
        graph = self.graph
        is_open = np.ones(graph.num_edges, np.bool_)
        is_open[[*answer.edges, answer.via]] = False
        rest = Graph(graph.tails[is_open], graph.heads[is_open], graph.weights[is_open])
        from_source, from_target = dijkstra(scipy_matrix(rest), indices=[source, target])
        ends = [graph.tails[answer.via], graph.heads[answer.via]]
        shortest = (from_source[ends] + from_target[ends[::-1]]).min() + graph.weights[answer.via]
        assert answer.status == "OPTIMAL" and from_source[target] == np.inf
        assert answer.cost == graph.weights[answer.edges].sum() and answer.route.cost == shortest


def first_diversion(bench: Bench, client: Client, drawn: bool) -> None:
    graph, target = bench.graph, bench.far_corner[0]

    def from_arrays(via: int) -> tuple[RemoteGraph, Diversion]:
        coordinates = graph.coordinates if drawn else None
        roads = client.upload(Graph(graph.tails, graph.heads, graph.weights, None, coordinates))
        return roads, roads.divert(bench.source, target, via)

    def calls() -> Iterable[Callable[[], Any]]:
        for via in bench.draw(graph.num_edges)[:_UPLOADS]:
            yield partial(from_arrays, via)
            for held in client.graphs():
                client.delete(held.id)

    what = f"Arrays to first diversion, {'with' if drawn else 'without'} coordinates"
    answers = bench.compare(what, calls(), 1 if drawn else None, peer_every=1)
    bench.check_diversion(bench.source, target, answers[0][1])


def odd_paths(bench: Bench, roads: RemoteGraph) -> None:
    def ask(what: str, targets: list[int], at_most: float | None = None) -> None:
        calls = (partial(roads.path, bench.source, target, "odd") for target in targets)
        answers = bench.compare(
            what, calls, at_most, min(len(targets) // 3 + 1, _BETWEEN_PEER_RUNS)
        )
        for target, odd in zip(targets, answers, strict=True):
            assert len(odd.edges) % 2 == 1 and len(set(odd.vertices)) == len(odd.vertices)
            assert odd.cost == bench.graph.weights[odd.edges].sum() >= bench.distance[target]
            if len(targets) > 1:
                even = roads.path(bench.source, target, "even")
                assert min(odd.cost, even.cost) == bench.distance[target]

    ask("Odd path, first query after the upload", bench.far_corner[:1])
    ask("Odd path, corner to corner, the next nine", bench.far_corner[1:10], 0.03)
    ask("Odd path, corner to corner, while landmarks are chosen", bench.far_corner, 0.1)
    ask("Odd path, corner to corner, with landmarks", bench.far_corner, 0.1)
    ask("Odd path, random target", bench.draw(bench.graph.num_vertices), 0.1)
    calls = (partial(roads.path, *ends, "odd") for ends in bench.draw_trips())
    for odd in bench.compare("Odd path, random ends", calls, 0.1):
        assert len(odd.edges) % 2 == 1 and len(set(odd.vertices)) == len(odd.vertices)


def via_paths(bench: Bench, roads: RemoteGraph) -> None:
    """Over one of the edges nearest to the middle of each trip, starting on a fresh upload."""
    graph, points = bench.graph, bench.graph.coordinates
    across = [(bench.source, target) for target in bench.far_corner]
    anywhere = bench.draw_trips()
    many = graph.num_vertices // 5
    for what, trips, nearest, at_most in (
        ("the first ten, which choose landmarks", across[:10], many, None),
        ("corner to corner", across, 200, 0.15),
        ("corner to corner", across, many, 0.15),
        ("random ends", anywhere, 200, 0.15),
        ("random ends", anywhere, graph.num_edges - 1, None),
    ):
        cases = []
        for ends in trips:
            away = np.hypot(*(points - points[list(ends)].mean(axis=0)).T)[graph.tails]
            via = bench.random.choice(np.argpartition(away, nearest)[:nearest])
            cases.append((*ends, None, int(via)))
        calls = (partial(roads.path, *case) for case in cases)
        answers = bench.compare(f"Via path over the nearest {nearest:,}, {what}", calls, at_most)
        for (source, target, _, via), path in zip(cases[:3], answers, strict=False):
            assert via in path.edges and len(set(path.vertices)) == len(path.vertices)
            assert (path.vertices[0], path.vertices[-1]) == (source, target)
            assert path.cost == graph.weights[path.edges].sum()
            ends = [graph.tails[via], graph.heads[via]]
            out, back = dijkstra(bench.matrix, indices=[source, target])
            assert path.cost >= (out[ends] + back[ends[::-1]]).min() + graph.weights[via]


def diversions(bench: Bench, roads: RemoteGraph) -> None:
    graph = bench.graph
    roads.divert(bench.source, bench.far_corner[0], 0)
    for what, trips in (
        ("corner to corner", [(bench.source, target) for target in bench.far_corner]),
        ("random target", [(bench.source, target) for target in bench.draw(graph.num_vertices)]),
        ("random ends", bench.draw_trips()),
    ):
        cases = zip(trips, bench.draw(graph.num_edges), strict=True)
        calls = (partial(roads.divert, *ends, via) for ends, via in cases)
        for ends, answer in zip(
            trips[:2], bench.compare(f"Diversion, {what}", calls, 0.08), strict=False
        ):
            bench.check_diversion(*ends, answer)


def near_neighbours(bench: Bench, roads: RemoteGraph) -> dict[str, float]:
    """The median seconds between the ends of an edge; a diversion is over the next edge."""
    graph, seconds = bench.graph, {"Odd path": [], "Diversion": []}
    for edge in bench.random.choice(graph.num_edges - 1, 500).tolist():
        ends = int(graph.tails[edge]), int(graph.heads[edge])
        if graph.tails[edge + 1] == ends[0]:
            seconds["Odd path"].append(timed(partial(roads.path, *ends, "odd"))[0])
            seconds["Diversion"].append(timed(partial(roads.divert, *ends, edge + 1))[0])
    return {what: statistics.median(times) for what, times in seconds.items()}


def main() -> None:
    near = []
    for size in SIZES:
        bench = Bench(size)
        with running_server() as server, Client(server.address) as client:
            roads = client.upload(bench.graph)
            odd_paths(bench, roads)
            diversions(bench, roads)
            near.append(near_neighbours(bench, roads))
            peak = peak_memory(server) / 1e9
            report(f"Server's peak memory in GB, {size:,}", peak, "all the above", at_most=1.5)
            client.delete(roads.id)
            via_paths(bench, client.upload(bench.graph))
            client.delete(roads.id)
            first_diversion(bench, client, drawn=True)
            first_diversion(bench, client, drawn=False)
    for what, small in near[0].items():
        large = near[1][what]
        detail = f"{duration(large)} against {duration(small)}"
        report(f"{what} between neighbours, larger graph over smaller", large / small, detail)


if __name__ == "__main__":
    main()
