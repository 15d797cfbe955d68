"""Two-way streets that a table lists once for each direction."""

from dataclasses import replace

import numpy as np

from oddpath_client.formats.network import Network, keeping
from oddpath_client.formats.streets import Positions, opposites_among
from oddpath_client.geo.components import lowest_connected
from oddpath_client.geo.directions import BACKWARD, BOTH, FORWARD
from oddpath_client.graph.labels import pick
from oddpath_client.graph.opposites import opposite_arcs


def are_all_listed_twice(network: Network) -> bool:
    """Whether every two-way row has another that runs back, as in OSMnx's tables of arcs."""
    graph, ways = network.graph, np.asarray(network.ways)
    rows = np.flatnonzero((ways == BOTH) & (graph.tails != graph.heads))
    if not len(rows) or len(rows) % 2 or (ways == BACKWARD).any():
        return False
    return bool(
        opposite_arcs(graph.tails[rows], graph.heads[rows], graph.weights[rows], None).min() >= 0
    )


def with_twins_joined(network: Network, rows: Positions, any_weights: bool) -> Network:
    """Make one street of each two of the two-way `rows` that take one course in opposite senses.

    Where all streets are two-way and each pair agrees on its weight, the second of a pair goes.
    Otherwise the two become the street's arcs. Unless `any_weights`, two rows that differ in
    weight are different streets.
    """
    graph = network.graph
    opposite = opposites_among(graph, rows)
    first, second = rows[opposite > rows], opposite[opposite > rows]
    agree = np.isclose(graph.weights[first], graph.weights[second], rtol=1e-6, atol=0)
    if not any_weights:
        first, second, agree = first[agree], second[agree], agree[agree]
    if not len(first):
        return network
    ways = np.full(graph.num_edges, BOTH if network.ways is None else network.ways, np.int8)
    if agree.all() and (ways == BOTH).all():
        twin = np.arange(graph.num_edges)
        twin[first] = second
        graph.labels = replace(graph.labels, opposite_keys=pick(graph.labels.edge_keys, twin))
        kept = np.ones(graph.num_edges, np.bool_)
        kept[second] = False
        return keeping(network._replace(ways=ways), kept)[0]
    ways[first] = ways[second] = FORWARD
    if (streets := graph.labels.street_ids) is not None:
        joined = lowest_connected(graph.num_edges, streets[first], streets[second])[streets]
        numbers = np.unique(joined, return_inverse=True)[1].astype(np.int32)
        graph.labels = replace(graph.labels, street_ids=numbers)
    return network._replace(ways=ways)
