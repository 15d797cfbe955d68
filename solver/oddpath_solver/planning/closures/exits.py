"""Roads that run off the map, which for a cordon lead to the destination."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from oddpath_solver.errors import InvalidInput
from oddpath_solver.graph import Graph
from oddpath_solver.graph.roads import OPEN
from oddpath_solver.graph.validation import checked_ids
from oddpath_solver.planning.trip import DESTINATION, checked_trip


def with_exits_joined(
    graph: Graph, sources: ArrayLike, targets: ArrayLike, exits: ArrayLike
) -> Graph:
    """The graph with a further two-way street from each exit to the destination's largest part.

    These streets lie inside the destination's area, so no plan closes them. Their lengths are not
    known, so their weights are infinite, and no reported route or detour takes them.
    """
    leaving = np.unique(checked_ids("ends.exits", exits, graph.num_vertices, "vertices"))
    trip = checked_trip(graph, sources, targets)
    if len(others := np.setdiff1d(leaving, trip.areas[DESTINATION])):
        raise InvalidInput("ends.exits", f"vertex {others[0]} is an exit, but not a target")
    part, is_open = trip.parts[DESTINATION], graph.road_column("access") == OPEN
    inland = np.setdiff1d(trip.areas[DESTINATION], leaving)
    if len(inland) and np.isin(part, leaving).all():
        # An exit may win a tie between small parts. Another part can have the exits joined to it.
        part = max(checked_trip(graph, sources, inland).parts[DESTINATION], part, key=len)
    through = np.setdiff1d(np.intersect1d(part, graph.tails[is_open]), graph.zones)
    hub = (through if len(through) else part)[0]
    leaving = leaving[leaving != hub]
    hubs, ways = np.full_like(leaving, hub), 2 if graph.directed else 1
    count = ways * len(leaving)
    columns = {
        name: np.r_[column, np.zeros(count, column.dtype)]
        for name, column in graph.roads.filled.items()
        if "turn_ban" not in name
    }
    if "streets" in columns:
        numbers = graph.num_edges + np.tile(np.arange(len(leaving)), ways)
        columns["streets"][graph.num_edges :] = numbers
    return replace(
        graph,
        tails=np.r_[graph.tails, np.r_[leaving, hubs][:count]],
        heads=np.r_[graph.heads, np.r_[hubs, leaving][:count]],
        weights=np.r_[graph.weights, np.full(count, np.inf)],
        rotation=None,
        roads=graph.roads._replace(**columns),
    )
