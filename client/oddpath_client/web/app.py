"""The web application: the page's files, its questions, and its downloads."""

import asyncio
import contextvars
import json
import logging
import tempfile
import threading
from collections.abc import AsyncIterator, Callable
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import JSONResponse, Response, StreamingResponse
from starlette.routing import Mount, Route
from starlette.types import ASGIApp

from oddpath_client import wording
from oddpath_client.calls.transport.scope import Scope, current_scope
from oddpath_client.drawing import write_scene
from oddpath_client.drawing.page import assets
from oddpath_client.errors import InvalidInputError, OddpathError
from oddpath_client.web import pins
from oddpath_client.web.guard import Guard
from oddpath_client.web.session import MapSession

Json = dict[str, Any]

_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".csv": "text/csv",
    ".geojson": "application/geo+json",
    ".png": "image/png",
    ".svg": "image/svg+xml",
}

# A question with an area of thousands of corners is still far smaller than this many bytes.
_LARGEST_QUESTION = 2**20

_listener: contextvars.ContextVar[Callable[[Json], None] | None] = contextvars.ContextVar(
    "oddpath_map_listener", default=None
)
# Matplotlib keeps its settings in globals, so pictures are drawn one at a time.
_writing = threading.Lock()


def tell_progress(stage: str, done: float | None) -> None:
    """For a client's `on_progress`: tells the page whose question this thread asks."""
    if (send := _listener.get()) is not None:
        send({"stage": wording.printable(stage)})


def application(session: MapSession, secret: str, port: int) -> ASGIApp:
    """The application for the address `http://127.0.0.1:PORT/SECRET/`."""
    routes = [
        Route("/about", _about),
        Route("/streets", _streets),
        Route("/search", _search),
        Route("/ask", _ask, methods=["POST"]),
        Route("/answers/{number:int}/{name}", _download),
        Route("/{name:path}", _file),
    ]
    app = Starlette(
        routes=[Mount(f"/{secret}", routes=routes)], exception_handlers={OddpathError: _refused}
    )
    app.state.session = session
    # No other file is ever served.
    app.state.files = assets.shared() | assets.files_in(files("oddpath_client.web") / "static")
    return Guard(app, secret, port)


def _error(error: BaseException) -> Json:
    lines = [f"Error: {error}", *getattr(error, "__notes__", ())]
    return {"error": "\n".join(map(wording.printable, lines))}


def _refused(request: Request, error: Exception) -> Response:
    return JSONResponse(_error(error), 400)


def _file(request: Request) -> Response:
    name = request.path_params["name"] or "index.html"
    if (file := request.app.state.files.get(name)) is None:
        return Response("There is no such file.", 404)
    return Response(assets.text_of(file), media_type=_TYPES[Path(name).suffix])


def _about(request: Request) -> Response:
    return JSONResponse(request.app.state.session.about())


def _streets(request: Request) -> Response:
    """`view` is the left, top, right and bottom of a box of the world, and a pixel's size."""
    try:
        view = np.array(request.query_params.get("view", "").split(","), float).reshape(5)
    except ValueError:
        view = np.full(5, np.nan)
    if not (np.abs(view) < 1e9).all() or view[4] <= 0:
        raise InvalidInputError("a view is five numbers: left, top, right, bottom and pixel size")
    return JSONResponse(request.app.state.session.drawing.view(view[:2], view[2:4], view[4]))


def _search(request: Request) -> Response:
    text, for_street = request.query_params.get("text", "")[:200], "street" in request.query_params
    return JSONResponse(pins.suggestions(request.app.state.session.graph, text, for_street))


def _download(request: Request) -> Response:
    suffix = Path(request.path_params["name"]).suffix
    if suffix not in _TYPES.keys() - {".css", ".js"}:
        raise InvalidInputError("an answer downloads as .csv, .geojson, .png, .svg or .html")
    scene = request.app.state.session.scene(request.path_params["number"])
    with _writing, tempfile.TemporaryDirectory() as folder:
        write_scene(scene, path := Path(folder, f"answer{suffix}"))
        content = path.read_bytes()
    return Response(content, 200, {"Content-Disposition": "attachment"}, _TYPES[suffix])


async def _ask(request: Request) -> Response:
    """A line of JSON for each event. The call is cancelled if the page stops listening."""
    question = await _question(request)
    loop, events = asyncio.get_running_loop(), asyncio.Queue[str | None]()
    scope = Scope(lambda callback, *arguments: callback(*arguments))

    def put(line: str | None) -> None:
        if not scope.cancelled.is_set():
            loop.call_soon_threadsafe(events.put_nowait, line)

    def send(event: Json) -> None:
        put(json.dumps(event, separators=(",", ":")) + "\n")

    def work() -> None:
        current_scope.set(scope)
        _listener.set(send)
        try:
            request.app.state.session.ask(question, send)
        except OddpathError as error:
            send(_error(error))
        except Exception as error:
            logging.getLogger(__name__).exception("A question failed")
            send(_error(RuntimeError(f"oddpath failed ({error!r}); the terminal has the details")))
        finally:
            put(None)

    async def cancel_when_left() -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass
        events.put_nowait(None)

    async def lines() -> AsyncIterator[str]:
        watcher = asyncio.create_task(cancel_when_left())
        threading.Thread(target=work, name="oddpath-question", daemon=True).start()
        try:
            while (line := await events.get()) is not None:
                yield line
        finally:
            scope.cancel()
            watcher.cancel()

    return StreamingResponse(lines(), media_type="application/x-ndjson")


async def _question(request: Request) -> Any:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > _LARGEST_QUESTION:
            raise InvalidInputError(f"a question takes at most {_LARGEST_QUESTION:,} bytes")
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        raise InvalidInputError("the question is not JSON") from None
