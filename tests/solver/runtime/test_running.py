"""Budgets and the thread runner."""

import time
from contextlib import ExitStack

import pytest

from oddpath_solver.errors import Cancelled
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.cores import available_cores
from oddpath_solver.runtime.runner import run_on_threads


def wait_until_stopped(budget):
    give_up = time.monotonic() + 30
    while not budget.stopped and time.monotonic() < give_up:
        time.sleep(0.001)
    return budget.stopped


def test_a_limit_stops_the_child_and_cancelling_stops_both():
    budget = Budget()
    with budget.limited(0.01) as short, budget.limited(1e300) as long:
        assert wait_until_stopped(short)
        assert not long.stopped and not budget.stopped
        budget.cancel()
        assert long.remaining() == 0
        with pytest.raises(Cancelled):
            long.check()


def test_the_runner_keeps_order_and_stops_work_when_its_reader_leaves():
    squares = run_on_threads(None, lambda _, task, __: task * task, range(50), Budget())
    assert list(squares) == [task * task for task in range(50)]
    outcomes = []

    def work(_, task, budget):
        outcomes.append(task == 0 or wait_until_stopped(budget))

    results = run_on_threads(None, work, range(10**6), Budget())
    next(results)
    results.close()
    assert all(outcomes) and len(outcomes) < 10**4


def test_each_other_core_is_lent_once_and_never_to_parallel_tasks():
    budget = Budget()
    for _ in range(2):
        with ExitStack() as stack, budget.limited() as child:
            lent = [stack.enter_context(child.spare_worker()) for _ in range(available_cores())]
        assert lent == [True] * (available_cores() - 1) + [False]

    def work(_, __, budget):
        with budget.spare_worker() as lent:
            return lent

    assert list(run_on_threads(None, work, range(4), budget)) == [False] * 4
