"""Checks a scheme that was made by hand: its cells, the rat runs left, and who is cut off."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from oddpath_solver.errors import InvalidInput
from oddpath_solver.filters.blocks import Measures
from oddpath_solver.filters.describing import DEFAULT_RAT_RUNS, describe, summarise
from oddpath_solver.filters.network import Mask
from oddpath_solver.filters.rat_runs import TrafficMeter
from oddpath_solver.filters.results import BlockScheme, SchemeSummary
from oddpath_solver.filters.solve import checked_two_way_cost
from oddpath_solver.filters.town import Town
from oddpath_solver.graph.validation import checked_ids
from oddpath_solver.results import Status
from oddpath_solver.runtime.budget import Budget

_MOST_RAT_RUNS = 100


def check_filters(
    town: Town,
    closed: ArrayLike,
    two_way: ArrayLike = (),
    *,
    within: ArrayLike = (),
    two_way_cost: float | None = None,
    rat_runs: int | None = None,
    budget: Budget | None = None,
) -> Iterator[BlockScheme | SchemeSummary]:
    """Each block with its measures, the smallest first, and then the summary.

    Args:
        town: the network with its main roads.
        closed: an edge of each filtered street.
        two_way: an edge of each open street that is made two-way.
        within: an edge of each block that is wanted, beside those with measures; by default all.
        two_way_cost: the cost of making a street two-way; 1 by default.
        rat_runs: how many to list for each block; 5 by default.
        budget: cancels the check.
    """
    network, stops = town.network, budget or Budget()
    count = DEFAULT_RAT_RUNS if rat_runs is None else rat_runs
    if not 0 <= count <= _MOST_RAT_RUNS:
        raise InvalidInput("rat_runs", f"rat_runs is {count}, but must be 0 to {_MOST_RAT_RUNS}")
    is_main = (town.is_main, "which is on a main road")
    is_shut = (town.block_of < 0, "which is on a street that cars may not use")
    filtered = _streets(town, "closed_edges", closed, [is_main, is_shut])
    is_one_way = network.runs[0::2] != network.runs[1::2]
    faults = [
        is_main,
        (filtered, "which is on a filtered street"),
        (~is_one_way, "which is not on a one-way street"),
        (~network.is_reversible, "which is on a street that can't be made two-way"),
    ]
    changed = _streets(town, "two_way_edges", two_way, faults)
    edges = checked_ids("within", within, town.graph.num_edges, "edges")
    if len(edges):
        edges = np.append(edges, network.streets.barrier[filtered | changed])
    cost = checked_two_way_cost(two_way_cost)

    def results() -> Iterator[BlockScheme | SchemeSummary]:
        schemes = []
        for block in town.blocks(town.chosen(edges), network.streets.cost, changed, cost):
            measures = Measures(filtered[block.streets], changed[block.streets])
            scheme = describe(town, block, TrafficMeter(town, block), measures, count)
            holds = scheme.status is Status.FEASIBLE
            schemes.append(scheme if holds else replace(scheme, cost=None, lower_bound=None))
            stops.check()
            yield schemes[-1]
        yield summarise(town, schemes, "check")

    return results()


def _streets(town: Town, name: str, given: ArrayLike, faults: list[tuple[Mask, str]]) -> Mask:
    """For each street, whether it has one of the edges. None may be on a street with a fault."""
    edges, streets = checked_ids(name, given, town.graph.num_edges, "edges"), town.network.streets
    for is_at_fault, reason in faults:
        if (found := is_at_fault[streets.of_edge[edges]]).any():
            at = int(found.argmax())
            raise InvalidInput(name, f"{name}[{at}] is {edges[at]}, {reason}")
    return streets.marked(edges) != 0
