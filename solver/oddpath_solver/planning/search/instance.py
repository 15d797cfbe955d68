"""A plan problem as the search takes it.

Junctions that share a side in some cheapest plan are merged into one *node*. Node 0 holds the
origin, and node 1 the destination.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Flags, Ids, Reals, no_ids
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import label_components, sorted_arcs
from oddpath_solver.graph.blocks import blocks
from oddpath_solver.planning.moves import Moves
from oddpath_solver.planning.search.sites import GateSites, Sites, list_sites, offsets
from oddpath_solver.planning.trip import Mask, Trip, join_areas


class NodeNetwork(NamedTuple):
    """The ways that leave node `v` are at `first_out[v]` up to `first_out[v + 1]` of `way`."""

    first_out: Ids
    way: Ids
    tip: Ids
    """For each way, the node that it leads to."""
    cost: Reals
    """For each street; infinite if it may not be closed."""

    @property
    def uniform_cost(self) -> float:
        """What every barrier costs, or 0 if they differ."""
        costs = self.cost[self.way >> 1]
        costs = costs[costs < np.inf]
        return float(costs[0]) if len(costs) and costs.min() == costs.max() else 0.0


class Limits(NamedTuple):
    """Sets of streets, each with the most that a plan may close."""

    first: Ids = np.zeros(1, np.int32)
    street: Ids = no_ids()
    most: Ids = no_ids()


class Demands(NamedTuple):
    """The legal routes that a plan has to leave."""

    moves: Moves
    hops: Ids
    homes: Ids
    first_home: Ids
    """`homes` has four groups: for each end, where routes start and where they end."""
    start: Ids
    legal_edge: Ids
    """These two are those of `Streets`."""
    node: Ids
    """For each junction."""
    needs_route: Flags
    """For each end, whether a route has to lead from it to the other."""
    served: Flags
    """For each position, whether it has to lead to the origin. Empty if stranding is allowed."""
    limits: Limits = Limits()


class PlanInstance(NamedTuple):
    network: NodeNetwork
    sites: Sites
    demands: Demands
    streets: Ids
    """For each of its streets, the trip's, in ascending order. Those within a node may be left out.
    """

    @property
    def num_nodes(self) -> int:
        return len(self.network.first_out) - 1

    @property
    def num_variables(self) -> int:
        return self.num_nodes + len(self.sites.choice)

    def own(self, streets: Ids) -> Ids:
        """Its numbers for streets of the trip that join two nodes."""
        return np.searchsorted(self.streets, streets).astype(np.int32)

    def with_costs(self, cost: Reals) -> "PlanInstance":
        network = self.network._replace(cost=cost)
        return self._replace(network=network, sites=self.sites.with_costs(cost))

    def with_limit(self, streets: Ids, most: int) -> "PlanInstance":
        """A plan may close at most so many of these streets, given by its own numbers."""
        old = self.demands.limits
        street = np.append(old.street, streets).astype(np.int32)
        first, mosts = (
            np.append(old.first, np.int32(len(street))),
            np.append(old.most, np.int32(most)),
        )
        return self._replace(demands=self.demands._replace(limits=Limits(first, street, mosts)))


def merge_junctions(trip: Trip, kept_open: Mask) -> Ids | None:
    """Each junction's node, or None if the streets that are kept open join the two ends.

    A street that lies on no simple path between the ends is never worth closing, so its two
    junctions are merged as well.
    """
    group = join_areas(trip, kept_open)
    origin, destination = (group[area[0]] for area in trip.areas)
    if origin == destination:
        return None
    start = group[trip.streets.start]
    tails, heads = np.append(start[0::2], origin), np.append(start[1::2], destination)
    count = int(group.max()) + 1
    block = blocks(Graph(count, tails, heads, np.zeros(len(tails)))).block_of
    between = block == block[-1]
    merged = label_components(count, tails[~between], heads[~between])
    used = np.zeros(count, np.bool_)
    used[merged[tails[between]]] = used[merged[heads[between]]] = True
    used[merged[[origin, destination]]] = False
    number = np.where(used, np.cumsum(used) + 1, 0).astype(np.int32)
    number[merged[destination]] = 1
    return number[merged[group]]


def build_instance(
    trip: Trip, node: Ids, kept_open: Mask, needs_route: Sequence[bool], allow_stranding: bool
) -> PlanInstance:
    """An instance that has no checkpoints yet."""
    streets = trip.streets
    tails, heads = node[streets.start[0::2]], node[streets.start[1::2]]
    between = np.flatnonzero(tails != heads).astype(np.int32)
    count = int(node.max()) + 1
    first_out, arcs = sorted_arcs(count, tails[between], heads[between], True, True)
    network = NodeNetwork(
        first_out,
        2 * between[arcs[:, 1] >> 1] + (arcs[:, 1] & 1),
        np.column_stack([heads, tails]).ravel(),
        np.where(kept_open, np.inf, streets.cost),
    )
    served = np.zeros(0 if allow_stranding else len(trip.moves.first_out) - 1, np.uint8)
    if not allow_stranding:
        served[trip.moves.home[np.repeat(trip.served, 2)]] = 1
    demands = Demands(
        trip.moves,
        trip.hops,
        np.concatenate([trip.homes(0), trip.homes(1)]),
        offsets([len(trip.parts[group >> 1]) for group in range(4)]),
        streets.start,
        streets.legal_edge,
        node,
        np.array(needs_route, np.uint8),
        served,
    )
    no_sites = list_sites([], GateSites(), network.cost)
    return PlanInstance(network, no_sites, demands, np.arange(len(tails), dtype=np.int32))
