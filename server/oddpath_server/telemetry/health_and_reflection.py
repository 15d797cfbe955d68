"""The standard gRPC services beside ours: health and reflection."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import grpc
from grpc_health.v1 import health, health_pb2
from grpc_reflection.v1alpha import reflection, reflection_pb2

from oddpath_server.calls.dispatch import SERVICE, check_token
from oddpath_server.calls.requests import small_parser
from oddpath_server.calls.statuses import CODES
from oddpath_server.errors import Refusal

# The two versions differ only in name, and newer tools ask for v1 alone.
_REFLECTION = ("grpc.reflection.v1.ServerReflection", reflection.SERVICE_NAME)
_MOST_THREADS = 512
"""A probe that has sent no request, or an open reflection stream, holds a thread. They start only
when they are needed."""
_health_threads = ThreadPoolExecutor(_MOST_THREADS, "oddpath-health")
_reflection_threads = ThreadPoolExecutor(_MOST_THREADS, "oddpath-reflection")


class Health(health.HealthServicer):  # type: ignore[misc]
    """Needs no token, since probes have none, and has its own threads, so load can't starve it."""

    def __init__(self, server: grpc.Server) -> None:
        super().__init__(experimental_thread_pool=_health_threads)
        self.set_serving(False)
        parse = small_parser(health_pb2.HealthCheckRequest)
        write = health_pb2.HealthCheckResponse.SerializeToString
        methods = {
            "Check": grpc.unary_unary_rpc_method_handler(self.Check, parse, write),
            "Watch": grpc.unary_stream_rpc_method_handler(self.Watch, parse, write),
        }
        handler = grpc.method_handlers_generic_handler(health.SERVICE_NAME, methods)
        server.add_generic_rpc_handlers([handler])

    def Check(self, request: Any, context: grpc.ServicerContext) -> Any:
        return super().Check(request, context)

    Check.experimental_thread_pool = _health_threads  # type: ignore[attr-defined]

    def set_serving(self, serving: bool) -> None:
        states = health_pb2.HealthCheckResponse
        for name in (health.OVERALL_HEALTH, SERVICE.full_name):
            self.set(name, states.SERVING if serving else states.NOT_SERVING)


def add_reflection(server: grpc.Server, token: str | None) -> None:
    listed = [SERVICE.full_name, health.SERVICE_NAME, reflection.SERVICE_NAME]
    servicer = reflection.ReflectionServicer(listed)

    def answer(requests: Iterator[Any], context: grpc.ServicerContext) -> Iterator[Any]:
        try:
            check_token(context, token)
        except Refusal as refusal:
            context.abort(CODES[refusal.reason], str(refusal))
        return servicer.ServerReflectionInfo(requests, context)

    answer.experimental_thread_pool = _reflection_threads  # type: ignore[attr-defined]
    handler = grpc.stream_stream_rpc_method_handler(
        answer,
        small_parser(reflection_pb2.ServerReflectionRequest),
        reflection_pb2.ServerReflectionResponse.SerializeToString,
    )
    methods = {"ServerReflectionInfo": handler}
    server.add_generic_rpc_handlers(
        [grpc.method_handlers_generic_handler(name, methods) for name in _REFLECTION]
    )
