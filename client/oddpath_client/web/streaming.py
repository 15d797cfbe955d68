"""One question's events on their way to the page, from the thread that asks it."""

import asyncio
import contextvars
import json
import logging
import threading
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from typing import Any

from starlette.requests import Request

from oddpath_client import wording
from oddpath_client.calls.transport.scope import Scope, current_scope
from oddpath_client.errors import OddpathError
from oddpath_client.web.advice import error_json
from oddpath_client.web.session import MapSession

Json = dict[str, Any]

# While a question lasts, its server is asked this often whether it is still there, in seconds.
_WATCH_INTERVAL = 3.0

_listener: contextvars.ContextVar[Callable[[Json], None] | None] = contextvars.ContextVar(
    "oddpath_map_listener", default=None
)


def tell_progress(stage: str, done: float | None) -> None:
    """For a client's `on_progress`: tells the page whose question this thread asks."""
    if (send := _listener.get()) is not None:
        send({"stage": wording.printable(stage)})


class EventStream:
    """A line of JSON for each event. The call is cancelled if the page stops listening."""

    def __init__(self, session: MapSession, work: Callable[[Callable[[Json], None]], None]) -> None:
        """`work` is given the function that sends an event."""
        self._session, self._work = session, work
        self._loop, self._lines = asyncio.get_running_loop(), asyncio.Queue[str | None]()
        self._scope = Scope(lambda callback, *arguments: callback(*arguments))

    async def lines(self, request: Request) -> AsyncIterator[str]:
        async def end_when_left() -> None:
            while (await request.receive())["type"] != "http.disconnect":
                pass
            self._put(None)

        watcher = asyncio.create_task(end_when_left())
        for job in (self._ask, self._watch_server):
            threading.Thread(target=job, name="oddpath-question", daemon=True).start()
        try:
            while (line := await self._lines.get()) is not None:
                yield line
        finally:
            self._scope.cancel()
            watcher.cancel()

    def fail(self, error: Exception) -> None:
        """End with an error. Any thread may call this."""
        self._send(error_json(error))
        self._put(None)

    def _ask(self) -> None:
        current_scope.set(self._scope)
        _listener.set(self._send)
        try:
            self._work(self._send)
            self._put(None)
        except OddpathError as error:
            self.fail(error)
        except Exception as error:
            # Once nobody waits, the client may be closed under the question.
            if not self._scope.cancelled.is_set():
                logging.getLogger(__name__).exception("A question failed")
            self.fail(RuntimeError(f"oddpath failed ({error!r}); the terminal has the details"))

    def _watch_server(self) -> None:
        try:
            while not self._scope.cancelled.wait(_WATCH_INTERVAL):
                self._session.check_server()
        except OddpathError as error:
            self.fail(error)

    def _send(self, event: Json) -> None:
        self._put(json.dumps(event, separators=(",", ":")) + "\n")

    def _put(self, line: str | None) -> None:
        # The loop is closed if the map has been stopped.
        with suppress(RuntimeError):
            self._loop.call_soon_threadsafe(self._lines.put_nowait, line)
