"""One search for a legal route within a cut, which lists the exits if it finds none.

A search *leans* to a side, and takes the nodes that are in neither tree of the flow to be on it. If
it leans to FREE it passes them all, so that each exit that it finds raises the bound.
"""

from oddpath_solver.arrays import NONE
from oddpath_solver.planning.moves import UNREACHED
from oddpath_solver.planning.search.branching.choosing import is_checkpoint, site_literal
from oddpath_solver.planning.search.branching.dynamic_cut import side_of
from oddpath_solver.planning.search.branching.literals import (
    CHOSEN,
    FREE,
    UNCHOSEN,
    literal_of,
    variable_of,
)
from oddpath_solver.planning.search.branching.state import (
    BEST_OPEN,
    BEST_SIZE,
    ISLAND_WORK,
    LEAN,
    NUM_EXITS,
    POCKET_SIZE,
    ROUND,
    STAMP,
    USUAL,
    Search,
)
from oddpath_solver.runtime.jit import step, subroutine

ARRIVED, ENCLOSED, GAVE_UP = range(3)

ANY_WAY = -2
"""In place of the one way of a checkpoint that a route may take."""


@subroutine
def begin(search: Search) -> None:
    """Start a new list of exits."""
    search.islands.counts[STAMP] += 1
    search.islands.counts[NUM_EXITS] = 0


@subroutine
def add_exit(search: Search, literal: int, moves_to_go: int) -> None:
    islands, counts = search.islands, search.islands.counts
    if islands.listed[variable_of(literal)] != counts[STAMP]:
        islands.listed[variable_of(literal)] = counts[STAMP]
        islands.exits[counts[NUM_EXITS], 0] = literal
        islands.exits[counts[NUM_EXITS], 1] = moves_to_go
        counts[NUM_EXITS] += 1


@subroutine
def explore(search: Search, size: int, goal: int, crossing: int, reach: int) -> int:
    """Search from the first `size` visits in the queue, and keep the island if it is the best.

    `goal` is an end, or NONE for the checkpoint. `crossing` is the one way of a checkpoint that may
    be taken, if any. Moves that lead nearer to the goal are followed first, so an open route is
    found in few steps. A search for the origin that runs out of `reach` is taken to arrive.
    """
    islands, moves = search.islands, search.demands.moves
    queue, stack, visited, parent = islands.queue, islands.stack, islands.visited, islands.parent
    stamp, done, stacked = islands.counts[STAMP], 0, 0
    for at in range(size):
        visited[queue[at]], parent[queue[at]] = stamp, NONE
    for steps in range(1, reach + 1):
        if stacked:
            stacked -= 1
            visit = stack[stacked]
        elif done < size:
            visit = queue[done]
            done += 1
        else:
            keep_if_best(search)
            return ENCLOSED
        islands.counts[ISLAND_WORK] += 1
        to_go = _moves_to_go(search, visit >> 1, goal)
        if crossing == ANY_WAY and _notes_arrival(search, visit, to_go == 0 or steps == reach):
            return ARRIVED
        if to_go == 0:
            return ARRIVED
        for move in range(moves.first_out[visit >> 1], moves.first_out[(visit >> 1) + 1]):
            further = _moves_to_go(search, moves.head[move], goal)
            side = FREE if further == UNREACHED else _pass(search, visit, move, crossing, further)
            if side == FREE:
                continue
            if goal == NONE and side != visit & 1:
                return ARRIVED
            onward = 2 * moves.head[move] + side
            if visited[onward] != stamp:
                visited[onward], parent[onward] = stamp, visit
                if further < to_go:
                    stack[stacked] = onward
                    stacked += 1
                else:
                    queue[size] = onward
                    size += 1
    return GAVE_UP


@step
def _moves_to_go(search: Search, position: int, goal: int) -> int:
    return 1 if goal == NONE else int(search.demands.hops[goal, position ^ 1])


@step
def _notes_arrival(search: Search, visit: int, has_arrived: bool) -> bool:
    """Whether the visit leads to the origin. If so, all those that led to it are known to."""
    islands = search.islands
    if not has_arrived and islands.arrives[visit] != islands.counts[ROUND]:
        return False
    earlier = int(visit)
    while earlier != NONE:
        islands.arrives[earlier] = islands.counts[ROUND]
        earlier = islands.parent[earlier]
    return True


@step
def _pass(search: Search, visit: int, move: int, crossing: int, moves_to_go: int) -> int:
    """The side that a route is on after a move, or FREE if it is blocked. Lists the exits."""
    demands, side = search.demands, visit & 1
    way = demands.moves.way[move]
    if way == NONE:
        return side
    node = search.network.tip[way]
    if way == crossing and _crosses(search, move, node):
        return side ^ 1
    is_site = crossing == ANY_WAY and search.sites.first_entry[way >> 1] != NONE
    if is_site and add_site_exits(search, way >> 1, moves_to_go):
        return side ^ 1 if _crosses(search, move, node) else side
    is_beyond = side_of(search.cut, node, search.islands.counts[USUAL]) == side ^ 1
    if is_beyond and not _in_pocket(search, node):
        add_exit(search, literal_of(node, side), moves_to_go)
        return FREE
    return side


@step
def _crosses(search: Search, move: int, node: int) -> bool:
    """Whether a move on a street to `node` gets there, and does not turn round on the way."""
    moves = search.demands.moves
    return bool(search.demands.node[moves.junction[moves.head[move] >> 1]] == node)


@subroutine
def add_site_exits(search: Search, street: int, moves_to_go: int) -> bool:
    """Return whether the street is a checkpoint, and list that it might be otherwise."""
    if is_checkpoint(search, street):
        site = search.branch.checkpoint_site[search.branch.place[street]]
        add_exit(search, site_literal(search, site, UNCHOSEN), moves_to_go)
        return True
    entry = search.sites.first_entry[street]
    while entry != NONE:
        add_exit(search, site_literal(search, search.sites.site[entry], CHOSEN), moves_to_go)
        entry = search.sites.next_entry[entry]
    return False


@subroutine
def _in_pocket(search: Search, start: int) -> bool:
    """Whether a search that leans to FREE may pass a node that seems to be on the open tree's side.

    It may if the closed tree, given that node, would soon close again with no more flow.
    """
    network, cut, counts = search.network, search.cut, search.islands.counts
    if counts[LEAN] != FREE or cut.side[start] != FREE:
        return False
    tested, pocket = search.islands.tested, search.islands.pocket
    outside, inside = 2 * counts[ROUND], 2 * counts[ROUND] + 1
    if tested[start] >= outside:
        return bool(tested[start] == inside)
    tree = counts[USUAL] ^ 1
    pocket[0], tested[start], done, size, leaks = start, inside, 0, 1, False
    while done < size and not leaks:
        node = pocket[done]
        done += 1
        for arc in range(network.first_out[node], network.first_out[node + 1]):
            way = network.way[arc]
            other = network.tip[way]
            if cut.room[way ^ tree] <= 0 or cut.side[other] == tree or tested[other] == inside:
                continue
            if cut.side[other] != FREE or tested[other] == outside or size == POCKET_SIZE:
                leaks = True
                break
            pocket[size], tested[other] = other, inside
            size += 1
    counts[ISLAND_WORK] += done
    for at in range(size if leaks else 0):
        tested[pocket[at]] = 0 if at else outside
    return not leaks


@subroutine
def keep_if_best(search: Search) -> None:
    """The best island has the fewest exits by nodes that are not fixed."""
    islands, counts, num_open = search.islands, search.islands.counts, 0
    for at in range(counts[NUM_EXITS]):
        node = variable_of(islands.exits[at, 0])
        num_open += node < len(search.cut.side) and search.store.value[node] == FREE
    if num_open < counts[BEST_OPEN]:
        counts[BEST_OPEN], counts[BEST_SIZE] = num_open, counts[NUM_EXITS]
        for at in range(counts[NUM_EXITS]):
            islands.best[at, 0], islands.best[at, 1] = islands.exits[at, 0], islands.exits[at, 1]
