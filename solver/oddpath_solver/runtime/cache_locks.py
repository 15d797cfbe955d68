"""Locks between the processes that share a kernel cache, so that each kernel is compiled once.

A lock is one byte of the folder's lock file, and dies with its process. They only save time: where
there are none, two processes write the same content under the same name.
"""

import errno
import functools
import os
import sys
import threading
import time
import zlib
from contextlib import suppress
from pathlib import Path

_PATIENCE_SECONDS = 60
"""Several times the longest compilation. A holder that takes longer has been suspended."""

_POLL_SECONDS = 0.02
"""Short beside the tenths of a second that a kernel takes to compile."""

_seeking = threading.Lock()


def try_lock(folder: Path, name: str) -> bool:
    """False if another process holds the lock."""
    try:
        _lock_byte(folder, name, taking=True)
    except OSError as error:
        return error.errno not in (errno.EACCES, errno.EAGAIN)
    return True


def lock(folder: Path, name: str) -> None:
    give_up = time.monotonic() + _PATIENCE_SECONDS
    while not try_lock(folder, name) and time.monotonic() < give_up:
        time.sleep(_POLL_SECONDS)


def unlock(folder: Path, name: str) -> None:
    with suppress(OSError):
        _lock_byte(folder, name, taking=False)


def _lock_byte(folder: Path, name: str, *, taking: bool) -> None:
    if (descriptor := _lock_file(folder)) is None:
        return
    position = zlib.crc32(name.encode()) >> 1  # Windows takes it as a signed 32-bit number
    if sys.platform == "win32":
        import msvcrt

        with _seeking:
            os.lseek(descriptor, position, os.SEEK_SET)
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK if taking else msvcrt.LK_UNLCK, 1)
    else:
        import fcntl

        operation = fcntl.LOCK_EX | fcntl.LOCK_NB if taking else fcntl.LOCK_UN
        fcntl.lockf(descriptor, operation, 1, position)


@functools.cache
def _lock_file(folder: Path) -> int | None:
    """It stays open, since closing it would release all of this process's locks."""
    with suppress(OSError):
        return os.open(folder / "kernels.lock", os.O_RDWR | os.O_CREAT, 0o666)
    return None
