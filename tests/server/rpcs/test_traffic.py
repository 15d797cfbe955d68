"""Assign as another language's client would call it."""

import math

import numpy as np
import pytest

from oddpath_client import generate
from tests.support.calls import SQUARE, Caller
from tests.support.servers import METRICS, ServerProcess

ACROSS = {"sources": [0], "targets": [2], "trips": [10]}


def test_the_open_network_comes_first_and_then_each_scenario(caller):
    scenarios = [{"closed_edges": [4]}, {"closed_edges": [3, 4]}]
    call = caller.start(
        "Assign", SQUARE, demand=ACROSS, scenarios=scenarios, existing={"closed_edges": [0]}
    )
    parts = [part for part in call if not part.HasField("progress")]
    assert not parts[0].HasField("scenario") and parts[0].assignment.flows == [0, 0, 0, 0, 10]
    harms = {part.scenario: part.harm for part in parts if part.HasField("harm")}
    assert [(each.delay, each.trips_cut_off) for each in harms.values()] == [(20, 0), (0, 10)]
    assert parts[-2].assignment.pair_times == [math.inf]


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"demand": ACROSS | {"targets": [4]}}, "demand.targets"),
        ({"demand": ACROSS, "gap": 1}, "gap"),
        ({"demand": ACROSS, "existing": {"closed_edges": [5]}}, "existing.closed_edges"),
        ({"demand": ACROSS, "scenarios": [{}, {"tolled_edges": [0]}]}, "scenarios[1].tolls"),
    ],
)
def test_a_mistake_names_its_field(caller, fields, field):
    refusal = caller.refused("Assign", SQUARE, **fields)
    assert (refusal.code, refusal.field) == ("INVALID_ARGUMENT", field)


def test_a_long_assignment_tells_its_progress_and_is_held_to_the_limits():
    def jammed(pairs):
        sources, targets = np.random.default_rng(0).integers(3600, size=(2, pairs)).tolist()
        demand = {"sources": sources, "targets": targets, "trips": [1] * pairs}
        return {"demand": demand, "links": {"capacities": [5] * graph.num_edges}, "gap": 0}

    with ServerProcess(*METRICS, "--max-memory", "60M") as server:
        caller = Caller(server.channel())
        graph = caller.upload(generate.grid(60, 60))
        call = caller.start("Assign", graph.id, **jammed(5000))
        next(part for part in call if part.progress.stage == "assigning trips")
        call.cancel()
        for gauge in ("calls_running", "memory_reserved_bytes"):
            server.wait_for_metric(gauge, 0)
        # The pairs fit, but their routes do not.
        refusal = caller.refused("Assign", graph.id, **jammed(150_000))
        assert refusal.code == "RESOURCE_EXHAUSTED" and "--max-memory" in refusal.message
