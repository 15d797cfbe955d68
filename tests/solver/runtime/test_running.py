"""Budgets, the thread runner and the kernel cache."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

import oddpath_solver
from oddpath_solver.errors import Cancelled
from oddpath_solver.runtime.budget import Budget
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


@pytest.fixture
def package(tmp_path):
    """A copy of the solver's base, with a kernel whose callee is in another file."""
    folder = tmp_path / "oddpath_solver"
    source = Path(oddpath_solver.__file__).parent
    shutil.copytree(source / "runtime", folder / "runtime", ignore=shutil.ignore_patterns("__py*"))
    for name in ("__init__.py", "arrays.py"):
        shutil.copy(source / name, folder)
    header = "from oddpath_solver.runtime.jit import kernel, step\n"
    (folder / "inner.py").write_text(f"{header}@step\ndef inner():\n    return 1\n")
    header += "from oddpath_solver.inner import inner\n"
    (folder / "outer.py").write_text(f"{header}@kernel\ndef outer():\n    return inner()\n")
    return folder


def result_and_cache_hits(package, **environment):
    code = "from oddpath_solver.outer import outer as f; print(f(), len(f.stats.cache_hits))"
    kept = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA")}
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, cwd=package.parent, env=kept | environment).split()


def test_an_edit_to_a_callee_in_another_file_recompiles_its_caller(package):
    assert result_and_cache_hits(package) == [b"1", b"0"]
    assert result_and_cache_hits(package) == [b"1", b"1"]
    inner = package / "inner.py"
    inner.write_text(inner.read_text().replace("return 1", "return 2"))
    assert result_and_cache_hits(package) == [b"2", b"0"]


def test_kernels_run_where_no_cache_can_be_written(package):
    # A file where the folder should be stops even a privileged user.
    blocked = package / "__pycache__"
    blocked.touch()
    home = {"HOME": str(blocked), "XDG_CACHE_HOME": str(blocked)}
    assert result_and_cache_hits(package, **home) == [b"1", b"0"]
    assert not list(package.parent.rglob("*.nbi"))
