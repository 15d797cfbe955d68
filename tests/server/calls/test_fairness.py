"""Long calls keep no cheap one waiting. How soon it is answered is for the benchmark to say."""

import math
from contextlib import ExitStack

import pytest

from oddpath.v1.results_pb2 import STATUS_FEASIBLE, STATUS_OPTIMAL
from oddpath_client import generate
from oddpath_server.calls.admission import (
    CHEAP_LANE,
    SECOND_LANE,
    SUSPECT_LANE,
    Admission,
    first_lane,
)
from oddpath_solver.runtime.budget import Budget
from tests.support.calls import SQUARE, Caller, hard_diversion, line
from tests.support.servers import METRICS, ServerProcess

ENDS = {"source": 0, "target": 2}
CHEAP = {
    "FindPath": ENDS,
    "Divert": ENDS | {"via": 4, "time_limit": 1e6, "stream_improvements": True},
    "Scan": ENDS,
    "Distances": {"sources": [0, 1], "targets": [2, 3]},
    "Matrix": {"sources": [0, 1]},
}


def without_times(message):
    return [line for line in str(message).splitlines() if "seconds" not in line]


def answers(caller, graph):
    replies = {rpc: caller.ask(rpc, graph, **fields) for rpc, fields in CHEAP.items()}
    for reply in replies.values():
        reply.ClearField("progress")
    return {rpc: without_times(reply) for rpc, reply in replies.items()}


@pytest.fixture(scope="module")
def server():
    with ServerProcess(*METRICS, "--workers", 1, "--max-time-limit", 1e5) as server:
        yield server


def test_cheap_calls_are_answered_while_long_ones_hold_every_worker(server):
    caller = Caller(server.channel())
    expected = answers(caller, SQUARE)
    tangle, ends = hard_diversion()
    with ExitStack() as stack:
        stack.callback(caller.start("Divert", tangle, **ends, time_limit=math.inf).cancel)
        server.wait_for_metric("calls_running", 1)
        assert answers(caller, SQUARE) == answers(caller, caller.upload(SQUARE).id) == expected
        assert caller.upload(generate.grid(100, 100)).num_vertices == 10_000
        assert server.metric("calls_running") == 1
    server.wait_for_metric("calls_admitted", 0)


def test_a_call_whose_trials_were_stopped_answers_in_full_and_once(server):
    caller = Caller(server.channel())
    tangle, ends = hard_diversion()
    graph_id, stopped = caller.upload(line(2000)).id, server.metric("stopped_trials_total")
    blocker = caller.start("Divert", tangle, **ends, time_limit=math.inf)
    server.wait_for_metric("calls_running", 1)
    # Its 6 MB are more than a trial holds back.
    matrix = caller.start("Matrix", graph_id, sources=range(400))
    server.wait_for_metric("stopped_trials_total", stopped + 2)
    blocker.cancel()
    distances = [each for part in matrix for each in part.distances]
    assert distances == [abs(row - column) for row in range(400) for column in range(2001)]


def test_a_capped_time_limit_is_mentioned_only_where_it_bites():
    tangle, ends = hard_diversion()
    with ServerProcess("--max-time-limit", 0.05) as server:
        caller = Caller(server.channel())
        scan = {"source": ends["source"], "target": ends["target"], "edges": [ends["via"]]}
        for asked in ({"time_limit": math.inf}, {}):
            outcome = caller.ask("Divert", tangle, **ends, **asked).diversion.outcome
            assert (outcome.status, outcome.time_limit_cap) == (STATUS_FEASIBLE, 0.05)
        (entry,) = caller.ask("Scan", tangle, **scan, time_limit=99).entries
        assert entry.diversion.outcome.time_limit_cap == 0.05
        assert not entry.diversion.route.outcome.HasField("time_limit_cap")

        proven = caller.ask("Divert", SQUARE, **CHEAP["Divert"]).diversion.outcome
        modest = caller.ask("Divert", tangle, **ends, time_limit=0.01).diversion.outcome
        unasked = caller.ask("Scan", tangle, **scan).entries[0].diversion.outcome
        assert proven.status == STATUS_OPTIMAL
        assert not any(each.HasField("time_limit_cap") for each in (proven, modest, unasked))
        assert caller.refused("Divert", tangle, **ends, time_limit=math.nan).field == "time_limit"


def test_a_core_is_lent_only_while_it_is_idle():
    admission = Admission(workers=4, queue=0, cores=2)
    budget = Budget(lender=admission.lend_core)
    assert admission.take_turn(budget, first_lane("Divert")) is None
    with budget.spare_worker() as first, budget.spare_worker() as second:
        assert (first, second) == (True, False)
        assert admission.take_turn(budget, SECOND_LANE) is None
    with budget.spare_worker() as lent:
        assert not lent


def test_calls_like_a_long_one_leave_their_methods_lane_free():
    admission, lane = Admission(workers=1, queue=0, cores=2), first_lane("Divert")
    admission.take_turn(Budget(), lane)
    admission.note_trial(lane, "on a city", finished=False)
    assert admission.take_turn(Budget(), lane, "on a city") == SUSPECT_LANE
    assert admission.take_turn(Budget(), lane, "on a town") == lane
    admission.note_trial(SUSPECT_LANE, "on a city", finished=True)
    assert admission.take_turn(Budget(), lane, "on a city") == CHEAP_LANE
