"""The server's resident memory, against its estimates and against `--max-memory`. Linux only.

python -m benchmarks.memory [estimates] [mix] [--quick]
"""

import argparse
import os
import random
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any
from unittest import mock

import grpc
import numpy as np
import psutil
from google.protobuf.message_factory import GetMessageClass

from benchmarks.harness import Server, peak_memory, report, running_server
from benchmarks.workloads import street_grid, with_flyovers
from oddpath.v1 import service_pb2 as wire
from oddpath_client import Client, Graph, generate
from oddpath_client.calls.upload import Snapshot
from oddpath_server.calls.dispatch import SERVICE
from oddpath_server.rpcs.estimates import estimate
from oddpath_solver.graph.validation import checked_graph
from oddpath_wire.columns import encode

_MIB = 2**20


def _channel(server: Server) -> grpc.Channel:
    options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1)]
    return grpc.insecure_channel(server.address, options)


def _request_type(method: str) -> Any:
    return GetMessageClass(SERVICE.methods_by_name[method].input_type)


def _ask(channel: grpc.Channel, method: str, request: bytes, **options: Any) -> Iterator[bytes]:
    return channel.unary_stream(f"/{SERVICE.full_name}/{method}")(request, **options)


def _questions(graph: Graph) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each method, in each form that has an estimate of its own, from end to end of the graph."""
    rng, last = random.Random(0), graph.num_vertices - 1
    ends, via = {"source": 0, "target": last}, graph.num_edges // 3
    some, search = rng.sample(range(last), 64), {"time_limit": 1}
    areas = {"ends": {"sources": [0], "targets": [last]}}
    yield "FindPath", ends
    yield "FindPath", ends | {"method": wire.ROUTING_METHOD_BIDIRECTIONAL}
    yield "FindWalk", ends | {"parity": wire.PARITY_ODD}
    yield "Matrix", {"sources": some[:16]}
    yield "Distances", {"sources": some, "targets": some[::-1], "closed_edges": [0]}
    yield "PrepareRouting", {}
    yield "Matrix", {"sources": some, "method": wire.ROUTING_METHOD_HIERARCHY}
    many = np.resize(some, 200_000).tolist()
    hierarchy = {"method": wire.ROUTING_METHOD_HIERARCHY}
    yield "Distances", hierarchy | {"sources": many, "targets": many[::-1]}
    yield "Matrix", hierarchy | {"sources": many[:2000], "targets": rng.sample(range(last), 2000)}
    yield "AnalyzeGraph", {}
    yield "FindDisjointPaths", ends | {"vertex_disjoint": True}
    yield "FindDisjointPaths", ends | {"vertex_disjoint": True, "count": 1}
    yield "Divert", ends | search | {"via": via}
    yield "Scan", ends | {"edges": list(range(via, via + 400, 100))}
    yield "Plan", areas | search | {"checkpoints": [via]}
    yield "CheckPlan", areas | {"checkpoints": [via], "closed_edges": [via + 9]}
    yield "RankSites", areas | search
    if not graph.directed:
        yield "FindPath", ends | {"parity": wire.PARITY_ODD}
        yield "FindPath", ends | {"via": via}
        yield "Embed", {"kuratowski": True}
        yield "FindCoveringWalk", search


def _growth(server: Server, work: Callable[[], object]) -> int:
    """How far `work` takes the resident size above where it began."""
    Path(f"/proc/{server.pid}/clear_refs").write_text("5")  # resets the peak
    before = peak_memory(server)
    work()
    return peak_memory(server) - before


def estimates(quick: bool) -> None:
    """Each question on a graph that was just uploaded, and then once more."""
    side = 150 if quick else 250
    graphs = {
        "triangulation": generate.delaunay(side * side),
        "grid with flyovers": with_flyovers(generate.grid(side, side, remove=0.05)),
        "cactus": generate.cactus(side * side),
        "streets with turn bans": street_grid(side),
    }
    worst: dict[str, tuple[float, str]] = {}
    # So that glibc hands each array back at once, and one call can't live off another's leavings.
    exact = mock.patch.dict(os.environ, MALLOC_MMAP_THRESHOLD_="32768", MALLOC_TRIM_THRESHOLD_="0")
    with exact, running_server() as server, Client(server.address) as client:
        channel = _channel(server)
        for name, graph in graphs.items():
            same = checked_graph(
                graph.tails, graph.heads, directed=graph.directed, **graph.roads.filled
            )
            size = graph.num_vertices + graph.num_edges
            for method, fields in _questions(graph):
                graph_id = client.upload(graph).id
                request = _request_type(method)
                message = request(graph={"id": graph_id}, **fields)
                needs = estimate(method, message, same, planar=name in ("triangulation", "cactus"))
                data = message.SerializeToString()
                for run, allowed in (("first", needs.first), ("again", needs.again)):
                    used = _growth(server, lambda: list(_ask(channel, method, data)))  # noqa: B023
                    detail = f"{used / size:.0f} bytes for each vertex and edge of a {name}"
                    key = f"{method} ({needs.problem}, {run})"
                    worst[key] = max(worst.get(key, (0, "")), (used / allowed, detail))
                client.delete(graph_id)
    for key, (ratio, detail) in worst.items():
        report(f"{key}: peak ÷ estimate", ratio, detail, at_most=1)


def mix(quick: bool) -> None:
    """32 clients send the most wasteful calls that we know of, and leave some answers unread."""
    limit, seconds = 300 * _MIB, 10 if quick else 40
    graphs = [generate.delaunay(40_000, seed) for seed in range(6)]
    graphs += [with_flyovers(generate.grid(200, 200, remove=0.05)), street_grid(120)]
    uploads = [list(Snapshot.of(graph).parts()) for graph in graphs]
    ids = [Snapshot.of(graph).id for graph in graphs]

    def pairs(count: int) -> bytes:
        zeros = np.zeros(count, np.int32)
        head = wire.DistancesRequest(graph={"id": ids[0]})
        return encode(head, {"sources": zeros, "targets": zeros})

    # The first unpacks from 58 KB to 60 MB. The second is the largest that gRPC lets through.
    bomb, bulky, fitting = pairs(30_000_000), pairs(11_500_000), pairs(2_000_000)
    gzip = {"compression": grpc.Compression.Gzip}

    def one_call(channel: grpc.Channel, rng: random.Random) -> None:
        which, kind = rng.randrange(len(graphs)), rng.randrange(8)
        if kind < 3:
            request, options = ((bomb, gzip), (bulky, {}), (fitting, gzip))[kind]
            call = _ask(channel, "Distances", request, timeout=10, **options)
        else:
            channel.stream_unary(f"/{SERVICE.full_name}/UploadGraph")(iter(uploads[which]), 10)
            method, fields = rng.choice(list(_questions(graphs[which])))
            request = _request_type(method)
            data = request(graph={"id": ids[which]}, **fields).SerializeToString()
            call = _ask(channel, method, data, timeout=10)
        if rng.random() < 0.2:
            time.sleep(3)
        for _ in call:
            pass

    def client_run(server: Server, until: float, seed: int) -> Counter[str]:
        rng, codes = random.Random(seed), Counter[str]()
        with _channel(server) as channel:
            while time.monotonic() < until:
                try:
                    one_call(channel, rng)
                    codes["OK"] += 1
                except grpc.RpcError as error:
                    codes[error.code().name] += 1
                    time.sleep(0.2)
        return codes

    def bombs(server: Server) -> None:
        with _channel(server) as channel:
            for call in [_ask(channel, "Distances", bomb, **gzip) for _ in range(8)]:
                with suppress(grpc.RpcError):
                    list(call)

    with running_server("--max-memory", str(limit)) as server, ThreadPoolExecutor(32) as pool:
        idle = psutil.Process(server.pid).memory_info().rss
        grown = _growth(server, lambda: bombs(server))
        report("eight compressed requests of 60 MB: growth ÷ limit", grown / limit, at_most=1)
        until = time.monotonic() + seconds
        codes = sum(pool.map(lambda seed: client_run(server, until, seed), range(32)), Counter())
        peak = peak_memory(server)
    assert codes["OK"] and not codes["INTERNAL"], codes
    detail = (
        f"{peak / _MIB:.0f} MiB at the peak and {idle / _MIB:.0f} MiB idle, with a limit of "
        f"{limit // _MIB} MiB; " + ", ".join(f"{n} {code}" for code, n in codes.most_common())
    )
    report("the worst mix: growth ÷ limit", (peak - idle) / limit, detail, at_most=1)


def main(arguments: Sequence[str] = ()) -> None:
    parts = {part.__name__: part for part in (estimates, mix)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--quick", action="store_true", help="small sizes and short runs")
    options = parser.parse_args(arguments)
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()!r}")
    for name in options.parts or ["mix"]:
        parts[name](options.quick)


if __name__ == "__main__":
    main(sys.argv[1:])
