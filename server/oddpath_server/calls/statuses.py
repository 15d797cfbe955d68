"""Refusals as gRPC statuses with rich details."""

import grpc

from oddpath_server.errors import Reason, Refusal

_DOMAIN = "oddpath"
_RETRY_AFTER_MILLISECONDS = 200
"""The least wait for a refused caller. With less, retries would take much of a busy server."""

# The message travels three times, once percent-encoded, and gRPC drops metadata over 8 KB.
_LONGEST_MESSAGE = 1000

CODES = {
    Reason.INVALID_FIELD: grpc.StatusCode.INVALID_ARGUMENT,
    Reason.UNSUPPORTED: grpc.StatusCode.FAILED_PRECONDITION,
    Reason.GRAPH_NOT_FOUND: grpc.StatusCode.NOT_FOUND,
    Reason.GRAPH_DAMAGED: grpc.StatusCode.DATA_LOSS,
    Reason.LIMIT_EXCEEDED: grpc.StatusCode.RESOURCE_EXHAUSTED,
    Reason.DISK_FULL: grpc.StatusCode.RESOURCE_EXHAUSTED,
    Reason.BUSY: grpc.StatusCode.RESOURCE_EXHAUSTED,
    Reason.BAD_TOKEN: grpc.StatusCode.UNAUTHENTICATED,
    Reason.STOPPING: grpc.StatusCode.UNAVAILABLE,
    Reason.STORAGE_FAILED: grpc.StatusCode.UNAVAILABLE,
    Reason.CLUSTER_FAILED: grpc.StatusCode.UNAVAILABLE,
    Reason.DEADLINE: grpc.StatusCode.DEADLINE_EXCEEDED,
    Reason.CANCELLED: grpc.StatusCode.CANCELLED,
    Reason.STALLED: grpc.StatusCode.ABORTED,
    Reason.INTERNAL: grpc.StatusCode.INTERNAL,
}


def set_status(context: grpc.ServicerContext, refusal: Refusal) -> None:
    """Make `refusal` the status that the call will end with."""
    from google.rpc import error_details_pb2 as details
    from google.rpc import status_pb2

    code = CODES[refusal.reason]
    message = str(refusal).encode(errors="replace")[:_LONGEST_MESSAGE].decode(errors="ignore")
    status = status_pb2.Status(code=code.value[0], message=message)
    status.details.add().Pack(details.ErrorInfo(domain=_DOMAIN, reason=refusal.reason.name))
    if refusal.field is not None:
        violation = details.BadRequest.FieldViolation(field=refusal.field, description=message)
        status.details.add().Pack(details.BadRequest(field_violations=[violation]))
    if refusal.reason is Reason.BUSY:
        retry = details.RetryInfo()
        retry.retry_delay.FromMilliseconds(_RETRY_AFTER_MILLISECONDS)
        status.details.add().Pack(retry)
    context.set_code(code)
    context.set_details(message)
    context.set_trailing_metadata([("grpc-status-details-bin", status.SerializeToString())])
