"""Routes to and from the checkpoints that keep to their own sides, as a start for the search.

Each side's routes are shortest paths by the price of the nodes that they claim. The sides take
turns, and a node that both claim grows dearer until one gives way (McMurchie and Ebeling, 1995).
With the claimed nodes fixed, a minimum cut is a plan, unless it cuts somebody off.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Reals
from oddpath_solver.graph.heap import Heap, new_heap, pop, push
from oddpath_solver.planning.moves import UNREACHED, Moves
from oddpath_solver.planning.search.branching.literals import FREE, literals_of
from oddpath_solver.planning.search.instance import NodeNetwork, PlanInstance
from oddpath_solver.planning.search.layouts import CheckpointLayout
from oddpath_solver.runtime.jit import kernel, stopped

_TURNS = 12
"""Routes that still collide after so many turns of the sides seldom part in further ones."""


class _Claims(NamedTuple):
    side: int
    """The one whose turn it is."""
    to_go: Ids
    """That end's row of `Trip.hops`."""
    pinned: Flags
    """For each node, the side that it must be on, or FREE."""
    is_checkpoint: Flags
    claimed: Flags
    """For each node, whether the side whose turn it is has claimed it."""
    price: Reals


def plan_corridors(
    instance: PlanInstance,
    layout: CheckpointLayout,
    pinned: Flags,
    model: Flags | None,
    random: np.random.Generator,
    flag: Flags,
) -> tuple[Ids, int]:
    """The literals that claim the routes' nodes, and the work done.

    Args:
        instance: the problem.
        layout: the checkpoints.
        pinned: for each node, the side that it must be on, or FREE.
        model: the sides of a cut to imitate. Routes then keep well inside their own side.
        random: varies the prices.
        flag: stops the search.
    """
    network, nodes = instance.network, instance.num_nodes
    is_checkpoint = np.zeros(len(network.cost), np.uint8)
    is_checkpoint[layout.checkpoints] = 1
    groups, sides = layout.halves(instance)
    prices, usual = _prices(instance, model, random)
    claimed, quarrels = np.zeros((2, nodes), np.uint8), np.zeros(nodes)
    moves, to_go = instance.demands.moves, instance.demands.hops
    heap, work = new_heap(len(moves.head) + len(moves.landing)), 0
    side = int(random.integers(2))
    for turn in range(_TURNS):
        side ^= 1
        claimed[side] = 0
        toll = usual * (quarrels + claimed[side ^ 1] * (1 + quarrels) * 2.0**turn)
        claims = _Claims(
            side, to_go[side], pinned, is_checkpoint, claimed[side], prices[side] + toll
        )
        work += _claim_routes(moves, network.tip, claims, groups[sides == side], heap, flag)
        both = claimed[0] & claimed[1]
        if turn and not both.any():
            break
        quarrels += both
    only = np.flatnonzero((claimed[0] != claimed[1]) & (pinned == FREE))
    return literals_of(only, claimed[1, only]), work


def _prices(
    instance: PlanInstance, model: Flags | None, random: np.random.Generator
) -> tuple[Reals, float]:
    """For each side, what claiming each node costs; and the usual cost of a barrier."""
    network, legal_edge = instance.network, instance.demands.legal_edge
    costs = network.cost[network.way >> 1]
    finite = costs[costs < np.inf]
    usual = (float(finite.mean()) if len(finite) else 0.0) or 1.0
    nodes = len(network.first_out) - 1
    owner = np.repeat(np.arange(nodes), np.diff(network.first_out))
    # Closing a one-way street often cuts somebody off, and mending that takes further barriers.
    is_one_way = (legal_edge[network.way] == NONE) != (legal_edge[network.way ^ 1] == NONE)
    wariness = usual * random.choice([0.3, 1, 3]) if len(instance.demands.served) else 0.0
    around = np.bincount(owner, np.minimum(costs, 100 * usual) + wariness * is_one_way, nodes)
    # A route through a node on the wrong side has to close about all of its other streets.
    price = np.maximum(around - 2 * usual, 0.1 * usual) * random.uniform(0.6, 1.4, nodes)
    price[:2] = 0
    prices = np.stack([price, price])
    if model is not None:
        line = owner[model[owner] != model[network.tip[network.way]]].astype(np.int32)
        clearance = count_steps(network, line)
        prices[model, np.arange(nodes)] *= 0.003 + 0.2 / (1.0 + clearance) ** 2
    return prices, usual


@kernel
def count_steps(network: NodeNetwork, seeds: Ids) -> Ids:
    """For each node, the fewest streets that lead to it from a seed without passing an end."""
    steps = np.full(len(network.first_out) - 1, UNREACHED, np.int32)
    queue = np.empty(len(steps), np.int32)
    done = size = 0
    for seed in seeds:
        if steps[seed]:
            steps[seed], queue[size] = 0, seed
            size += 1
    while done < size:
        node = queue[done]
        done += 1
        for arc in range(network.first_out[node], network.first_out[node + 1]):
            other = network.tip[network.way[arc]]
            if steps[other] == UNREACHED and (node > 1 or not steps[node]):
                steps[other], queue[size] = steps[node] + 1, other
                size += 1
    return steps


@kernel
def _claim_routes(
    moves: Moves, tip: Ids, claims: _Claims, groups: Ids, heap: Heap, flag: Flags
) -> int:
    """Claim a cheapest route from each group of landings to the side's end. Return the work."""
    side, to_go = claims.side, claims.to_go
    distance, parent = np.empty(len(to_go)), np.empty((len(to_go), 2), np.int32)
    work = 0
    for group in groups:
        for position in range(len(distance)):
            distance[position] = np.inf
        size = 0
        for at in range(moves.first_landing[group], moves.first_landing[group + 1]):
            distance[moves.landing[at]], parent[moves.landing[at], 0] = 0.0, NONE
            size = push(heap, size, 0.0, moves.landing[at])
        while size and not stopped(flag):
            so_far, position = heap.keys[0], heap.items[0]
            size = pop(heap, size)
            if so_far > distance[position]:
                continue
            work += 2
            if to_go[position ^ 1] == 0:
                while parent[position, 0] != NONE:
                    if parent[position, 1] != NONE:
                        claims.claimed[tip[parent[position, 1]]] = 1
                    position = parent[position, 0]
                break
            for move in range(moves.first_out[position], moves.first_out[position + 1]):
                head, way, further = moves.head[move], moves.way[move], so_far
                if way != NONE:
                    if claims.is_checkpoint[way >> 1] or claims.pinned[tip[way]] == side ^ 1:
                        continue
                    if tip[way] != tip[way ^ 1] and not claims.claimed[tip[way]]:
                        further += claims.price[tip[way]]
                if further < distance[head]:
                    distance[head], parent[head, 0], parent[head, 1] = further, position, way
                    size = push(heap, size, further, head)
    return work
