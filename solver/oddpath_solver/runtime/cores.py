"""The cores that this process may use, and which of them are idle."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


_other_cores = threading.Semaphore(available_cores() - 1)


@contextmanager
def lend_other_core() -> Iterator[bool]:
    """Lend any core but the caller's own. A server lends by its load instead."""
    lent = _other_cores.acquire(blocking=False)
    try:
        yield lent
    finally:
        if lent:
            _other_cores.release()
