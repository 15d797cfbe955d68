"""A process that compiles the kernels of some warm-up stages into the cache, the last one first.

Its parent needs them in their own order, so the two meet in the middle. To learn which kernels a
stage calls, and with what types, the helper first runs the stage as plain Python. That takes a
moment, as its graphs are tiny. Nothing depends on a helper: the parent compiles what it leaves.
"""

import os
import pickle
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from importlib import import_module
from typing import Any

import numba
import numpy as np

Job = tuple[str, str, bytes]
"""A kernel's module and name, and its pickled argument types."""


def main(stages: list[str]) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    for stage in stages:
        jobs = _calls_of(stage)
        from oddpath_solver.runtime.kernel_cache import claim

        for module, name, types in reversed(jobs):
            with suppress(Exception):
                signature = pickle.loads(types)
                if claim(f"{module}.{name}{signature}"):
                    getattr(import_module(module), name).compile(signature)


def _calls_of(stage: str) -> list[Job]:
    """The kernels that Python calls in a stage, in order, each with the types that it is given."""
    jobs: dict[object, Job] = {}
    this_thread = threading.local()

    def recording(function: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(function)
        def record(*arguments: Any) -> Any:
            if getattr(this_thread, "in_kernel", False):
                return function(*arguments)
            types = tuple(numba.typeof(_as_compiled(each)) for each in arguments)
            if (function, types) not in jobs:
                jobs[function, types] = function.__module__, function.__name__, pickle.dumps(types)
            this_thread.in_kernel = True
            try:
                return function(*arguments)
            finally:
                this_thread.in_kernel = False

        return record

    compiled = _take_solver_modules()
    numba.config.DISABLE_JIT = True
    try:
        vars(import_module("oddpath_solver.runtime.jit"))["kernel"] = recording
        with suppress(Exception):  # the kernels until then are still worth compiling
            import_module("oddpath_server.kernels.warm_up").STAGES[stage]()
    finally:
        numba.config.DISABLE_JIT = False
        _take_solver_modules()
        sys.modules.update(compiled)
    return list(jobs.values())


def _take_solver_modules() -> dict[str, Any]:
    """Remove them from Python's table, so that the next import makes them afresh."""
    prefixes = ("oddpath_solver", "oddpath_server.kernels.warm_up")
    return {name: sys.modules.pop(name) for name in list(sys.modules) if name.startswith(prefixes)}


def _as_compiled(value: Any) -> Any:
    """A compiled kernel returns Python's numbers where a plain function returns NumPy's."""
    if isinstance(value, tuple):
        return getattr(type(value), "_make", tuple)(map(_as_compiled, value))
    return value.item() if isinstance(value, np.generic) else value


def _end_with_parent() -> None:
    """The parent holds the other end of standard input, which closes however it ends."""
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    main(sys.argv[1:])
    os._exit(0)
