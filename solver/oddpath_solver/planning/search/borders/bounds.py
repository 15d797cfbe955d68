"""Bounds on the borders from each start, and on the rest of a border from each state."""

import math
from dataclasses import dataclass

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Reals, no_ids
from oddpath_solver.graph.heap import new_heap
from oddpath_solver.planning.search.borders.dual import WINDINGS, Borders
from oddpath_solver.planning.search.borders.tracing import OPTION, OWED, STATE, Line, Options
from oddpath_solver.planning.search.borders.walks import WalkSearch, grow_walks
from oddpath_solver.planning.search.sites import offsets

_TOLL_STEPS = 30
"""For each start and threshold. The next threshold goes on from the best tolls."""

_TOLL_STEPS_AT_CROSSINGS, _SHORT_GAP = 12, 1.3
"""Near crossings a step takes ten times as long. A gap of so few barriers is sooner traced."""

_SURVEY_AHEAD = 1.3
"""A survey reaches this far beyond the limit, and so serves the next few thresholds too."""


@dataclass(eq=False)
class Start:
    """An arc of the first stop, with which some borders begin."""

    toll: Reals
    way: int
    site: int
    weight: float
    state: int
    """After the arc."""
    goal: int
    bound: float = 0.0
    """On the weight of those borders."""


class WalkBounds:
    """For one kind of border. `prepare` sets the attributes that a tracing reads."""

    def __init__(self, borders: Borders, flag: Flags) -> None:
        self.borders, self._flag = borders, flag
        dual, arcs = borders.dual, borders.starts
        self._faces, per_face = len(dual.first_out) - 1, WINDINGS * dual.num_masks
        states = arcs.head * per_face + arcs.winding
        goals = arcs.tail * per_face + (dual.num_masks - 1) * WINDINGS + 1
        columns = (each.tolist() for each in (arcs.way, arcs.site, arcs.weight, states, goals))
        self._no_toll = np.zeros(self._faces)
        self.starts = [Start(self._no_toll, *row) for row in zip(*columns, strict=True)]
        self._heap = new_heap(len(dual.entering) * per_face + len(self.starts))
        self._parent = np.empty(self._faces * per_face, np.int32)
        self._from_any = self.tolled_to_goal = np.zeros(len(self._parent))
        self.options = Options(no_ids(), no_ids(), no_ids(), np.empty(0))
        self._surveyed = -math.inf
        self._work = self.most_repeats = 0

    def survey(self, limit: float) -> int:
        """Bound the walks from all the starts at once, unless that is done. Returns the work."""
        if limit <= self._surveyed or not self.starts:
            return 0
        self._work, self._surveyed = 0, _SURVEY_AHEAD * limit
        seeds = {each.state: each.weight for each in sorted(self.starts, key=lambda s: -s.weight)}
        self._from_any = self._grow(False, seeds, np.zeros(len(self._parent)), self._surveyed)
        for start in self.starts:
            start.bound = max(start.bound, min(self._from_any[start.goal], self._surveyed))
        return self._work

    def prepare(self, start: Start, limit: float, unit: float) -> int:
        """Raise the start's bound, as far as `limit`. Returns the work."""
        self._work = 0
        to_goal = self.tolled_to_goal = self._grow(True, {start.goal: 0.0}, self._from_any, limit)
        start.bound = max(start.bound, min(start.weight + to_goal[start.state], limit))
        if start.bound < limit:
            from_start = self._grow(False, {start.state: start.weight}, to_goal, limit)
            self.most_repeats = self._count_crossings(from_start)
            self._set_tolls(start, np.where(from_start < np.inf, 0.0, np.inf), limit, unit)
            if start.bound < limit:
                self.options = self._list_options(from_start, to_goal, limit)
        return self._work

    def new_line(self, start: Start) -> Line:
        crossings = self.borders.num_crossings
        steps = np.zeros((self._faces + crossings + 2, OWED + 1), np.int32)
        face = start.state // (WINDINGS * self.borders.dual.num_masks)
        steps[0, STATE], steps[0, OPTION] = start.state, self.options.first[start.state]
        costs = np.empty((len(steps), 2))
        costs[0] = start.weight, start.toll[face]
        visits, lacking = np.empty(self._faces, np.int32), np.empty(crossings, np.int32)
        return Line(np.zeros(1, np.int64), steps, costs, visits, lacking)

    def _list_options(self, from_start: Reals, to_goal: Reals, limit: float) -> Options:
        """A large face has hundreds of arcs, and a tracing should try only the few that fit."""
        dual, arcs = self.borders.dual, self.borders.dual.arcs
        near = np.flatnonzero(from_start < np.inf)
        face = near // (WINDINGS * dual.num_masks)
        counts = np.diff(dual.first_out)[face]
        state = near.repeat(counts)
        arc = (dual.first_out[face + 1] - np.cumsum(counts)).repeat(counts) + np.arange(len(state))
        mask, stop = state // WINDINGS % dual.num_masks, arcs.stop[arc]
        onward = (arcs.head[arc] * dual.num_masks + (mask | stop)) * WINDINGS
        onward += (state + arcs.winding[arc]) % WINDINGS
        least = arcs.weight[arc] + to_goal[onward]
        kept = np.flatnonzero((mask & stop == 0) & (from_start[state] + least < limit))
        kept = kept[np.lexsort((least[kept], state[kept]))]
        first = offsets(np.bincount(state[kept], minlength=len(to_goal)).astype(np.int32))
        self._work += len(state) + len(first) // 16
        return Options(
            first, arc[kept].astype(np.int32), onward[kept].astype(np.int32), least[kept]
        )

    def _count_crossings(self, from_start: Reals) -> int:
        """Those whose four faces all lie on walks below the limit."""
        arcs = self.borders.dual.arcs
        least = from_start.reshape(self._faces, -1).min(axis=1)
        far = arcs.crossing[(arcs.way == NONE) & (least[arcs.head] == np.inf)]
        return self.borders.num_crossings - len(np.unique(far))

    def _set_tolls(self, start: Start, rest: Reals, limit: float, unit: float) -> None:
        """`rest` is infinite at the states that no walk below `limit` has."""
        toll, best, pace = start.toll, -math.inf, 1.0
        steps, enough = _TOLL_STEPS, limit
        if self.borders.num_crossings:
            steps, enough = _TOLL_STEPS_AT_CROSSINGS, limit - _SHORT_GAP * unit
        for _ in range(steps):
            to_goal = self._grow(True, {start.goal: 0.0}, rest, math.inf, toll)
            if to_goal[start.state] == np.inf:  # The flag is up, or the walk is at the limit.
                best = limit
                break
            faces = self._faces_from(start.state)
            bound = start.weight + toll[faces[0]] + to_goal[start.state] - toll.sum()
            if bound > best:
                best, start.toll, self.tolled_to_goal = bound, toll, to_goal
            else:
                pace *= 0.85
            excess = np.bincount(faces, minlength=self._faces) - 1
            excess[(excess < 0) & (toll == 0)] = 0
            if best >= enough or not excess.any():
                break
            stride = pace * (limit + unit / 2 - bound) / (excess @ excess)
            toll = np.maximum(toll + stride * excess, 0)
        # Only the walks below the limit were searched.
        start.bound = max(start.bound, min(best, limit))

    def _faces_from(self, state: int) -> Ids:
        """Those whose tolls are paid from a state to the goal of the last search, with its own."""
        states = [state]
        while (state := int(self._parent[state])) != NONE:
            states.append(state)
        dual = self.borders.dual
        faces, masks = np.divmod(np.array(states, np.int32) // WINDINGS, dual.num_masks)
        return faces[masks // dual.first_arm != 1] if dual.first_arm else faces

    def _grow(
        self,
        backward: bool,
        seeds: dict[int, float],
        rest: Reals,
        limit: float,
        toll: Reals | None = None,
    ) -> Reals:
        """From states, each with its weight."""
        distance, states = np.full(len(rest), np.inf), np.array(list(seeds), np.int32)
        distance[states] = list(seeds.values())
        toll = self._no_toll if toll is None else toll
        search = WalkSearch(
            backward, toll, rest, float(limit), self._heap, self._parent, self._flag
        )
        self._work += grow_walks(self.borders.dual, search, states, distance)
        self._work += 1500 + len(rest) // 64
        return distance
