"""The command as a process, and with servers in processes of their own."""

import json
import shlex
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from oddpath_client import Graph, generate, write_graph
from oddpath_client.cli import connect
from tests.support.commands import ACROSS, DEMO, TOWN, spawned
from tests.support.servers import (
    ServerProcess,
    command,
    environment,
    make_certificates,
    shared_server,
)
from tests.support.systems import send_signal

# A shell ignores Ctrl-C for what it runs in the background.
HEED_CTRL_C = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"


@contextmanager
def running(line):
    arguments = command(*shlex.split(line), prelude=HEED_CTRL_C)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(arguments, text=True, env=environment(), **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def test_a_call_to_a_running_server_never_imports_numba():
    ran = spawned(
        f"{DEMO} --json", ODDPATH_SERVER=shared_server().address, PYTHONPROFILEIMPORTTIME=1
    )
    loaded = {line.rpartition("|")[2].strip() for line in ran.err.splitlines()}
    assert (ran.code, ran.json["cost"]) == (0, 370) and "grpc" in loaded
    assert not loaded & {"numba", "scipy", "matplotlib", "oddpath_server", "oddpath_solver"}


def test_standard_input_and_a_terminal_that_lacks_the_letters():
    line = f"path - --from a --to b --server {shared_server().address}"
    ran = spawned(line, stdin="from,to\na,Łódź\nŁódź,b\n", PYTHONIOENCODING="ascii")
    assert ran.code == 0 and "a, \\u0141\\xf3d\\u017a, b" in ran.out


def test_a_reader_that_leaves_the_pipe_causes_no_complaint():
    with running("generate grid 150") as process:
        assert process.stdout.readline() == "source,target,weight\n"
        process.stdout.close()
        assert process.wait(120) == 141
        assert "Error" not in process.stderr.read()


def test_a_prepared_graph_is_listed_used_and_deleted(oddpath, monkeypatch):
    monkeypatch.setenv("ODDPATH_SERVER", shared_server().address)
    id = oddpath(f"prepare {TOWN} --weight unit --json").json["id"]
    assert oddpath(f"path {ACROSS} --weight unit --json").json["method"] == "hierarchy"
    assert id[:12] in oddpath("graphs list").out
    assert id in [each["id"] for each in oddpath("graphs list --json").json["graphs"]]
    described = oddpath(f"graphs describe {id[:8]} --json").json
    assert (described["num_edges"], described["has_hierarchy"]) == (94, True)
    assert id in oddpath(f"graphs delete {id[:8]}").out
    assert "no graph" in oddpath(f"graphs delete {id}", 2).err


def test_an_unreachable_or_slow_server_is_exit_code_3(oddpath, monkeypatch):
    monkeypatch.setattr(connect, "_RETRIES", 0)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        assert address in oddpath(f"{DEMO} --server {address}", 3).err
    assert "timeout" in oddpath(f"{DEMO} --server {shared_server().address} --timeout 0", 3).err


def test_tls_and_a_token(oddpath, monkeypatch, folder):
    monkeypatch.setattr(connect, "_RETRIES", 0)
    keys = make_certificates(folder / "keys")
    Path("token").write_text("open-sesame-0123456789\n")
    access = f"--tls-cert {keys.server_cert} --tls-key {keys.server_key} --tls-client-ca {keys.ca}"
    with ServerProcess(*access.split(), "--token-file", "token") as server:
        line = f"graphs list --server {server.address} --tls-ca {keys.ca}"
        certified = f"{line} --tls-cert {keys.client_cert} --tls-key {keys.client_key}"
        assert "no graphs" in oddpath(f"{certified} --token-file token").out
        oddpath(f"{line} --token-file token", 3)
        refusal = oddpath(f"{certified} --token guesswork", 3).err
        assert "token" in refusal and "guesswork" not in refusal
        monkeypatch.setenv("ODDPATH_TOKEN", "open-sesame-0123456789")
        oddpath(f"{certified} --tls-server-name localhost")


def test_ctrl_c_ends_a_search_with_the_best_answer_shown_so_far():
    # One-way streets with many crossings, where a proof is far out of reach.
    grid, random = generate.grid(50, 50), np.random.default_rng(0)
    corners = np.arange(2500).reshape(50, 50)[:-1, :-1].ravel()
    tails, heads = (
        np.r_[grid.tails, corners, corners + 1],
        np.r_[grid.heads, corners + 51, corners + 50],
    )
    weights = random.integers(1, 100, 2 * len(tails))
    write_graph(Graph(np.r_[tails, heads], np.r_[heads, tails], weights, directed=True), "hard.pb")
    line = "divert hard.pb --from 510 --to 1990 --via 1225 1226 --time-limit 3000 --json"
    with running(line) as process:
        assert any(" cost " in said and ", bound " in said for said in process.stderr)
        send_signal(process)
        out, err = process.communicate(timeout=300)
    found = json.loads(out)
    assert (process.returncode, found["status"]) == (130, "FEASIBLE")
    assert found["lower_bound"] < found["cost"] and found["vertices"][0] == 510
    assert "Interrupted" in err and "Traceback" not in err


def test_a_cluster_is_for_the_commands_own_server(oddpath):
    address = shared_server().address
    error = oddpath(f"scan {ACROSS} --cluster {address} --server {address}", 2).err
    assert "oddpath serve --cluster" in error
