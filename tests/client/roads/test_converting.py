"""A converted map gives a caller with nothing but the stubs the answers of the command line."""

import json

import pytest

from oddpath.v1 import graph_pb2
from oddpath_client import Access, read_graph
from oddpath_client.cli.app import run
from tests.support.calls import Caller
from tests.support.commands import EXAMPLES
from tests.support.servers import shared_server

MAP = EXAMPLES / "riverton.osm"


def test_plain_stubs_get_the_plan_and_the_path_of_the_command_line(tmp_path, capsys):
    def command(*words):
        assert run([words[0], str(MAP), *map(str, words[1:]), "--json", "-q"]) == 0
        return json.loads(capsys.readouterr().out)

    command("convert", tmp_path / "r.pb")
    message = graph_pb2.Graph.FromString((tmp_path / "r.pb").read_bytes())
    caller = Caller(shared_server().channel())

    # The vertices and edges of the legal graph keep their ids in the file.
    graph = read_graph(MAP)
    (bridge,) = graph.trip("Station", "Hospital", via="Mill Bridge").to_plan["via"]
    named = command("path", "--from", "Station", "--to", "Hospital")["vertices"]
    source, target = graph.vertex(named[0]), graph.vertex(named[-1])
    ends = "--from", named[0], "--to", named[-1]

    plan = caller.ask(
        "Plan", message, ends={"sources": [source], "targets": [target]}, checkpoints=[bridge]
    ).plan
    own = command("plan", *ends, "--via", "Mill Bridge")
    assert (own["status"], own["cost"]) == ("OPTIMAL", 4)
    assert (plan.outcome.cost, plan.outcome.lower_bound) == (4, 4)
    assert Access.PASSABLE in [message.access[edge] for edge in plan.edges]
    path = caller.ask("FindPath", message, source=source, target=target)
    assert path.route.outcome.cost == pytest.approx(command("path", *ends)["cost"])
