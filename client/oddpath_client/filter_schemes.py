"""Schemes of modal filters, block by block, and what they do."""

# A Lazy is a descriptor, not a default value that instances would share.
# ruff: noqa: RUF009

import math
import statistics
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from oddpath_client.lazy import Lazy
from oddpath_client.plans import Treatment
from oddpath_client.results import Result, _Record


@dataclass(frozen=True, repr=False)
class RatRun(_Record):
    """The shortest legal route through a block between two entrances with no side in common."""

    source: Any
    target: Any
    edges: list[Any]
    """In travel order. Those of a street that is made two-way may be driven backwards."""
    length: float
    around: float
    """The length by the main roads. It is infinite if they offer no route."""

    @property
    def saving(self) -> float:
        return self.around - self.length


@dataclass(frozen=True)
class ThroughTraffic:
    """How much traffic can cut through."""

    num_rat_runs: int
    """The ordered pairs of entrances that a rat run joins."""
    volume: float
    """The sum of their shares of drivers. It compares schemes, and is not a count of cars."""


@dataclass(frozen=True)
class AddedTrips:
    """What a scheme adds to the drive from a junction to the nearest main road, and back."""

    num_junctions: int
    """Those that are compared: all that are not cut off."""
    num_longer: int
    typical: float
    """The median of the length added, among the junctions whose drive is longer."""
    worst: float
    worst_junction: Any

    @classmethod
    def of(cls, added: Mapping[Any, float]) -> "AddedTrips":
        compared = [length for length in added.values() if length < math.inf]
        # Two routes of one length can differ in their last digits.
        longer = {
            junction: length for junction, length in added.items() if 1e-6 < length < math.inf
        }
        if not longer:
            return cls(len(compared), 0, 0.0, 0.0, None)
        worst = max(longer, key=longer.__getitem__)
        return cls(
            len(compared), len(longer), statistics.median(longer.values()), longer[worst], worst
        )


@dataclass(frozen=True, repr=False)
class Cell(_Record):
    """Streets between which one can drive without using a main road."""

    edges: list[Any]
    leaks: bool
    """Whether its entrances have no side in common."""


@dataclass(frozen=True, repr=False)
class _Measures(Result):
    """`edges` has, for each filter, the edge that it stands on."""

    two_way_streets: list[list[Any]] = field(kw_only=True, repr=False)
    """For each open street that is made two-way, its edges in the order that traffic takes them."""
    before: ThroughTraffic = field(kw_only=True)
    after: ThroughTraffic = field(kw_only=True)
    rat_runs: list[RatRun] = field(kw_only=True)
    """Of those left, the few in each block that save most, worst first."""
    added: Lazy[dict[Any, float]] = Lazy()
    """For each junction that was served, the length added to its drive to the main roads and back.
    It is infinite if the junction is cut off."""

    @property
    def two_way(self) -> list[Any]:
        """An edge of each open street that is made two-way."""
        return [edges[0] for edges in self.two_way_streets]

    @property
    def stranded(self) -> list[Any]:
        """The junctions that can no longer drive to the main roads and back."""
        return [junction for junction, length in self.added.items() if length == math.inf]

    @property
    def trips(self) -> AddedTrips:
        return AddedTrips.of(self.added)


@dataclass(frozen=True, repr=False)
class BlockScheme(_Measures):
    """One block with its measures.

    While blocks are streamed, `edges` has some edge of each filtered street. In the finished scheme
    it has the edge that the filter stands on.
    """

    block_edges: Lazy[list[Any]] = Lazy()
    """All the block's edges."""
    cells: Lazy[list[Cell]] = Lazy()
    volumes: Lazy[dict[Any, float]] = Lazy()
    """For each edge on a rat run that is left, the volume of through traffic on its street."""
    entrances: Lazy[list[Any]] = Lazy()
    num_streets: int = field(kw_only=True)
    num_sides: int = field(kw_only=True)
    num_leaking_cells: int = field(kw_only=True)
    explanation: str = field(kw_only=True)
    """If the block has no scheme: the cause, as a sentence for a planner."""
    concerned: list[Any] = field(kw_only=True)
    """An edge of each street that the explanation speaks of."""
    full_cost: float | None = field(kw_only=True)
    """If `max_barriers` left the block short of filters: the cost of its full scheme."""

    @property
    def holds(self) -> bool:
        """Whether no through traffic is left, and everyone is served."""
        return not self.num_leaking_cells and not self.stranded


@dataclass(frozen=True, repr=False)
class FilterScheme(_Measures):
    """The measures of some blocks. Ids are those of `graph`, the uploaded one's `for_planning()`.

    The status is the worst of the blocks', and there is a cost only if each block has one. The
    measures of the other blocks are listed all the same.
    """

    blocks: list[BlockScheme] = field(kw_only=True)
    """The largest first."""
    treatments: list[Treatment] = field(kw_only=True)
    """One for each of `edges`."""
    severed: list[Any] = field(kw_only=True)
    """The junctions that can no longer drive to the rest of the network and back. Beside those that
    are `stranded`, there are some if only minor streets join the main roads to each other."""

    @property
    def holds(self) -> bool:
        """Whether no through traffic is left, and everyone is served."""
        return all(block.holds for block in self.blocks)
