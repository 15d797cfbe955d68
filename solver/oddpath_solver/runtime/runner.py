"""Independent tasks on one graph, run in parallel: on threads here, or on a cluster."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from itertools import chain, islice
from typing import Protocol, TypeVar

from oddpath_solver.graph import Graph
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.cores import available_cores
from oddpath_solver.runtime.threads import DaemonPool

Task = TypeVar("Task")
Result = TypeVar("Result")

_TASKS_AHEAD = 4
"""For each core. More keep the cores busy behind one slow task, but their results take memory."""


class Runner(Protocol):
    """Yields `work(graph, task, budget)` for each task, in order and in bounded memory.

    So that it can run in another process, `work` is a module-level function, tasks and results
    are small and picklable, and whatever else it needs it derives from the graph.
    """

    def __call__(
        self,
        graph: Graph,
        work: Callable[[Graph, Task, Budget], Result],
        tasks: Iterable[Task],
        budget: Budget,
    ) -> Iterator[Result]: ...


def run_in_sequence(
    graph: Graph,
    work: Callable[[Graph, Task, Budget], Result],
    tasks: Iterable[Task],
    budget: Budget,
) -> Iterator[Result]:
    """A `Runner` that uses the calling thread alone."""
    for task in tasks:
        result = work(graph, task, budget)
        budget.check()
        yield result


def run_on_threads(
    graph: Graph,
    work: Callable[[Graph, Task, Budget], Result],
    tasks: Iterable[Task],
    budget: Budget,
) -> Iterator[Result]:
    """The default `Runner`, with one thread for each core."""
    waiting = iter(tasks)
    first = list(islice(waiting, 2))
    if len(first) < 2:
        yield from run_in_sequence(graph, work, first, budget)
        return
    waiting = chain(first, waiting)
    cores = available_cores()
    running: deque[Future[Result]] = deque()

    def work_unless_stopped(task: Task, budget: Budget) -> Result:
        budget.check()
        return work(graph, task, budget)

    # The inner budget ends first, so that a reader who leaves early does not wait for the pool.
    with DaemonPool(cores, "oddpath-task") as pool, budget.limited(lends=False) as inner:
        while True:
            for task in islice(waiting, _TASKS_AHEAD * cores - len(running)):
                running.append(pool.submit(work_unless_stopped, task, inner))
            if not running:
                return
            result = running.popleft().result()
            budget.check()
            yield result
