"""A process that compiles the kernels of some warm-up stages into the cache, the last one first.

Its parent needs them in their own order, so the two meet in the middle. To learn which kernels a
stage calls, and with what types, a child of the helper runs the stage as plain Python. That takes a
moment, as its graphs are tiny. Nothing depends on a helper: the parent compiles what it leaves.
"""

import multiprocessing
import os
import pickle
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial, wraps
from importlib import import_module
from typing import Any

import numba
import numpy as np

Job = tuple[str, str, bytes]
"""A kernel's module and name, and its pickled argument types."""


def main(stages: list[str]) -> None:
    receiver, sender = multiprocessing.Pipe(duplex=False)
    # It starts before the solver is imported, since it must import it uncompiled.
    multiprocessing.Process(target=_list_jobs, args=(stages, sender), daemon=True).start()
    sender.close()
    # The parent holds the other end of standard input, which closes however it ends.
    _end_after(lambda: os.read(0, 1))
    from oddpath_solver.runtime.kernel_cache import claim

    for _ in stages:
        for module, name, types in reversed(receiver.recv()):
            with suppress(Exception):
                signature = pickle.loads(types)
                if claim(f"{module}.{name}{signature}"):
                    getattr(import_module(module), name).compile(signature)


def _list_jobs(stages: list[str], sender: Any) -> None:
    """For each stage, send the kernels that Python calls in it, in order, with their types."""
    if helper := multiprocessing.parent_process():
        _end_after(helper.join)
    numba.config.DISABLE_JIT = True
    from oddpath_solver.runtime.jit import interpreted_kernel_wrappers

    jobs: dict[object, Job] = {}
    interpreted_kernel_wrappers.append(partial(_recording, jobs, threading.local()))
    from oddpath_server.kernels.warm_up import STAGES

    for stage in stages:
        jobs.clear()
        with suppress(Exception):  # the kernels until then are still worth compiling
            STAGES[stage]()
        sender.send(list(jobs.values()))


def _recording(
    jobs: dict[object, Job], this_thread: threading.local, function: Callable[..., Any]
) -> Callable[..., Any]:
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


def _as_compiled(value: Any) -> Any:
    """A compiled kernel returns Python's numbers where a plain function returns NumPy's."""
    if isinstance(value, tuple):
        return getattr(type(value), "_make", tuple)(map(_as_compiled, value))
    return value.item() if isinstance(value, np.generic) else value


def _end_after(wait: Callable[[], object]) -> None:
    def end() -> None:
        wait()
        os._exit(0)

    threading.Thread(target=end, daemon=True).start()


if __name__ == "__main__":
    main(sys.argv[1:])
    os._exit(0)
