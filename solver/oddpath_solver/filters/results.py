"""Schemes of modal filters, block by block, and what they do."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Ids, Reals, no_ids
from oddpath_solver.planning.results import Treatment
from oddpath_solver.results import Status


class RatRun(NamedTuple):
    """The shortest legal route through a block between two entrances with no side in common."""

    source: int
    target: int
    edges: Ids
    length: float
    around: float
    """The length by the main roads. It is infinite if they offer no route."""


class ThroughTraffic(NamedTuple):
    num_rat_runs: int
    volume: float
    """The sum, over the rat runs, of the share of drivers who would take each."""


@dataclass(frozen=True, eq=False)
class BlockScheme:
    """The fields are those of `BlockScheme` in filters.proto."""

    status: Status
    method: str
    cost: float | None
    lower_bound: float | None
    edges: Ids
    two_way: tuple[Ids, ...]
    block_edges: Ids
    cells: Ids
    volumes: Reals
    leaking_cells: Ids
    num_streets: int
    entrances: Ids
    num_sides: int
    before: ThroughTraffic
    after: ThroughTraffic
    rat_runs: tuple[RatRun, ...]
    junctions: Ids
    added: Reals = field(default_factory=lambda: np.empty(0))
    explanation: str = ""
    concerned: Ids = field(default_factory=no_ids)
    full_cost: float | None = None


@dataclass(frozen=True, eq=False)
class SchemeSummary:
    """All the blocks together."""

    status: Status
    method: str
    cost: float | None
    lower_bound: float | None
    treatments: tuple[Treatment, ...]
    severed: Ids
    """The junctions that can no longer drive to the rest of the network and back."""
