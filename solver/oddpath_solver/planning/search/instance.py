"""A plan problem as the search takes it.

Junctions that share a side in some cheapest plan are merged into one *node*. Node 0 holds the
origin, and node 1 the destination. The checkpoints are *choices*, each of one *site* among
several; checkpoints that are simply given form a choice with a single site.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Reals
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import label_components, sorted_arcs
from oddpath_solver.graph.blocks import blocks
from oddpath_solver.planning.moves import Moves
from oddpath_solver.planning.trip import Mask, Trip, join_areas

Choices = Sequence[Sequence[Ids]]
"""For each choice, the streets of each of its sites."""


class NodeNetwork(NamedTuple):
    """The ways that leave node `v` are at `first_out[v]` up to `first_out[v + 1]` of `way`."""

    first_out: Ids
    way: Ids
    tip: Ids
    """For each way of the trip's streets, the node that it leads to."""
    cost: Reals
    """For each street; infinite if it may not be closed."""


class Sites(NamedTuple):
    first_site: Ids
    """For each choice, and one more."""
    first_street: Ids
    """For each site, and one more."""
    street: Ids
    last_choice: Ids
    """For each street, the last choice that could make it a checkpoint, or NONE."""

    def streets_of(self, sites: Ids) -> Ids:
        """Each once, in ascending order."""
        first = self.first_street
        return np.unique(np.concatenate([self.street[first[at] : first[at + 1]] for at in sites]))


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
    """For each junction, whether it may not be cut off. Empty if stranding is allowed."""


class PlanInstance(NamedTuple):
    network: NodeNetwork
    sites: Sites
    demands: Demands

    @property
    def num_nodes(self) -> int:
        return len(self.network.first_out) - 1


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
    demands = Demands(
        trip.moves,
        trip.hops,
        np.concatenate([trip.homes(0), trip.homes(1)]),
        _offsets([len(trip.parts[group >> 1]) for group in range(4)]),
        streets.start,
        streets.legal_edge,
        node,
        np.array(needs_route, np.uint8),
        np.empty(0, np.uint8) if allow_stranding else trip.served.view(np.uint8),
    )
    return PlanInstance(network, list_sites([], len(streets.cost)), demands)


def list_sites(choices: Choices, num_streets: int) -> Sites:
    sites = [site for choice in choices for site in choice]
    last_choice = np.full(num_streets, NONE, np.int32)
    for number, choice in enumerate(choices):
        last_choice[np.concatenate(choice)] = number
    return Sites(
        _offsets([len(choice) for choice in choices]),
        _offsets([len(site) for site in sites]),
        np.concatenate([np.empty(0, np.int32), *sites]),
        last_choice,
    )


def _offsets(sizes: list[int]) -> Ids:
    return np.cumsum([0, *sizes], dtype=np.int32)
