"""The operator's cap on `time_limit`, and its mention in the answers that it cut short."""

from collections.abc import Callable, Iterator
from typing import Any

from oddpath.v1 import results_pb2, service_pb2
from oddpath_wire.columns import serialize

_DEFAULT_SECONDS = 2.0
"""What the contract gives a search without a `time_limit`. A scan without one does not search."""

_UNPROVEN = (results_pb2.STATUS_FEASIBLE, results_pb2.STATUS_UNKNOWN)


def apply_cap(request: Any, cap: float) -> bool:
    """Lower the request's time limit to `cap`, and say whether it was higher."""
    if "time_limit" not in request.DESCRIPTOR.fields_by_name:
        return False
    default = 0.0 if isinstance(request, service_pb2.ScanRequest) else _DEFAULT_SECONDS
    is_higher = (request.time_limit if request.HasField("time_limit") else default) > cap
    if is_higher:
        request.time_limit = cap
    return is_higher


def mentioning_cap(response_type: Any, cap: float) -> Callable[[Any], Any]:
    """A function that names the cap in each unproven outcome of a response message."""

    def mention(part: Any) -> Any:
        response = response_type.FromString(serialize(part))
        unproven = [each for each in _outcomes(response) if each.status in _UNPROVEN]
        for outcome in unproven:
            outcome.time_limit_cap = cap
        return response if unproven else part

    return mention


def _outcomes(message: Any) -> Iterator[results_pb2.Outcome]:
    """Those of the final answers. An improvement is sent before the cap has cut anything short."""
    for field, value in message.ListFields():
        if isinstance(value, results_pb2.Outcome):
            yield value
        elif field.message_type is not None and field.name != "improvement":
            for inner in value if field.is_repeated else [value]:
                yield from _outcomes(inner)
