"""Two steps of one solve at once, where a core is idle."""

from collections.abc import Callable
from typing import TypeVar

from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.threads import DaemonPool

First = TypeVar("First")
Second = TypeVar("Second")


def both(
    first: Callable[[], First], second: Callable[[], Second], budget: Budget, worthwhile: bool
) -> tuple[First, Second]:
    """The results of two independent steps. `worthwhile`: each outlasts a thread's start."""
    if worthwhile:
        with budget.spare_worker() as lent:
            if lent:
                with DaemonPool(1, "oddpath-step") as pool:
                    later = pool.submit(second)
                    return first(), later.result()
    return first(), second()
