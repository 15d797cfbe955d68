"""Chosen gates, budgets, alternatives, and what is offered where there is no plan."""

import json
import shlex
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest

from oddpath_client import Graph, PlanQuestion, UnsupportedError, read_graph, report_of
from oddpath_client.calls import planning
from tests.support.commands import EXAMPLES, RIVERTON, TOLL, TRIP

RING = f"{RIVERTON} --from Market --from-radius 120 --to-outside 400"


def test_each_number_of_checkpoints_has_its_barriers(oddpath):
    found = oddpath(f"plan {TOLL} --checkpoints 3 --json").json
    counts = [(each["checkpoints"], each["barriers"]) for each in found["by_checkpoints"]]
    assert counts == [(1, 4), (2, 3), (3, 2)] and "5.1" in found["checkpoints"]
    assert "Checkpoints, at most" in oddpath(f"plan {TOLL} --checkpoints 3").out


def test_a_cordon_with_chosen_gates_holds_when_its_scheme_is_checked(oddpath):
    found = oddpath(f"plan {RING} --checkpoints 3 --json -o ring.toml").json
    checked = oddpath("check ring.toml --json").json
    assert found["status"] == "OPTIMAL" and checked["cost"] == found["cost"]
    assert sorted(checked["checkpoints"]) == sorted(found["checkpoints"])


def test_a_budget_is_kept_or_the_fewest_barriers_are_given(oddpath):
    assert oddpath(f"plan {TOLL} --max-barriers 4 --json").json["cost"] == 4
    found = oddpath(f"plan {TOLL} --max-barriers 3 --json", 1).json
    assert (found["status"], found["over_budget"]["cost"]) == ("INFEASIBLE", 4)
    assert found["remedies"][0]["changes"] == {"max_barriers": 4}
    assert all(each["cost"] <= 3 for each in found["remedies"][1:]) and found["remedies"][1:]


@pytest.mark.parametrize(
    "fields",
    [
        {"via": "Iron Bridge"},
        {"via": "Iron Bridge", "max_barriers": 0},
        {"via": "Toll Bridge", "via_edges": ["52.1"]},
        {"via": "Toll Bridge", "protect": ["Mill Bridge", "Maltings Road"], "max_barriers": 3},
        {"via": "Toll Bridge", "max_barriers": 1},
        {"checkpoints": 1, "protect": ["Mill Bridge", "Toll Bridge"], "max_barriers": 2},
    ],
)
@pytest.mark.parametrize("client", ["remote"], indirect=True)
def test_every_remedy_is_a_question_with_a_plan(client, fields):
    town = read_graph(EXAMPLES / "riverton.osm")
    answer = PlanQuestion("Station", "Hospital", **fields).ask(town, client)
    assert not answer.found and answer.report.remedies and answer.scene().refusal
    for remedy in answer.report.remedies:
        again = remedy.question.ask(town, client)
        assert again.found and again.result.cost <= remedy.plan.cost, remedy.words


def test_the_first_remedy_is_printed_as_a_command(oddpath):
    out = oddpath(f"plan {TRIP} --via 'Iron Bridge' --weight time -o a.geojson", 1).out
    command = out.splitlines()[-1].strip().removeprefix("oddpath ").replace("\\", "/")
    assert "time" in shlex.split(command) and oddpath(command).out.startswith("Put up")
    drawn = json.loads(Path("a.geojson").read_text("utf-8"))["features"]
    assert "site" in {each["properties"]["role"] for each in drawn}


def test_an_empty_ranking_offers_the_checkpoints_that_would_do(oddpath):
    Path("town.csv").write_text("id,from,to,name\n1,s,t,Upper\n2,s,t,Lower\n")
    line = "plan town.csv --from s --to t --protect Upper --protect Lower"
    out = oddpath(line, 1).out
    assert out.startswith("No site") and "Put 2 checkpoints on " in out
    for remedy in oddpath(f"{line} --json", 1).json["remedies"]:
        question = PlanQuestion("s", "t", **{"protect": ["Upper", "Lower"]} | remedy["changes"])
        assert question.ask(read_graph("town.csv")).result.cost == remedy["cost"]


def test_those_who_would_be_stranded_are_named_and_drawn(oddpath):
    rows = ["id,from,to,oneway,x", "1,s,t,no,1", "2,s,farm,yes,1", "3,farm,t,yes,1"]
    Path("town.csv").write_text("\n".join(rows))
    out = oddpath("plan town.csv --from s --to t --via-edge 1 -o a.geojson", 1).out
    assert "Cut off 1 junction (farm): 1 barrier." in out
    drawn = [each["properties"] for each in json.loads(Path("a.geojson").read_text())["features"]]
    assert [each["vertex"] for each in drawn if each["role"] == "stranded_junction"] == ["farm"]


def test_the_last_resort_moves_the_checkpoint_and_strands(oddpath):
    rows = ["id,from,to,oneway", "1,s,t,no", "2,s,farm,yes", "3,farm,t,yes", "4,t,yard,no"]
    rows += [f"{5 + 2 * k},s,barn{k},yes\n{6 + 2 * k},barn{k},t,yes" for k in range(9)]
    Path("town.csv").write_text("\n".join(rows))
    (remedy,) = oddpath("plan town.csv --from s --to t --via-edge 4 --json", 1).json["remedies"]
    assert remedy["changes"]["allow_stranding"] and 1 in remedy["changes"]["via_edges"]
    assert remedy["stranded"] and "cut off" in remedy["words"]


def test_alternatives_come_with_their_harm_and_each_holds(oddpath):
    line = f"plan {RING} --via 'Bridge Street' --alternatives 3"
    found = oddpath(f"{line} --json").json
    plans = [found, *found["alternatives"]]
    assert len({frozenset(each["edges"]) for each in plans}) == len(plans) > 1
    assert all(each["harm"]["estimate"] and each["cost"] <= found["cost"] + 2 for each in plans)
    options = oddpath(line).out.rpartition("a check with ")[2].splitlines()[0]
    assert oddpath(f"check {RING} {options} --json").json["cost"] == plans[-1]["cost"]


def test_a_ranking_says_when_time_cut_it_short(client):
    town = read_graph(EXAMPLES / "riverton.osm")
    rushed, whole = (
        PlanQuestion("Station", "Hospital", top=1, time_limit=limit).ask(town, client)
        for limit in (0, 60)
    )
    assert rushed.result.cut_short and "The time ran out" in str(rushed)
    assert not whole.result.cut_short and not whole.json()["cut_short"]


def test_a_plan_in_a_librarys_own_names_reports_its_treatments(client):
    ring = nx.cycle_graph(["Mill", "Ford", "Quay", "Toll", "Dock"])
    ring.add_edge("Mill", "Quay")
    remote = client.upload(Graph.from_networkx(ring))
    plan = remote.plan("Mill", "Toll", gates=1, margin=0, closed=[("Mill", "Ford")])
    found = report_of(plan).json()
    assert [each["junction"] for each in found["treatments"]] == [plan.treatments[0].junction]
    assert len(found["existing"]["edges"]) == 1 and "closed already" in str(report_of(plan).text())


def test_a_server_that_passes_over_existing_closures_is_not_believed(client, monkeypatch):
    remote, read = client.upload(Graph([0, 1, 0], [1, 2, 2])), planning.plan
    monkeypatch.setattr(planning, "plan", lambda *a, **k: replace(read(*a, **k), existing=None))
    with pytest.raises(UnsupportedError, match="too old to plan with existing closures"):
        remote.plan(0, 2, via=2, closed=[0])
