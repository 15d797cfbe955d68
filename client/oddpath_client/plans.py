"""Closure plans, and what they do to people."""

# A Lazy is a descriptor, not a default value that instances would share.
# ruff: noqa: RUF009

import enum
from dataclasses import dataclass, field
from typing import Any

from oddpath_client.lazy import Lazy
from oddpath_client.results import Result, Route, Status, _Record


class Rule(enum.StrEnum):
    """The rules that a plan keeps, with its closures in place."""

    NO_WAY_ROUND = "NO_WAY_ROUND"
    """Without the checkpoints nothing joins origin and destination, whatever the signs say."""
    WAY_THERE = "WAY_THERE"
    """There is a legal route to the destination, if there was one before."""
    WAY_BACK = "WAY_BACK"
    """There is a legal route back to the origin, if there was one before."""
    NO_DEAD_CHECKPOINT = "NO_DEAD_CHECKPOINT"
    """Each checkpoint can be used, in each direction that it runs, by a trip between the ends."""
    NOBODY_CUT_OFF = "NOBODY_CUT_OFF"
    """Each junction that could reach the origin, and be reached from it, still can."""

    def __repr__(self) -> str:
        return f"Rule.{self.name}"


@dataclass(frozen=True)
class Violation:
    """A rule that is broken, or that no plan can keep."""

    rule: Rule
    explanation: str
    """The cause, as a sentence for a planner."""
    edges: list[Any]
    """The edges concerned, such as a dead checkpoint in the direction that can't be used."""


@dataclass(frozen=True)
class Detours:
    """How much longer trips between the two sides become, in the graph's weights."""

    num_trips: int
    """The number of trips that were compared."""
    typical: float
    """The median of the length added."""
    worst: float
    """The most that is added."""
    worst_trip: tuple[Any, Any] | None
    """The ends of the trip to which the most is added."""


@dataclass(frozen=True, repr=False)
class Impact(_Record):
    """What closures do to people. A route is `INFEASIBLE` if there is no legal one."""

    there_before: Route
    there_after: Route
    back_before: Route
    back_after: Route
    detours: Detours
    stranded_edges: Lazy[list[Any]] = Lazy()
    """The edges that a round trip from the origin could use, are not closed, and now can't."""


@dataclass(frozen=True, repr=False)
class Plan(Result):
    """Barriers and their checkpoints. `edges` has, for each barrier, the edge that it stands on.

    `cost` is the sum of the barriers' closure costs. Ids are those of `graph`, which is the
    uploaded graph's `for_planning()`.
    """

    checkpoints: list[Any] = field(kw_only=True)
    """An edge of each checkpoint's street."""
    stranded: list[Any] = field(kw_only=True)
    """The junctions that are cut off."""
    impact: Impact | None = field(kw_only=True)
    violations: list[Violation] = field(kw_only=True)
    """Why there is no plan or, from `check`, the rules that the closures break."""
    leak: Route | None = field(kw_only=True)
    """From `check`: the shortest way round the checkpoints. It ignores direction and access."""
    with_stranding: "Plan | None" = field(default=None, kw_only=True)
    """Where there is no plan, but would be one if stranding were allowed: that one."""

    @property
    def holds(self) -> bool:
        """Whether these are closures that keep every rule that was asked for."""
        return self.status in (Status.OPTIMAL, Status.FEASIBLE)
