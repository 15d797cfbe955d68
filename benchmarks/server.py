"""The server under load: small queries, two clients at once, and a long mixed run.

python -m benchmarks.server [echo] [throughput] [soak] [--quick]

With no part named it runs all but the soak, which takes five minutes.
"""

import argparse
import multiprocessing
import random
import statistics
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from multiprocessing.connection import Connection

import grpc
import numpy as np
import psutil
from scipy.sparse.csgraph import dijkstra

from benchmarks.harness import duration, report, running_server, scipy_matrix, timed
from benchmarks.workloads import street_grid, with_flyovers
from oddpath_client import Client, Graph, generate
from oddpath_client.remote import RemoteGraph

Question = Callable[[RemoteGraph], object]


def _run_echo_server(pipe: Connection) -> None:
    methods = {"Echo": grpc.unary_unary_rpc_method_handler(lambda request, context: request)}
    server = grpc.server(ThreadPoolExecutor(4))
    server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler("Bare", methods)])
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    pipe.send(port)
    server.wait_for_termination()


@contextmanager
def _bare_echo() -> Iterator[Callable[[bytes], bytes]]:
    """The least that gRPC can do in Python: a unary call that returns its bytes unparsed."""
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.get_context("spawn").Process(target=_run_echo_server, args=[theirs])
    process.start()
    try:
        options = [("grpc.enable_http_proxy", 0)]
        with grpc.insecure_channel(f"127.0.0.1:{ours.recv()}", options) as channel:
            yield channel.unary_unary("/Bare/Echo")
    finally:
        process.kill()
        process.join()


def echo(quick: bool) -> None:
    town = generate.delaunay(100)
    with running_server() as server, Client(server.address) as client, _bare_echo() as bare:
        roads = client.upload(town)
        assert roads.path(0, 99).cost == dijkstra(scipy_matrix(town), indices=0)[99]
        calls = {
            "echo": partial(bare, bytes(80)),
            "shortest path": partial(roads.path, 0, 99),
            "odd path": partial(roads.path, 0, 99, parity="odd"),
            "diversion": partial(roads.divert, 0, 99, via=50),
        }
        # In alternation, so that a change in the machine's pace affects all alike.
        rounds = [
            {name: timed(call, 100)[0] for name, call in calls.items()}
            for _ in range(5 if quick else 20)
        ]
    seconds = {name: statistics.median(each[name] for each in rounds) for name in calls}
    baseline = seconds.pop("echo")
    for name, ours in seconds.items():
        detail = f"{duration(ours)} against {duration(baseline)}"
        report(f"{name} on 100 vertices / bare gRPC echo", ours / baseline, detail, at_most=2)


def _rate(handles: list[RemoteGraph], asks: list[Question], answers: list[object]) -> float:
    """Answers a second, until every client has had all of them."""
    with ThreadPoolExecutor(len(handles)) as pool:
        seconds, found = timed(lambda: list(pool.map(lambda g: [a(g) for a in asks], handles)))
    assert found == [answers] * len(handles)
    return len(handles) * len(asks) / seconds


def throughput(quick: bool) -> None:
    graph = generate.delaunay(50_000 if quick else 500_000)
    corners = graph.coordinates.sum(axis=1)
    source, target = int(corners.argmin()), int(corners.argmax())
    vias = random.Random(0).sample(range(graph.num_edges), 24)
    problems: dict[str, list[Question]] = {
        "via paths": [lambda g, via=via: g.path(source, target, via=via).cost for via in vias[:10]],
        "diversions": [lambda g, via=via: g.divert(source, target, via).cost for via in vias],
    }
    with ExitStack() as stack:
        shared, apart = (stack.enter_context(running_server()).address for _ in range(2))
        first, second, other = (
            stack.enter_context(Client(address)).upload(graph)
            for address in (shared, shared, apart)
        )
        # Two servers share no interpreter, so they show what the machine itself allows.
        groups = [first], [first, second], [first, other]
        for name, asks in problems.items():
            answers = [ask(other) for ask in asks]
            rounds = [[_rate(group, asks, answers) for group in groups] for _ in range(5)]
            alone, together, ceiling = np.median(rounds, axis=0)
            detail = (
                f"{together:.1f} against {alone:.1f} a second, {graph.num_vertices:,} vertices; "
                f"a server for each client gives {ceiling / alone:.2f} times"
            )
            report(f"{name} for two clients / for one", together / alone, detail, at_least=1.7)


def _soak_graph(seed: int, size: int) -> Graph:
    """A planar graph, a cactus, or a planar graph with some long edges across it."""
    if seed % 3 == 1:
        return generate.cactus(size, seed)
    graph = generate.delaunay(size if seed % 3 == 0 else size // 20, seed)
    if seed % 3 == 0:
        return graph
    return with_flyovers(graph, 10, seed)


def _road_questions(seed: int, graph: Graph) -> list[Question]:
    """Plans, checks and routes on streets with turn bans, which are small enough for a proof."""
    rng = random.Random(seed)

    def about(source: int, target: int, via: int) -> list[Question]:
        some = rng.sample(range(graph.num_vertices), 8)
        closed = rng.sample(sorted(set(range(graph.num_edges // 2)) - {via}), 4)

        def plan_and_check(g: RemoteGraph) -> object:
            plan = g.plan(source, target, via, time_limit=60)
            return plan.cost, plan.cost is None or g.check(source, target, via, plan).holds

        return [
            plan_and_check,
            lambda g: [each.rule for each in g.check(source, target, via, closed).violations],
            lambda g: g.rank_sites(source, target, [via, *closed], time_limit=60)[0].cost,
            lambda g: g.path(source, target).cost,
            lambda g: g.path(source, target, closed=closed).cost,
            lambda g: g.distances(some, some[::-1], closed=closed).tolist(),
            lambda g: g.matrix(some, some, method="hierarchy").tolist(),
        ]

    ends = [rng.sample(range(graph.num_vertices), 2) for _ in range(3)]
    return [each for pair in ends for each in about(*pair, rng.randrange(graph.num_edges // 2))]


def _soak_questions(seed: int, graph: Graph) -> list[Question]:
    """Questions whose answers do not depend on how much time they get."""
    rng = random.Random(seed)

    def about(source: int, target: int, via: int) -> list[Question]:
        some = rng.sample(range(graph.num_vertices), 8)
        questions: list[Question] = [
            lambda g: g.path(source, target).cost,
            lambda g: g.path(source, target, parity="odd").cost,
            lambda g: g.path(source, target, via=via).cost,
            lambda g: g.walk(source, target, "even").cost,
            lambda g: g.distances(some, some[::-1]).tolist(),
            lambda g: g.matrix(some, some, method="hierarchy").tolist(),
            lambda g: len(g.disjoint_paths(source, target).paths),
            lambda g: g.disjoint_paths(source, target, count=2).cost,
            lambda g: g.embedding(summary_only=True).num_faces,
            lambda g: g.structure(),
        ]
        if seed % 3 == 1:
            questions.append(lambda g: g.covering_walk(start=source).cost)
        if seed % 3 == 2:
            questions.append(lambda g: g.divert(source, target, via, time_limit=0.2).cost is None)
        else:
            vias = rng.sample(range(graph.num_edges), 6)
            questions.append(lambda g: g.divert(source, target, via).cost)
            questions.append(lambda g: {d.via: d.cost for d in g.scan(source, target, vias)})
        return questions

    triples = [
        (*rng.sample(range(graph.num_vertices), 2), rng.randrange(graph.num_edges))
        for _ in range(3)
    ]
    return [question for triple in triples for question in about(*triple)]


def soak(quick: bool) -> None:
    """More graphs than fit in memory, so they are evicted, uploaded and derived again throughout.

    The expected answers come from a server that is asked one thing at a time.
    """
    size, seconds = (4_000, 20) if quick else (10_000, 300)
    graphs = [_soak_graph(seed, size) for seed in range(30)]
    questions = [_soak_questions(seed, graph) for seed, graph in enumerate(graphs)]
    for seed in range(8):
        graphs.append(street_grid(6, seed))
        questions.append(_road_questions(seed, graphs[-1]))
    with Client() as calm:
        handles = [calm.upload(graph) for graph in graphs]
        answers = [[ask(g) for ask in asks] for g, asks in zip(handles, questions, strict=True)]
        needed = sum(info.memory_bytes for info in calm.graphs())

    def client_run(address: str, until: float, seed: int) -> tuple[int, int]:
        rng, calls, wrong = random.Random(seed), 0, 0
        with Client(address, retries=50) as client:
            handles = [client.upload(graph) for graph in graphs]
            while time.monotonic() < until:
                which = rng.randrange(len(graphs))
                number = rng.randrange(len(questions[which]))
                wrong += questions[which][number](handles[which]) != answers[which][number]
                calls += 1
                if rng.random() < 0.002:
                    client.delete(handles[which].id)
        return calls, wrong

    with running_server("--max-memory", str(needed * 3 // 4)) as server:
        process, until = psutil.Process(server.pid), time.monotonic() + seconds
        with ThreadPoolExecutor(32) as pool:
            runs = pool.map(partial(client_run, server.address, until), range(32))
            resident = []
            while time.monotonic() < until:
                resident.append(process.memory_info().rss / 2**20)
                time.sleep(0.5)
            calls, wrong = np.sum(list(runs), axis=0)
    report(
        f"wrong answers to 32 mixed clients in {seconds} s", wrong, f"{calls:,} calls", at_most=0
    )
    assert wrong == 0
    fifths = [float(np.median(part)) for part in np.array_split(resident, 5)]
    detail = "MiB resident in each fifth: " + ", ".join(f"{each:.0f}" for each in fifths)
    report("memory in the last fifth / the third", fifths[4] / fifths[2], detail, at_most=1.05)


def main(arguments: Sequence[str] = ()) -> None:
    parts = {part.__name__: part for part in (echo, throughput, soak)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--quick", action="store_true", help="small sizes and short runs")
    options = parser.parse_args(arguments)
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()!r}")
    for name in options.parts or ("echo", "throughput"):
        parts[name](options.quick)


if __name__ == "__main__":
    main(sys.argv[1:])
