"""The web application, without a browser."""

import base64
import json
import re
import socket
import subprocess
import threading
from contextlib import closing
from urllib.parse import urlsplit

import numpy as np
import pytest

from oddpath_client import Client, generate, read_graph, write_graph
from oddpath_client.calls.transport.scope import current_scope
from oddpath_client.cli.app import run
from oddpath_client.drawing.page import network
from oddpath_client.drawing.page.frame import Frame
from oddpath_client.drawing.scene import Scene
from oddpath_client.web.kinds import KINDS
from oddpath_client.web.session import MapSession
from tests.support.commands import EXAMPLES, words
from tests.support.pages import ask, fetch, marks_for, sent, served
from tests.support.servers import command, environment, shared_server
from tests.support.systems import send_signal

TRIP = {"source": "-3.2170,52.4463", "target": "Hospital", "via": ["-3.2099,52.4502"]}


def assert_the_command_agrees(events, capsys):
    code = run(words(events["command"])[1:])
    printed, shown = capsys.readouterr().out.splitlines(), events["answer"]["panel"]
    assert code == (not shown["found"])
    # The last line has the time that was taken.
    # Advice is in each one's own terms.
    facts = [line for line in printed[:-1] if not re.search("--[a-z]", line)]
    assert len(facts) > 1 and set(facts) <= set(shown["text"].splitlines())


@pytest.mark.parametrize("kind", KINDS)
def test_each_question_s_command_line_prints_the_page_s_answer(address, kind, capsys):
    assert_the_command_agrees(ask(address, kind=kind, **TRIP | marks_for(kind)), capsys)


def test_a_click_on_a_layout_becomes_a_name_for_the_command_line(embedded, tmp_path, capsys):
    (file := tmp_path / "ring.txt").write_text("a b\nb c\nc d\nd a\n")
    with served(file, embedded) as address:
        spots = {text: f"{x},{y}" for x, y, text in _layout_of(read_graph(file))}
        middle = ",".join(map(str, np.mean([_numbers(spots[end]) for end in "ab"], axis=0)))
        events = ask(address, source=spots["a"], target=spots["c"], via=[middle])
    assert "--from a --to c --via-edge 0" in events["command"]
    assert_the_command_agrees(events, capsys)


def _layout_of(graph):
    points = Scene(graph, "", "").geometry.points.tolist()
    return [(*point, graph.vertex_name(at)) for at, point in enumerate(points)]


def _numbers(text):
    return [float(part) for part in text.split(",")]


@pytest.mark.parametrize(
    ("question", "message"),
    [
        (
            {"source": "Staton"},
            "“Origin”: there is no vertex or place 'Staton'; did you mean Station",
        ),
        ({"kind": "fly"}, "the question must be one of plan"),
        (TRIP | {"via": "Toll Bridge"}, "“Checkpoint” is 'Toll Bridge', but must be"),
        (TRIP | {"time_limit": -1}, "“Seconds to search” is -1"),
        (
            {"source_area": str(EXAMPLES / "town.geojson"), "target": "Hospital"},
            "must be a polygon",
        ),
    ],
)
def test_a_bad_question_gets_an_error(address, question, message):
    assert message in ask(address, **question)["error"]


def test_other_bad_requests_are_refused(address):
    assert fetch(address, "ask", "{")[0] == fetch(address, "streets?view=1,2,nan")[0] == 400
    assert b"no longer kept" in fetch(address, "answers/99999/plan.csv")[1]
    assert fetch(address, "../app.py")[0] == fetch(address, "js/../../app.py")[0] == 404


def test_only_the_page_itself_is_answered(address):
    origin = f"http://{urlsplit(address).netloc}"
    assert fetch(address, "about", Origin=origin, Sec_Fetch_Site="same-origin")[0] == 200
    assert fetch(address, Sec_Fetch_Site="cross-site", Sec_Fetch_Dest="document")[0] == 200
    refused = [
        fetch(f"{origin}/"),
        fetch(f"{origin}/about"),
        fetch(address[:-2] + "/", "about"),
        fetch(address, "about", Host=f"rebound.example:{urlsplit(address).port}"),
        fetch(address, "ask", "{}", Origin="http://other.example"),
        fetch(address, "ask", "{}", Origin="null"),
        fetch(address, "about", Sec_Fetch_Site="same-site", Sec_Fetch_Dest="script"),
    ]
    assert [status for status, _ in refused] == [403] * len(refused)


def test_a_question_that_the_page_drops_is_cancelled(address, monkeypatch):
    cancelled = threading.Event()

    def ask_for_ever(self, question, send):
        send({"stage": "searching"})
        if current_scope.get().cancelled.wait(30):
            cancelled.set()

    monkeypatch.setattr(MapSession, "ask", ask_for_ever)
    with closing(sent(address, "ask", "{}")) as connection, connection.getresponse() as response:
        assert json.loads(response.readline()) == {"stage": "searching"}
    assert cancelled.wait(30)


def test_a_large_network_is_sent_by_view_and_thinned_when_far_off(monkeypatch):
    monkeypatch.setattr(network, "_MOST_LINES_IN_VIEW", 500)
    graph = generate.grid(60, 60)
    geometry = Scene(graph, "", "").geometry
    drawing = network.NetworkDrawing(graph, geometry, Frame(geometry))

    def points_in(size):
        batch = drawing.view(np.zeros(2), np.full(2, size), size / 1000)
        offsets = np.frombuffer(base64.b64decode(batch["points"]), "<f4").reshape(-1, 2)
        return (offsets + batch["origin"]) * 59 / 256

    close, far = points_in(256 / 59 * 9.5), points_in(256)
    assert len(close) == 2 * 200 and np.allclose(close, close.round(), atol=1e-4)
    assert 2 * 150 < len(far) <= 2 * 500 and (np.ptp(far, axis=0) > 50).all()


def test_the_command_prints_its_address_serves_it_and_tidies_a_shared_server(tmp_path):
    write_graph(generate.grid(5, 7, seed=17), file := tmp_path / "grid.edges.csv")
    server = shared_server().address
    arguments = command("map", str(file), "--no-browser", "--server", server, "--weight", "unit")
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True, env=environment()) as map_:
        try:
            address = map_.stdout.readline().strip()
            assert urlsplit(address).hostname == "127.0.0.1"
            events = ask(address, kind="path", source="0.5,0", target="6,4")
        finally:
            send_signal(map_)
    assert map_.returncode == 0
    assert "--weight unit" in events["command"] and "9.5" in events["answer"]["panel"]["summary"]
    with Client(server) as client:
        sizes = [(each.num_vertices, each.num_edges) for each in client.graphs()]
    assert (35, 58) in sizes and (36, 59) not in sizes


def test_a_port_that_is_taken_is_refused(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        assert run(["map", str(EXAMPLES / "riverton.osm"), "--port", port, "--no-browser"]) == 2
    assert f"--port {port}: address already in use" in capsys.readouterr().err


def test_stopping_the_map_ends_a_question_quietly(embedded, monkeypatch, caplog):
    def ask_for_ever(self, question, send):
        send({"stage": "searching"})
        current_scope.get().cancelled.wait(30)
        raise ValueError("the channel is closed")

    monkeypatch.setattr(MapSession, "ask", ask_for_ever)
    with served(EXAMPLES / "riverton.osm", embedded) as address:
        response = (connection := sent(address, "ask", "{}")).getresponse()
        response.readline()
    with closing(connection):
        assert "the map was stopped" in json.loads(response.read())["error"]
    assert not caplog.records
