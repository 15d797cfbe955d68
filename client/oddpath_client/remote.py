"""A graph on a server, and the questions that can be put to it."""

from oddpath_client.calls.rpcs.detours import DetourCalls
from oddpath_client.calls.rpcs.diversions import DiversionCalls
from oddpath_client.calls.rpcs.filters import FilterCalls
from oddpath_client.calls.rpcs.routes import RouteCalls
from oddpath_client.calls.rpcs.structure import StructureCalls
from oddpath_client.calls.rpcs.traffic import TrafficCalls


class RemoteGraph(
    FilterCalls, DiversionCalls, RouteCalls, StructureCalls, TrafficCalls, DetourCalls
):
    """A graph on a server, from `Client.upload`, `Client.graph` or `Client.inline`.

    Vertices and edges go by their ids, or by the caller's own names and keys if the graph came
    from NetworkX or pandas. `time_limit` bounds a search, which then gives its best answer.
    `timeout` bounds a whole call, which then raises `DeadlineError`.

    The methods' examples use this square. Edges 0 to 3 go round it, and edge 4 is a diagonal.

    >>> square = client.upload(Graph([0, 1, 2, 3, 0], [1, 2, 3, 0, 2], [1, 2, 3, 4, 9]))
    >>> square.num_vertices, square.num_edges
    (4, 5)
    """

    def __repr__(self) -> str:
        return f"<RemoteGraph {self.id[:12]}: {self.num_vertices} vertices, {self.num_edges} edges>"
