"""Notices when Numba compiles a kernel: to say why a call is slow, and to call for help.

Numba compiles on one core. So at the first kernel that is not in the cache, helper processes start
on those that will be needed later, and leave them in the cache.
"""

import functools
import subprocess
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from oddpath_solver.runtime.cores import available_cores
from oddpath_solver.runtime.processes import python_running

_HELPER = "oddpath_server.kernels.helper"
_MOST_HELPERS = 3
"""Each takes about 400 MB. With more, they mostly wait for the kernels that they share."""

STAGES_OF_METHOD = {
    "Divert": ("planar diversions", "diversions"),
    "Scan": ("planar diversions", "diversions"),
    "Plan": ("plans",),
    "CheckPlan": ("plans",),
    "RankSites": ("plans",),
    "FindFilters": ("filters",),
    "CheckFilters": ("filters",),
    "PrepareRouting": ("routes",),
    "FindDisjointPaths": ("disjoint paths",),
    "FindCoveringWalk": ("covering walks",),
}
"""The stages of the warm-up that hold a method's kernels. The other methods have so few that they
would be done before a helper had started."""

_under_way: list[object] = []
_helped_before: set[tuple[str, ...]] = set()
_this_thread = threading.local()


class Helped:
    """A block in which a missing kernel starts helpers on these stages of the warm-up.

    `on_compiled` is called after each function that this thread compiles.
    """

    def __init__(
        self, stages: Iterable[str], on_compiled: Callable[[], None] | None = None
    ) -> None:
        self.on_compiled = on_compiled
        self._stages = tuple(stages)
        self._helpers: list[subprocess.Popen[bytes]] = []

    def __enter__(self) -> None:
        _listen()
        _this_thread.block = self

    def __exit__(self, *error: object) -> None:
        _this_thread.block = None
        for helper in self._helpers:
            with helper:
                helper.kill()

    def start(self) -> None:
        from oddpath_solver.runtime.kernel_cache import writable_folder

        if self._stages and self._stages not in _helped_before and writable_folder():
            _helped_before.add(self._stages)
            with suppress(OSError):  # without help, compiling only takes longer
                for _ in range(min(available_cores() - 1, _MOST_HELPERS)):
                    if helper := python_running(_HELPER, *self._stages, stdin=subprocess.PIPE):
                        self._helpers.append(helper)


def is_compiling() -> bool:
    return bool(_under_way)


@functools.cache
def _listen() -> None:
    """This imports Numba, so it waits for the first call that needs a kernel."""
    import numba

    class Listener(numba.core.event.Listener):  # type: ignore[misc]
        def on_start(self, event: Any) -> None:
            _under_way.append(event)
            if block := getattr(_this_thread, "block", None):
                block.start()

        def on_end(self, event: Any) -> None:
            _under_way.pop()
            if (block := getattr(_this_thread, "block", None)) and block.on_compiled:
                block.on_compiled()

    numba.core.event.register("numba:compile", Listener())
