"""The whole scheme on the whole network: each filter's treatment, and who is parted from the rest.

The rules ask only that everyone can reach some main road. Where main roads are joined to the rest
by minor streets alone, a scheme can keep the rules and still part them from the town.
"""

from typing import Any

import numpy as np

from oddpath_solver.arrays import Ids
from oddpath_solver.filters.town import Town
from oddpath_solver.graph import Graph
from oddpath_solver.planning.closures.survey import survey, trip_from_the_main_part
from oddpath_solver.planning.results import Treatment


def treat_and_survey(town: Town, filters: Ids, two_way: Ids) -> tuple[tuple[Treatment, ...], Ids]:
    """The treatments, and the junctions that are parted from the rest."""
    found = survey(_with_ways_back(town.graph, two_way), filters)
    if not len(found.stranded) or not len(two_way):
        return found.treatments, found.stranded
    # Whoever only the new directions would have served has lost nothing.
    trip = trip_from_the_main_part(town.graph, town.network.streets.marked(filters))
    return found.treatments, found.stranded[trip.served[found.stranded]]


def _with_ways_back(graph: Graph, edges: Ids) -> Graph:
    """The graph with an opposite for each of the edges. All ids keep their meaning."""
    if not len(edges):
        return graph
    every = np.arange(graph.num_edges, dtype=np.int32)
    copied = np.append(every, edges)
    roads = graph.roads._replace(streets=graph.roads.streets if len(graph.roads.streets) else every)
    columns: dict[str, Any] = {
        name: each[copied] for name, each in roads.filled.items() if "turn_ban" not in name
    }
    return Graph(
        graph.num_vertices,
        np.append(graph.tails, graph.heads[edges]),
        np.append(graph.heads, graph.tails[edges]),
        graph.weights[copied],
        graph.directed,
        zones=graph.zones,
        roads=roads._replace(**columns),
    )
