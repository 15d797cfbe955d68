"""The client for asyncio: the blocking client's own methods, run on threads and cancellable.

Hashing a graph and decoding a large reply are work for a thread in any case, so the event loop
never stalls on them. Callbacks run on the loop.
"""

import asyncio
import functools
from collections.abc import Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import Any, Concatenate, Generic, ParamSpec, Self, TypeVar

from oddpath_client.calls.streams import Stream
from oddpath_client.calls.transport.scope import Scope, current_scope
from oddpath_client.client import Client
from oddpath_client.remote import RemoteGraph

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")
Item = TypeVar("Item")

# Threads start only as needed. The loop's own pool is too small for calls that mostly wait.
_threads = ThreadPoolExecutor(1024, "oddpath-call")


def _new_scope() -> Scope:
    return Scope(asyncio.get_running_loop().call_soon_threadsafe)


async def _on_thread(work: Callable[[], Answer], scope: Scope | None = None) -> Answer:
    scope = scope or _new_scope()
    context = copy_context()
    context.run(current_scope.set, scope)
    try:
        return await asyncio.get_running_loop().run_in_executor(_threads, context.run, work)
    except asyncio.CancelledError:
        scope.cancel()
        raise


class AsyncStream(Generic[Item]):
    """A `Stream` for `async for`. `aclose`, or leaving `async with`, cancels the rest."""

    def __init__(self, stream: Stream[Item]) -> None:
        self._stream: Stream[Item] | None = stream
        self._scope: Scope | None = None
        self._reading = asyncio.Lock()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Item:
        async with self._reading:
            stream = self._stream
            self._scope = self._scope or _new_scope()
            try:
                if stream and (bool(stream._ready) or await _on_thread(stream._fetch, self._scope)):
                    return next(stream)
            except asyncio.CancelledError:
                self._stream = None
                raise
        raise StopAsyncIteration

    async def aclose(self) -> None:
        # A thread may still be reading the stream, so it is dropped and not closed.
        self._stream = None
        if self._scope is not None:
            self._scope.cancel()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *error: object) -> None:
        await self.aclose()


def _awaited(
    method: Callable[Concatenate[Any, Arguments], Answer],
) -> Callable[Concatenate[Any, Arguments], Coroutine[Any, Any, Answer]]:
    @functools.wraps(method)
    async def call(self: Any, /, *args: Arguments.args, **options: Arguments.kwargs) -> Answer:
        return await _on_thread(lambda: method(self._blocking, *args, **options))

    return call


def _streamed(
    method: Callable[Concatenate[Any, Arguments], Stream[Item]],
) -> Callable[Concatenate[Any, Arguments], AsyncStream[Item]]:
    @functools.wraps(method)
    def call(self: Any, /, *args: Arguments.args, **options: Arguments.kwargs) -> AsyncStream[Item]:
        return AsyncStream(method(self._blocking, *args, **options))

    return call


class AsyncRemoteGraph:
    """A `RemoteGraph` whose methods are awaited, but for `scan` and `rows`, which are iterated."""

    def __init__(self, graph: RemoteGraph) -> None:
        self._blocking = graph
        self.id = graph.id
        self.num_vertices = graph.num_vertices
        self.num_edges = graph.num_edges

    def __repr__(self) -> str:
        return f"<Async{repr(self._blocking)[1:]}"

    plan = _awaited(RemoteGraph.plan)
    check = _awaited(RemoteGraph.check)
    closures = _awaited(RemoteGraph.closures)
    rank_sites = _awaited(RemoteGraph.rank_sites)
    filters = _awaited(RemoteGraph.filters)
    check_filters = _awaited(RemoteGraph.check_filters)
    assign = _awaited(RemoteGraph.assign)
    harms = _streamed(RemoteGraph.harms)
    detours = _awaited(RemoteGraph.detours)
    divert = _awaited(RemoteGraph.divert)
    scan = _streamed(RemoteGraph.scan)
    path = _awaited(RemoteGraph.path)
    walk = _awaited(RemoteGraph.walk)
    embedding = _awaited(RemoteGraph.embedding)
    structure = _awaited(RemoteGraph.structure)
    prepare_routing = _awaited(RemoteGraph.prepare_routing)
    distances = _awaited(RemoteGraph.distances)
    matrix = _awaited(RemoteGraph.matrix)
    rows = _streamed(RemoteGraph.rows)
    distances_from = _awaited(RemoteGraph.distances_from)
    disjoint_paths = _awaited(RemoteGraph.disjoint_paths)
    covering_walk = _awaited(RemoteGraph.covering_walk)


def _awaited_graph(
    method: Callable[Concatenate[Any, Arguments], RemoteGraph],
) -> Callable[Concatenate[Any, Arguments], Coroutine[Any, Any, AsyncRemoteGraph]]:
    @functools.wraps(method)
    def wrapped(
        client: Client, /, *args: Arguments.args, **options: Arguments.kwargs
    ) -> AsyncRemoteGraph:
        return AsyncRemoteGraph(method(client, *args, **options))

    return _awaited(wrapped)


def _arguments_of(
    method: Callable[Concatenate[Any, Arguments], None],
) -> Callable[[Callable[..., None]], Callable[Concatenate[Any, Arguments], None]]:
    """Gives a method the signature of another, for `help` and for type checkers."""
    return functools.wraps(method)


class AsyncClient:
    """A `Client`, with the same arguments, whose methods are awaited.

    Cancelling a task cancels its call on the server.
    """

    @_arguments_of(Client.__init__)
    def __init__(self, *args: Any, **options: Any) -> None:
        self._blocking = Client(*args, **options)

    upload = _awaited_graph(Client.upload)
    inline = _awaited_graph(Client.inline)
    graph = _awaited_graph(Client.graph)
    describe = _awaited(Client.describe)
    graphs = _awaited(Client.graphs)
    delete = _awaited(Client.delete)
    close = _awaited(Client.close)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *error: object) -> None:
        await self.close()

    def __repr__(self) -> str:
        return f"<Async{repr(self._blocking)[1:]}"
