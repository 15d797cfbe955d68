"""Retries, resumption and cancellation, through a relay that breaks calls to a real server."""

import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import grpc
import numpy as np
import pytest

import oddpath_client as oddpath
from oddpath.v1 import service_pb2
from oddpath_client import Client, generate
from tests.support.relay import Stall, breaks, refuses
from tests.support.servers import ServerProcess

Code = grpc.StatusCode
GRID = generate.grid(4, 4)


@pytest.fixture
def relayed(relay):
    with Client(relay.address, retries=2) as client:
        yield client


def test_a_graph_that_the_server_holds_is_not_sent(relay, relayed):
    graph = generate.grid(3, 3, seed=41)
    assert relayed.upload(graph).id == relayed.upload(graph).id
    assert [name for name, _ in relay.calls] == ["GetGraph", "UploadGraph", "GetGraph"]


def test_calls_that_miss_together_share_an_upload(relay, relayed):
    roads = relayed.upload(GRID)
    together = threading.Barrier(8)

    def held_back(replies, context):
        together.wait(30)
        yield from replies

    relayed.delete(roads.id)
    relay.calls.clear()
    relay.faults["FindPath"] += [held_back] * 8
    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(lambda _: roads.path(0, 15).cost, range(8)))) == 1
    assert len(relay.requests("UploadGraph")) == 1


@pytest.mark.parametrize(
    ("fault", "error", "calls"),
    [
        (breaks(), oddpath.UnavailableError, 3),
        (breaks(code=Code.INTERNAL), oddpath.UnavailableError, 3),
        (refuses(Code.UNAVAILABLE, "STOPPING"), oddpath.UnavailableError, 3),
        (refuses(Code.RESOURCE_EXHAUSTED, "BUSY", retry=True), oddpath.BusyError, 3),
        (refuses(Code.UNAVAILABLE, "CLUSTER_FAILED"), oddpath.UnavailableError, 1),
        (refuses(Code.RESOURCE_EXHAUSTED, "LIMIT_EXCEEDED"), oddpath.LimitError, 1),
        (refuses(Code.UNAUTHENTICATED, "BAD_TOKEN"), oddpath.AuthenticationError, 1),
        (refuses(Code.INTERNAL, "INTERNAL"), oddpath.ServerError, 1),
        (breaks(code=Code.UNIMPLEMENTED), oddpath.ServerError, 1),
        (refuses(Code.DATA_LOSS, "GRAPH_DAMAGED"), oddpath.DataLossError, 9),
    ],
)
def test_only_what_may_pass_is_tried_again(relay, relayed, fault, error, calls):
    roads = relayed.upload(GRID)
    relay.faults["FindPath"] += [fault] * (2 * calls - 1)
    with pytest.raises(error) as raised:
        roads.path(0, 0)
    assert type(raised.value) is error
    assert len(relay.requests("FindPath")) == calls
    assert roads.path(0, 0).cost == 0


def test_a_broken_scan_asks_only_for_the_rest(relay, relayed):
    roads = relayed.upload(generate.grid(40, 40))  # large enough to outlast three breaks
    whole = {each.via: each.cost for each in roads.scan(0, 255)}
    relay.calls.clear()
    relay.faults["Scan"] += [breaks(after=1)] * 3
    assert sorted((each.via, each.cost) for each in roads.scan(0, 255)) == sorted(whole.items())
    asked = [len(service_pb2.ScanRequest.FromString(each).edges) for each in relay.requests("Scan")]
    assert asked[0] == 0 < asked[-1] < asked[1] < len(whole)


def test_a_broken_matrix_resumes_at_a_whole_row(relay, relayed):
    n = 150_000
    roads = relayed.upload(oddpath.Graph(np.arange(n - 1), np.arange(1, n)))
    relay.faults["Matrix"].append(breaks(after=3))
    sources = np.array([0, 9, n - 1])
    assert np.array_equal(roads.matrix(sources), abs(sources[:, None] - np.arange(n)))
    assert len(relay.requests("Matrix")) == 2


def test_a_reply_that_ends_early_is_not_taken_for_the_whole(relay, relayed):
    roads = relayed.upload(GRID)
    for rpc, call in (("Matrix", lambda: roads.matrix([0])), ("Scan", lambda: [*roads.scan(0, 1)])):
        relay.faults[rpc].append(lambda replies, context: ())
        with pytest.raises(oddpath.ServerError, match="before the last answer"):
            call()


def test_progress_reaches_the_callback(relay):
    def slow(replies, context):
        for progress in ({"stage": "compiling"}, {"stage": "searching", "done": 0}):
            yield service_pb2.FindPathResponse(progress=progress).SerializeToString()
        yield from replies

    progress_heard = []
    relay.faults["FindPath"].append(slow)
    with Client(relay.address, on_progress=lambda *each: progress_heard.append(each)) as client:
        assert client.inline(GRID).path(0, 0).vertices == [0]
    assert progress_heard[:2] == [("compiling", None), ("searching", 0)]


def test_a_timeout_ends_the_call(relay):
    relay.faults["FindPath"].append(Stall())
    with Client(relay.address, timeout=0.1) as client:
        roads = client.inline(GRID)
        with pytest.raises(oddpath.DeadlineError):
            roads.path(0, 1)
        relay.faults.clear()  # the time may have run out before the call reached the stall
        assert roads.path(0, 0, timeout=60).cost == 0


def test_a_timeout_that_has_passed_sends_nothing(relay, relayed):
    """gRPC rounds a deadline up, so a quick server could still answer."""
    roads = relayed.upload(GRID)
    relay.calls.clear()
    for call in (partial(roads.path, 0, 1), partial(relayed.upload, GRID), relayed.graphs):
        for _ in range(50):
            with pytest.raises(oddpath.DeadlineError, match="timeout passed"):
                call(timeout=0)
    assert roads.path(0, 0).cost == 0
    assert len(relay.calls) == 1


def test_dropping_a_stream_cancels_the_call(relay, relayed):
    relay.faults["Scan"].append(stall := Stall(after=1))
    for _ in relayed.upload(GRID).scan(0, 15):
        break
    assert stall.abandoned.wait(30)


def test_closing_the_client_ends_its_calls(relay, relayed):
    roads = relayed.upload(GRID)
    relay.faults["FindPath"].append(stall := Stall())
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(roads.path, 0, 1)
        assert stall.reached.wait(30)
        relayed.close()
        for call in (waiting.result, lambda: roads.path(0, 1), relayed.graphs):
            with pytest.raises(oddpath.OddpathError, match="closed"):
                call()


def test_a_client_that_closes_just_as_a_call_starts(relayed):
    def close_first(*arguments, **options):
        relayed.close()
        return start(*arguments, **options)

    rpcs = relayed._connection._rpcs
    start, rpcs["ListGraphs"] = rpcs["ListGraphs"], close_first
    with pytest.raises(oddpath.OddpathError, match="the client is closed"):
        relayed.graphs()


def test_a_server_that_is_not_there():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{reserved.getsockname()[1]}"
        message = f"cannot reach {address}: no server is listening"
        with Client(address, retries=1) as client:
            with pytest.raises(oddpath.UnavailableError, match=message):
                client.graphs()


def test_a_call_outlasts_a_restart():
    with ServerProcess() as first, Client(first.address, retries=20) as client:
        roads = client.upload(GRID)
        first.kill()
        with ThreadPoolExecutor(1) as pool:
            waiting = pool.submit(roads.path, 0, 0)
            with ServerProcess(listen=first.address):
                assert waiting.result().cost == 0
