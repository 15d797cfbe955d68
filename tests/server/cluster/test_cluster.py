"""Real schedulers and workers, on loopback."""

import asyncio
import itertools
import json
import socket
import sys
import threading
import time
from contextlib import closing

import dask
import distributed
import numpy as np
import pytest

from oddpath_client import Client, InvalidInputError, UnavailableError, generate, write_graph
from oddpath_client.cli.app import run
from oddpath_server.cluster import link as cluster_link
from oddpath_server.cluster import runner as cluster_runner
from oddpath_server.cluster import worker as cluster_worker
from oddpath_server.cluster.runner import ClusterRunner
from oddpath_server.errors import ClusterError
from oddpath_solver.errors import Cancelled, InvalidInput
from oddpath_solver.graph.validation import checked_graph
from oddpath_solver.runtime.budget import Budget
from tests.support.cluster_tasks import die, fail, hold, identify
from tests.support.clusters import Cluster
from tests.support.servers import ServerProcess, make_certificates, wait_until

GRID = generate.grid(22, 22)
LAST = GRID.num_vertices - 1
GRAPH = checked_graph([0], [1])


@pytest.fixture(scope="module")
def shared():
    with Cluster() as cluster:
        yield cluster


@pytest.fixture
def cluster(shared):
    """With two workers, whatever an earlier test did to them."""
    shared.workers = [worker for worker in shared.workers if worker.poll() is None]
    shared.workers += shared.add_workers(2 - len(shared.workers))
    return shared


@pytest.fixture
def runner(cluster):
    with closing(ClusterRunner(cluster.address)) as runner:
        yield runner


def tasks_known(cluster):
    return cluster.client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))


def tasks_run(cluster):
    return cluster.client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)


def test_each_worker_gets_a_graph_once_for_all_runs(cluster, runner):
    graphs = [checked_graph([0], [1], [weight]) for weight in (5, 5, 6)]
    runs = [list(runner(graph, identify, range(30), Budget())) for graph in graphs]
    assert all([task for task, _, _ in run] == list(range(30)) for run in runs)
    first, same, other = ({(pid, mark) for _, pid, mark in run} for run in runs)
    assert sorted(pid for pid, _ in first) == sorted(worker.pid for worker in cluster.workers)
    assert same == first and other.isdisjoint(first)


def test_a_slow_reader_holds_back_the_tasks(cluster, runner):
    endless = itertools.count()
    with closing(runner(GRAPH, identify, endless, Budget())) as results:
        assert next(results)[0] == 0
        assert next(endless) <= 10
    wait_until(lambda: tasks_known(cluster) == 0)


def test_cancellation_stops_tasks_that_are_running(cluster, runner, tmp_path):
    budget = Budget()

    def cancel_once_both_work():
        wait_until(lambda: len(list(tmp_path.iterdir())) == 2)
        budget.cancel()

    threading.Thread(target=cancel_once_both_work).start()
    with pytest.raises(Cancelled):
        list(runner(GRAPH, hold, [tmp_path / str(n) for n in range(20)], budget))
    wait_until(lambda: not list(tmp_path.iterdir()) and tasks_known(cluster) == 0)
    assert len(list(runner(GRAPH, identify, range(4), Budget()))) == 4


def test_a_fetch_that_is_cancelled_at_any_step_does_not_fail_another(cluster):
    async def cancel_after(steps, client):
        futures = client.map(bytes, [1, 2], pure=False)
        await client.gather(futures)
        abandoned, wanted = (asyncio.create_task(cluster_runner._outcome(f)) for f in futures)
        for _ in range(steps):
            await asyncio.sleep(0)
        abandoned.cancel()
        assert await wanted == bytes(2)

    async def at_each_step():
        async with distributed.Client(
            cluster.address, asynchronous=True, set_as_default=False
        ) as client:
            for steps in range(1, 16):
                await cancel_after(steps, client)

    asyncio.run(at_each_step())


def test_a_tasks_error_reaches_the_caller(runner):
    with pytest.raises(InvalidInput, match="bad via"):
        list(runner(GRAPH, fail, ["input"] * 2, Budget()))
    with pytest.raises(ClusterError, match="ZeroDivisionError: a bug"):
        list(runner(GRAPH, fail, ["bug"] * 2, Budget()))


def by_via(scan):
    return sorted(scan, key=lambda each: each.via)


def test_distances_are_those_of_threads(cluster):
    ends = np.random.default_rng(0).integers(LAST, size=(2, 900))
    with Client(cluster=cluster.address, retries=0) as spread, Client() as local:
        there, here = spread.upload(GRID), local.upload(GRID)
        for ask in (
            lambda roads: roads.distances(*ends, method="dijkstra"),
            lambda roads: roads.matrix(ends[0], method="dijkstra"),
            lambda roads: roads.matrix(ends[0], method="hierarchy"),
        ):
            before = tasks_run(cluster)
            assert np.array_equal(ask(there), ask(here))
            assert tasks_run(cluster) > before


def test_the_commands_use_the_cluster(cluster, tmp_path, capsys):
    network, places = tmp_path / "grid.csv", tmp_path / "places.txt"
    write_graph(GRID, network)
    places.write_text("\n".join(map(str, range(200))))

    def output(*words):
        assert run([*map(str, words), "--quiet"]) == 0
        return capsys.readouterr().out

    def diversions(*words):
        lines = output("scan", network, "--from", 0, "--to", LAST, "--json", *words).splitlines()
        return sorted(json.dumps(json.loads(line) | {"seconds": 0}) for line in lines)

    def distances(*words):
        return output("matrix", network, "--places", places, *words)

    for ask in (diversions, distances):
        before = tasks_run(cluster)
        assert ask("--cluster", cluster.address) == ask()
        assert tasks_run(cluster) > before


def test_a_scan_survives_a_killed_worker_and_a_late_one_takes_part(cluster, runner):
    tasks = itertools.count()
    with (
        closing(runner(GRAPH, identify, tasks, Budget())) as results,
        Client(cluster=cluster.address, retries=0) as spread,
        Client() as local,
    ):
        assert next(results)[0] == 0
        grid = generate.grid(36, 36)
        scan = spread.upload(grid).scan(0, 1295)
        answers = [next(scan)]
        cluster.kill(cluster.workers.pop())
        at_the_kill = tasks_run(cluster)
        answers += scan
        assert tasks_run(cluster) > at_the_kill
        assert by_via(answers) == by_via(local.upload(grid).scan(0, 1295))
        cluster.workers += cluster.add_workers(1)
        for expected, (task, pid, _) in enumerate(results, 1):
            assert task == expected < 1000
            if pid == cluster.workers[-1].pid:
                break


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("oddpath-9.9.dist-info/METADATA", "Name: oddpath\nVersion: 9.9\n", "has oddpath 9.9, but"),
        ("oddpath_server/__init__.py", "", "cannot run oddpath .*ModuleNotFoundError"),
    ],
)
def test_a_worker_with_another_install_is_named(cluster, runner, tmp_path, file, content, message):
    (tmp_path / file).parent.mkdir()
    (tmp_path / file).write_text(content)
    (stranger,) = cluster.add_workers(1, path=tmp_path)
    try:
        with pytest.raises(ClusterError, match=f"worker at tcp://127.0.0.1:.* {message}"):
            list(runner(GRAPH, identify, range(1000), Budget()))
        with pytest.raises(UnavailableError, match=message):
            Client(cluster=cluster.address)
    finally:
        cluster.kill(stranger)


def test_a_task_that_kills_its_workers_fails_the_run(cluster, runner):
    cluster.client.run_on_scheduler(
        lambda dask_scheduler: setattr(dask_scheduler, "allowed_failures", 0)
    )
    with pytest.raises(ClusterError, match="too little memory"):
        list(runner(GRAPH, die, range(2), Budget()))


def test_a_worker_drops_the_graphs_that_are_idle(monkeypatch):
    idle_for = {"a": 0, "b": 1, "c": 2, "d": 3, "in use": 4, "one too many": 60}

    async def kept():
        now = time.monotonic()
        held = {key: cluster_worker._KeptGraph(GRAPH, now - age) for key, age in idle_for.items()}
        monkeypatch.setattr(cluster_worker, "_graphs", held)
        cluster_worker._drop_idle()
        return list(held)

    assert asyncio.run(kept()) == ["a", "b", "c", "d", "in use"]
    idle_for = {"recent": 60, "old": 601}
    assert asyncio.run(kept()) == ["recent"]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return make_certificates(tmp_path_factory.mktemp("tls"))


@pytest.fixture(scope="module")
def guarded(files):
    with Cluster(1, files) as cluster:
        yield cluster


def dask_settings(files):
    return dask.config.set(
        {
            "distributed.comm.require-encryption": True,
            "distributed.comm.tls.ca-file": str(files.ca),
            "distributed.comm.tls.client.cert": str(files.client_cert),
            "distributed.comm.tls.client.key": str(files.client_key),
        }
    )


def test_a_server_reaches_a_tls_cluster_by_its_flags(guarded, files):
    flags = ["--cluster-tls-ca", files.ca, "--cluster-tls-cert", files.client_cert]
    flags += ["--cluster-tls-key", files.client_key, "--cluster", guarded.address]
    with ServerProcess(*flags) as server, Client(server.address) as spread, Client() as local:
        there, here = (each.upload(GRID).matrix(range(LAST)) for each in (spread, local))
    assert np.array_equal(there, here) and tasks_run(guarded) > 1


def test_tls_without_the_right_files(guarded, files, tmp_path):
    with pytest.raises(UnavailableError, match="TLS needs an authority"):
        Client(cluster=guarded.address)
    others = make_certificates(tmp_path)
    with dask_settings(others):
        with pytest.raises(UnavailableError, match="certificate"):
            Client(cluster=guarded.address)
        with pytest.raises(InvalidInputError, match="its address is tls://"):
            Client(cluster=guarded.address.replace("tls", "tcp"))
        others.client_key.unlink()
        with pytest.raises(InvalidInputError, match=r"client\.key does not exist"):
            Client(cluster=guarded.address)


def test_dasks_own_tls_settings_and_a_scheduler_that_comes_back(guarded, files, monkeypatch):
    with dask_settings(files):
        runner = ClusterRunner(guarded.address.removeprefix("tls://"))
    with closing(runner):
        results = runner(GRAPH, identify, itertools.count(), Budget())
        assert next(results)[1] == guarded.workers[0].pid
        guarded.close()
        with pytest.raises(ClusterError, match=f"lost the Dask scheduler at {guarded.address}"):
            list(results)
        with Cluster(0, files, port=guarded.address.rpartition(":")[2]):
            monkeypatch.setattr(cluster_runner, "WORKERLESS_SECONDS", 0)
            with pytest.raises(ClusterError, match="has no workers"):
                list(runner(GRAPH, identify, range(2), Budget()))


def test_an_unreachable_scheduler(monkeypatch):
    monkeypatch.setattr(cluster_link, "CONNECT_SECONDS", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{reserved.getsockname()[1]}"
        # The time can run out during the last attempt, before that is refused too.
        with pytest.raises(
            ClusterError, match=f"tcp://{address}: (nothing is listening|no answer)"
        ):
            ClusterRunner(address)


@pytest.mark.parametrize("address", ["", "scheduler", "http://127.0.0.1:8787", "127.0.0.1:0"])
def test_a_bad_address(address):
    with pytest.raises(InvalidInputError, match="must be tcp://HOST:PORT"):
        Client(cluster=address)


def test_a_missing_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ClusterError, match=r"pip install 'oddpath\[cluster\]'"):
        ClusterRunner("127.0.0.1:1")
