import threading
from types import SimpleNamespace

import numba
import pytest

from oddpath_solver.runtime import clock as clocks
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock


@pytest.fixture
def time(monkeypatch):
    """A time that only the test moves."""
    fake = SimpleNamespace(now=100.0)
    monkeypatch.setattr(clocks, "time", SimpleNamespace(perf_counter=lambda: fake.now))
    return fake


def compile_for(time, seconds):
    with numba.core.compiler_lock.global_compiler_lock:
        with numba.core.compiler_lock.global_compiler_lock:
            time.now += seconds / 2
        time.now += seconds / 2


def test_only_the_compiling_of_its_own_thread_stops_a_clock(time):
    clock = Clock(10)
    with clock.running():
        time.now += 1
        compile_for(time, 30)
        assert clock.remaining() == 9
        other = threading.Thread(target=compile_for, args=(time, 2))
        other.start()
        other.join()
        assert clock.remaining() == 7
    compile_for(time, 30)
    assert (clock.elapsed(), clock.remaining()) == (33, 0)


def test_a_budget_stops_ahead_of_the_limit_and_of_the_deadline():
    for clock, budget in ((Clock(1000), Budget()), (Clock(9000), Budget(seconds=1000))):
        with clock.enforced(budget, 500) as limited:
            assert not limited.stopped
        with clock.enforced(budget, 1000) as limited:
            assert limited.stopped and not budget.stopped


def test_compiling_pauses_an_outer_clock_during_and_after_an_inner_one(time):
    outer = Clock(60)
    with outer.running():
        with Clock(60).running():
            compile_for(time, 10)
        compile_for(time, 10)
    compile_for(time, 4)
    assert outer.elapsed() == 4
