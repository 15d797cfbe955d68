"""Why a cut is no plan, as a clause that every plan keeps and the cut does not.

If a route that the rules demand is missing, all that its start can reach is an *island*. In any
plan the route leaves that island, so one of the nodes just outside is on the island's side, or the
checkpoints that it meets are different. The same holds backwards from the route's end. The island
with the fewest such exits gives the clause, which is left in `islands.best`.
"""

import numpy as np

from oddpath_solver.arrays import NONE
from oddpath_solver.planning.moves import UNREACHED
from oddpath_solver.planning.search.branching import choosing, clauses, exploring
from oddpath_solver.planning.search.branching.choosing import site_literal, site_value
from oddpath_solver.planning.search.branching.dynamic_cut import open_side, side_of
from oddpath_solver.planning.search.branching.exploring import ANY_WAY, ARRIVED, GAVE_UP
from oddpath_solver.planning.search.branching.literals import (
    CHOSEN,
    FREE,
    UNCHOSEN,
    literal_of,
    variable_of,
)
from oddpath_solver.planning.search.branching.state import (
    BEST_OPEN,
    ISLAND_WORK,
    LEAN,
    NUM_CHECKPOINTS,
    NUM_CHOSEN,
    ROUND,
    STAMP,
    USUAL,
    Search,
)
from oddpath_solver.runtime.jit import step, subroutine

_FIRST_REACH = 128
"""The positions that a search may visit before the search from the route's other end has its turn.

Too few, and most searches are begun again; too many, and a small island is found late. Times on
real towns differ little between 96 and 256.
"""


@subroutine
def find_near_island(search: Search, lean: int) -> bool:
    """Whether a checkpoint lacks a route, or a few junctions beside a barrier are cut off.

    The ends of every checkpoint must be fixed. A search that leans to FREE may miss an island.
    """
    counts = search.islands.counts
    counts[LEAN], counts[BEST_OPEN] = lean, UNREACHED
    counts[USUAL] = open_side(search.cut) if lean == FREE else lean
    counts[ROUND] += 1
    reach, finished = _FIRST_REACH, False
    while not finished and counts[BEST_OPEN] == UNREACHED:
        finished = True
        for at in range(2 * search.branch.counts[NUM_CHECKPOINTS]):
            way = 2 * search.branch.checkpoints[at >> 1] + (at & 1)
            if search.demands.legal_edge[way] != NONE:
                finished &= _follow_checkpoint(search, way, reach)
        if len(search.demands.served) and reach == _FIRST_REACH and counts[BEST_OPEN] == UNREACHED:
            _probe_barriers(search)
        reach *= 4
    return bool(counts[BEST_OPEN] != UNREACHED)


@subroutine
def find_stranded(search: Search) -> bool:
    """Whether any junction is cut off. It follows a `find_near_island` that leant to a side."""
    served, islands = search.demands.served, search.islands
    if len(served):
        _flood_from_origin(search)
    for position in range(len(served)):
        if served[position] and islands.visited[position ^ 1] != islands.counts[STAMP]:
            # Searches that gave up were taken to arrive, which only a fresh round forgets.
            islands.counts[ROUND] += 1
            _probe(search, position, len(islands.queue))
            return True
    return False


@subroutine
def find_excess(search: Search) -> bool:
    """Whether the cut closes too many streets of a limit. Their ends then count as the exits."""
    limits, tip, lean = search.demands.limits, search.network.tip, search.islands.counts[USUAL]
    for limit in range(len(limits.most)):
        exploring.begin(search)
        search.islands.counts[ISLAND_WORK] += (limits.first[limit + 1] - limits.first[limit]) // 8
        count = 0
        for at in range(limits.first[limit], limits.first[limit + 1]):
            street = limits.street[at]
            if _is_open(search, 2 * street):
                continue
            exploring.add_site_exits(search, street, 0)
            for way in range(2 * street, 2 * street + 2):
                other_side = side_of(search.cut, tip[way], lean) ^ 1
                exploring.add_exit(search, literal_of(tip[way], other_side), 0)
            count += 1
            if count > limits.most[limit]:
                exploring.keep_if_best(search)
                return True
    return False


@subroutine
def lacks_a_direction(search: Search) -> bool:
    """Whether no checkpoint leads from some end that needs a route, or there is none at all."""
    return not (_leads_from(search, 0) and _leads_from(search, 1))


@subroutine
def _leads_from(search: Search, end: int) -> bool:
    for at in range(2 * search.branch.counts[NUM_CHECKPOINTS]):
        way = 2 * search.branch.checkpoints[at >> 1] + (at & 1)
        leaves = search.store.value[search.network.tip[way ^ 1]] == end
        if not search.demands.needs_route[end] or (leaves and search.demands.legal_edge[way] >= 0):
            return True
    return False


@subroutine
def explain_direction(search: Search) -> int:
    """The clause that a checkpoint turns round, or that the sites are others."""
    store, branch, sites, size = search.store, search.branch, search.sites, 0
    for at in range(branch.counts[NUM_CHECKPOINTS]):
        node = search.network.tip[2 * branch.checkpoints[at]]
        if not store.seen[node]:
            store.draft[size], store.seen[node] = literal_of(node, store.value[node] ^ 1), 1
            size += 1
    for at in range(size):
        store.seen[variable_of(store.draft[at])] = 0
    for at in range(branch.counts[NUM_CHOSEN]):
        store.draft[size] = site_literal(search, branch.chosen[at], UNCHOSEN)
        size += 1
    for site in range(sites.first_site[-2], sites.first_site[-1]):
        if choosing.spare_gates(search) and site_value(search, site) != CHOSEN:
            store.draft[size] = site_literal(search, site, CHOSEN)
            size += 1
    search.islands.counts[ISLAND_WORK] += size // 4
    return clauses.write_clause(store, size, np.inf)


@subroutine
def _follow_checkpoint(search: Search, way: int, reach: int) -> bool:
    """Seek a trip over one way of a checkpoint. False if `reach` was too short to tell."""
    near, finished = int(search.store.value[search.network.tip[way ^ 1]]), True
    # Each half is sought from the checkpoint, and if that fails from the end as well.
    for is_before in range(2):
        side = near if is_before else near ^ 1
        outward = _seek(search, way, False, 2 * way + is_before, side, side, NONE, reach)
        if outward != ARRIVED:
            backward = is_before ^ 1
            inward = _seek(
                search, way, True, 2 * side + backward, side, NONE, way ^ backward, reach
            )
            finished &= outward != GAVE_UP or inward != GAVE_UP
    # With turn bans, the two halves of a trip may not fit together at the checkpoint.
    first_landing = search.demands.moves.first_landing
    if first_landing[2 * way + 1] - first_landing[2 * way] > 1:
        finished &= _seek(search, way, True, 2 * near, near, near ^ 1, way, reach) != GAVE_UP
    return finished


@subroutine
def _seek(
    search: Search,
    way: int,
    from_end: bool,
    group: int,
    side: int,
    goal: int,
    crossing: int,
    reach: int,
) -> int:
    """`explore` for the sake of a checkpoint's `way`, from a group of homes or of landings."""
    demands, branch = search.demands, search.branch
    seeds = demands.homes if from_end else demands.moves.landing
    first = demands.first_home if from_end else demands.moves.first_landing
    size = first[group + 1] - first[group]
    if size > reach:
        return GAVE_UP
    for seed in range(size):
        search.islands.queue[seed] = 2 * seeds[first[group] + seed] + side
    node, site = search.network.tip[way ^ 1], branch.checkpoint_site[branch.place[way >> 1]]
    exploring.begin(search)
    exploring.add_exit(search, literal_of(node, search.store.value[node] ^ 1), UNREACHED)
    exploring.add_exit(search, site_literal(search, site, UNCHOSEN), UNREACHED)
    return exploring.explore(search, size, goal, crossing, reach)


@subroutine
def _probe_barriers(search: Search) -> None:
    """Seek the origin from beside each barrier, which is where junctions are cut off first."""
    demands = search.demands
    for at in range(4 * choosing.list_line(search, search.islands.counts[USUAL])):
        way, backward = 2 * search.islands.line[at >> 2] + (at >> 1 & 1), at & 1
        position = demands.moves.home[2 * demands.start[way] + backward]
        if demands.legal_edge[way ^ backward] != NONE and demands.served[position]:
            _probe(search, position, _FIRST_REACH)


@subroutine
def _probe(search: Search, position: int, reach: int) -> None:
    node = search.demands.node[search.demands.moves.junction[position >> 1]]
    side = side_of(search.cut, node, search.islands.counts[USUAL])
    if side != FREE:
        search.islands.queue[0] = 2 * position + side
        exploring.begin(search)
        exploring.add_exit(search, literal_of(node, side ^ 1), UNREACHED)
        exploring.explore(search, 1, 0, ANY_WAY, reach)


@subroutine
def _flood_from_origin(search: Search) -> None:
    """Stamp `visited` at each position that the open streets join to the origin."""
    islands, demands, moves = search.islands, search.demands, search.demands.moves
    islands.counts[STAMP] += 1
    queue, visited, stamp = islands.queue, islands.visited, islands.counts[STAMP]
    done, size = 0, demands.first_home[2]
    for at in range(size):
        queue[at], visited[demands.homes[at]] = demands.homes[at], stamp
    while done < size:
        position = queue[done]
        done += 1
        for move in range(moves.first_out[position], moves.first_out[position + 1]):
            head = moves.head[move]
            if visited[head] != stamp and _is_open(search, moves.way[move]):
                visited[head], queue[size] = stamp, head
                size += 1
    islands.counts[ISLAND_WORK] += size // 2


@step
def _is_open(search: Search, way: int) -> bool:
    if way == NONE:
        return True
    is_cut = choosing.is_cut(search, way >> 1, search.islands.counts[USUAL])
    return not is_cut or choosing.is_checkpoint(search, way >> 1)
