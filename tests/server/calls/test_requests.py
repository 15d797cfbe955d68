"""Compressed and oversized requests."""

import gzip
import sys
from types import SimpleNamespace
from unittest.mock import Mock

import grpc
import numpy as np
import psutil
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc

from oddpath.v1 import service_pb2
from oddpath_client import generate
from oddpath_server.calls import intake as intakes
from oddpath_server.calls.memory_guard import MemoryGuard
from oddpath_server.store import allocator
from oddpath_server.store.memory import Memory
from oddpath_wire.columns import encode
from tests.support.calls import SERVICE, SQUARE, Caller, failure, hard_diversion
from tests.support.servers import COMPILING, ServerProcess

LIMIT = 100 << 20


@pytest.fixture(scope="module")
def server():
    with ServerProcess("--max-memory", LIMIT, "--max-message", "32M") as server:
        yield server


def distances(channel, request, **options):
    return channel.unary_stream(f"/{SERVICE.full_name}/Distances")(request, **options)


def pairs(count):
    head = service_pb2.DistancesRequest(graph={"inline_graph": SQUARE})
    return encode(head, dict.fromkeys(("sources", "targets"), np.zeros(count, np.int32)))


def peak(server):
    with open(f"/proc/{server.pid}/status") as file:
        return int(file.read().split("VmHWM:")[1].split()[0]) << 10


@pytest.mark.parametrize("compression", [grpc.Compression.Gzip, grpc.Compression.Deflate])
def test_compressed_calls_are_understood(server, compression):
    options = [("grpc.enable_http_proxy", 0)]
    with grpc.insecure_channel(server.address, options, compression) as channel:
        graph = generate.grid(300, 300, max_weight=1)
        assert Caller(channel).upload(graph).id == Caller(server.channel()).upload(graph).id
        # gRPC compresses only a message that gets shorter.
        check = health_pb2_grpc.HealthStub(channel).Check
        assert failure(lambda: check(health_pb2.HealthCheckRequest(service="a" * 999))).code == (
            "NOT_FOUND"
        )


def test_no_request_can_be_mistaken_for_a_compressed_one():
    assert all(15 not in method.input_type.fields_by_number for method in SERVICE.methods)


# Gzip data holds the time, so without these ids two test workers could disagree on the tests.
@pytest.mark.parametrize(
    "data",
    [gzip.compress(pairs(9))[:-9], b"\x78\x9c\xff", b"\x1f\x8b"],
    ids=["gzip cut short", "damaged deflate", "half a gzip header"],
)
def test_broken_compression_is_the_callers_fault(server, data):
    assert failure(lambda: list(distances(server.channel(), data))).code == "INVALID_ARGUMENT"


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak resident size from /proc")
def test_small_messages_that_unpack_to_much_are_refused_unopened(server):
    channel, before = server.channel(), psutil.Process(server.pid).memory_info().rss
    for count, flag in (15_000_000, "--max-memory"), (30_000_000, "--max-message"):
        request = gzip.compress(pairs(count), 1)
        for call in [distances(channel, request) for _ in range(8)]:
            refusal = failure(lambda: list(call))  # noqa: B023
            assert refusal.reason == "LIMIT_EXCEEDED" and flag in refusal.message
    assert peak(server) - before < LIMIT


@pytest.mark.skipif(sys.platform != "linux", reason="the guard reads /proc")
def test_a_search_that_outgrows_the_limit_gives_its_best_answer():
    prelude = """
import time
from oddpath_server.calls import memory_guard
from oddpath_solver.diversion import solve
memory_guard._LONG_SEARCH_SECONDS = memory_guard._KERNEL_BYTES = 0
def greedy(*arguments, budget, divert=solve.divert, **options):
    answer, tree = divert(*arguments, **options | {"time_limit": 0}), []
    while not budget.stopped and len(tree) < 400:
        tree.append(b"x" * 2**20)
        time.sleep(0.005)
    print("stopped" if budget.stopped else "unchecked")
    return answer
solve.divert = greedy
"""
    tangle, ends = hard_diversion(12)
    with ServerProcess("--max-memory", "40M", prelude=prelude) as server:
        server.wait_for_log("INFO serving")
        assert Caller(server.channel()).ask("Divert", tangle, **ends).diversion.edges
        assert server.wait_for_log("stopped|unchecked", COMPILING)[0] == "stopped"


def test_over_the_limit_idle_graphs_go_first_and_then_messages_in_transit(monkeypatch):
    memory, unseen, refusals = Memory(400 << 20, strict=True), [0], []
    monkeypatch.setattr(allocator, "resident", lambda: memory.cached + unseen[0])
    guard = MemoryGuard(memory, is_warm=True)
    for name in "ab":
        graph = SimpleNamespace(nbytes=100 << 20)
        memory.unpin(memory.add(name, graph), 0)
    receiving = Mock(early=False, client=Mock(receiving_since=0, cut_off=refusals.append))
    for megabytes, graphs, refused in (100, ["a", "b"], 0), (200, ["b"], 0), (300, ["b"], 1):
        unseen[0] = megabytes << 20
        guard({receiving}, 1)
        assert (memory.ids(), len(refusals)) == (graphs, refused)
    guard({receiving}, 2)
    assert [each.reason.name for each in refusals] == ["BUSY"]


def test_while_memory_is_short_a_message_waits_for_one_that_is_arriving(monkeypatch):
    now, growth = [0.0], [1]
    clock = SimpleNamespace(monotonic=lambda: now[0], sleep=lambda s: now.append(now.pop() + s))
    monkeypatch.setattr(intakes, "time", clock)
    monkeypatch.setattr(allocator, "resident", lambda: 1 + growth[0] * now[0])

    def seconds_behind_another(ceiling):
        intake, now[0] = intakes.Intake(100), 0.0
        intake.ceiling = ceiling
        with intake.receiving(), intake.receiving():
            return round(now[0], 2)

    assert (seconds_behind_another(700), seconds_behind_another(500)) == (0, 0.5)
    growth[0] = 0  # the other's client sends nothing
    assert seconds_behind_another(500) == 0.02
