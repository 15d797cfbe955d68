"""The adapter to Numba's private names notices when they change, and the solver does without."""

import os
import subprocess
import sys

import numba
import pytest
from numba.core.compiler import CompileResult

from oddpath_solver.runtime import kernel_cache, numba_internals

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")

WITH_AN_UNTESTED_NUMBA = """
from oddpath_solver.runtime import numba_internals
numba_internals.TESTED_RELEASES = ()
from oddpath_solver.graph.validation import checked_graph
from oddpath_solver.paths.shortest import shortest_path
triangle = checked_graph([0, 1, 0], [1, 2, 2], [1, 2, 4])
print(numba_internals.works(), shortest_path(triangle, 0, 2).cost)
"""


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache, "folders", lambda: [tmp_path / "cache"])
    return tmp_path / "cache"


def test_the_self_test_passes_with_an_empty_cache_a_full_one_and_none(cache, monkeypatch):
    assert numba_internals.passes_self_test() and len(list(cache.glob("*.kernel"))) == 1
    assert numba_internals.passes_self_test()
    monkeypatch.setattr(kernel_cache, "folders", lambda: [next(cache.glob("*.kernel"))])
    assert numba_internals.passes_self_test()


@pytest.mark.parametrize("name", ["_rebuild", "_reduce"])
def test_the_self_test_fails_if_kernels_cannot_be_saved_or_loaded(monkeypatch, name):
    monkeypatch.delattr(CompileResult, name)
    assert not numba_internals.passes_self_test()


def test_an_untested_release_that_fits_is_used_and_tested_only_once(monkeypatch, cache):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(cache))
    monkeypatch.setattr(numba_internals, "TESTED_RELEASES", ())
    assert numba_internals.works.__wrapped__()
    monkeypatch.delattr(numba_internals, "python_running")
    assert numba_internals.works.__wrapped__()


def test_with_a_release_that_does_not_fit_the_solver_uses_the_ordinary_cache(tmp_path):
    # As if a new release had dropped a method that only the adapter and Numba's cache call.
    (tmp_path / "sitecustomize.py").write_text(
        "from numba.core.compiler import CompileResult\n"
        "import sys\n"
        "if '-m' in sys.orig_argv: del CompileResult._rebuild"
    )
    path = os.pathsep.join([str(tmp_path), *sys.path])
    settings = {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_DEBUG_CACHE": "1", "PYTHONPATH": path}
    command, variables = [sys.executable, "-c", WITH_AN_UNTESTED_NUMBA], os.environ | settings
    first, second = (subprocess.check_output(command, env=variables, text=True) for _ in range(2))
    assert first.splitlines()[-1] == second.splitlines()[-1] == "False 3.0"
    assert "data saved" in first and "data loaded" in second and "data saved" not in second
    assert list(tmp_path.rglob("dijkstra.advance*.nbc"))
