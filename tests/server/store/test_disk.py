"""The data folder: what is acknowledged lasts, and what is damaged is never answered from."""

import os
import random
import sys
import threading
from contextlib import suppress

import grpc
import pytest

from oddpath_client import Client, DataLossError, generate
from tests.support.calls import SQUARE, Caller, failure, line
from tests.support.graphs import seeds
from tests.support.servers import METRICS, ServerProcess, failed_start, wait_until

ENDS = {"source": 0, "target": 2}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("store") / "data"


@pytest.fixture(scope="module")
def server(folder):
    with ServerProcess(*METRICS, "--data-dir", folder) as server:
        yield server


@pytest.fixture
def caller(server):
    caller = Caller(server.channel())
    yield caller
    for graph_id in caller.ids():
        caller.ask("DeleteGraph", id=graph_id)


def files_in(folder):
    return sorted(path.name for path in folder.rglob("*") if path.is_file())


def replace_behind_the_server(caller, file, content):
    """Leave `content` on disk, and nothing of the graph in memory."""
    caller.ask("DeleteGraph", id=file.stem)
    file.write_bytes(content)


def test_a_graph_and_its_hierarchy_survive_a_kill(caller, folder):
    grid = generate.grid(12, 12)
    with ServerProcess("--data-dir", folder) as first:
        earlier = Caller(first.channel())
        graph_id = earlier.upload(grid).id
        expected = earlier.ask("Matrix", graph_id, sources=range(144)).distances
        # The server would not choose this order, so a hierarchy built anew would differ.
        built = earlier.ask("PrepareRouting", graph_id, order=range(144)).hierarchy
        first.kill()
    info = caller.info(graph_id)
    assert info.persistent and info.has_hierarchy and info.memory_bytes == 0
    matrix = caller.ask("Matrix", graph_id, sources=range(144))
    assert (matrix.method, matrix.distances) == ("hierarchy", expected)
    assert caller.ask("PrepareRouting", graph_id).hierarchy.num_shortcuts == built.num_shortcuts
    assert caller.ask("DeleteGraph", id=graph_id).existed and files_in(folder) == []


def test_a_hierarchy_that_a_large_batch_built_unasked_is_stored(caller, folder):
    graph_id = caller.upload(line(10_000)).id
    pairs = {"sources": range(10_000), "targets": range(1, 10_001)}
    assert caller.ask("Distances", graph_id, **pairs).method == "hierarchy"
    assert files_in(folder) == [f"{graph_id}.graph", f"{graph_id}.hierarchy"]


def test_kills_during_uploads_lose_nothing_acknowledged(tmp_path):
    """ODDPATH_CASES sets the number of kills. Every other one waits for a file in mid-write."""
    acknowledged, caught_writing = {}, 0

    def keep_uploading(caller, seed):
        rng = random.Random(seed)
        with suppress(grpc.RpcError):
            while True:
                graph = generate.grid(rng.randint(2, 120), 100, rng.randrange(2**32))
                acknowledged[caller.upload(graph).id] = graph.num_edges

    for seed in seeds(4):
        with ServerProcess("--data-dir", tmp_path) as server:
            assert files_in(tmp_path / "incoming") == []
            caller, enough = Caller(server.channel()), len(acknowledged) + 1 + seed % 5
            threads = [
                threading.Thread(target=keep_uploading, args=[caller, 3 * seed + i])
                for i in range(3)
            ]
            for thread in threads:
                thread.start()
            wait_until(lambda: len(acknowledged) >= enough, pause=0.001)  # noqa: B023
            if seed % 2 == 0:
                wait_until(lambda: os.listdir(tmp_path / "incoming"), pause=0.0001)
            server.kill()
            caught_writing += bool(files_in(tmp_path / "incoming"))
            for thread in threads:
                thread.join()
    with ServerProcess("--data-dir", tmp_path, "--max-memory", "32M") as server:
        caller = Caller(server.channel())
        stored = {info.id: info.num_edges for info in caller.ask("ListGraphs").graphs}
        assert acknowledged.items() <= stored.items()
        assert files_in(tmp_path) == sorted(f"{graph_id}.graph" for graph_id in stored)
        for graph_id in stored:
            # The graph is read, and checked against its id, before the question is found wanting.
            assert caller.refused("FindPath", graph_id).message == "source is required"
    print(f"{len(acknowledged)} uploads acknowledged; {caught_writing} kills fell in mid-write")


def test_an_interrupted_upload_leaves_nothing(server, caller, folder):
    with caller.uploading() as (_, send):
        send(SQUARE)
        wait_until(lambda: server.metric("memory_reserved_bytes"))
    server.wait_for_metric("calls_admitted", 0)
    assert caller.ids() == files_in(folder) == []
    server.wait_for_metric("memory_reserved_bytes", 0)


def test_damage_anywhere_in_a_graphs_file_is_reported(server, caller, folder):
    other = (folder / f"{caller.upload(line(2)).id}.graph").read_bytes()
    file = folder / f"{caller.upload(SQUARE).id}.graph"
    good = file.read_bytes()
    flipped = [good[:at] + bytes([good[at] ^ 1]) + good[at + 1 :] for at in range(0, len(good), 7)]
    newer = good[:8] + b"\3" + good[9:]
    mislabelled = good[:8] + b"\2" + good[9:]
    for content in (*flipped, b"", good[:10], good[:-1], good + b"\0", other, mislabelled, newer):
        replace_behind_the_server(caller, file, content)
        assert caller.refused("FindPath", file.stem, **ENDS)[:2] == ("DATA_LOSS", "GRAPH_DAMAGED")
        assert caller.info(file.stem).damaged
    server.wait_for_log(f"ERROR {file.name} is damaged: it is in format 3")
    assert server.metric("damaged_files_total") > 0
    assert not caller.upload(SQUARE).damaged
    assert file.read_bytes() == good
    assert caller.ask("FindPath", file.stem, **ENDS).route.outcome.cost == 3


def test_the_client_reports_a_damaged_graph_as_lost_data(server, caller, folder):
    file = folder / f"{caller.upload(SQUARE).id}.graph"
    good = file.read_bytes()
    with Client(server.address) as client:
        for content in (b"", good[:-1] + bytes([good[-1] ^ 1])):
            replace_behind_the_server(caller, file, content)
            for _ in ("before the server knows of the damage", "afterwards"):
                with pytest.raises(DataLossError, match="damaged"):
                    client.graph(file.stem).path(0, 2)


def test_a_damaged_hierarchy_is_done_without_and_built_again(server, caller, folder):
    graph_id = caller.upload(SQUARE).id
    caller.ask("PrepareRouting", graph_id)
    graph, hierarchy = folder / f"{graph_id}.graph", folder / f"{graph_id}.hierarchy"
    good = hierarchy.read_bytes()
    replace_behind_the_server(caller, graph, graph.read_bytes())
    hierarchy.write_bytes(good[:-2] + bytes([good[-2] ^ 1]) + good[-1:])
    outcome = caller.ask("FindPath", graph_id, **ENDS).route.outcome
    assert outcome.cost == 3 and outcome.method != "hierarchy"
    server.wait_for_log(f"ERROR {hierarchy.name} is damaged")
    assert not caller.info(graph_id).has_hierarchy
    caller.ask("PrepareRouting", graph_id)
    assert hierarchy.read_bytes() == good and caller.info(graph_id).has_hierarchy


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on another's files")
def test_a_full_disk_fails_that_one_upload(server, caller, folder):
    import resource

    kept, large = caller.upload(SQUARE).id, generate.grid(200, 200)
    before = resource.prlimit(server.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (1 << 20, before[1]))
    try:
        refusal = failure(lambda: caller.upload(large))
        assert refusal[:2] == ("RESOURCE_EXHAUSTED", "DISK_FULL") and not refusal.retry
        assert caller.ids() == [kept] and files_in(folder) == [f"{kept}.graph"]
        assert caller.upload(line(3)).persistent
    finally:
        resource.prlimit(server.pid, resource.RLIMIT_FSIZE, before)
    assert caller.upload(large).persistent


def test_an_id_can_not_name_a_path(caller, folder):
    graph_id = caller.upload(SQUARE).id
    outside = folder.parent / f"{graph_id}.graph"
    outside.write_bytes((folder / outside.name).read_bytes())
    names = [f"../{graph_id}", str(outside.with_suffix("")), f"{graph_id}\n", graph_id.upper(), ""]
    for name in names:
        refusals = [caller.refused(rpc, id=name) for rpc in ("GetGraph", "DeleteGraph")]
        refusals.append(caller.refused("Embed", name))
        assert [each.field for each in refusals] == ["id", "id", "graph.id"]
    assert outside.exists()


def test_a_data_folder_that_can_not_be_used(tmp_path):
    (tmp_path / "file").touch()
    code, message = failed_start("--listen", "127.0.0.1:0", "--data-dir", tmp_path / "file")
    assert code == 3 and "as --data-dir: Not a directory" in message
