"""What happens around every RPC: the token, admission, errors and the record of the call."""

import functools
import hmac
import logging
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import grpc
from google.protobuf.message_factory import GetMessageClass

from oddpath.v1 import service_pb2
from oddpath_server.calls import time_cap
from oddpath_server.calls.admission import Admission
from oddpath_server.calls.call import Call, Part
from oddpath_server.calls.intake import Intake
from oddpath_server.calls.statuses import CODES
from oddpath_server.calls.stream import ClientStream
from oddpath_server.calls.watch import Watch
from oddpath_server.errors import ClusterError, Reason, Refusal
from oddpath_server.kernels import compilation
from oddpath_server.store import Store
from oddpath_solver.errors import Cancelled, InvalidInput, Unsupported
from oddpath_wire.columns import serialize

SERVICE = service_pb2.DESCRIPTOR.services_by_name["SolverService"]

_log = logging.getLogger("oddpath")


class Rpc(NamedTuple):
    """One method of the service."""

    name: str
    answer: Callable[[Call, Any], Iterable[Part]]
    """Takes the call and its first request. What it returns is sent after the call's turn.

    A solve whose trial is stopped runs again, so it must leave the request as it is."""
    stage: str | None = None
    """What a solve is doing, until the solver says more. None if the method solves nothing."""
    admitted: bool = True
    """False for a method so cheap that it never waits, and is not counted as load."""
    early: bool = False
    """Whether it has a best answer to give just before the deadline."""


class CallRecord(NamedTuple):
    """A finished call, for the log and the metrics."""

    method: str
    code: str
    seconds: float
    peer: str
    graph: str | None
    error: str | None


Observer = Callable[[CallRecord], None]


def check_token(context: grpc.ServicerContext, token: str | None) -> None:
    if token is None:
        return
    given = dict(context.invocation_metadata()).get("authorization")
    if given is None:
        raise Refusal(Reason.BAD_TOKEN, "this server needs a bearer token, and the call has none")
    scheme, _, credential = given.partition(" ")
    if scheme.lower() != "bearer" or not hmac.compare_digest(credential.encode(), token.encode()):
        raise Refusal(Reason.BAD_TOKEN, "the call's bearer token is not this server's")


class Dispatcher:
    def __init__(
        self,
        admission: Admission,
        store: Store,
        watch: Watch,
        intake: Intake,
        token: str | None,
        observers: Sequence[Observer],
    ) -> None:
        self.stopping = False
        self._admission = admission
        self._store = store
        self._watch = watch
        self._intake = intake
        self._token = token
        self._observers = observers

    def handler(self, rpc: Rpc) -> grpc.RpcMethodHandler:
        """Every method is served as a two-way stream, which is the same on the wire.

        So a request is read only after its token is checked, and a malformed one is ours to
        refuse: gRPC would call it INTERNAL.
        """

        def handle(
            incoming: Iterator[bytes],
            context: grpc.ServicerContext,
            outgoing: Callable[[Part | None], None],
        ) -> None:
            stream = ClientStream(context, incoming, outgoing, self._intake)
            call = Call(rpc.name, stream, self._admission, self._store, early=rpc.early)
            try:
                self._finish(rpc, call, self._attempt(rpc, call))
            finally:
                self._watch.remove(call)

        # As gRPC's own health service does: this gives a function that any thread may send with.
        handle.experimental_non_blocking = True  # type: ignore[attr-defined]
        return grpc.stream_stream_rpc_method_handler(handle, response_serializer=serialize)

    def _attempt(self, rpc: Rpc, call: Call) -> Refusal | None:
        try:
            check_token(call.context, self._token)
            self._watch.add(call)
            if self.stopping:
                raise Cancelled
            self._answer(rpc, call)
            return None if call.context.is_active() else self._interruption(call)
        except Exception as error:
            # The traceback would keep the graph in memory until the next garbage collection.
            return self._refusal(rpc, call, error).with_traceback(None)
        finally:
            call.turn.end()
            call.memory.release()

    def _answer(self, rpc: Rpc, call: Call) -> None:
        request_type, response_type = _message_types(rpc.name)
        request = call.receive(request_type)
        if request is None:
            raise Refusal(Reason.INVALID_FIELD, "the call holds no request message")
        cap = self._store.limits.max_time_limit
        if cap is not None and time_cap.apply_cap(request, cap):
            call.amend = time_cap.mentioning_cap(response_type, cap)
        if not rpc.admitted:
            call.send_answer(rpc.answer(call, request))
            return
        self._admission.enter()
        try:
            if rpc.stage is None:
                call.send_answer(rpc.answer(call, request))
            else:
                call.progress.report(rpc.stage)
                call.progress.enable(response_type)
                with compilation.Helped(compilation.STAGES_OF_METHOD.get(rpc.name, ())):
                    parts = call.solve(
                        rpc.stage, request.graph.id, lambda: rpc.answer(call, request)
                    )
                call.send_answer(parts)
        finally:
            self._admission.leave()

    def _refusal(self, rpc: Rpc, call: Call, error: Exception) -> Refusal:
        match error:
            case Refusal():
                return error
            case InvalidInput():
                return Refusal(Reason.INVALID_FIELD, error.message, error.field)
            case Unsupported():
                return Refusal(Reason.UNSUPPORTED, str(error))
            case Cancelled() | grpc.RpcError():
                return self._interruption(call)
            case ClusterError():
                return Refusal(Reason.CLUSTER_FAILED, str(error))
            case MemoryError():
                return Refusal(Reason.LIMIT_EXCEEDED, "the server ran out of memory in this call")
        _log.error("%s failed", rpc.name, exc_info=error)
        return Refusal(Reason.INTERNAL, f"a fault in oddpath: {type(error).__name__}: {error}")

    def _interruption(self, call: Call) -> Refusal:
        if call.client.cut_off_by is not None:
            return call.client.cut_off_by
        if call.out_of_time:
            return Refusal(Reason.DEADLINE, "there was no answer yet by the deadline")
        if self.stopping:
            return Refusal(Reason.STOPPING, "the server is stopping")
        return Refusal(Reason.CANCELLED, "the call was cancelled")

    def _finish(self, rpc: Rpc, call: Call, refusal: Refusal | None) -> None:
        call.progress.disable()
        call.client.finish(refusal)
        if self._observers:
            record = CallRecord(
                rpc.name,
                "OK" if refusal is None else CODES[refusal.reason].name,
                time.monotonic() - call.started,
                call.context.peer(),
                call.graph_id,
                None if refusal is None else str(refusal),
            )
            for observe in self._observers:
                observe(record)


@functools.cache
def _message_types(name: str) -> tuple[Any, Any]:
    """The classes of a method's request and response."""
    method = SERVICE.methods_by_name[name]
    return GetMessageClass(method.input_type), GetMessageClass(method.output_type)
