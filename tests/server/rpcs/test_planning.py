"""The planning RPCs as another language's client would call them."""

import grpc
import pytest

from oddpath.v1 import planning_pb2 as wire
from oddpath.v1 import results_pb2, service_pb2, service_pb2_grpc
from oddpath_server.rpcs import plan_replies
from oddpath_solver.planning.closures.survey import survey
from tests.support.plans_towns import BRIDGES, sketch, solver_graph
from tests.support.servers import shared_server


@pytest.fixture(scope="module")
def stub():
    return service_pb2_grpc.SolverServiceStub(shared_server().channel())


def about(streets, source, target):
    town = sketch(streets)
    graph = {"tails": town.tails, "heads": town.heads, "streets": town.streets, "directed": True}
    return {"graph": {"inline_graph": graph}, "ends": {"sources": [source], "targets": [target]}}


def test_a_plan_is_streamed_and_then_sent_with_its_impact(stub):
    choice = {"sites": [{"edges": [6]}, {"edges": [5]}]}
    request = wire.PlanRequest(**about(BRIDGES, 0, 3), choices=[choice], stream_improvements=True)
    *earlier, last = stub.Plan(request)
    assert [part.improvement.edges for part in earlier if part.HasField("improvement")][-1] == [
        4,
        6,
    ]
    plan = last.plan
    assert (plan.outcome.status, plan.outcome.cost) == (results_pb2.STATUS_OPTIMAL, 2)
    assert (plan.edges, plan.checkpoints) == ([4, 6], [5])
    assert plan.impact.back_after.vertices == [3, 4, 1, 0]
    assert (plan.impact.detours.worst, plan.impact.detours.HasField("worst_source")) == (2, True)


def test_no_plan_comes_with_its_cause_and_the_plan_that_strands(stub):
    request = wire.PlanRequest(**about("0-1 0>2 2>1", 0, 1), checkpoints=[0], omit_impact=True)
    *_, last = stub.Plan(request)
    assert last.plan.outcome.status == results_pb2.STATUS_INFEASIBLE
    assert last.plan.violations[0].rule == wire.RULE_NOBODY_CUT_OFF
    assert last.with_stranding.stranded == [2] and not last.with_stranding.HasField("impact")


def test_a_check_gives_the_way_round(stub):
    request = wire.CheckPlanRequest(**about(BRIDGES, 3, 0), checkpoints=[5], closed_edges=[4])
    *_, last = stub.CheckPlan(request)
    assert [violation.rule for violation in last.plan.violations] == [wire.RULE_NO_WAY_ROUND]
    assert last.plan.leak.vertices == [3, 4, 5, 2, 1, 0]


def test_ranked_plans_carry_their_places(stub):
    request = wire.RankSitesRequest(**about("0-1 1-2 1-2", 0, 2), margin=0)
    parts = [part for part in stub.RankSites(request) if part.HasField("plan")]
    assert [(part.rank, part.plan.outcome.cost) for part in parts] == [(0, 0), (1, 1), (2, 1)]


def test_closures_alone_are_treated_and_take_no_ends(stub):
    question = about(BRIDGES, 0, 3) | {"closed_edges": [6, 1], "closures_only": True}
    with pytest.raises(grpc.RpcError, match="ends is set, but closures_only has no use for it"):
        list(stub.CheckPlan(wire.CheckPlanRequest(**question)))
    del question["ends"]
    *_, last = stub.CheckPlan(wire.CheckPlanRequest(**question))
    assert [each.kind for each in last.closures.treatments] == [
        wire.TREATMENT_KIND_DEAD_END,
        wire.TREATMENT_KIND_MADE_TWO_WAY,
    ]
    assert last.closures.stranded == [2]


def test_many_treatments_are_spread_over_messages(monkeypatch):
    monkeypatch.setattr(plan_replies, "CHUNK", 20)
    closures = survey(solver_graph(sketch(BRIDGES)), range(5))
    reply = plan_replies.Reply(wire.CheckPlanResponse()).add_closures("closures", closures)
    parts = [wire.CheckPlanResponse.FromString(each).closures for each in reply.parts()]
    assert len(parts) > 2
    assert [each.edge for part in parts for each in part.treatments] == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(
    ("street", "message"),
    [
        ({}, r"closed_streets\[0\].edges is empty"),
        ({"edges": [99]}, r"closed_streets\[0\].edges\[0\] is 99"),
        ({"edges": [1], "barrier": 0}, "barrier is 0, which is not in its edges"),
    ],
)
def test_a_bad_closed_street_is_refused(stub, street, message):
    graph = about(BRIDGES, 0, 3)["graph"]
    request = service_pb2.FindPathRequest(graph=graph, source=0, target=3, closed_streets=[street])
    with pytest.raises(grpc.RpcError, match=message):
        list(stub.FindPath(request))


def test_a_matrix_reaches_into_a_closed_one_way_street_from_its_exit(stub):
    graph = about("0>4 4>5 5>1 1-2 2-3 3-0", 0, 1)["graph"]
    streets = [{"edges": [0, 1, 2]}]
    request = service_pb2.MatrixRequest(graph=graph, sources=[0, 4], closed_streets=streets)
    distances = [each for part in stub.Matrix(request) for each in part.distances]
    assert distances == [0, 3, 2, 1, 5, 4, 5, 2, 3, 4, 0, 1]


def test_remedies_come_as_related_plans_before_the_answer(stub):
    request = wire.PlanRequest(
        **about(BRIDGES, 0, 3), checkpoints=[6], find_remedies=True, margin=0
    )
    *earlier, last = stub.Plan(request)
    remedies = [part for part in earlier if part.relation == wire.RELATION_REMEDY]
    assert last.plan.outcome.status == results_pb2.STATUS_INFEASIBLE
    assert {tuple(part.dropped) for part in remedies} == {(), (6,)}
    for part in remedies:
        kept = {6} - set(part.dropped)
        assert set(part.related.checkpoints) == kept | set(part.added)
        assert [edge for site in part.related.gates for edge in site.edges] == part.added


@pytest.mark.parametrize(
    ("exits", "checkpoint", "message"),
    [([1], 0, "vertex 1 is an exit, but not a target"), ([3], 6, r"checkpoints\[0\] is 6")],
)
def test_exits_are_targets_and_add_no_edge_that_can_be_named(stub, exits, checkpoint, message):
    graph, ends = about("0-1 1-2 0-3", 0, 2)["graph"], {"sources": [0], "targets": [2, 3]}
    request = wire.PlanRequest(graph=graph, ends=ends | {"exits": exits}, checkpoints=[checkpoint])
    with pytest.raises(grpc.RpcError, match=message):
        list(stub.Plan(request))
