"""The part of a cluster run that lives in a Dask worker's process.

Graphs are kept here by content id, and not as Dask's data. Dask would drop or spill a copy between
two tasks, and with it all that the worker had derived from the graph.
"""

import asyncio
import pickle
import threading
import time
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

from oddpath_solver.runtime.budget import Budget, lend_nothing

VERSION = version("oddpath")

_KEPT_GRAPHS, _KEPT_SECONDS = 4, 600.0
"""Enough for a person to ask again without shipping the graph again. Each costs its memory."""
_IN_USE_SECONDS = 30.0
"""A graph used this recently stays whatever the count, or many runs at once would never end."""
_POLL_SECONDS = 0.1
"""How soon a task notices that it is no longer wanted."""


@dataclass
class _KeptGraph:
    graph: Any
    used: float


_graphs: dict[str, _KeptGraph] = {}


def status(key: str) -> tuple[str, bool]:
    """This worker's version, and whether it has a graph. Every release must keep this function."""
    return VERSION, key in _graphs


async def install(key: str, pickled: bytes) -> None:
    graph = await asyncio.to_thread(pickle.loads, pickled)
    if not _graphs:
        asyncio.get_running_loop().call_later(_IN_USE_SECONDS, _drop_idle)
    _graphs.setdefault(key, _KeptGraph(graph, time.monotonic()))


def _drop_idle() -> None:
    newest_first = sorted(_graphs, key=lambda key: -_graphs[key].used)
    for rank, key in enumerate(newest_first):
        allowed = _KEPT_SECONDS if rank < _KEPT_GRAPHS else _IN_USE_SECONDS
        if time.monotonic() - _graphs[key].used > allowed:
            del _graphs[key]
    if _graphs:
        asyncio.get_running_loop().call_later(_IN_USE_SECONDS, _drop_idle)


def solve(key: str, pickled: bytes, seconds: float) -> bytes | None:
    """The pickled result of one task, or None if the task has to be sent again."""
    from distributed import get_worker

    held = _graphs.get(key)
    if held is None:
        return None
    work, task = pickle.loads(pickled)
    # Dask fills the cores with other tasks.
    budget, finished = Budget(seconds=seconds, lender=lend_nothing), threading.Event()
    worker = get_worker()
    state = worker.state.tasks[worker.get_current_task()]

    def watch() -> None:
        # Dask can't stop a running task. It only marks one that is no longer wanted, whether
        # the call was cancelled or the server died.
        while not finished.wait(_POLL_SECONDS):
            held.used = time.monotonic()
            if state.state == "cancelled":
                budget.cancel()

    held.used = time.monotonic()
    threading.Thread(target=watch, name="oddpath-watch", daemon=True).start()
    try:
        result = work(held.graph, task, budget)
    except Exception:
        if not budget.stopped:
            raise
    finally:
        finished.set()
    # The scheduler may come to want a cancelled task again, and must not get half an answer.
    return None if budget.stopped else pickle.dumps(result, pickle.HIGHEST_PROTOCOL)
