"""Memory as a bounded cache."""

import numpy as np
import pytest

from oddpath.v1.graph_pb2 import Graph
from oddpath_client import generate
from oddpath_server.store.memory import Memory
from oddpath_solver.graph import Graph as SolverGraph
from tests.support.calls import Caller, failure, hard_diversion, line
from tests.support.servers import METRICS, ServerProcess, wait_until

CAPACITY = 1 << 20
EVERY_CALL_IS_QUICK = """
from oddpath_server.store import memory
memory._QUICK_SECONDS = memory._MEASURE_EVERY_SECONDS = 1e9
"""


@pytest.fixture(scope="module")
def server():
    with ServerProcess(*METRICS, "--max-memory", CAPACITY) as server:
        yield server


@pytest.fixture
def caller(server):
    caller = Caller(server.channel())
    yield caller
    for graph_id in caller.ids():
        caller.ask("DeleteGraph", id=graph_id)
    server.wait_for_metric("memory_reserved_bytes", 0)
    assert server.metric("memory_cached_bytes") == 0


def test_graphs_are_listed_described_and_deleted(caller):
    infos = sorted((caller.upload(line(length)) for length in (3, 4, 3)), key=lambda i: i.id)
    first, last = infos[0], infos[-1]
    assert caller.ask("ListGraphs").graphs == [first, last]
    assert caller.info(first.id) == first
    assert [caller.ask("DeleteGraph", id=first.id).existed for _ in range(2)] == [True, False]
    assert caller.ids() == [last.id]
    assert caller.refused("GetGraph", id=first.id).code == "NOT_FOUND"


def test_the_graph_unused_the_longest_makes_room(server, caller):
    favourite, *others = [caller.upload(line(2000, weight)).id for weight in range(3)]
    for weight in range(3, 40):
        assert caller.ask("FindPath", favourite, source=0, target=9).route.outcome.cost == 0
        others.append(caller.upload(line(2000, weight)).id)
    kept = set(caller.ids()) - {favourite}
    assert 2 < len(kept) < len(others) and kept == set(others[-len(kept) :])
    assert server.metric("evictions_total") >= len(others) - len(kept)
    assert caller.refused("Embed", others[0]).code == "NOT_FOUND"


def test_derived_structures_count_and_push_other_graphs_out(server, caller):
    infos = [caller.upload(line(2000, weight)) for weight in range(8)]
    assert len(caller.ids()) == 8
    for info in infos:
        if info.id in caller.ids():
            caller.ask("FindPath", info.id, source=0, target=2000)
            assert caller.info(info.id).memory_bytes > 3 * info.memory_bytes
            held = caller.ask("ListGraphs").graphs
            assert sum(each.memory_bytes for each in held) == server.metric("memory_cached_bytes")
            assert server.metric("memory_cached_bytes") <= CAPACITY
    assert len(caller.ids()) < 8


def test_memory_that_another_call_holds_is_worth_waiting_for(server, caller):
    with caller.uploading() as (upload, send):
        for _ in range(100):
            send(Graph(zones=[0] * 1000))
        wait_until(lambda: server.metric("memory_reserved_bytes") > 410_000)
        refusal = failure(lambda: caller.upload(*[Graph(zones=[0] * 1000)] * 140))
        assert refusal[:2] == ("RESOURCE_EXHAUSTED", "BUSY") and refusal.retry
        assert caller.ask("FindPath", line(99), source=0, target=9).route.outcome.cost == 9
        upload.cancel()
    server.wait_for_metric("memory_reserved_bytes", 0)
    assert caller.upload(line(3000)).num_edges == 3000


def test_a_claim_of_many_vertices_holds_no_memory(server, caller):
    with caller.uploading() as (_, send):
        send(Graph(num_vertices=6000))
        server.wait_for_metric("calls_admitted", 1)
        assert server.metric("memory_reserved_bytes") == 0


@pytest.mark.parametrize("prelude", ["", EVERY_CALL_IS_QUICK], ids=["as timed", "all quick"])
def test_a_graph_forgets_what_it_derived_rather_than_outgrow_the_limit(prelude):
    with ServerProcess(*METRICS, "--max-memory", CAPACITY, prelude=prelude) as server:
        caller = Caller(server.channel())
        graph_id, ends = caller.upload(line(3300)).id, {"source": 0, "target": 3300}
        for _ in range(2):
            assert caller.ask("FindPath", graph_id, **ends, via=7).route.outcome.cost == 3300
            assert caller.ask("FindWalk", graph_id, **ends, parity="PARITY_EVEN").route.edges
            assert caller.info(graph_id).memory_bytes <= CAPACITY
            assert caller.ask("Embed", graph_id).embedding.is_planar
            assert server.metric("memory_cached_bytes") <= CAPACITY


@pytest.mark.parametrize(("problems", "is_kept"), [(["path"], True), (["path", "Embed"], False)])
def test_calls_that_overlap_leave_no_graph_over_the_limit_unless_one_problem_needs_it(
    problems, is_kept
):
    memory = Memory(CAPACITY, strict=False)
    edge = SolverGraph(2, np.zeros(1, np.int32), np.ones(1, np.int32), np.ones(1))
    uses = [memory.add("id", edge) for _ in problems]
    for held, problem in zip(uses, problems, strict=True):
        held.graph.derived(problem, lambda: np.zeros(CAPACITY // len(problems), np.uint8))
        held.solved.add(problem)
        memory.unpin(held, since=0.0)
    memory.measure()
    assert memory.ids() == ["id"]
    assert (memory.cached > CAPACITY) == is_kept


def test_a_call_that_could_not_fit_alone_is_refused_for_good(caller):
    graph_id = caller.upload(line(3000)).id
    refusal = caller.refused("FindCoveringWalk", graph_id)
    assert refusal[:2] == ("RESOURCE_EXHAUSTED", "LIMIT_EXCEEDED") and not refusal.retry
    assert "the call needs about" in refusal.message and "--max-memory" in refusal.message


def test_a_planar_diversion_is_not_charged_for_a_search(caller):
    graph = generate.grid(35, 35)
    question = {"source": 0, "target": 1224, "via": 600}
    assert caller.ask("Divert", caller.upload(graph).id, **question).diversion.edges
    tangle, question = hard_diversion(28)
    assert caller.refused("Divert", caller.upload(tangle).id, **question).reason == "LIMIT_EXCEEDED"


def test_road_columns_count(caller):
    bans = Graph(turn_ban_edges=[0] * 20_000)
    refusal = failure(lambda: caller.upload(*[bans] * 20))
    assert refusal.reason == "LIMIT_EXCEEDED" and "--max-memory" in refusal.message
