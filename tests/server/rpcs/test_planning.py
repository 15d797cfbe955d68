"""The planning RPCs as another language's client would call them."""

import pytest

from oddpath.v1 import planning_pb2 as wire
from oddpath.v1 import results_pb2, service_pb2_grpc
from tests.support.plans_towns import BRIDGES, sketch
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
