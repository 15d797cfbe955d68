"""The memory that the process really holds, and handing freed memory back. Linux only."""

import functools
import mmap
import sys
from typing import Any

_M_ARENA_MAX = -8
"""The number of that parameter of glibc's `mallopt`."""

_ARENAS = 2
"""glibc makes eight heaps for each core, and each may keep 64 MiB that no trim frees. Threads
seldom contend for two: kernels allocate whole arrays, and Python allocates under its lock."""


def resident() -> int:
    """The bytes in RAM, or 0 where they are not known."""
    try:
        with open("/proc/self/statm", "rb", buffering=0) as file:
            return int(file.read().split()[1]) * mmap.PAGESIZE
    except OSError:
        return 0


def trim() -> None:
    """glibc keeps what was freed for later use, so without this a server would only ever grow."""
    if malloc_trim := getattr(_libc(), "malloc_trim", None):
        malloc_trim(0)


def limit_arenas() -> None:
    """Call this before threads start."""
    if mallopt := getattr(_libc(), "mallopt", None):
        mallopt(_M_ARENA_MAX, _ARENAS)


@functools.cache
def _libc() -> Any:
    import ctypes

    return ctypes.CDLL(None) if sys.platform == "linux" else None
