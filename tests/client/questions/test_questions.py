import dataclasses
import pickle
import re
from pathlib import Path

import networkx as nx
import pytest

import oddpath_client
from oddpath_client import (
    CheckQuestion,
    Graph,
    InvalidInputError,
    Listener,
    PathQuestion,
    PlanQuestion,
    Trip,
    read_graph,
    read_scheme,
    report_of,
)
from oddpath_client.cli.app import run
from oddpath_client.questions import QUESTIONS, question_type
from tests.support.commands import EXAMPLES

RIVERTON = EXAMPLES / "riverton.osm"
MILL = PlanQuestion("Station", "Hospital", via="Mill Bridge")


@pytest.fixture(scope="module")
def town():
    return read_graph(RIVERTON)


@pytest.mark.parametrize("command", QUESTIONS)
def test_each_question_is_frozen_exported_and_named_as_its_command(command):
    kind = question_type(command)
    assert kind.command == command and kind.__dataclass_params__.frozen
    assert getattr(oddpath_client, kind.__name__) is kind


def test_a_question_is_a_value():
    streets = ["Mill Bridge"]
    question = PlanQuestion("Station", "Hospital", via=streets)
    streets.append("Toll Bridge")
    assert question == MILL == pickle.loads(pickle.dumps(MILL)) and hash(question) == hash(MILL)
    assert dataclasses.replace(MILL, seed=3).given.keys() == {"source", "target", "via", "seed"}


@pytest.mark.parametrize(
    "fields", [{"time_limit": "2"}, {"time_limit": -1}, {"seed": 1.5}, {"via_edges": [52.1]}]
)
def test_a_field_of_the_wrong_type_is_refused_by_its_name(fields):
    with pytest.raises(InvalidInputError) as caught:
        PlanQuestion("Station", "Hospital", **fields)
    assert [caught.value.field] == list(fields)


def test_an_answer_prints_its_report_and_writes_its_order(town, client, tmp_path):
    answer = MILL.ask(town, client)
    assert answer.found and answer.result.cost == 4 == answer.json()["cost"]
    assert "between Station and Hospital" in str(answer)
    answer.write(tmp_path / "order.csv")
    check = CheckQuestion("Station", "Hospital", via="Mill Bridge", close=tmp_path / "order.csv")
    assert check.ask(town, client).found


def test_a_question_with_no_client_embeds_a_server_and_tells_its_listener(town):
    class Notes(Listener, list):
        note = list.append

    answer = MILL.ask(town, listener=(notes := Notes()))
    assert answer.result.cost == 4 and tuple(notes) == answer.notes and notes


def test_a_scheme_is_asked_again_from_python(town, client, tmp_path):
    MILL.ask(town, client).write(tmp_path / "scheme.toml")
    scheme = read_scheme(tmp_path / "scheme.toml")
    assert scheme.question() == MILL
    assert scheme.question(CheckQuestion).ask(scheme.read_graph(), client).result.holds


def test_python_has_the_warnings_of_the_command_line(client, capsys):
    line = "--from Station --to Hospital --via-edge 4.1 --undirected -q".split()
    assert run(["plan", str(RIVERTON), *line]) == 0
    printed = re.findall("^Warning: .*", capsys.readouterr().err, re.MULTILINE)
    question = PlanQuestion("Station", "Hospital", via_edges=["4.1"])
    answer = question.ask(read_graph(RIVERTON, directed=False), client)
    assert len(answer.warnings) == len(printed) > 0
    assert "turn ban" in str(answer) and answer.json()["ignored_rules"]


def test_advice_names_keywords_and_no_flags(town, client):
    no_plan = PlanQuestion("Station", "Hospital", via="Iron Bridge").ask(town, client)
    assert not no_plan.found and "--" not in str(no_plan)
    with pytest.raises(InvalidInputError, match="one of `source` and `source_area`"):
        PlanQuestion(target="Hospital", source_radius=5).ask(town, client)
    with pytest.raises(InvalidInputError, match="via_edges"):
        PathQuestion("Station", "Hospital", via="South Quay").ask(town, client)


def test_no_message_below_the_front_ends_names_a_flag():
    root = Path(oddpath_client.__file__).parent
    flag = re.compile(r"""["'`( ]--(from|to|via|close|protect|weight|margin|cost|time-limit)\b""")
    front_ends = {root / "cli", root / "web"}
    sources = [path for path in root.rglob("*.py") if front_ends.isdisjoint(path.parents)]
    assert len(sources) > 100
    assert [str(path) for path in sources if flag.search(path.read_text("utf-8"))] == []


def test_a_trips_ids_are_refused_on_another_graph(town, client):
    first = town.trip("Station", "Hospital", via="Mill Bridge")
    other = town.trip("School", "Market", via="Mill Bridge")
    assert isinstance(first, Trip)
    for graph in (first.graph, town):
        with pytest.raises(InvalidInputError, match="another graph"):
            client.upload(graph).plan(**other.to_plan)
    with pytest.raises(InvalidInputError, match="another graph"):
        client.graph(client.upload(first.graph).id).plan(**other.to_plan)
    assert client.upload(other.graph).plan(**other.to_plan).cost == 6


def test_a_trip_keeps_its_closures_and_ranks_sites(town, client):
    trip = town.trip("Station", "Hospital", via="Mill Bridge", close="Old Ford")
    assert client.upload(trip.graph).plan(**trip.to_plan).cost == 3
    trip = town.trip("Station", "Hospital")
    assert client.upload(trip.graph).rank_sites(**trip.to_plan, top=1)[0].cost == 3


def test_a_result_remembers_its_trip(town, client, tmp_path):
    trip = town.trip("Station", "Hospital", via="Mill Bridge")
    plan = client.upload(trip.graph).plan(**trip.to_plan)
    assert plan.trip is trip and "between Station and Hospital" in str(report_of(plan).text())
    plan.write(tmp_path / "order.csv")
    assert "Old Ford" in (tmp_path / "order.csv").read_text("utf-8")
    assert pickle.loads(pickle.dumps(plan)) == plan


@pytest.mark.parametrize("by_name", [False, True])
def test_the_filters_of_a_bare_call_are_written_too(client, tmp_path, by_name):
    ring = nx.cycle_graph(["mill", "quay", "weir", "dock"])
    graph = Graph.from_networkx(ring) if by_name else Graph([0, 0, 1, 2], [1, 3, 2, 3])
    north, south = (("mill", "quay"), ("weir", "dock")) if by_name else (0, 3)
    scheme = client.upload(graph).filters({"north": [north], "south": [south]})
    scheme.write(tmp_path / "filters.csv")
    assert (tmp_path / "filters.csv").read_text("utf-8").count("filter,") == scheme.cost == 2
