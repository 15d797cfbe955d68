"""Calls in parallel, the queue behind them, and calls that are given up."""

import math
import subprocess
import time
from contextlib import ExitStack

import psutil
import pytest

from oddpath.v1.results_pb2 import STATUS_FEASIBLE
from oddpath_client import generate
from tests.support.calls import SQUARE, Caller, endless_distances, hard_diversion
from tests.support.servers import (
    COMPILING,
    METRICS,
    ServerProcess,
    command,
    environment,
    wait_until,
)
from tests.support.systems import send_signal

ANNOUNCE_SEARCH = """
from oddpath_solver.diversion import solve
def announced(*arguments, divert=solve.divert, **options):
    return divert(*arguments, **options | {"on_improvement": lambda _: print("searching")})
solve.divert = announced
"""


@pytest.fixture(scope="module")
def server():
    with ServerProcess(*METRICS, "--workers", 2, "--queue", 1, "--grace", 0) as server:
        yield server


@pytest.fixture(scope="module")
def caller(server):
    return Caller(server.channel())


@pytest.fixture(scope="module")
def endless(caller):
    """Requests that would run for minutes or for ever. A quick form of each loads its kernels."""
    grid, pairs = endless_distances()
    tangle, ends = hard_diversion()
    grid, tangle = caller.upload(grid).id, caller.upload(tangle).id
    caller.ask("Distances", grid, **pairs | {"sources": [0], "targets": [1]})
    caller.ask("Divert", tangle, **ends, time_limit=0.05)
    caller.ask("FindCoveringWalk", tangle, time_limit=0.05)
    forever = {"graph": tangle, "time_limit": math.inf}
    scanned = {"source": ends["source"], "target": ends["target"]}
    return {
        "Distances": {"graph": grid, **pairs},
        "Matrix": {"graph": grid, **pairs, "targets": [0]},
        "Divert": forever | ends,
        "Scan": forever | scanned | {"edges": range(ends["via"], ends["via"] + 3)},
        "FindCoveringWalk": forever,
    }


def wait_until_idle(server):
    def ticks():
        return psutil.Process(server.pid).cpu_times()[:2]

    def is_idle():
        before = ticks()
        time.sleep(0.15)
        return ticks() == before

    for gauge in ("calls_admitted", "calls_running", "memory_reserved_bytes"):
        server.wait_for_metric(gauge, 0)
    wait_until(is_idle)


def test_the_queue_is_bounded_and_cheap_calls_pass_it(server, caller, endless):
    def start(rpc, **fields):
        call = caller.start(rpc, **fields)
        stack.callback(call.cancel)
        return call

    def queued():
        stopped = server.metric("stopped_trials_total")
        call = start("Divert", **endless["Divert"], stream_improvements=True)
        server.wait_for_metric("stopped_trials_total", stopped + 2)
        server.wait_for_metric("calls_waiting", 1)
        return call

    with ExitStack() as stack:
        running = [start("Distances", **endless["Distances"]) for _ in range(2)]
        server.wait_for_metric("calls_running", 2)
        waiting = queued()
        assert any(part.progress.stage == "waiting for a free worker" for part in waiting)
        refusal = caller.refused("Distances", **endless["Distances"])
        assert refusal[:2] == ("RESOURCE_EXHAUSTED", "BUSY") and refusal.retry
        assert caller.health() == "SERVING" and len(caller.ids()) == 2
        assert caller.ask("FindPath", SQUARE, source=0, target=2).route.outcome.cost == 3
        running[0].cancel()
        assert any(part.HasField("improvement") for part in waiting)
        late = caller.refused("Distances", **endless["Distances"], timeout=0.05)
        assert late.code == "DEADLINE_EXCEEDED"
        server.wait_for_metric("calls_admitted", 2)
    wait_until_idle(server)


def test_clients_that_do_not_read_hold_no_worker(server, caller, endless):
    unread = [caller.start("Matrix", endless["Matrix"]["graph"], sources=range(9000)) for _ in "ab"]
    for call in unread:
        next(part for part in call if part.distances)
    server.wait_for_metric("calls_running", 0)
    assert caller.ask("FindPath", SQUARE, source=0, target=2).route.outcome.cost == 3
    for call in unread:
        call.cancel()
    wait_until_idle(server)


@pytest.mark.parametrize("rpc", ["Distances", "Matrix", "Divert", "Scan", "FindCoveringWalk"])
def test_a_cancelled_call_frees_its_cores(server, caller, endless, rpc):
    call = caller.start(rpc, **endless[rpc])
    assert next(call).progress.stage
    call.cancel()
    wait_until_idle(server)
    server.wait_for_log(f"{rpc} CANCELLED")


def test_a_deadline_ends_a_call(server, caller, endless):
    assert caller.refused("Matrix", **endless["Matrix"], timeout=0.3).code == "DEADLINE_EXCEEDED"
    wait_until_idle(server)


def test_a_search_gives_its_best_answer_just_before_the_deadline(tmp_path):
    """The deadline is an hour away, and a file sets the calls' clock to a second before it."""
    gate, (graph, ends) = tmp_path / "gate", hard_diversion()
    prelude = f"""
import os
from oddpath_server.calls.call import Call
from oddpath_solver.covering import large
def tick(call, now, tick=Call.tick):
    tick(call, call.started + 3599 if os.path.exists({str(gate)!r}) else now)
def announced(*arguments, search=large.cover_large):
    print("searching for a walk")
    return search(*arguments)
Call.tick, large.cover_large = tick, announced
"""
    with ServerProcess(prelude=prelude) as server:
        caller, forever = Caller(server.channel()), {"time_limit": math.inf, "timeout": 3600}
        walk = caller.start("FindCoveringWalk", graph, **forever)
        server.wait_for_log("searching for a walk", COMPILING)
        diversion = caller.start("Divert", graph, **ends, **forever, stream_improvements=True)
        next(part for part in diversion if part.HasField("improvement"))
        gate.touch()
        for outcome in (list(walk)[-1].route.outcome, list(diversion)[-1].diversion.outcome):
            assert outcome.status == STATUS_FEASIBLE and outcome.lower_bound < outcome.cost


@pytest.mark.parametrize("remote", [True, False], ids=["remote", "embedded"])
def test_ctrl_c_stops_the_solve(server, endless, tmp_path, remote):
    graph, ends = hard_diversion()
    rows = map("{},{},{}\n".format, graph.tails, graph.heads, graph.weights)
    (tmp_path / "edges.csv").write_text("from,to,weight\n" + "".join(rows))
    arguments = ["--from", ends["source"], "--to", ends["target"], "--via-edge", ends["via"]]
    arguments += ["--time-limit", 1e6, *(["--server", server.address] if remote else [])]
    prelude = "" if remote else ANNOUNCE_SEARCH
    line = command("divert", tmp_path / "edges.csv", *arguments, prelude=prelude)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(line, **pipes, text=True, env=environment()) as process:
        try:
            if remote:
                server.wait_for_metric("calls_running", 1)
            else:
                assert process.stdout.readline() == "searching\n"
            send_signal(process)
            assert "Traceback" not in process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert process.returncode == 130
    wait_until_idle(server)


def test_stopping_gives_a_search_its_best_answer_and_refuses_the_rest(server, caller, endless):
    """It ends the module's server, so no test that uses that may follow."""
    search = caller.start("Divert", **endless["Divert"], stream_improvements=True)
    batch = caller.start("Distances", **endless["Distances"])
    next(part for part in search if part.HasField("improvement"))
    next(batch)
    assert server.stop() == 0
    assert list(search)[-1].diversion.outcome.status == STATUS_FEASIBLE
    assert batch.code().name == "UNAVAILABLE"


def test_many_first_calls_build_one_embedding(tmp_path):
    gate = tmp_path / "gate"
    prelude = f"""
import os, time
from oddpath_solver.planar import embedding
def announced(*arguments, build=embedding._find_embedding):
    print("building an embedding")
    while not os.path.exists({str(gate)!r}): time.sleep(0.01)
    return build(*arguments)
embedding._find_embedding = announced
"""
    with ServerProcess(*METRICS, "--workers", 8, prelude=prelude) as server:
        caller = Caller(server.channel())
        graph_id = caller.upload(generate.grid(9, 9)).id
        calls = [caller.start("Embed", graph_id) for _ in range(8)]
        server.wait_for_metric("calls_running", 8, COMPILING)
        gate.touch()
        assert [len(list(call)[-1].embedding.face_sizes) for call in calls] == [65] * 8
        assert server.log().count("building an embedding") == 1


def test_cancellation_reaches_highs():
    """The search is made to go straight to the integer program, which it would put off."""
    prelude = """
import highspy
from oddpath_solver.diversion import portfolio
from oddpath_solver.diversion.exact import integer_program
def turns(self, clock, budget):
    yield from integer_program.solve_program(self._instance, self.incumbent, 3600, 0, budget)
def announced(highs, run=highspy.Highs.run):
    print("HiGHS starts")
    run(highs)
    print("HiGHS ends with", highs.getModelStatus().name)
portfolio.Portfolio.turns, highspy.Highs.run = turns, announced
"""
    graph, ends = hard_diversion(12)
    with ServerProcess(*METRICS, prelude=prelude) as server:
        call = Caller(server.channel()).start("Divert", graph, **ends, time_limit=math.inf)
        server.wait_for_log("HiGHS starts", COMPILING)
        call.cancel()
        server.wait_for_log("HiGHS ends with kInterrupt")
        wait_until_idle(server)
