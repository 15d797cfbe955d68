"""Why a cut is no plan, as a clause that every plan keeps and the cut does not.

If a route that the rules demand is missing, all that its start can reach is an *island*. In any
plan the route leaves that island, so one of the nodes just outside is on the island's side. The
same holds backwards from the route's end. The island with the fewest such exits gives the clause.

A search *leans* to a side, and takes the nodes that are in neither tree of the flow to be on it. If
it leans to FREE it passes them all, so that each exit that it finds raises the bound.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Longs
from oddpath_solver.planning.moves import UNREACHED
from oddpath_solver.planning.search.dynamic_cut import (
    FREE,
    SAVED_STREETS,
    DynamicCut,
    open_side,
    side_of,
)
from oddpath_solver.planning.search.instance import Demands, NodeNetwork, PlanInstance
from oddpath_solver.runtime.jit import step

# Positions in IslandSearch.counts.
CHECKPOINTS, BEST_SIZE, BEST_OPEN, MET_SITE, ISLAND_WORK = range(5)
_LEAN, _USUAL, _STAMP, _ROUND = range(5, 9)

_ARRIVED, _ENCLOSED, _GAVE_UP = range(3)
_ANY_WAY = -2

_FIRST_REACH = 128
"""The positions that a search may visit before the search from the route's other end has its turn.

Too few, and most searches are begun again; too many, and a small island is found late. Times on
real towns differ little between 96 and 256.
"""
_POCKET_SIZE = 16
"""The nodes after which a pocket is taken to be open country. Larger ones hardly ever occur."""


class IslandSearch(NamedTuple):
    """A *visit* is `2 * position + side`, since a route changes sides at each checkpoint."""

    checkpoints: Ids
    """The streets that are checkpoints in this branch."""
    place: Ids
    """For each of those streets, where it is in `checkpoints`."""
    visited: Longs
    arrives: Longs
    """For each visit, the round in which it was last seen to lead to the origin."""
    parent: Ids
    queue: Ids
    stack: Ids
    listed: Longs
    probed: Longs
    tested: Longs
    """For each node, twice the round in which it was tested, and one more if it was in a pocket."""
    pocket: Ids
    exits: Ids
    """Rows of a literal, and the moves from its exit to the goal."""
    best: Ids
    """The exits of the best island so far."""
    distance: Ids
    """For each node, those moves when it was last an exit of the island that was taken."""
    counts: Longs


def new_island_search(instance: PlanInstance) -> IslandSearch:
    visits, streets = 2 * len(instance.demands.moves.first_out), len(instance.network.cost)
    return IslandSearch(
        np.empty(len(instance.sites.street), np.int32),
        np.zeros(streets, np.int32),
        np.zeros(visits, np.int64),
        np.zeros(visits, np.int64),
        np.empty(visits, np.int32),
        np.empty(visits, np.int32),
        np.empty(visits, np.int32),
        np.zeros(instance.num_nodes, np.int64),
        np.zeros(streets, np.int64),
        np.zeros(instance.num_nodes, np.int64),
        np.empty(_POCKET_SIZE, np.int32),
        np.empty((instance.num_nodes, 2), np.int32),
        np.empty((instance.num_nodes, 2), np.int32),
        np.zeros(instance.num_nodes, np.int32),
        np.zeros(9, np.int64),
    )


@step
def is_checkpoint(search: IslandSearch, street: int) -> bool:
    place = search.place[street]
    return bool(place < search.counts[CHECKPOINTS] and search.checkpoints[place] == street)


@step
def find_island(
    instance: PlanInstance, cut: DynamicCut, value: Flags, search: IslandSearch, lean: int
) -> bool:
    """Whether a demanded route is missing. If so, `search.best` has the clause.

    The ends of every checkpoint must be fixed. A search that leans to FREE may miss an island.
    """
    counts = search.counts
    counts[_LEAN], counts[BEST_OPEN] = lean, UNREACHED
    counts[_USUAL] = open_side(cut) if lean == FREE else lean
    counts[_ROUND] += 1
    reach, finished, minds_stranding = _FIRST_REACH, False, len(instance.demands.served) > 0
    while not finished and counts[BEST_OPEN] == UNREACHED:
        finished = _follow_checkpoints(instance, cut, value, search, reach)
        if minds_stranding and reach == _FIRST_REACH and counts[BEST_OPEN] == UNREACHED:
            _probe_barriers(instance, cut, value, search, reach)
        reach *= 4
    if minds_stranding and lean != FREE and counts[BEST_OPEN] == UNREACHED:
        # Searches that gave up were taken to arrive, which only a fresh round forgets.
        counts[_ROUND] += 1
        _find_stranded(instance, cut, value, search)
    return bool(counts[BEST_OPEN] != UNREACHED)


@step
def _follow_checkpoints(
    instance: PlanInstance, cut: DynamicCut, value: Flags, search: IslandSearch, reach: int
) -> bool:
    """Seek a trip over each way of each checkpoint. False if `reach` was too short to tell."""
    demands, moves = instance.demands, instance.demands.moves
    finished = True
    for at in range(2 * search.counts[CHECKPOINTS]):
        way = 2 * search.checkpoints[at >> 1] + (at & 1)
        if demands.legal_edge[way] == NONE:
            continue
        node = instance.network.tip[way ^ 1]
        near = int(value[node])
        # With turn bans, the two halves of a trip may not fit together at the checkpoint.
        has_variants = moves.first_landing[2 * way + 1] - moves.first_landing[2 * way] > 1
        result = _ARRIVED
        for task in range(5 if has_variants else 4):
            # Tasks 0 and 1 seek the half after the checkpoint, from either end; 2 and 3 the half
            # before it; 4 the whole trip.
            side = near ^ 1 if task < 2 else near
            if task == 0 or task == 2:
                group, goal, crossing = 2 * way + (task >> 1), side, NONE
                seeds, first = moves.landing, moves.first_landing
            elif task == 4 or result != _ARRIVED:
                backward = 1 if task == 1 else 0
                group, crossing = 2 * side + backward, way ^ backward
                goal = side ^ 1 if task == 4 else NONE
                seeds, first = demands.homes, demands.first_home
            else:
                continue
            size, gave_up = first[group + 1] - first[group], result == _GAVE_UP
            result = _GAVE_UP
            if size <= reach:
                for seed in range(size):
                    search.queue[seed] = 2 * seeds[first[group] + seed] + side
                flip = 2 * node + (near ^ 1)
                result = _explore(instance, cut, value, search, size, flip, goal, crossing, reach)
            if result == _GAVE_UP and (task == 4 or (task & 1 and gave_up)):
                finished = False
    return finished


@step
def _probe_barriers(
    instance: PlanInstance, cut: DynamicCut, value: Flags, search: IslandSearch, reach: int
) -> None:
    """Seek the origin from beside each barrier, which is where junctions are cut off first."""
    demands, tip, counts = instance.demands, instance.network.tip, search.counts
    usual = counts[_USUAL]
    for at in range(cut.counts[SAVED_STREETS]):
        street = cut.street_trail[at]
        if side_of(cut, tip[2 * street], usual) == side_of(cut, tip[2 * street + 1], usual):
            continue
        if search.probed[street] == counts[_ROUND] or is_checkpoint(search, street):
            continue
        search.probed[street] = counts[_ROUND]
        for task in range(4):
            way, backward = 2 * street + (task >> 1), task & 1
            if demands.legal_edge[way ^ backward] != NONE:
                _probe(instance, cut, value, search, 2 * demands.start[way] + backward, reach)


@step
def _find_stranded(
    instance: PlanInstance, cut: DynamicCut, value: Flags, search: IslandSearch
) -> None:
    """Seek the origin from every junction. What one search learns makes the next ones short."""
    for home in range(len(instance.demands.moves.home)):
        _probe(instance, cut, value, search, home, len(search.queue))
        if search.counts[BEST_OPEN] != UNREACHED:
            return


@step
def _probe(
    instance: PlanInstance,
    cut: DynamicCut,
    value: Flags,
    search: IslandSearch,
    home: int,
    reach: int,
) -> None:
    """Seek the origin from a junction. `home` is twice the junction, and one more for backwards."""
    demands = instance.demands
    node = demands.node[home >> 1]
    side = side_of(cut, node, search.counts[_USUAL])
    if demands.served[home >> 1] and side != FREE:
        search.queue[0] = 2 * demands.moves.home[home] + side
        _explore(instance, cut, value, search, 1, 2 * node + (side ^ 1), 0, _ANY_WAY, reach)


@step
def _explore(
    instance: PlanInstance,
    cut: DynamicCut,
    value: Flags,
    search: IslandSearch,
    size: int,
    flip: int,
    goal: int,
    crossing: int,
    reach: int,
) -> int:
    """Search from the first `size` visits in the queue, and keep the island if it is the best.

    `flip` is the literal under which the route would start on the other side. `goal` is an end, or
    NONE for the checkpoint. `crossing` is the one way of a checkpoint that may be taken, if any.
    Moves that lead nearer to the goal are followed first, so an open route is found in few steps.
    A search for the origin that runs out of `reach` is taken to arrive.
    """
    demands, moves, counts = instance.demands, instance.demands.moves, search.counts
    counts[_STAMP] += 1
    stamp, usual = counts[_STAMP], counts[_USUAL]
    for at in range(size):
        search.visited[search.queue[at]], search.parent[search.queue[at]] = stamp, NONE
    search.exits[0, 0], search.exits[0, 1], search.listed[flip >> 1] = flip, UNREACHED, stamp
    num_exits, met_site = 1, crossing != _ANY_WAY
    done = stacked = 0
    for steps in range(1, reach + 1):
        if stacked:
            stacked -= 1
            visit = search.stack[stacked]
        elif done < size:
            visit = search.queue[done]
            done += 1
        else:
            _keep_if_best(search, value, num_exits, met_site)
            return _ENCLOSED
        counts[ISLAND_WORK] += 1
        position, side = visit >> 1, visit & 1
        to_go = _moves_to_go(demands, position, goal)
        if to_go == 0 or (
            crossing == _ANY_WAY and (search.arrives[visit] == counts[_ROUND] or steps == reach)
        ):
            while crossing == _ANY_WAY and visit != NONE:
                search.arrives[visit] = counts[_ROUND]
                visit = search.parent[visit]
            return _ARRIVED
        for move in range(moves.first_out[position], moves.first_out[position + 1]):
            head, way = moves.head[move], moves.way[move]
            onward, further = 2 * head + side, _moves_to_go(demands, head, goal)
            if further == UNREACHED:
                continue
            if way != NONE:
                is_site = instance.sites.last_choice[way >> 1] != NONE
                met_site = met_site or is_site
                node = instance.network.tip[way]
                if is_site and is_checkpoint(search, way >> 1):
                    crosses = moves.junction[head >> 1] != moves.junction[position >> 1]
                    if crossing != _ANY_WAY and not (crosses and way == crossing):
                        continue
                    if goal == NONE:
                        return _ARRIVED
                    onward ^= 1 if crosses else 0
                elif side_of(cut, node, usual) == side ^ 1 and not _in_pocket(
                    instance.network, cut, search, node
                ):
                    if search.listed[node] != stamp:
                        search.listed[node] = stamp
                        search.exits[num_exits, 0] = 2 * node + side
                        search.exits[num_exits, 1] = further
                        num_exits += 1
                    continue
            if search.visited[onward] != stamp:
                search.visited[onward], search.parent[onward] = stamp, visit
                if further < to_go:
                    search.stack[stacked] = onward
                    stacked += 1
                else:
                    search.queue[size] = onward
                    size += 1
    return _GAVE_UP


@step
def _in_pocket(network: NodeNetwork, cut: DynamicCut, search: IslandSearch, start: int) -> bool:
    """Whether a search that leans to FREE may pass a node that seems to be on the open tree's side.

    It may if the closed tree, given that node, would soon close again with no more flow.
    """
    if search.counts[_LEAN] != FREE or cut.side[start] != FREE:
        return False
    outside, inside = 2 * search.counts[_ROUND], 2 * search.counts[_ROUND] + 1
    if search.tested[start] >= outside:
        return bool(search.tested[start] == inside)
    tree, pocket = search.counts[_USUAL] ^ 1, search.pocket
    pocket[0], search.tested[start], done, size, leaks = start, inside, 0, 1, False
    while done < size and not leaks:
        node = pocket[done]
        done += 1
        for arc in range(network.first_out[node], network.first_out[node + 1]):
            way = network.way[arc]
            other = network.tip[way]
            if (
                cut.room[way ^ tree] <= 0
                or cut.side[other] == tree
                or search.tested[other] == inside
            ):
                continue
            if cut.side[other] != FREE or search.tested[other] == outside or size == _POCKET_SIZE:
                leaks = True
                break
            pocket[size], search.tested[other] = other, inside
            size += 1
    search.counts[ISLAND_WORK] += done
    for at in range(size if leaks else 0):
        search.tested[pocket[at]] = 0 if at else outside
    return not leaks


@step
def _moves_to_go(demands: Demands, position: int, goal: int) -> int:
    return 1 if goal == NONE else int(demands.hops[goal, position ^ 1])


@step
def _keep_if_best(search: IslandSearch, value: Flags, num_exits: int, met_site: bool) -> None:
    num_open = 0
    for at in range(num_exits):
        num_open += 1 if value[search.exits[at, 0] >> 1] == FREE else 0
    counts = search.counts
    if num_open < counts[BEST_OPEN]:
        counts[BEST_OPEN], counts[BEST_SIZE], counts[MET_SITE] = num_open, num_exits, met_site
        for at in range(num_exits):
            search.best[at, 0], search.best[at, 1] = search.exits[at, 0], search.exits[at, 1]
