"""The server inside a client's process: private to its user, and gone with its client."""

import os
import socket
import stat
import subprocess
import sys
import tempfile
from pathlib import Path

import grpc
import pytest

from oddpath_server import start_embedded
from tests.support.calls import Caller
from tests.support.servers import COMPILING, environment
from tests.support.systems import IS_WINDOWS, posix_only

NOBODY = 65534


@pytest.fixture
def server():
    server = start_embedded()
    yield server
    server.stop()


def python(program, *arguments):
    line = [sys.executable, "-u", "-c", program, *map(str, arguments)]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(line, **pipes, text=True, env=environment())


@posix_only
def test_its_socket_is_in_a_private_folder_that_goes_when_it_stops(server):
    folder = Path(server.address.removeprefix("unix:")).parent
    assert (stat.S_IMODE(folder.stat().st_mode), folder.stat().st_uid) == (0o700, os.getuid())
    with grpc.insecure_channel(server.address) as channel:
        assert Caller(channel).ids() == []
        server.stop()
        assert not folder.exists()
        assert Caller(channel).refused("ListGraphs").code == "UNAVAILABLE"


@pytest.mark.skipif(IS_WINDOWS or os.getuid() != 0, reason="only root can act as another user")
def test_another_user_can_not_connect(server):
    program = f"import os, socket, sys; os.setuid({NOBODY})\n"
    program += "socket.socket(socket.AF_UNIX).connect(sys.argv[1])"
    with python(program, server.address.removeprefix("unix:")) as stranger:
        assert "PermissionError" in stranger.communicate(timeout=60)[1]


@pytest.mark.parametrize("name", ["long" * 30, "50% off"])
def test_without_a_place_for_a_socket_it_takes_a_token_on_loopback(tmp_path, monkeypatch, name):
    (tmp_path / name).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / name))
    server = start_embedded()
    try:
        assert server.address.startswith("127.0.0.1:") and not any((tmp_path / name).iterdir())
        with grpc.insecure_channel(server.address, [("grpc.enable_http_proxy", 0)]) as channel:
            assert Caller(channel, server.token).ids() == []
            assert Caller(channel).refused("ListGraphs").code == "UNAUTHENTICATED"
    finally:
        server.stop()


@posix_only
def test_it_dies_with_a_client_that_is_killed_and_starts_without_the_solvers():
    program = """
import sys
from oddpath_client import embedded
print(embedded.start().address)
print([name for name in ("numba", "scipy", "highspy", "prometheus_client") if name in sys.modules])
input()
"""
    with python(program) as client:
        path = Path(client.stdout.readline().strip().removeprefix("unix:"))
        assert client.stdout.readline() == "[]\n"
        with socket.socket(socket.AF_UNIX) as before:
            before.connect(str(path))
        client.kill()
    with socket.socket(socket.AF_UNIX) as after, pytest.raises(ConnectionRefusedError):
        after.connect(str(path))
    path.unlink()
    path.parent.rmdir()


@posix_only
def test_a_script_that_ends_in_mid_solve_exits_and_leaves_nothing(tmp_path):
    program = """
import math, threading
from oddpath_client import embedded
from tests.support.calls import Caller, grpc, hard_diversion
server = embedded.start()
print(server.address)
graph, ends = hard_diversion()
caller = Caller(grpc.insecure_channel(server.address))
call = caller.start("Scan", graph, source=510, target=540, edges=[1985, 1986], time_limit=math.inf)
while sum(thread.name.startswith("oddpath-task") for thread in threading.enumerate()) == 0:
    threading.Event().wait(0.02)
"""
    root = Path(__file__).parents[2]
    with python(f"import sys; sys.path.insert(0, {str(root)!r}){program}") as client:
        try:
            address = client.stdout.readline().strip()
            assert client.communicate(timeout=COMPILING)[1] == ""
        finally:
            client.kill()
    assert client.returncode == 0
    assert not Path(address.removeprefix("unix:")).parent.exists()


def test_stopping_writes_nothing_to_the_terminal(capfd):
    for _ in range(10):
        server = start_embedded()
        with grpc.insecure_channel(server.address, [("grpc.enable_http_proxy", 0)]) as channel:
            assert Caller(channel, server.token).ids() == []
            server.stop()
    assert capfd.readouterr() == ("", "")
