"""Plans, the rules that they keep, and what they do to people."""

import enum
from dataclasses import dataclass, field
from typing import NamedTuple

from oddpath_solver.arrays import Ids, no_ids
from oddpath_solver.results import Route, Status


class Rule(enum.Enum):
    """As `Rule` in planning.proto defines them."""

    NO_WAY_ROUND = 1
    WAY_THERE = 2
    WAY_BACK = 3
    NO_DEAD_CHECKPOINT = 4
    NOBODY_CUT_OFF = 5
    WITHIN_BUDGET = 6


class Violation(NamedTuple):
    """A rule that is broken, or that no plan can keep."""

    rule: Rule
    explanation: str
    edges: Ids = no_ids()


class TreatmentKind(enum.Enum):
    """As `TreatmentKind` in planning.proto defines them."""

    DEAD_END = 1
    MADE_TWO_WAY = 2
    EMPTY = 3


class Treatment(NamedTuple):
    """Where a barrier stands, and what becomes of its street. See planning.proto."""

    kind: TreatmentKind
    edge: int
    junction: int
    open_end: int
    edges: Ids
    two_way_edges: Ids
    lifts_turn_bans: bool
    cut_off: bool


class Closures(NamedTuple):
    """Closed streets by themselves: a treatment for each, and whom they cut off."""

    treatments: tuple[Treatment, ...]
    stranded: Ids
    stranded_edges: Ids


class Detours(NamedTuple):
    """The length that closures add to trips between the two sides."""

    num_trips: int = 0
    typical: float = 0.0
    worst: float = 0.0
    worst_source: int | None = None
    worst_target: int | None = None


class Impact(NamedTuple):
    there_before: Route
    there_after: Route
    back_before: Route
    back_after: Route
    stranded_edges: Ids
    detours: Detours


@dataclass(frozen=True, eq=False)
class Plan:
    """`edges` has, in ascending order, the edge that each barrier stands on."""

    status: Status
    method: str
    cost: float | None = None
    lower_bound: float | None = None
    edges: Ids = field(default_factory=no_ids)
    checkpoints: Ids = field(default_factory=no_ids)
    stranded: Ids = field(default_factory=no_ids)
    impact: Impact | None = None
    violations: tuple[Violation, ...] = ()
    leak: Route | None = None
    with_stranding: "Plan | None" = None
    """Where no plan was found, one that breaks only the rule that nobody is cut off."""
    treatments: tuple[Treatment, ...] = ()
    """One for each of `edges`."""
    existing: Closures | None = None
    """The streets that were closed already, if any were."""
    gates: tuple[Ids, ...] = ()
    """The sites of the search's own choosing, each as those of `checkpoints` that it has."""
    by_gates: tuple["Plan", ...] = ()
    """Entry `k` is the best plan with at most `k` sites of the search's choosing."""
    over_budget: "Plan | None" = None
    """Where no plan keeps the budget, the one with the fewest barriers."""
    alternatives: tuple["Plan", ...] = ()
    remedies: tuple["Remedy", ...] = ()
    """Where no plan was found, the nearest questions that have one."""


class Remedy(NamedTuple):
    """A change to the question, with the plan that it makes possible."""

    added: Ids
    dropped: Ids
    unprotected: Ids
    """The protected streets that it closes."""
    plan: Plan
