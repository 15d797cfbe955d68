"""Runs the tasks of scans, batches and matrices on a dask.distributed cluster.

Dask places the tasks, and repeats those of a worker that dies. A worker that lacks the graph says
so and is sent it, which serves the first task of a run and a worker that joins late alike.
"""

import asyncio
import pickle
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any, NamedTuple, TypeVar
from weakref import WeakValueDictionary

from oddpath_server.cluster import worker as cluster_worker
from oddpath_server.cluster.link import POLL_SECONDS, SchedulerLink, brief
from oddpath_server.errors import ClusterError
from oddpath_server.store.identity import id_of
from oddpath_solver.errors import SolverError
from oddpath_solver.graph import Graph
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.runner import run_on_threads

Task = TypeVar("Task")
Result = TypeVar("Result")

WORKERLESS_SECONDS = 60.0
"""How long a run waits for a cluster that has no workers."""

_TASKS_PER_THREAD = 4
"""Submitted ahead of the reader. This bounds the results that the cluster and the server hold."""
_MOST_SENDS = 50
"""Of one task to workers that lack its graph. Only workers that keep restarting need many."""
_COUNT_WORKERS_SECONDS = 1.0
"""How soon a worker that joins gets tasks. Each count is a round trip to the scheduler."""


@dataclass
class _Shipment:
    """One graph, for all the runs that use it."""

    key: str
    graph: Graph
    lock: asyncio.Lock = field(default_factory=asyncio.Lock)
    delivered: float = 0.0


class _SolveOnLoading(NamedTuple):
    """Dask is handed only `pickle.loads` and the bytes of this.

    So the scheduler needs no oddpath, and a worker without it fails the task. Given our function
    itself, that worker would fail to read the message and shut down.
    """

    key: str
    pickled: bytes
    seconds: float

    def __reduce__(self) -> tuple[Any, ...]:
        return cluster_worker.solve, tuple(self)


class ClusterRunner:
    """A `Runner` for any number of threads. It connects at once, and again if the link is lost.

    TLS files that are not given come from Dask's own configuration. Raises `SettingsError` for a
    bad address or file, and otherwise `ClusterError`.
    """

    def __init__(
        self,
        address: str,
        *,
        ca_file: str | None = None,
        cert_file: str | None = None,
        key_file: str | None = None,
    ) -> None:
        self._shipments: WeakValueDictionary[str, _Shipment] = WeakValueDictionary()
        self._link = SchedulerLink(address, ca_file, cert_file, key_file)
        try:
            budget = Budget()
            self._link.run(_workers_without(self._link.client(budget), key=""), budget)
        except BaseException:
            self.close()
            raise

    def __call__(
        self,
        graph: Graph,
        work: Callable[[Graph, Task, Budget], Result],
        tasks: Iterable[Task],
        budget: Budget,
    ) -> Iterator[Result]:
        waiting = iter(tasks)
        first = list(islice(waiting, 2))
        if len(first) < 2:
            # One task gains nothing from a cluster, and would pay for shipping the graph.
            yield from run_on_threads(graph, work, first, budget)
            return
        waiting = chain(first, waiting)
        link, client = self._link, self._link.client(budget)
        # With the version in the key, a worker of another version is never found to hold it.
        key = graph.derived("cluster.key", lambda: f"{cluster_worker.VERSION}/{id_of(graph)}")
        shipment = self._shipments.setdefault(key, _Shipment(key, graph))
        group = f"oddpath-{uuid.uuid4().hex}"
        running: deque[Future[bytes]] = deque()
        counted, workers_seen, threads = -_COUNT_WORKERS_SECONDS, time.monotonic(), 0
        try:
            while True:
                budget.check()
                if (now := time.monotonic()) - counted >= _COUNT_WORKERS_SECONDS:
                    counted, threads = now, link.run(_threads(client), budget)
                    if threads:
                        workers_seen = now
                    elif now - workers_seen > WORKERLESS_SECONDS:
                        raise ClusterError(f"the Dask cluster at {link.address} has no workers")
                    else:
                        budget.report("waiting for the cluster's workers")
                room = _TASKS_PER_THREAD * max(threads, 1) - len(running)
                for task in islice(waiting, max(room, 0)):
                    pickled = pickle.dumps((work, task), pickle.HIGHEST_PROTOCOL)
                    running.append(link.start(_solve(client, shipment, group, pickled, budget)))
                if not running:
                    return
                if wait([running[0]], POLL_SECONDS).done:
                    paused = time.monotonic()
                    yield pickle.loads(link.result(running.popleft(), budget))
                    workers_seen += time.monotonic() - paused
        finally:
            for future in running:
                future.cancel()

    def close(self) -> None:
        """Leave the cluster, which drops any tasks that are still ours."""
        self._link.close()


async def _threads(client: Any) -> int:
    if client.status != "running":
        raise ConnectionError
    return sum((await client.nthreads()).values())


async def _solve(
    client: Any, shipment: _Shipment, group: str, pickled: bytes, budget: Budget
) -> bytes:
    from distributed import KilledWorker

    for _ in range(_MOST_SENDS):
        sent = time.monotonic()
        call = pickle.dumps(_SolveOnLoading(shipment.key, pickled, budget.remaining()))
        try:
            result = await _outcome(
                client.submit(pickle.loads, call, key=(group, uuid.uuid4().hex))
            )
        except KilledWorker:
            raise ClusterError(
                "several Dask workers died on one task: they may have too little memory"
            ) from None
        except SolverError:
            raise
        except Exception:
            if client.status != "running":
                raise ConnectionError from None
            # A worker without oddpath, or with another version, is the likely cause.
            await _workers_without(client, shipment.key)
            raise
        if result is not None:
            return result
        async with shipment.lock:
            if shipment.delivered <= sent:
                await _ship(client, shipment)
    raise ClusterError("the graph could not be sent to one of the Dask workers")


async def _outcome(future: Any) -> bytes | None:
    """The result of a Dask future, which is released even if the wait is cancelled."""

    async def fetch() -> bytes | None:
        try:
            return await future
        finally:
            future.release()

    try:
        await future.exception()
    except BaseException:
        future.release()
        raise
    # Dask fetches many results in one request. Cancelling that would fail other runs' tasks too.
    return await asyncio.shield(fetch())


async def _ship(client: Any, shipment: _Shipment) -> None:
    if workers := await _workers_without(client, shipment.key):
        pickled = pickle.dumps(shipment.graph, pickle.HIGHEST_PROTOCOL)
        await _on_workers(client, cluster_worker.install, shipment.key, pickled, workers=workers)
    shipment.delivered = time.monotonic()


async def _workers_without(client: Any, key: str) -> list[str]:
    """Those that lack a graph, once all are known to run this version of oddpath."""
    replies = await _on_workers(client, cluster_worker.status, key)
    for worker, (version, _) in replies.items():
        if version != cluster_worker.VERSION:
            raise ClusterError(
                f"the Dask worker at {worker} has oddpath {version}, "
                f"but this server has {cluster_worker.VERSION}: install the same on both"
            )
    return [worker for worker, (_, held) in replies.items() if not held]


async def _on_workers(
    client: Any, function: Callable[..., Any], *arguments: object, workers: list[str] | None = None
) -> dict[str, Any]:
    """The replies of the workers that are still there."""
    replies = await client.run(function, *arguments, workers=workers, on_error="return")
    for worker, reply in replies.items():
        if isinstance(reply, Exception) and not isinstance(reply, OSError):
            raise ClusterError(
                f"the Dask worker at {worker} cannot run oddpath {cluster_worker.VERSION}: "
                f"{brief(reply)}"
            )
    return {worker: reply for worker, reply in replies.items() if not isinstance(reply, OSError)}
