"""The RPCs for modal filters, as another language's client would call them."""

import grpc
import numpy as np
import pytest

from oddpath.v1 import filters_pb2 as wire
from oddpath.v1 import results_pb2, service_pb2_grpc
from oddpath_client import Client, Graph
from oddpath_wire.columns import CHUNK
from tests.support.servers import shared_server

# Edges 0 and 1 are main roads that meet at 1. Edge 2 cuts the corner, and so do 3 and 4 together.
CORNER = {"tails": [0, 1, 0, 0, 3], "heads": [1, 2, 2, 3, 2], "weights": [5, 5, 4, 1, 2]}
ABOUT = {"graph": {"inline_graph": CORNER}, "main_roads": {"edges": [0, 1], "sides": [0, 1]}}


@pytest.fixture(scope="module")
def stub():
    return service_pb2_grpc.SolverServiceStub(shared_server().channel())


def answered(parts):
    *blocks, last = (part for part in parts if not part.HasField("progress"))
    return [part.block for part in blocks], last.summary


def test_each_block_comes_by_itself_and_the_summary_last(stub):
    blocks, summary = answered(stub.FindFilters(wire.FindFiltersRequest(**ABOUT)))
    assert [(each.block_edges, each.edges) for each in blocks] == [([2], [2]), ([3, 4], [4])]
    assert [(each.outcome.cost, each.outcome.lower_bound) for each in blocks] == [(1, 1), (1, 1)]
    assert (summary.outcome.status, summary.outcome.cost) == (results_pb2.STATUS_OPTIMAL, 2)
    assert [(each.edge, each.junction) for each in summary.treatments][1] == (4, 2)


def test_an_existing_closure_costs_nothing(stub):
    request = wire.FindFiltersRequest(**ABOUT, existing_closures=[3])
    blocks, summary = answered(stub.FindFilters(request))
    assert [list(each.edges) for each in blocks] == [[2], []] and summary.outcome.cost == 1


def test_a_check_gives_the_rat_runs_and_who_is_cut_off(stub):
    request = wire.CheckFiltersRequest(**ABOUT, closed_edges=[3, 4])
    (direct, lane), summary = answered(stub.CheckFilters(request))
    assert [(run.edges, run.length, run.around) for run in direct.rat_runs] == [([2], 4, 10)]
    assert (lane.junctions, lane.added) == ([3], [np.inf])
    assert summary.outcome.status == results_pb2.STATUS_INFEASIBLE and summary.severed == [3]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"main_roads": {}}, "main_roads.edges is required"),
        ({"main_roads": {"edges": [0, 1], "sides": [0]}}, "main_roads.sides has 1 entries"),
        ({"existing_closures": [5]}, "existing_closures[0] is 5"),
    ],
)
def test_a_bad_request_names_its_field(stub, fields, words):
    with pytest.raises(grpc.RpcError) as refused:
        list(stub.FindFilters(wire.FindFiltersRequest(**ABOUT | fields)))
    assert refused.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    assert words in refused.value.details()


def test_a_block_that_fills_several_messages_is_put_together_again():
    """Very many dead ends lead off a lane that cuts the corner."""
    tips = np.arange(4, CHUNK // 4)
    graph = Graph(np.r_[0, 1, 0, 3, np.full_like(tips, 3)], np.r_[1, 2, 3, 2, tips])
    heard = []
    with Client(shared_server().address) as client:
        scheme = client.upload(graph).filters({"A": [0], "B": [1]}, on_block=heard.append)
    assert heard == scheme.blocks and (scheme.status, scheme.cost) == ("OPTIMAL", 1)
    assert len(scheme.blocks[0].block_edges) == len(tips) + 2 == len(scheme.added) + 1
