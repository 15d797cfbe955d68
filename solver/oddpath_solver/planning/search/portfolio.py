"""Shares the work between finding cheaper plans and raising the bound.

Both are runs of `branch_and_bound`. A run below the best plan's cost looks for a cheaper one: from
nothing, along corridors, or near a part of the best plan. A run below a lower threshold raises the
bound to it when it fails. Turns are measured in work, so a seed gives the same plans everywhere.
"""

import math
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Flags, Ids
from oddpath_solver.planning.search.branching import driver
from oddpath_solver.planning.search.branching.literals import literals_of
from oddpath_solver.planning.search.corridors import count_steps, plan_corridors
from oddpath_solver.planning.search.instance import PlanInstance
from oddpath_solver.planning.search.layouts import CheckpointLayout, forced_sides
from oddpath_solver.planning.search.runs import FoundPlan, SearchRuns

# Work is counted in steps of about 50 ns. The amounts were chosen on trips in seven real towns.
_DIVE_WORK = 60_000
"""For the first dive, which settles most trips in a small town. More delays a city's first plan."""
_FIRST_WORK, _MOST_WORK = 200_000, 2_000_000
"""For a round, doubling from the first to the most. Longer rounds repeat less, but report later."""
_WITHOUT_A_PLAN = ("corridors", "other layout", "long dive")
_WITH_A_PLAN = tuple(
    attempt
    for wider in ("like the best", "corridors", "like the best", "other layout")
    for attempt in ("near a barrier",) * 3 + (wider,)
)
"""The attempts at a cheaper plan, in rotation. One near a barrier costs a third of any other."""
_KEPT_LAYOUTS = 32
"""The layouts whose forced sides are remembered, at a byte for each node."""
_MOST_LAYOUTS = 8
"""A dive is repeated while its layout proves impossible, but no oftener than this in a round."""
_ROUNDS_BEFORE_DOUBT = 8
"""A search with no plan after so many rounds seldom has one. Three rounds in four then go to dives,
which can prove that, as no threshold can. The bound then stays as it is, and a hard plan may come
later. The value is not tuned: it sufficed on hard trips in four real towns."""
_PATIENCE = 12
"""After so many attempts at a cheaper plan have failed, they get half of the work that they had."""


class Standing(NamedTuple):
    """What is known of a problem."""

    best: FoundPlan | None
    bound: float
    """No plan costs less. It is infinite where there is proven to be none."""


class PlanSearch:
    """The best plan and bound so far. Each `advance` works on them for a short while.

    `unit` is the cost of the cheapest barrier that is not free.
    """

    def __init__(self, instance: PlanInstance, seed: int) -> None:
        self.instance = instance
        self.best: FoundPlan | None = None
        self.bound = 0.0
        self.rounds = 0
        self._runs = SearchRuns(instance)
        self._random = np.random.default_rng(seed)
        costs = instance.network.cost[instance.network.way >> 1]
        costs = costs[(costs > 0) & (costs < np.inf)]
        self._above_all = 2 * float(costs.sum()) + 1.0
        self.unit = self._step = float(costs.min()) if len(costs) else 1.0
        self._step_work = self._failures = self._attempts = self._corridors = 0
        self._freed = 12.0
        """How many barriers' ends a search near a barrier may move. It adapts to success."""
        self._flag: Flags = np.zeros(1, np.uint8)
        self._ceiling = math.inf
        self._suggested: Flags | None = None
        self._layout: CheckpointLayout | None = None
        self._forced: dict[bytes, Flags | None] = {}
        self._turn_checkpoints(0.0)
        if instance.sites.most[-1]:
            self._runs.jitter(self._random)

    @property
    def threshold(self) -> float:
        """What a plan has to cost less than, to be better than the best."""
        return self._above_all if self.best is None else self.best.threshold

    @property
    def finished(self) -> bool:
        """Whether the best plan is proven cheapest, or it is proven that there is none."""
        return self.bound >= self.threshold

    @property
    def standing(self) -> Standing:
        if self.finished:
            return Standing(self.best, self.best.cost if self.best else math.inf)
        return Standing(self.best, self.bound)

    def suggest(self, vertex_sides: Flags) -> None:
        """Have the next round look for a plan like the cut that gives the junctions these sides."""
        side = np.empty(self.instance.num_nodes, np.uint8)
        side[self.instance.demands.node] = vertex_sides
        side[:2] = 0, 1
        self._suggested, self._failures = side, 0

    def adopt(self, plan: FoundPlan | None) -> None:
        """Take a plan that keeps this search's rules, if it is the cheapest here."""
        found = plan and plan.costed(self.instance)
        if found and (self.best is None or found.cost < self.best.cost):
            self.best = found

    def catch_up(self, other: "PlanSearch") -> None:
        """Take over the plan and the bound of a copy of this search, where they are better."""
        self.adopt(other.best)
        self.bound = max(self.bound, other.bound)

    @property
    def work(self) -> int:
        return self._runs.work

    def learn_from(self, relaxed: "PlanSearch") -> None:
        """Take over the bound and the cut of a search for the same plan with fewer demands."""
        if relaxed.best is not None:
            self.bound = max(self.bound, min(relaxed.bound, relaxed.best.cost))
            self.suggest(relaxed.best.side[relaxed.instance.demands.node])
        else:
            self.bound = math.inf if relaxed.finished else max(self.bound, relaxed.bound)

    def advance(self, flag: Flags, ceiling: float = math.inf) -> None:
        """Make one round. Plans that cost `ceiling` or more are of no interest."""
        self._flag, self._ceiling = flag, ceiling
        work = (
            min(_FIRST_WORK << min(self.rounds // 2, 30), _MOST_WORK) + 8 * self.instance.num_nodes
        )
        if not self.rounds:
            self._dive(_DIVE_WORK + 4 * self.instance.num_nodes)
            if self.best is None:
                self._follow_corridors(self._layout, None)
        elif self._doubts_any_plan() and self.rounds % 4:
            self._runs.jitter(self._random)
            self._dive(2 * work)
        elif self.rounds % 2 and self._suggested is None:
            self._raise_bound(2 * work)
        else:
            self._improve(work >> min(self._failures // _PATIENCE, 3) if self.best else 2 * work)
        self.rounds += 1

    def _doubts_any_plan(self) -> bool:
        return self.best is None and self._suggested is None and self.rounds >= _ROUNDS_BEFORE_DOUBT

    def _goes_on(self) -> bool:
        return self.bound < min(self.threshold, self._ceiling) and not self._flag[0]

    def _raise_bound(self, work: int) -> None:
        """Search below ever higher thresholds. Each costs several times as much as the last."""
        runs = self._runs
        until = runs.work + work
        while runs.work < until and self._goes_on():
            before = runs.work
            outcome = self._run(until - runs.work, max(self.bound + self._step, self.bound * 1.001))
            self._step_work += runs.work - before
            if outcome == driver.REFUTED:
                # While a threshold costs little more than starting a run, take longer strides.
                is_cheap = self._step_work < 8 * self.instance.num_nodes + 20_000
                self._step = 2 * self._step if is_cheap else max(self._step / 2, self.unit)
                self._step_work = 0
            elif outcome == driver.PAUSED:
                self._step = max(self._step / 4, self.unit)
                self._note_layout()

    def _improve(self, work: int) -> None:
        until = self._runs.work + work
        while self._runs.work < until and self._goes_on():
            best, model, self._suggested = self.best, self._suggested, None
            rotation = _WITHOUT_A_PLAN if best is None else _WITH_A_PLAN
            attempt = rotation[self._attempts % len(rotation)]
            self._attempts += 1
            self._runs.jitter(self._random)
            if model is not None:
                self._follow_corridors(self._layout_of(model), model)
            elif best is not None and attempt == "near a barrier":
                self._search_near_a_barrier(best)
            elif best is not None and attempt == "like the best":
                self._follow_corridors(self._layout_of(best.side), best.side)
            else:
                if attempt != "corridors":
                    self._turn_checkpoints(self._attempts)
                    self._dive(work // 2 if attempt == "long dive" else _DIVE_WORK)
                self._follow_corridors(self._layout, None)
            self._failures = self._failures + 1 if self.best is best else 0

    def _dive(self, work: int) -> None:
        for _ in range(_MOST_LAYOUTS):
            if self._run(work) != driver.PAUSED or self._note_layout() or self._flag[0]:
                break

    def _note_layout(self) -> bool:
        """Remember the layout that the last run had yet to refute. False if it is impossible."""
        if (layout := self._runs.layout()) is None:
            return True
        if self._pinned(layout) is None:
            return False
        self._layout = layout
        return True

    def _pinned(self, layout: CheckpointLayout) -> Flags | None:
        """The sides that a layout forces, or None if it is impossible. The runs learn them once."""
        literals = layout.literals(self.instance)
        if (key := literals.tobytes()) not in self._forced:
            if len(self._forced) == _KEPT_LAYOUTS:
                del self._forced[next(iter(self._forced))]
            sides, work = forced_sides(self.instance, layout, self._flag)
            self._forced[key] = sides
            self._runs.work += work
            self._runs.teach(layout.consequences(self.instance, sides))
        return self._forced[key]

    def _layout_of(self, side: Flags) -> CheckpointLayout | None:
        """The checkpoints of the best plan or the last run, turned the way that `side` has them."""
        tip, layout = self.instance.network.tip, self._layout
        if self.best is not None:
            checkpoints = self.instance.own(self.best.checkpoints)
            first_sides = self.best.side[tip[2 * checkpoints + 1]]
            layout = CheckpointLayout(self.best.sites, checkpoints, first_sides)
        if layout is None:
            return None
        first, second = (side[tip[2 * layout.checkpoints + end]] for end in (1, 0))
        return layout._replace(first_sides=np.where(first != second, first, layout.first_sides))

    def _follow_corridors(self, layout: CheckpointLayout | None, model: Flags | None) -> None:
        if layout is None or not self._goes_on() or (pinned := self._pinned(layout)) is None:
            return
        literals, spent = plan_corridors(
            self.instance, layout, pinned, model, self._random, self._flag
        )
        self._runs.work += spent + 4 * self.instance.num_nodes
        # Luck matters more than persistence, so most runs are short: 1, 2, 1, 4, 1, 2, 1, 8 units.
        self._corridors += 1
        work = (self._corridors & -self._corridors) * (_DIVE_WORK + 20 * self.instance.num_nodes)
        self._run(work, guide=np.concatenate([layout.literals(self.instance), literals]))

    def _search_near_a_barrier(self, best: FoundPlan) -> None:
        """Keep the ends of all barriers on their sides, but for some that are near each other."""
        network = self.instance.network
        line = self.instance.own(np.concatenate([best.barriers, best.checkpoints]))
        ends = np.unique(network.tip[np.concatenate([2 * line, 2 * line + 1])])
        steps = count_steps(network, self._random.choice(ends, 1))[ends]
        kept = ends[np.argsort(steps, kind="stable")[int(min(self._freed, 0.8 * len(ends))) :]]
        outcome = self._run(
            _DIVE_WORK + 8 * len(best.side), assumed=literals_of(kept, best.side[kept])
        )
        # Free more if that was searched in full, and fewer if the work ran out.
        change = {driver.REFUTED: 1.15, driver.PAUSED: 0.85}.get(outcome, 1.0)
        self._freed = min(max(self._freed * change, 4.0), len(ends))

    def _run(self, work: int, threshold: float = math.inf, **starts: Ids) -> int:
        threshold = min(threshold, self.threshold, self._ceiling)
        outcome, bound = self._runs.run(threshold, work, self.bound, self._flag, **starts)
        if outcome == driver.REFUTED:
            self.bound = max(self.bound, bound)
        elif outcome == driver.FOUND:
            self.adopt(self._runs.plan())
        return outcome

    def _turn_checkpoints(self, noise: float) -> None:
        """Prefer each checkpoint's end that is nearer to the origin on the origin's side."""
        demands, streets = self.instance.demands, self.instance.sites.street
        junctions = demands.start[np.stack([2 * streets, 2 * streets + 1])]
        home = demands.moves.home
        hops = np.minimum(*(demands.hops[:, home[2 * junctions + k] ^ 1] for k in (0, 1)))
        lead = (hops[0] - hops[1]).astype(np.float64)
        is_second = lead[0] - lead[1] + noise * self._random.normal(size=len(streets)) > 0
        preferred = self._runs.preferred
        preferred[demands.node[junctions[0]]], preferred[demands.node[junctions[1]]] = (
            is_second,
            ~is_second,
        )
        if noise:
            sites = preferred[self.instance.num_nodes :]
            sites[:] = self._random.random(len(sites)) < 0.1
