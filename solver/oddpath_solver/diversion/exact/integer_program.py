"""The integer program, solved by HiGHS.

Each vertex has a side, and each dart is paid for if it leads from the source's to the target's.
One unit of flow runs from the source to the via link and another from it to the target, and
neither can enter a vertex of the other side.

HiGHS works to absolute tolerances. So costs are scaled to the best answer's, and its bound is
lowered by a margin. That leaves a proof only if all costs are multiples of a large enough unit.
"""

import math
import threading
from collections.abc import Iterator
from typing import Any

import numpy as np

from oddpath_solver.arrays import Flags, Reals
from oddpath_solver.diversion.incumbent import Incumbent
from oddpath_solver.diversion.instance import Instance
from oddpath_solver.graph.flow import SINK, SOURCE
from oddpath_solver.runtime.budget import Budget

METHOD = "integer program"

MAX_LINKS = 4000
"""On a larger core HiGHS gets nowhere, and goes on for long without looking for an interrupt."""

_SCALE = 10_000
"""The most that the best answer costs in the program. A larger scale would prove finer costs, but
bring HiGHS's tolerances of about 1e-6 too near to the margin."""
_MARGIN = 0.1
"""What is taken off HiGHS's bound: well above its tolerances, and well below one unit of cost."""
_POLL_SECONDS = 0.01
"""Between two looks at HiGHS's progress, and so the longest that a cancellation waits."""


def solve_program(
    instance: Instance, incumbent: Incumbent, seconds: float, seed: int, budget: Budget
) -> Iterator[None]:
    """Look for a better answer than the best, yielding whenever `incumbent` may have changed."""
    import highspy

    dearest = min(incumbent.cost, float(instance.cost.sum(where=np.isfinite(instance.cost))))
    is_whole = dearest <= _SCALE * incumbent.unit
    unit = (incumbent.unit if is_whole else dearest / _SCALE) or 1.0
    cutoff = incumbent.ceiling / unit

    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
    options |= {"time_limit": seconds, "objective_bound": cutoff, "random_seed": seed >> 1}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    _formulate(highs, instance, unit, incumbent.ceiling)
    run = _HighsRun(highs, instance.graph.num_vertices)

    # HiGHS looks for an interrupt too seldom to keep a time limit, so it is not waited for.
    # Python would crash if it exited under HiGHS, so the thread is no daemon.
    thread = threading.Thread(target=run.run, name="oddpath-highs", daemon=False)
    thread.start()
    try:
        while not incumbent.proven:
            thread.join(_POLL_SECONDS)
            is_over = not thread.is_alive()
            budget.check()
            while run.sides:
                incumbent.offer(instance.complete(run.sides.pop(), budget), METHOD)
            incumbent.raise_bound(max(0.0, min(run.bound, cutoff) - _MARGIN) * unit, METHOD)
            yield
            if is_over:
                return
    finally:
        run.unwanted.set()


class _HighsRun:
    """What HiGHS has found, as it tells it from its own thread."""

    def __init__(self, highs: Any, num_vertices: int) -> None:
        self.bound = 0.0
        self.sides: list[Flags] = []
        self.unwanted = threading.Event()
        self._highs, self._num_vertices = highs, num_vertices

    def run(self) -> None:
        highs = self._highs
        highs.cbMipInterrupt.subscribe(self._poll)
        highs.cbMipImprovingSolution.subscribe(
            lambda event: self._keep(event.data_out.mip_solution)
        )
        highs.run()
        highs.clearCallbacks()
        status, solution = highs.getModelStatus().name, highs.getSolution()
        if solution.value_valid:
            self._keep(solution.col_value)
        if status == "kInfeasible":
            self.bound = math.inf
        elif status in ("kOptimal", "kTimeLimit"):
            self.bound = max(self.bound, highs.getInfo().mip_dual_bound)

    def _poll(self, event: Any) -> None:
        if math.isfinite(event.data_out.mip_dual_bound):
            self.bound = event.data_out.mip_dual_bound
        event.interrupt(self.unwanted.is_set() or not threading.main_thread().is_alive())

    def _keep(self, values: Reals) -> None:
        self.sides.append((np.asarray(values)[: self._num_vertices] > 0.5).view(np.uint8))


def _formulate(highs: Any, instance: Instance, unit: float, ceiling: float) -> None:
    """Columns: each vertex's side, then each dart's closure, its first flow and its second."""
    core, origin, end = instance.core, instance.origin, instance.end
    n, num_darts = instance.graph.num_vertices, len(origin)
    sides, darts = np.arange(n), np.arange(num_darts)
    closures, flows = n + darts, (n + num_darts + darts, n + 2 * num_darts + darts)
    via_ends = origin[2 * instance.via : 2 * instance.via + 2]
    affordable = instance.cost < ceiling

    lower = np.append(instance.given == SINK, np.zeros(3 * num_darts))
    upper = np.concatenate((instance.given != SOURCE, affordable, *[instance.passable] * 2))
    highs.addVars(len(lower), lower, upper.astype(float))
    highs.changeColsCost(num_darts, closures, np.where(affordable, instance.cost, 0) / unit)
    highs.changeColsIntegrality(n, sides, np.ones(n, np.uint8))

    def add_rows(least: Reals | float, most: Reals, *terms: tuple[Any, Any, float]) -> None:
        """Each term gives rows, a column for each, and their coefficient."""
        rows = np.concatenate([term[0] for term in terms])
        order = np.argsort(rows, kind="stable")
        columns = np.concatenate([term[1] for term in terms])[order]
        values = np.concatenate([np.full(len(term[0]), term[2]) for term in terms])[order]
        starts = np.searchsorted(rows[order], np.arange(len(most)))
        least = np.broadcast_to(least, len(most)).copy()
        highs.addRows(len(most), least, most, len(rows), starts, columns, values)

    add_rows(1, np.ones(1), ([0, 0], via_ends, 1))
    crossed = (darts, end, 1), (darts, origin, -1), (darts, closures, -1)
    add_rows(-np.inf, np.zeros(num_darts), *crossed)
    # Flow in, less flow out. An end of the via link takes the first flow if its side is 0, and
    # gives the second if it is 1.
    balances = np.zeros((2, n))
    balances[SOURCE, via_ends] = 1
    balances[SOURCE, core.source] -= 1
    balances[SINK, core.target] = 1
    for own, (flow, balance) in enumerate(zip(flows, balances, strict=True)):
        add_rows(balance, balance, (end, flow, 1), (origin, flow, -1), (via_ends, via_ends, 1))
        add_rows(-np.inf, np.full(n, 1.0 - own), (end, flow, 1), (sides, sides, 1 - 2 * own))
