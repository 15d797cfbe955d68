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
    WITHIN_BUDGET = "WITHIN_BUDGET"
    """There are no more barriers than `max_barriers`."""

    def __repr__(self) -> str:
        return f"Rule.{self.name}"


class TreatmentKind(enum.StrEnum):
    """What becomes of a closed street behind its barrier."""

    DEAD_END = "DEAD_END"
    """A two-way street becomes a dead end, and is signed as one at its open end."""
    MADE_TWO_WAY = "MADE_TWO_WAY"
    """A one-way street with frontage becomes a two-way dead end."""
    EMPTY = "EMPTY"
    """A one-way street without frontage is closed at its entry, and nobody drives on it."""

    def __repr__(self) -> str:
        return f"TreatmentKind.{self.name}"


@dataclass(frozen=True)
class Treatment:
    """Where a barrier stands, and how those who live on its street come and go."""

    kind: TreatmentKind
    edge: Any
    """The edge that the barrier stands on."""
    junction: Any
    """The end of `edge` at which it stands. It faces the traffic that comes from there."""
    open_end: Any
    """The end of the street that lies behind the barrier, from which the street is reached."""
    edges: list[Any]
    """All the street's edges, in order towards `open_end`."""
    two_way_edges: list[Any]
    """The one-way edges that may now be driven in both directions."""
    lifts_turn_bans: bool
    """Whether the turn bans into and out of the street must go, as they would shut people in."""
    cut_off: bool
    """Whether people on the street could come and go, and now can't, as its ends are cut off."""


@dataclass(frozen=True)
class Closures:
    """Closed streets by themselves, apart from any checkpoint."""

    treatments: list[Treatment]
    stranded: list[Any]
    """The junctions that are cut off."""
    stranded_edges: list[Any]
    """The edges that a round trip could use, are not closed, and now can't."""

    @property
    def edges(self) -> list[Any]:
        """The edge that each barrier stands on."""
        return [each.edge for each in self.treatments]


@dataclass(frozen=True)
class ClosedStreet:
    """A street with a barrier, for a route that may start or end on it."""

    edges: list[Any]
    """All its edges, in both directions."""
    barrier: Any = None
    """The one that the barrier stands on. By default, the one that `check` would choose."""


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
    treatments: list[Treatment] = field(default_factory=list, kw_only=True)
    """One for each of `edges`. From `check`, each says where that barrier ought to stand."""
    existing: Closures | None = field(default=None, kw_only=True)
    """The streets that were closed already, if any were. All else here takes them as given."""
    gates: list[list[Any]] = field(default_factory=list, kw_only=True)
    """The sites that the server chose, each with an edge of each of its streets."""
    by_gates: "list[Plan]" = field(default_factory=list, kw_only=True)
    """With `gates`: entry `k` is the best plan with at most `k` of them, or says that none is."""
    over_budget: "Plan | None" = field(default=None, kw_only=True)
    """Where no plan keeps `max_barriers`: the one with the fewest barriers."""
    alternatives: "list[Plan]" = field(default_factory=list, kw_only=True)
    """With `alternatives`: really different plans, within two barriers of the fewest."""
    remedies: "list[Remedy]" = field(default_factory=list, kw_only=True)
    """With `remedies`, where no plan was found: the nearest questions that have one."""

    @property
    def holds(self) -> bool:
        """Whether these are closures that keep every rule that was asked for."""
        return self.status in (Status.OPTIMAL, Status.FEASIBLE)


@dataclass(frozen=True)
class Remedy:
    """A change to the question, with the plan that it makes possible."""

    added: list[Any]
    """An edge of each checkpoint's street that was not asked for."""
    dropped: list[Any]
    """The checkpoints that it leaves out, with all the sites of a choice."""
    unprotected: list[Any]
    """An edge of each protected street that it closes."""
    plan: Plan


class Ranking(list[Plan]):
    """The plans of the best sites, best first."""

    cut_short = False
    """Whether the time ran out first, so that more of it may find better sites."""
    num_sites = 0
    """The number of sites that there were to try."""
    num_tried = 0
