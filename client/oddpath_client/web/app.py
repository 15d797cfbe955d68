"""The web application: the page's files, its questions, and its downloads."""

import json
import weakref
from collections.abc import Callable
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import JSONResponse, Response, StreamingResponse
from starlette.routing import Mount, Route
from starlette.types import ASGIApp

from oddpath_client.drawing.page import assets
from oddpath_client.errors import InvalidInputError, OddpathError
from oddpath_client.questions.schemes.parsing import parse_scheme
from oddpath_client.web import downloads, guard
from oddpath_client.web.advice import error_json
from oddpath_client.web.session import MapSession
from oddpath_client.web.streaming import EventStream
from oddpath_client.web.suggestions import suggestions

_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"} | downloads.TYPES

# A question with an area of thousands of corners, or a whole town's filters, has fewer bytes.
_LARGEST_BODY = 2**21


def application(
    session: MapSession, secret: str, port: int, streams: weakref.WeakSet[EventStream]
) -> ASGIApp:
    """The application for `http://127.0.0.1:PORT/SECRET/`. It adds each question to `streams`."""
    routes = [
        Route("/about", _about),
        Route("/streets", _streets),
        Route("/search", _search),
        Route("/ask", _ask, methods=["POST"]),
        Route("/compare", _compare, methods=["POST"]),
        Route("/open", _open, methods=["POST"]),
        Route("/answers/{number:int}/{name}", _download),
        Route("/{name:path}", _file),
    ]
    app = Starlette(
        routes=[Mount(f"/{secret}", routes=routes)], exception_handlers={OddpathError: _refused}
    )
    app.state.session, app.state.streams = session, streams
    # No other file is ever served.
    app.state.files = assets.shared() | assets.files_in(files("oddpath_client.web") / "static")
    return guard.Guard(app, secret, port)


def _session(request: Request) -> MapSession:
    return request.app.state.session


def _refused(request: Request, error: Exception) -> Response:
    return JSONResponse(error_json(error), 400)


def _file(request: Request) -> Response:
    name = request.path_params["name"] or "index.html"
    if (file := request.app.state.files.get(name)) is None:
        return Response("There is no such file.", 404)
    return Response(assets.text_of(file), media_type=_TYPES[Path(name).suffix])


def _about(request: Request) -> Response:
    return JSONResponse(_session(request).about() | {"tiles": guard.TILE_SERVER})


def _streets(request: Request) -> Response:
    """`view` is the left, top, right and bottom of a box of the world, and a pixel's size."""
    try:
        view = np.array(request.query_params.get("view", "").split(","), float).reshape(5)
    except ValueError:
        view = np.full(5, np.nan)
    if not (np.abs(view) < 1e9).all() or view[4] <= 0:
        raise InvalidInputError("a view is five numbers: left, top, right, bottom and pixel size")
    return JSONResponse(_session(request).canvas.network.view(view[:2], view[2:4], view[4]))


def _search(request: Request) -> Response:
    text, for_street = request.query_params.get("text", "")[:200], "street" in request.query_params
    return JSONResponse(suggestions(_session(request).canvas.graph, text, for_street))


def _download(request: Request) -> Response:
    suffix = Path(request.path_params["name"]).suffix
    content = downloads.content(*_session(request).kept(request.path_params["number"]), suffix)
    return Response(content, 200, {"Content-Disposition": "attachment"}, _TYPES[suffix])


async def _ask(request: Request) -> Response:
    return await _streamed(request, _session(request).ask)


async def _compare(request: Request) -> Response:
    return await _streamed(request, _session(request).compare)


async def _streamed(request: Request, work: Callable[..., None]) -> Response:
    stream = EventStream(_session(request), partial(work, await _json(request)))
    request.app.state.streams.add(stream)
    return StreamingResponse(stream.lines(request), media_type="application/x-ndjson")


async def _open(request: Request) -> Response:
    """The body is a scheme's text, and `name` its file's name."""
    name = Path(request.query_params.get("name", "")[:200]).name or "the scheme"
    try:
        text = (await _body(request)).decode()
    except UnicodeDecodeError:
        raise InvalidInputError(f"{name} is no scheme: it is not UTF-8 text") from None
    scheme = parse_scheme(text, Path(name))
    return JSONResponse(await run_in_threadpool(_session(request).opened, scheme))


async def _json(request: Request) -> Any:
    body = await _body(request)
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        raise InvalidInputError("the question is not JSON") from None


async def _body(request: Request) -> bytes:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > _LARGEST_BODY:
            raise InvalidInputError(f"a question or a scheme takes at most {_LARGEST_BODY:,} bytes")
    return bytes(body)
