"""What the contract promises to a client that has only the stubs."""

import hashlib
import math
import struct

import pytest

from oddpath.v1 import results_pb2, service_pb2
from oddpath.v1.graph_pb2 import Graph
from tests.support.calls import SERVICE, SQUARE, failure, line

ENDS = {"source": 0, "target": 2}


def test_an_upload_may_be_cut_anywhere_and_its_id_is_the_documented_hash(caller):
    parts = [Graph(tails=[0], y=[5, 6, 7]), Graph(), Graph(heads=[1, 2], x=[2], zones=[2, 0, 2])]
    info = caller.upload(*parts, Graph(tails=[1], x=[3, 4], directed=True))
    content = struct.pack("<5q?", 3, 2, 3, 0, 2, True)
    content += struct.pack("<4i8d2i", 0, 1, 1, 2, 1, 1, 2, 5, 3, 6, 4, 7, 0, 2)
    assert info.id == hashlib.sha256(b"oddpath.v1.Graph" + content).hexdigest()
    assert (info.num_vertices, info.num_edges) == (3, 2)
    assert info.directed and info.has_coordinates and not info.persistent


def test_inline_and_uploaded_graphs_get_the_same_answer(caller):
    for graph in (SQUARE, caller.upload(SQUARE).id):
        diversion = caller.ask("Divert", graph, **ENDS, via=4).diversion
        assert diversion.outcome.status == results_pb2.STATUS_OPTIMAL
        assert (diversion.outcome.cost, diversion.edges, diversion.route.edges) == (4, [0, 2], [4])


def test_a_cost_of_zero_is_present_and_no_cost_is_absent(caller):
    free = caller.ask("FindPath", line(2, weight=0), **ENDS).route.outcome
    none = caller.ask("FindPath", line(2), **ENDS, parity="PARITY_ODD").route.outcome
    assert free.HasField("cost") and free.cost == 0
    assert none.status == results_pb2.STATUS_INFEASIBLE and not none.HasField("cost")


def test_large_results_reach_a_client_with_default_limits(caller):
    length = 600_000
    parts = [Graph(tails=range(length)), Graph(heads=range(1, length + 1))]
    graph_id = caller.upload(*parts).id
    route = caller.ask("FindPath", graph_id, source=0, target=length).route
    assert route.ByteSize() > 3 << 20
    assert route.edges[:] == list(range(length)) and route.vertices[:] == list(range(length + 1))
    row = caller.ask("Matrix", graph_id, sources=[0])
    assert row.ByteSize() > 4 << 20 and row.distances[:] == list(range(length + 1))
    assert caller.ask("DeleteGraph", id=graph_id).existed


def test_a_result_of_100_000_numbers_comes_in_one_message(caller):
    parts = caller.start("Matrix", line(999), sources=range(100))
    assert [len(part.distances) for part in parts if not part.HasField("progress")] == [100_000]


@pytest.mark.parametrize(
    ("graph", "field", "message"),
    [
        (Graph(tails=[0, 1], heads=[1]), "heads", "heads has 1 entries, but tails has 2"),
        (Graph(tails=[0, -3], heads=[1, 1]), "tails", "tails[1] is -3"),
        (Graph(tails=[0], heads=[2], num_vertices=2), "heads", "heads[0] is 2"),
        (Graph(num_vertices=-1), "num_vertices", "-1"),
        (Graph(tails=[0], heads=[1], weights=[math.nan]), "weights", "weights[0] is nan"),
        (Graph(tails=[0], heads=[1], weights=[-1]), "weights", "weights[0] is -1"),
        (Graph(tails=[0], heads=[1], x=[0, 1], y=[0]), "y", "y has 1 entries"),
        (Graph(tails=[0], heads=[1], x=[0, 1], y=[0, math.inf]), "y", "y[1] is inf"),
        (Graph(tails=[0], heads=[1], zones=[2]), "zones", "zones[0] is 2"),
        (Graph(tails=[0], heads=[1], rotation=[1, 0]), "rotation", "rotation[0] is"),
    ],
)
def test_a_bad_graph(caller, graph, field, message):
    for refusal in failure(lambda: caller.upload(graph)), caller.refused("Embed", graph):
        assert refusal[:3] == ("INVALID_ARGUMENT", "INVALID_FIELD", field)
        assert message in refusal.message


@pytest.mark.parametrize(
    ("rpc", "fields", "field", "message"),
    [
        ("Divert", ENDS, "via", "via is required"),
        ("Divert", {**ENDS, "via": 5}, "via", "via is 5"),
        ("Divert", {**ENDS, "via": 0, "protected_edges": [1, 9]}, "protected_edges", "[1] is 9"),
        ("Divert", {**ENDS, "via": 0, "time_limit": -1}, "time_limit", "-1"),
        ("Scan", {"source": 1, "target": 1}, "target", "both 1"),
        ("FindPath", {"target": 1}, "source", "source is required"),
        ("FindPath", {**ENDS, "parity": 1, "via": 0}, "via", "parity and via are set"),
        ("FindPath", {**ENDS, "method": 9}, "method", "ROUTING_METHOD_HIERARCHY (3)"),
        ("FindWalk", ENDS, "parity", "parity is required"),
        ("PrepareRouting", {"order": [0, 1, 1, 2]}, "order", "order[2] is 1"),
        ("Distances", {"sources": [0, 1], "targets": [0]}, "targets", "has 1 entries"),
        ("Matrix", {"sources": [0, 4]}, "sources", "sources[1] is 4"),
        ("FindDisjointPaths", {**ENDS, "count": 0}, "count", "count is 0"),
        ("FindCoveringWalk", {"start": -1}, "start", "start is -1"),
    ],
)
def test_a_bad_question(caller, rpc, fields, field, message):
    refusal = caller.refused(rpc, SQUARE, **fields)
    assert refusal[:3] == ("INVALID_ARGUMENT", "INVALID_FIELD", field)
    assert message in refusal.message


def test_other_refusals(caller):
    assert caller.refused("Embed")[:3] == ("INVALID_ARGUMENT", "INVALID_FIELD", "graph")
    assert caller.refused("Embed", "0" * 64)[:2] == ("NOT_FOUND", "GRAPH_NOT_FOUND")
    one_way = Graph(tails=[0, 1], heads=[1, 2], directed=True)
    refusal = caller.refused("FindPath", one_way, **ENDS, parity=service_pb2.PARITY_ODD)
    assert refusal[:2] == ("FAILED_PRECONDITION", "UNSUPPORTED") and "NP-hard" in refusal.message


@pytest.mark.parametrize(
    ("sent", "message"), [([], "no request"), ([b"\xff"], "not a well-formed")]
)
def test_a_call_without_a_readable_request(caller, sent, message):
    send = caller.channel.stream_stream(f"/{SERVICE.full_name}/Divert")
    refusal = failure(lambda: list(send(iter(sent))))
    assert refusal.code == "INVALID_ARGUMENT" and message in refusal.message
