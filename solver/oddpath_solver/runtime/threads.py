"""The threads that calls and their tasks run on."""

import queue
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class DaemonPool(Executor):
    """A pool that does not hold up the end of the process.

    The standard one joins its threads before any exit handler can cancel their work, so a script
    that ends in mid-solve or mid-compilation would hang.
    """

    def __init__(self, size: int, name: str) -> None:
        self._name = name
        self._size = size
        self._threads: list[threading.Thread] = []
        self._unfinished = 0
        self._jobs: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._lock = threading.Lock()

    def submit(
        self,
        function: Callable[Arguments, Result],
        /,
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Future[Result]:
        future: Future[Result] = Future()
        self._jobs.put(partial(self._run, future, partial(function, *arguments, **keywords)))
        with self._lock:
            self._unfinished += 1
            if len(self._threads) < min(self._unfinished, self._size):
                thread = threading.Thread(target=self._work, name=self._name, daemon=True)
                thread.start()
                self._threads.append(thread)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Let each thread end once the jobs are done."""
        for _ in self._threads:
            self._jobs.put(None)
        # Once the interpreter is finalising, daemon threads never run again.
        if wait and not sys.is_finalizing():
            for thread in self._threads:
                thread.join()

    def _work(self) -> None:
        while job := self._jobs.get():
            job()
            del job  # or an idle thread would keep its last call alive

    def _run(self, future: Future[Any], function: Callable[[], object]) -> None:
        try:
            future.set_result(function())
        except Exception as error:
            future.set_exception(error)
        with self._lock:
            self._unfinished -= 1
