"""What measures do to a block, and to the town, in the caller's ids."""

import math
from collections.abc import Sequence

import numpy as np

from oddpath_solver.arrays import Ids, no_ids
from oddpath_solver.filters.blocks import Block, Measures, cost_of
from oddpath_solver.filters.rat_runs import TrafficMeter
from oddpath_solver.filters.results import BlockScheme, SchemeSummary
from oddpath_solver.filters.severance import treat_and_survey
from oddpath_solver.filters.town import Town
from oddpath_solver.results import Status

DEFAULT_RAT_RUNS = 5

_WORST_FIRST = (Status.INFEASIBLE, Status.UNKNOWN, Status.FEASIBLE, Status.OPTIMAL)


def describe(
    town: Town, block: Block, meter: TrafficMeter, measures: Measures, rat_runs: int
) -> BlockScheme:
    """A check of the measures. It is `FEASIBLE` if they keep both rules, and else `INFEASIBLE`."""
    network, cells = town.network, block.cells(measures.filtered)
    before, loads, through = meter.measure(block.untouched)
    after = before
    if measures.filtered.any() or measures.two_way.any():
        after, loads, through = meter.measure(measures)
    added = block.trips(measures)[block.served] - block.trips_before[block.served]
    holds = not cells.leaks.any() and np.isfinite(added).all()
    edges = town.edges_of(block)
    street = np.searchsorted(block.streets, network.streets.of_edge[edges])
    changed = 2 * block.streets[measures.two_way]
    return BlockScheme(
        Status.FEASIBLE if holds else Status.INFEASIBLE,
        "check",
        cost_of(block, measures),
        0.0,
        np.sort(network.streets.barrier[block.streets[measures.filtered]]),
        tuple(map(network.edges_along, (changed + ~network.runs[changed]).tolist())),
        edges,
        cells.of_street[street],
        loads[street],
        np.flatnonzero(cells.leaks).astype(np.int32),
        len(block.streets),
        block.entrances,
        len(block.sides),
        before,
        after,
        meter.worst(measures, through, rat_runs),
        block.junctions[block.served],
        added,
    )


def summarise(town: Town, schemes: Sequence[BlockScheme], method: str) -> SchemeSummary:
    statuses = {each.status for each in schemes}
    status = next((each for each in _WORST_FIRST if each in statuses), Status.OPTIMAL)
    costs = [each.cost for each in schemes if each.cost is not None]
    bounds = [each.lower_bound for each in schemes if each.lower_bound is not None]
    cost = math.fsum(costs) if len(costs) == len(schemes) else None
    bound = math.fsum(bounds) if len(bounds) == len(schemes) else None
    if bound is not None and any(each.full_cost is not None for each in schemes):
        bound = 0.0
    filters = _joined([each.edges for each in schemes])
    two_way = _joined([edges for each in schemes for edges in each.two_way])
    return SchemeSummary(status, method, cost, bound, *treat_and_survey(town, filters, two_way))


def _joined(parts: list[Ids]) -> Ids:
    return np.concatenate([no_ids(), *parts])
