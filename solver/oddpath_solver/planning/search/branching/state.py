"""All that one run of `branch_and_bound` reads and writes."""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Flags, Ids, Longs, Reals
from oddpath_solver.planning.search.branching.clauses import ClauseStore
from oddpath_solver.planning.search.branching.dynamic_cut import MARK_SIZE, DynamicCut
from oddpath_solver.planning.search.branching.literals import FREE
from oddpath_solver.planning.search.instance import Demands, NodeNetwork, PlanInstance
from oddpath_solver.planning.search.sites import Sites

# Positions in Branch.counts. The first three say how much of the trail the cut and the checkpoints
# have taken in, and how much of the guide is used. LAST_CLAUSE is the one that was branched on.
FIXED, TAKEN_UP, GUIDED, LAST_CLAUSE, NUM_CHECKPOINTS, NUM_CHOSEN = range(6)
BRANCH_COUNTS = 6
ASSIGNED_COLUMN = MARK_SIZE + BRANCH_COUNTS
"""A row of `Branch.levels` has the cut's mark, the branch's counts, and then the trail's length."""

# Positions in IslandSearch.counts.
BEST_SIZE, BEST_OPEN, NUM_EXITS, ISLAND_WORK, LEAN, USUAL, STAMP, ROUND = range(8)

POCKET_SIZE = 16
"""The nodes after which a pocket is taken to be open country. Larger ones hardly ever occur."""


class Branch(NamedTuple):
    """The decisions so far, and what follows from them for the checkpoints."""

    counts: Longs
    flow: Reals
    """The flow's value at each level up to the present one."""
    levels: Longs
    """For each level, how things stood when the next began."""
    chosen: Ids
    """The sites, in the order in which they were taken up."""
    num_chosen: Ids
    """For each choice."""
    checkpoints: Ids
    """The streets of those sites, each once."""
    checkpoint_site: Ids
    place: Ids
    """For each of those streets, where it is in `checkpoints`."""
    preferred: Flags
    """For each site and each end of a checkpoint, the value to try first, or FREE."""
    jitter: Reals
    """For each variable, a number of moves to add to its distance, which varies the branching."""


class IslandSearch(NamedTuple):
    """A *visit* is `2 * position + side`, since a route changes sides at each checkpoint."""

    visited: Longs
    arrives: Longs
    """For each visit, the round in which it was last seen to lead to the origin."""
    parent: Ids
    queue: Ids
    stack: Ids
    listed: Longs
    """For each variable, the stamp of the last search that listed it."""
    probed: Longs
    """For each street, the stamp of the last pass along the line that met it."""
    line: Ids
    """The closed streets that the last such pass found."""
    tested: Longs
    """For each node, twice the round in which it was tested, and one more if it was in a pocket."""
    pocket: Ids
    exits: Ids
    """Rows of a literal, and the moves from its exit to the goal."""
    best: Ids
    """The exits of the best island so far."""
    distance: Ids
    """For each variable, those moves when it was last an exit of the island that was taken."""
    counts: Longs


class Run(NamedTuple):
    assumed: Ids
    """Literals that are taken to be true."""
    guide: Ids
    """The first decisions, as far as the clauses allow. A run with a guide gives up at the
    threshold, since it would otherwise take them back one by one."""
    threshold: float
    """What a plan has to cost less than."""
    most_work: int
    flag: Flags


class Search(NamedTuple):
    network: NodeNetwork
    sites: Sites
    demands: Demands
    cut: DynamicCut
    store: ClauseStore
    islands: IslandSearch
    branch: Branch
    run: Run


def new_branch(instance: PlanInstance) -> Branch:
    variables, sites = instance.num_variables, instance.sites
    return Branch(
        np.zeros(BRANCH_COUNTS, np.int64),
        np.empty(variables + 2),
        np.empty((variables + 1, ASSIGNED_COLUMN + 1), np.int64),
        np.empty(len(sites.choice), np.int32),
        np.zeros(len(sites.most), np.int32),
        np.empty(len(sites.street), np.int32),
        np.empty(len(sites.street), np.int32),
        np.zeros(len(instance.network.cost), np.int32),
        np.full(variables, FREE, np.uint8),
        np.zeros(variables),
    )


def new_island_search(instance: PlanInstance) -> IslandSearch:
    visits, streets = 2 * len(instance.demands.moves.first_out), len(instance.network.cost)
    variables = instance.num_variables
    return IslandSearch(
        np.zeros(visits, np.int64),
        np.zeros(visits, np.int64),
        np.empty(visits, np.int32),
        np.empty(visits, np.int32),
        np.empty(visits, np.int32),
        np.zeros(variables, np.int64),
        np.zeros(streets, np.int64),
        np.empty(streets, np.int32),
        np.zeros(instance.num_nodes, np.int64),
        np.empty(POCKET_SIZE, np.int32),
        np.empty((variables, 2), np.int32),
        np.empty((variables, 2), np.int32),
        np.zeros(variables, np.int32),
        np.zeros(ROUND + 1, np.int64),
    )
