"""The standard gRPC services beside ours: health and reflection."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection, reflection_pb2

from oddpath_server.calls.dispatch import SERVICE, check_token
from oddpath_server.calls.statuses import CODES
from oddpath_server.errors import Refusal

# The two versions differ only in name, and newer tools ask for v1 alone.
_REFLECTION = ("grpc.reflection.v1.ServerReflection", reflection.SERVICE_NAME)
_health_threads = ThreadPoolExecutor(4, "oddpath-health")
# Tools keep their reflection stream open, and each open one holds a thread.
_reflection_threads = ThreadPoolExecutor(32, "oddpath-reflection")


class Health(health.HealthServicer):  # type: ignore[misc]
    """Needs no token, since probes have none, and has its own threads, so load can't starve it."""

    def __init__(self, server: grpc.Server) -> None:
        super().__init__(experimental_thread_pool=_health_threads)
        self.set_serving(False)
        health_pb2_grpc.add_HealthServicer_to_server(self, server)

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
        reflection_pb2.ServerReflectionRequest.FromString,
        reflection_pb2.ServerReflectionResponse.SerializeToString,
    )
    methods = {"ServerReflectionInfo": handler}
    server.add_generic_rpc_handlers(
        [grpc.method_handlers_generic_handler(name, methods) for name in _REFLECTION]
    )
