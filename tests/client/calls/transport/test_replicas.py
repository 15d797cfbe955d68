"""Several real servers behind gRPC's own balancer, and behind nginx where it is installed."""

import re
import shutil
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from oddpath_client import Client, UnavailableError, generate
from tests.support.servers import ServerProcess, wait_until
from tests.support.systems import IS_WINE

GRID = generate.grid(12, 12)
GUIDE = Path(__file__).parents[4] / "docs" / "scaling.md"


@contextmanager
def nginx(replicas, folder):
    """With the configuration that the guide gives."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    site = re.search(r"```nginx\n(.*?)```", GUIDE.read_text(), re.DOTALL)[1]
    addresses = {"50051": f"{port}", "50061": replicas[0].address, "50062": replicas[1].address}
    site = re.sub(
        r"127\.0\.0\.1:(\d+)", lambda m: f"127.0.0.1:{addresses[m[1]].rpartition(':')[2]}", site
    )
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {folder};" for kind in kinds)
    settings = folder / "nginx.conf"
    settings.write_text(
        f"daemon off; master_process off; pid {folder}/pid; error_log {folder}/log; events {{}}"
        f"http {{ access_log off; {scratch} {site} }}"
    )
    process = subprocess.Popen(["nginx", "-e", folder / "log", "-c", settings])
    try:
        wait_until(lambda: (folder / "pid").exists() or process.poll() is not None)
        yield f"127.0.0.1:{port}"
    finally:
        process.kill()
        process.wait()


def holds(replica, id):
    with Client(replica.address) as client:
        return id in [info.id for info in client.graphs()]


@pytest.mark.parametrize("balancer", ["grpc", "nginx"])
@pytest.mark.skipif(IS_WINE, reason="Wine can cut a blocked send short, on which gRPC aborts")
def test_killing_a_replica_fails_no_call(balancer, tmp_path):
    if balancer == "nginx" and shutil.which("nginx") is None:
        pytest.skip("nginx is not installed")
    with ExitStack() as stack:
        replicas = [stack.enter_context(ServerProcess()) for _ in range(2)]
        address = [replica.address for replica in replicas]
        if balancer == "nginx":
            address = stack.enter_context(nginx(replicas, tmp_path))
        client = stack.enter_context(Client(address))
        roads = client.upload(GRID)
        assert client.graph(roads.id).num_edges == GRID.num_edges
        expected = [roads.path(0, target).cost for target in range(144)]
        assert all(holds(replica, roads.id) for replica in replicas)
        # Far more than the connections buffer, so that one of the two is cut off in mid-stream.
        streams = [roads.rows([0] * 20_000) for _ in replicas]
        assert all(next(rows).tolist() == expected for rows in streams)

        def ask(number):
            if number == 100:
                replicas[0].kill()
            return roads.path(0, number % 144).cost

        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(ask, range(288))) == expected * 2
        for rows in streams:
            assert [row[-1] for row in rows] == [expected[-1]] * 19_999
        assert client.upload(generate.grid(400, 400)).path(0, 0).cost == 0
        replicas[1].kill()
        with Client(address, retries=0) as late, pytest.raises(UnavailableError, match="no server"):
            late.graphs()


def test_replicas_share_a_data_folder(tmp_path):
    with ServerProcess("--data-dir", tmp_path) as one, ServerProcess("--data-dir", tmp_path) as two:
        with Client(one.address) as client:
            roads = client.upload(GRID)
            roads.prepare_routing()
            expected = roads.path(0, 143)
        one.kill()
        with Client([one.address, two.address]) as client:
            assert client.graph(roads.id).path(0, 143) == expected
