"""The sites' part in a branch: which streets are checkpoints, and what the others cost.

Clause `c` of the store is kept for choice `c`, and says that one of its chosen sites is not. It is
the reason for ruling out a site when the choice is full.
"""

import numpy as np

from oddpath_solver.arrays import NONE
from oddpath_solver.planning.search.branching import clauses, dynamic_cut
from oddpath_solver.planning.search.branching.clauses import ASSIGNED
from oddpath_solver.planning.search.branching.literals import (
    CHOSEN,
    FREE,
    UNCHOSEN,
    literal_of,
    value_of,
    variable_of,
)
from oddpath_solver.planning.search.branching.state import (
    NUM_CHECKPOINTS,
    NUM_CHOSEN,
    STAMP,
    TAKEN_UP,
    Search,
)
from oddpath_solver.runtime.jit import step, subroutine


@step
def site_literal(search: Search, site: int, value: int) -> int:
    return literal_of(len(search.cut.side) + site, value)


@step
def site_value(search: Search, site: int) -> int:
    return int(search.store.value[len(search.cut.side) + site])


@step
def is_checkpoint(search: Search, street: int) -> bool:
    branch, place = search.branch, search.branch.place[street]
    return bool(place < branch.counts[NUM_CHECKPOINTS] and branch.checkpoints[place] == street)


@step
def spare_gates(search: Search) -> int:
    return int(search.sites.most[-1] - search.branch.num_chosen[-1])


@subroutine
def take_up_sites(search: Search) -> int:
    """Make checkpoints of the newly chosen sites. Return a false clause if one is too many."""
    store, branch, sites = search.store, search.branch, search.sites
    while branch.counts[TAKEN_UP] < store.counts[ASSIGNED]:
        literal = store.trail[branch.counts[TAKEN_UP]]
        branch.counts[TAKEN_UP] += 1
        site = variable_of(literal) - len(search.cut.side)
        if site < 0 or value_of(literal) != CHOSEN:
            continue
        choice = sites.choice[site]
        begin, count = store.first[choice], branch.num_chosen[choice]
        if count == sites.most[choice]:
            for at in range(count):
                store.draft[at] = store.literals[begin + at]
            store.draft[count] = site_literal(search, site, UNCHOSEN)
            return clauses.write_clause(store, count + 1, np.inf)
        store.literals[begin + count] = site_literal(search, site, UNCHOSEN)
        _add_checkpoints(search, site)
        # The gates' sites are too many to rule out at once, so that waits until one is in the way.
        if choice < len(sites.most) - 1:
            for other in range(sites.first_site[choice], sites.first_site[choice + 1]):
                rule_out(search, other)
    return NONE


@subroutine
def _add_checkpoints(search: Search, site: int) -> None:
    branch, sites = search.branch, search.sites
    branch.num_chosen[sites.choice[site]] += 1
    branch.chosen[branch.counts[NUM_CHOSEN]] = site
    branch.counts[NUM_CHOSEN] += 1
    for entry in range(sites.first_street[site], sites.first_street[site + 1]):
        street, place = sites.street[entry], branch.counts[NUM_CHECKPOINTS]
        if not is_checkpoint(search, street):
            branch.place[street], branch.checkpoints[place] = place, street
            branch.checkpoint_site[place] = site
            branch.counts[NUM_CHECKPOINTS] += 1


@subroutine
def rule_out(search: Search, site: int) -> None:
    """For a site whose choice is full."""
    if site_value(search, site) == FREE:
        literal = site_literal(search, site, UNCHOSEN)
        clauses.assign(search.store, literal, search.sites.choice[site])


@subroutine
def capacity(search: Search, street: int) -> float:
    """The street's cost, or its least share of a site that may yet be chosen."""
    sites, least = search.sites, search.network.cost[street]
    entry = sites.first_entry[street]
    while entry != NONE:
        if site_value(search, sites.site[entry]) != UNCHOSEN:
            least = min(least, sites.share[entry])
        entry = sites.next_entry[entry]
    return float(least)


@subroutine
def charge_site(search: Search, site: int) -> None:
    """Take the discount from the streets of a site that is not chosen."""
    sites = search.sites
    for entry in range(sites.first_street[site], sites.first_street[site + 1]):
        street = sites.street[entry]
        if sites.share[entry] < search.network.cost[street]:
            dynamic_cut.charge_street(search.network, search.cut, street, capacity(search, street))


@subroutine
def next_checkpoint_literal(search: Search) -> int:
    """A literal that turns a checkpoint one way round or chooses a site; NONE if all is settled."""
    branch, sites = search.branch, search.sites
    for at in range(branch.counts[NUM_CHECKPOINTS]):
        node = search.network.tip[2 * branch.checkpoints[at]]
        if search.store.value[node] == FREE:
            return literal_of(node, branch.preferred[node] & 1)
    for choice in range(len(sites.most) - 1):
        if not branch.num_chosen[choice]:
            best = NONE
            for site in range(sites.first_site[choice], sites.first_site[choice + 1]):
                is_preferred = branch.preferred[len(search.cut.side) + site] == CHOSEN
                if site_value(search, site) == FREE and (best == NONE or is_preferred):
                    best = site
            return site_literal(search, best, CHOSEN)
    return NONE


@subroutine
def list_line(search: Search, lean: int) -> int:
    """List the cut's closed streets, but for free ones, in `islands.line`. Return their number."""
    cut, islands, size = search.cut, search.islands, 0
    islands.counts[STAMP] += 1
    for at in range(cut.counts[dynamic_cut.SAVED_STREETS]):
        street = cut.street_trail[at]
        is_new = islands.probed[street] != islands.counts[STAMP]
        if is_new and is_cut(search, street, lean) and not is_checkpoint(search, street):
            islands.probed[street], islands.line[size] = islands.counts[STAMP], street
            size += 1
    return size


@step
def is_cut(search: Search, street: int, lean: int) -> bool:
    tip = search.network.tip
    one = dynamic_cut.side_of(search.cut, tip[2 * street], lean)
    return one != dynamic_cut.side_of(search.cut, tip[2 * street + 1], lean)


@subroutine
def lies_on_cut(search: Search, site: int, lean: int) -> bool:
    sites = search.sites
    for entry in range(sites.first_street[site], sites.first_street[site + 1]):
        if not is_cut(search, sites.street[entry], lean):
            return False
    return True


@subroutine
def next_gate_literal(search: Search, lean: int) -> int:
    """A literal that puts a spare gate on the cut, or ends a discount there; NONE if none does."""
    sites, best, discounted = search.sites, NONE, NONE
    for at in range(list_line(search, lean) if sites.most[-1] else 0):
        street = search.islands.line[at]
        entry = sites.first_entry[street]
        while entry != NONE:
            site = sites.site[entry]
            if site_value(search, site) == FREE:
                is_better = best == NONE or sites.reluctance[site] < sites.reluctance[best]
                if is_better and spare_gates(search) and lies_on_cut(search, site, lean):
                    best = site
                if sites.share[entry] < search.network.cost[street]:
                    discounted = site
            entry = sites.next_entry[entry]
    if best != NONE:
        return site_literal(search, best, CHOSEN)
    return NONE if discounted == NONE else site_literal(search, discounted, UNCHOSEN)
