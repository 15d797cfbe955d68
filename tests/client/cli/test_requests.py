"""What `--request` writes gives plain stubs the command line's answer."""

from pathlib import Path

import grpc
import pytest
from google.protobuf import json_format

from oddpath.v1 import graph_pb2, planning_pb2, service_pb2, service_pb2_grpc
from oddpath_client.questions.asking import requests
from tests.support.calls import message_type
from tests.support.commands import ACROSS, DEMO, TRIP
from tests.support.servers import COMPILING, shared_server

MILL = f"plan {TRIP} --via 'Mill Bridge'"


@pytest.fixture(scope="module")
def stub():
    options = [("grpc.enable_http_proxy", 0)]
    with grpc.insecure_channel(shared_server().address, options) as channel:
        yield service_pb2_grpc.SolverServiceStub(channel)


def cost(stub, rpc, request):
    reply = message_type(rpc, "Response")()
    for part in getattr(stub, rpc)(request, timeout=COMPILING):
        reply.MergeFrom(part)
    (result,) = (value for _, value in reply.ListFields() if hasattr(value, "outcome"))
    return result.outcome.cost


@pytest.mark.parametrize(
    ("line", "rpc"),
    [
        (MILL, "Plan"),
        (f"{MILL} --cost class --protect 'Toll Bridge'", "Plan"),
        (f"path {TRIP} --close 'Toll Bridge'", "FindPath"),
        (f"walk {ACROSS} --parity odd", "FindWalk"),
        (DEMO, "Divert"),
    ],
)
def test_a_request_gives_the_same_cost(oddpath, stub, line, rpc):
    assert f"SolverService/{rpc}" in oddpath(f"{line} --request request.json").out
    oddpath(f"{line} --request request.pb")
    kind = message_type(rpc, "Request")
    request = json_format.Parse(Path("request.json").read_text(), kind())
    assert request == kind.FromString(Path("request.pb").read_bytes())
    assert cost(stub, rpc, request) == oddpath(f"{line} --json").json["cost"] > 0


def test_a_large_graph_is_written_beside_its_request(oddpath, stub, monkeypatch):
    monkeypatch.setattr(requests, "MOST_INLINE_BYTES", 0)
    assert "first upload request.graph.pb" in oddpath(f"{MILL} --request request.pb").out
    graph = graph_pb2.Graph.FromString(Path("request.graph.pb").read_bytes())
    info = stub.UploadGraph(iter([service_pb2.UploadGraphRequest(graph=graph)])).info
    request = planning_pb2.PlanRequest.FromString(Path("request.pb").read_bytes())
    assert request.graph.id == info.id and cost(stub, "Plan", request) == 4


def test_a_request_goes_with_no_other_output(oddpath):
    assert "--request" in oddpath(f"{MILL} --request request.pb -o plan.png", 2).err
    assert ".json" in oddpath(f"{MILL} --request request.txt", 2).err
