"""Results as messages that stay under 4 MiB."""

from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from typing import Any

import numpy as np

from oddpath.v1 import results_pb2
from oddpath.v1 import service_pb2 as wire
from oddpath_server.calls.call import Part
from oddpath_solver.arrays import Ids, Reals
from oddpath_solver.results import Diversion, Route, ScanEntry
from oddpath_wire.columns import CHUNK, encode, split

_STATUSES = {name.removeprefix("STATUS_"): number for name, number in results_pb2.Status.items()}
_SCAN_MESSAGE_BYTES = 1 << 20
_WHOLE_RESULT = 100_000
"""The contract promises that a result of up to this many numbers comes in one message."""


def set_outcome(
    outcome: results_pb2.Outcome, result: Any, seconds: float, ignored: bool = False
) -> None:
    """`ignored` says that the graph has rules which the solver could not honour."""
    outcome.ignored_rules = ignored
    outcome.status = _STATUSES[result.status.name]
    outcome.method = result.method
    outcome.seconds = seconds
    if result.cost is not None:
        outcome.cost = result.cost
    if result.lower_bound is not None:
        outcome.lower_bound = result.lower_bound


def route_parts(head: Any, route: Route, seconds: float, ignored: bool) -> Iterator[Part]:
    """`head` is any response with a field `route`."""
    set_outcome(head.route.outcome, route, seconds, ignored)
    return split(head, {"route.edges": route.edges, "route.vertices": route.vertices})


def diversion_parts(diversion: Diversion, seconds: float, ignored: bool) -> Iterator[Part]:
    head = wire.DivertResponse()
    head.diversion.via = diversion.via
    return split(head, _diversion_columns(head, "diversion", diversion, seconds, ignored))


def improvement(diversion: Diversion, seconds: float, ignored: bool) -> Part:
    head = wire.DivertResponse()
    head.improvement.via = diversion.via
    columns = _diversion_columns(head, "improvement", diversion, seconds, ignored)
    if sum(map(len, columns.values())) > CHUNK:
        outcome = head.improvement.outcome
        return wire.DivertResponse(improvement=results_pb2.Diversion(outcome=outcome))
    return encode(head, columns)


def scan_parts(entries: list[ScanEntry], seconds: float, ignored: bool) -> Iterator[Part]:
    """The entries were solved together, in `seconds`, and each is given an equal share of it."""
    response, size = wire.ScanResponse(), 0
    for vias, diversion in entries:
        head = wire.ScanEntry()
        columns = _diversion_columns(head, "diversion", diversion, seconds / len(entries), ignored)
        for piece, following in pairwise(chain(split(head, {"vias": vias, **columns}), [b""])):
            if size > _SCAN_MESSAGE_BYTES:
                yield response
                response, size = wire.ScanResponse(), 0
            response.entries.add(continued=bool(following)).MergeFromString(piece)
            size += len(piece)
    if size:
        yield response


def distance_parts(head: Any, chunks: Iterable[Reals]) -> Iterator[Part]:
    """`head`, which names the method, with the distances; at least one message."""
    pending: list[Reals] = []
    count, sent_any = 0, False
    for chunk in chunks:
        pending.append(chunk)
        count += len(chunk)
        if count >= _WHOLE_RESULT:
            yield from split(head, {"distances": np.concatenate(pending)})
            pending, count, sent_any = [], 0, True
    if count or not sent_any:
        yield encode(head, {"distances": np.concatenate(pending)} if count else {})


def _diversion_columns(
    head: Any, name: str, result: Diversion, seconds: float, ignored: bool
) -> dict[str, Ids]:
    """Set the outcomes in the field `name` of `head`, and return the columns that belong there."""
    message = getattr(head, name)
    set_outcome(message.outcome, result, seconds, ignored)
    columns = {f"{name}.edges": result.edges}
    if result.route is not None:
        set_outcome(message.route.outcome, result.route, 0.0, ignored)
        columns[f"{name}.route.edges"] = result.route.edges
        columns[f"{name}.route.vertices"] = result.route.vertices
    return columns
