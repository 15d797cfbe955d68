"""The whole scheme on the whole network: each filter's treatment, and who is parted from the rest.

The rules ask only that everyone can reach some main road. Where main roads are joined to the rest
by minor streets alone, a scheme can keep the rules and still part them from the town.
"""

from typing import Any

import numpy as np

from oddpath_solver.arrays import NONE, Ids, no_ids
from oddpath_solver.filters.distances import arcs_to, shortest_tree, way_arcs
from oddpath_solver.filters.town import Town
from oddpath_solver.graph import Graph
from oddpath_solver.planning.closures.survey import survey, trip_from_the_main_part
from oddpath_solver.planning.results import Treatment

_MOST_LINKS = 200
"""Routes to the parted main roads that are sought. Each takes a search of the whole network."""


def treat_and_survey(
    town: Town, filters: Ids, two_way: Ids
) -> tuple[tuple[Treatment, ...], Ids, Ids]:
    """The treatments, the junctions that are parted from the rest, and the links that they lack."""
    graph = town.graph
    found = survey(_with_ways_back(graph, two_way), filters)
    if not town.is_entrance[found.stranded].any():
        return found.treatments, no_ids(), no_ids()
    trip = trip_from_the_main_part(graph, town.network.streets.marked(filters))
    severed = found.stranded[trip.served[found.stranded]]
    return found.treatments, severed, _links(town, filters, int(trip.parts[0][0]), severed)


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


def _links(town: Town, filters: Ids, hub: int, severed: Ids) -> Ids:
    """The minor streets on the shortest routes between the hub and the main roads that it lost."""
    network = town.network
    tails, heads, ways = network.moves.T
    ways = np.where(ways == NONE, len(network.runs), ways)
    both = np.append(2 * tails, 2 * heads + 1), np.append(2 * heads, 2 * tails + 1)
    arcs = way_arcs(2 * len(network.junction), *both, np.append(ways, ways))
    is_minor = ~town.is_main.repeat(2)
    # Driving on main roads is free, and the least length is added so that none other is.
    costs = np.where(is_minor, np.nextafter(network.length, np.inf), 0)
    costs = np.append(np.where(network.runs, costs, np.inf), 0)
    start, end = 2 * network.home[:, 0], 2 * network.home[:, 1]
    lost = severed[town.is_entrance[severed]]
    seeds = np.array([start[hub], end[hub] + 1], np.int32)
    goals = np.append(end[lost], start[lost] + 1)
    is_link = np.zeros(len(town.is_main), np.bool_)
    for _ in range(_MOST_LINKS):
        tree = shortest_tree(arcs, costs, seeds)
        needed = tree.distance[goals]
        is_left = (needed > 0) & (needed < np.inf)
        goals, needed = goals[is_left], needed[is_left]
        if not len(goals):
            break
        route = arcs.way[arcs_to(arcs, tree, goals[needed.argmin()])]
        route = route[costs[route] > 0]
        costs[route], is_link[route >> 1] = 0, True
    # Only the stretches in blocks where one of them is filtered make a difference.
    is_cut = is_link & (network.streets.marked(filters) != 0)
    is_link &= np.isin(town.block_of, town.block_of[is_cut])
    return np.flatnonzero(is_link[network.streets.of_edge]).astype(np.int32)
