"""Work on a second thread while the first goes on yielding to its caller."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock
from oddpath_solver.runtime.threads import DaemonPool


@contextmanager
def in_background(work: Callable[[Budget], None], clock: Clock, budget: Budget) -> Iterator[None]:
    """Run `work` beside the block, and wait for it. If the block fails, `work` is stopped."""

    def run(inner: Budget) -> None:
        with clock.running():
            work(inner)

    # The inner budget ends first, so that the pool is not waited for in vain.
    with DaemonPool(1, "oddpath-background") as pool, budget.limited() as inner:
        done = pool.submit(run, inner)
        yield
        done.result()
