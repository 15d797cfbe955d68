"""Clients that send nothing, or read nothing."""

from contextlib import ExitStack

import grpc

from oddpath.v1.graph_pb2 import Graph
from tests.support.calls import SQUARE, Caller, failure, line
from tests.support.servers import METRICS, ServerProcess, wait_until

FEW_IDLE_CALLS = "import oddpath_server.server as server; server._IDLE_CALLS = 80"
IMPATIENT = "import oddpath_server.calls.watch as watch; watch._STALLED_SECONDS = 0.1"


def test_idle_uploads_cost_no_place_and_the_most_idle_make_way():
    options = ["--workers", 1, "--queue", 0]
    with ServerProcess(*METRICS, *options, prelude=FEW_IDLE_CALLS) as server, ExitStack() as stack:
        caller = Caller(server.channel())
        oldest, send = stack.enter_context(caller.uploading())
        send(SQUARE)
        server.wait_for_metric("calls_admitted", 1)
        idle = [stack.enter_context(caller.uploading()) for _ in range(68)]
        assert caller.upload(line(2)).num_edges == 2 and not oldest.done()
        idle += [stack.enter_context(caller.uploading()) for _ in range(150)]
        refusal = failure(lambda: oldest.result(60))
        assert refusal[:2] == ("ABORTED", "STALLED") and "too many calls" in refusal.message
        wait_until(lambda: sum(not upload.done() for upload, _ in idle) <= 81, 20)
        assert caller.upload(line(3)).num_edges == 3


def test_a_client_that_stalls_is_told_why():
    with ServerProcess(*METRICS, "--stall-timeout", 0.5) as server:
        caller = Caller(server.channel())
        with caller.uploading() as (silent, _), caller.uploading() as (begun, send):
            send(SQUARE)
            for refusal in failure(lambda: silent.result(60)), failure(lambda: begun.result(60)):
                assert refusal[:2] == ("ABORTED", "STALLED")
                assert "sent no message" in refusal.message and "--stall-timeout" in refusal.message
        unread = caller.start("Matrix", line(3000), sources=range(3000))
        server.wait_for_log("Matrix ABORTED .* read no message", 1800)
        unread.cancel()
        for gauge in ("calls_admitted", "memory_reserved_bytes", "graphs_cached"):
            server.wait_for_metric(gauge, 0)


def test_a_stalled_client_gives_its_memory_up_to_a_live_one():
    with ServerProcess(*METRICS, "--max-memory", "1M", prelude=IMPATIENT) as server:
        caller = Caller(server.channel())
        with caller.uploading() as (stalled, send):
            for _ in range(200):
                send(Graph(zones=[0] * 1000))
            wait_until(lambda: server.metric("memory_reserved_bytes") > 830_000)

            def is_taken():
                try:
                    return caller.upload(line(2000))
                except grpc.RpcError:
                    return False

            wait_until(is_taken, pause=0.1)
            refusal = failure(lambda: stalled.result(60))
            assert refusal.reason == "STALLED" and "need the memory" in refusal.message
