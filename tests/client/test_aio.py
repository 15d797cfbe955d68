import asyncio
import inspect
import threading

import numpy as np
import pytest

from oddpath_client import (
    AsyncClient,
    AsyncRemoteGraph,
    Client,
    Graph,
    InvalidInputError,
    RemoteGraph,
    generate,
)
from tests.support.relay import Stall
from tests.support.servers import shared_server

GRID = generate.grid(4, 4)


@pytest.mark.parametrize(
    ("blocking", "awaited"), [(Client, AsyncClient), (RemoteGraph, AsyncRemoteGraph)]
)
def test_the_two_clients_take_the_same_arguments(blocking, awaited):
    def methods(kind):
        public = (name for name in dir(kind) if not name.startswith("_"))
        found = {name: getattr(kind, name) for name in public}
        return {name: inspect.signature(f).parameters for name, f in found.items() if callable(f)}

    assert methods(blocking) == methods(awaited)


@pytest.mark.parametrize("embedded", [True, False])
def test_answers_are_those_of_the_blocking_client(embedded):
    async def ask():
        async with AsyncClient(None if embedded else shared_server().address) as client:
            roads = await client.upload(GRID)
            await client.delete(roads.id)
            paths = await asyncio.gather(*(roads.path(0, t, "odd") for t in range(4)))
            scan = {each.via: each async for each in roads.scan(0, 15)}
            with pytest.raises(InvalidInputError):
                roads.scan(0, 16)
            found = await client.graph(roads.id)
            return paths, scan, [row.tolist() async for row in found.rows([0, 1])]

    with Client(shared_server().address) as client:
        roads = client.upload(GRID)
        paths = [roads.path(0, t, "odd") for t in range(4)]
        scan = {each.via: each for each in roads.scan(0, 15)}
        assert asyncio.run(ask()) == (paths, scan, roads.matrix([0, 1]).tolist())


@pytest.mark.parametrize("rpc", ["FindPath", "Scan", "GetGraph"])
def test_cancelling_a_task_cancels_its_call(relay, rpc):
    async def ask():
        async with AsyncClient(relay.address) as client:
            roads = await client.upload(GRID)
            relay.faults[rpc].append(stall := Stall())
            calls = {
                "FindPath": lambda: roads.path(0, 1),
                "Scan": lambda: anext(roads.scan(0, 1)),
                "GetGraph": lambda: client.graph(roads.id),
            }
            task = asyncio.ensure_future(calls[rpc]())
            assert await asyncio.to_thread(stall.reached.wait, 30)
            assert (await roads.walk(0, 0, "even")).cost == 0
            task.cancel()
            assert await asyncio.to_thread(stall.abandoned.wait, 30)
            assert task.cancelled()

    asyncio.run(ask())


def test_leaving_a_stream_cancels_its_call(relay):
    async def ask():
        async with AsyncClient(relay.address) as client:
            roads = await client.upload(GRID)
            relay.faults["Scan"].append(stall := Stall(after=1))
            async with roads.scan(0, 15) as scan:
                await anext(scan)
            assert await asyncio.to_thread(stall.abandoned.wait, 30)
            assert [each async for each in scan] == []

    asyncio.run(ask())


def test_callbacks_run_on_the_loop():
    threads = set()

    async def ask():
        async with AsyncClient(shared_server().address) as client:
            roads = await client.upload(Graph(*np.triu_indices(5, 1)))
            await roads.divert(0, 1, 9, on_improvement=lambda _: threads.add(threading.get_ident()))

    asyncio.run(ask())
    assert threads == {threading.get_ident()}
