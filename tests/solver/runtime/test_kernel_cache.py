"""The kernel cache: what makes a kernel compile again, and what does not."""

import importlib
import os
import subprocess
import sys

import numba
import pytest

from oddpath_solver.runtime import cache_locks, kernel_cache

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")

HEADER = "from oddpath_solver.runtime.jit import kernel, step\n"
INNER = f"{HEADER}ONE = 1\n@step\ndef inner():\n    return ONE\n"
OUTER = HEADER + "{}\n@kernel\ndef outer():\n    return {}()\n"
PLAIN = OUTER.format("from sample.inner import inner", "inner")


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache, "folders", lambda: [tmp_path / "cache"])
    return tmp_path / "cache"


@pytest.fixture
def load(tmp_path, monkeypatch, cache):
    """Writes a package of two modules, and imports it afresh, as another process would."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "sample").mkdir()

    def forget():
        for name in ("sample", "sample.inner", "sample.outer"):
            sys.modules.pop(name, None)

    def load(outer, inner):
        (tmp_path / "sample/outer.py").write_text(outer)
        (tmp_path / "sample/inner.py").write_text(inner)
        importlib.invalidate_caches()
        forget()
        return importlib.import_module("sample.outer")

    yield load
    forget()


def run(module, *arguments):
    return module.outer(*arguments), "loaded" if module.outer.stats.cache_hits else "compiled"


@pytest.mark.parametrize(
    ("statement", "name"),
    [
        ("from sample.inner import inner", "inner"),
        ("from .inner import inner as other", "other"),
        ("from sample.inner import *", "inner"),
        ("import sample.inner", "sample.inner.inner"),
        ("if True:\n    from . import inner as module", "module.inner"),
        ("alias = __import__('importlib').import_module('sample.inner').inner", "alias"),
    ],
)
def test_an_edit_in_another_file_is_seen_however_it_is_imported(load, statement, name):
    outer = OUTER.format(statement, name)
    assert run(load(outer, INNER)) == (1, "compiled")
    assert run(load(outer, INNER.replace("ONE = 1", "ONE = 2"))) == (2, "compiled")
    assert run(load(outer, INNER.replace("return ONE", "return -ONE"))) == (-1, "compiled")
    assert run(load(outer, f"# A comment.\n{INNER}UNUSED = 3\n")) == (1, "loaded")


def test_the_order_of_an_arguments_fields_is_seen(load):
    outer = f"{HEADER}import sample.inner\n@kernel\ndef outer(pair):\n    return pair.a\n"
    for fields in ("a b", "b a"):
        module = load(
            outer, f"import collections\nPair = collections.namedtuple('Pair', '{fields}')"
        )
        assert run(module, sys.modules["sample.inner"].Pair(a=1, b=2)) == (1, "compiled")


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content[:900] + bytes(200) + content[1100:],
    ],
    ids=["empty", "cut short", "zeros inside"],
)
def test_a_damaged_file_is_compiled_again_and_replaced(load, cache, damage):
    run(load(PLAIN, INNER))
    (file,) = cache.glob("*.kernel")
    file.write_bytes(damage(file.read_bytes()))
    assert run(load(PLAIN, INNER)) == (1, "compiled")
    assert run(load(PLAIN, INNER)) == (1, "loaded")


def test_kernels_run_where_no_cache_can_be_written(load, cache):
    cache.touch()  # a file where the folder should be stops even a privileged user
    for _ in range(2):
        assert run(load(PLAIN, INNER)) == (1, "compiled")


def test_a_folder_that_cannot_be_written_is_passed_over(load, cache, monkeypatch):
    cache.touch()
    monkeypatch.setattr(kernel_cache, "folders", lambda: [cache, cache.with_name("second")])
    assert [run(load(PLAIN, INNER))[1] for _ in range(2)] == ["compiled", "loaded"]


def test_a_kernel_shipped_for_the_baseline_processor_is_loaded_if_it_fits(
    load, tmp_path, monkeypatch
):
    module, shipped = load(PLAIN, INNER), tmp_path / "shipped"
    settings = {"NUMBA_CPU_NAME": kernel_cache.BASELINE[0], "NUMBA_CACHE_DIR": str(shipped)}
    build = [sys.executable, "-B", "-c", "from sample.outer import outer; outer()"]
    subprocess.run(build, cwd=tmp_path, env=os.environ | settings, check=True)
    monkeypatch.setattr(kernel_cache, "SHIPPED", shipped)
    assert run(module) == (1, "loaded")
    assert run(load(PLAIN, INNER.replace("ONE = 1", "ONE = 2"))) == (2, "compiled")


def test_a_lock_on_a_kernel_keeps_other_processes_out_until_it_is_released(tmp_path):
    def is_free_elsewhere(name):
        program = (
            "import pathlib, sys; from oddpath_solver.runtime.cache_locks import try_lock; "
            f"sys.exit(not try_lock(pathlib.Path(), {name!r}))"
        )
        return subprocess.call([sys.executable, "-c", program], cwd=tmp_path) == 0

    cache_locks.lock(tmp_path, "one")
    assert not is_free_elsewhere("one") and is_free_elsewhere("other")
    cache_locks.unlock(tmp_path, "one")
    assert is_free_elsewhere("one")
