"""What a failed call means: the error to raise, and whether another try could help."""

import re
from typing import Any, NamedTuple

import grpc

from oddpath_client import errors

_Code = grpc.StatusCode

TIMED_OUT = "the timeout passed before there was an answer"
_ERRORS: dict[grpc.StatusCode, type[errors.OddpathError]] = {
    _Code.NOT_FOUND: errors.GraphNotFoundError,
    _Code.RESOURCE_EXHAUSTED: errors.LimitError,
    _Code.DATA_LOSS: errors.DataLossError,
    _Code.UNAUTHENTICATED: errors.AuthenticationError,
    _Code.PERMISSION_DENIED: errors.AuthenticationError,
    _Code.DEADLINE_EXCEEDED: errors.DeadlineError,
    _Code.ABORTED: errors.DeadlineError,
    _Code.CANCELLED: errors.DeadlineError,
    _Code.UNAVAILABLE: errors.UnavailableError,
}
# A proxy reports a server that died in mid-call by resetting the stream, with any of these.
_BROKEN = (_Code.UNAVAILABLE, _Code.CANCELLED, _Code.INTERNAL, _Code.UNKNOWN)
_HUNG_UP = ("socket closed", "reset by peer", "broken pipe", "end of tcp", "handshake failed")
_HUNG_UP_ON_WINDOWS = ("connection reset", "forcibly closed", "connection aborted")


class Failure(NamedTuple):
    error: errors.OddpathError
    retry_after: float | None = None
    """The least wait in seconds before another try, or None if there is no point in one."""


def failure_of(call: grpc.RpcError, address: str) -> Failure:
    code, message = call.code(), call.details() or call.code().name
    if code == _Code.NOT_FOUND:
        # Routine before an upload, so it does not pay for importing the details' classes.
        return Failure(errors.GraphNotFoundError(message))
    details = _details(call)
    if code in (_Code.INVALID_ARGUMENT, _Code.FAILED_PRECONDITION):
        kind = errors.InvalidInputError
        if code == _Code.FAILED_PRECONDITION:
            kind = errors.UnsupportedError
        faults = details["BadRequest"].field_violations if "BadRequest" in details else ()
        return Failure(kind(message, faults[0].field if faults else None))
    if code == _Code.RESOURCE_EXHAUSTED and "RetryInfo" in details:
        delay = details["RetryInfo"].retry_delay.ToTimedelta().total_seconds()
        return Failure(errors.BusyError(message), delay)
    if code == _Code.UNIMPLEMENTED:
        return Failure(
            errors.ServerError(f"{address} is not an oddpath server, or too old a one ({message})")
        )
    if code in _BROKEN and not details:
        return Failure(errors.UnavailableError(f"cannot reach {address}: {_cause(message)}"), 0)
    if code == _Code.DEADLINE_EXCEEDED:
        message = TIMED_OUT
    error = _ERRORS.get(code, errors.ServerError)(message)
    # A cluster that failed has already been waited for, and is the same behind every replica.
    stopping = code == _Code.UNAVAILABLE and not (
        "ErrorInfo" in details and details["ErrorInfo"].reason == "CLUSTER_FAILED"
    )
    return Failure(error, 0 if stopping else None)


def _details(call: grpc.RpcError) -> dict[str, Any]:
    """The rich details that an oddpath server sent, by type. gRPC's own errors have none."""
    from google.rpc import error_details_pb2, status_pb2

    found = {}
    for key, value in call.trailing_metadata() or ():
        if key == "grpc-status-details-bin":
            for packed in status_pb2.Status.FromString(value).details:
                name = packed.TypeName().removeprefix("google.rpc.")
                if kind := getattr(error_details_pb2, name, None):
                    found[name] = kind.FromString(packed.value)
    return found


def _cause(message: str) -> str:
    """gRPC's account of a broken connection, in words that say what to check."""
    lower = message.lower()
    if "connection refused" in lower or "no such file" in lower:
        return "no server is listening there"
    if "errors resolving" in lower or "dns resolution failed" in lower:
        return "the host name is not known"
    if "wrong_version_number" in lower:
        return "the server does not use TLS, but this client does"
    if "certificate_verify_failed" in lower:
        return "its certificate is not signed by an authority that this client trusts"
    if "verification check failed" in lower or "not in peer certificate" in lower:
        return "its certificate is for another host name"
    if proxy := re.search(r"http2 header with status: (50[234])", lower):
        return f"the proxy there has no server to pass the call to (HTTP {proxy[1]})"
    if "data frame with end_stream" in lower:  # gRPC can see the same error page's end first
        return "the proxy there has no server to pass the call to"
    if any(sign in lower for sign in _HUNG_UP + _HUNG_UP_ON_WINDOWS):
        return "it closed the connection. It may have stopped, or need TLS or a client certificate"
    return message.rpartition("last error: ")[2]
