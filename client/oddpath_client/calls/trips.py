"""Ids that came from a `Trip` are held to its graph, and their results remember it."""

import functools
from collections.abc import Callable, Iterable
from typing import Any, TypeVar, cast

import numpy as np

from oddpath_client.errors import InvalidInputError
from oddpath_client.graph import Graph

Method = TypeVar("Method", bound=Callable[..., Any])


class TripEnd(list[Any]):
    """The vertices of one end of a trip: a list that knows where it came from."""

    def __init__(self, vertices: Iterable[Any], trip: Any = None) -> None:
        super().__init__(vertices)
        self.trip = trip

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)  # a pickle would take the whole graph along


def about_trip(method: Method) -> Method:
    """For a method of `RemoteGraph` whose first argument, `source`, may be a trip's."""

    @functools.wraps(method)
    def call(remote: Any, /, *arguments: Any, **options: Any) -> Any:
        source = arguments[0] if arguments else options.get("source")
        if (trip := getattr(source, "trip", None)) is None:
            return method(remote, *arguments, **options)
        if not _is_graph_of(remote._for_planning, trip.graph):
            raise InvalidInputError(
                f"the trip from {trip.source_name} to {trip.target_name} has the ids of another "
                "graph than this one: ask client.upload(trip.graph)",
                "source",
            )
        found = method(remote, *arguments, **options)
        for each in found if isinstance(found, list) else [found]:
            object.__setattr__(each, "_trip", trip)
        return found

    return cast(Method, call)


def _is_graph_of(remote: Any, own: Graph) -> bool:
    """Other weights or prices on the same streets will do, since the ids mean the same."""
    from oddpath_client.calls.upload import Snapshot

    if (held := remote._names.graph) is None:
        return bool(remote.id == Snapshot.of(own).id)
    if not (np.array_equal(held.tails, own.tails) and np.array_equal(held.heads, own.heads)):
        return False
    if held.coordinates is None or own.coordinates is None:
        return True
    return np.array_equal(held.coordinates, own.coordinates, equal_nan=True)
