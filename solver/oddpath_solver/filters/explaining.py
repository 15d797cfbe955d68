"""Why a block has no scheme: the first restriction without which it would have one."""

from dataclasses import replace

import numpy as np

from oddpath_solver.filters.blocks import Block
from oddpath_solver.filters.network import Mask
from oddpath_solver.filters.search.portfolio import search_block
from oddpath_solver.filters.town import Town
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock


def explain(town: Town, block: Block, clock: Clock, budget: Budget) -> tuple[str, Mask]:
    """A sentence for a planner, and the streets that it speaks of."""
    is_protected = np.isinf(block.cost)
    cells = block.cells(~is_protected)
    if cells.leaks.any():
        return (
            "Protected streets lead from one side of the block to another.",
            np.append(cells.leaks, False)[cells.of_street],
        )
    block, could_change = _with_changes(town, block), block.is_reversible
    if (block.is_reversible != could_change).any():
        if (found := search_block(block, clock, budget).measures) is not None:
            return (
                "One-way streets lead in from one side and out to another, so filters alone would "
                "shut people in. There is a scheme if these streets may be made two-way.",
                found.two_way,
            )
    if is_protected.any():
        block = replace(block, cost=town.network.streets.cost[block.streets])
        if (found := search_block(block, clock, budget).measures) is not None:
            return (
                "Every scheme that spares the protected streets shuts people in. "
                "There is one if these may be filtered.",
                found.filtered & is_protected,
            )
    return (
        "Every scheme shuts people in, because of turn bans or of streets that must stay one-way.",
        block.is_through & (block.runs[0::2] != block.runs[1::2]) & ~could_change,
    )


def _with_changes(town: Town, block: Block) -> Block:
    return replace(block, is_reversible=town.network.is_reversible[block.streets])
