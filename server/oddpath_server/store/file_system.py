"""Holding, replacing and removing files durably, which Windows does differently from POSIX."""

import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, TypeVar

Result = TypeVar("Result")

_PATIENCE_SECONDS = 10.0
"""Windows refuses to replace or remove a file that is being read, by a server or a virus scanner.
This is long enough to read a graph of some gigabytes."""


def open_to_read(path: str) -> BinaryIO:
    return _patiently(lambda: open(path, "rb"))


def remove(path: str) -> None:
    _patiently(lambda: os.unlink(path))
    _sync_name(path)


def put_in_place(file: BinaryIO, path: str) -> os.stat_result | None:
    """Give a held file its lasting name. None if a sweep took it first, as it can on Windows."""
    file.flush()
    _sync(file.fileno())
    if sys.platform == "win32":
        file.close()  # an open file can't be renamed
    try:
        status = os.stat(file.name)
        _patiently(lambda: os.replace(file.name, path))
    except FileNotFoundError:
        return None
    _sync_name(path)
    return status


def _patiently(action: Callable[[], Result]) -> Result:
    give_up = time.monotonic() + _PATIENCE_SECONDS
    while sys.platform == "win32" and time.monotonic() < give_up:
        with suppress(PermissionError):
            return action()
        time.sleep(0.02)
    return action()


if sys.platform == "win32":

    def hold(file: BinaryIO) -> None:
        """Being open is the hold: nobody can remove an open file."""

    def remove_unless_held(path: Path) -> None:
        path.unlink()

    def _sync(descriptor: int) -> None:
        os.fsync(descriptor)

    def _sync_name(path: str) -> None:
        """A folder can't be opened, but syncing a file also writes the journal with its name."""
        with suppress(OSError), open(path, "r+b") as file:
            _sync(file.fileno())

else:
    import fcntl

    def hold(file: BinaryIO) -> None:
        fcntl.flock(file, fcntl.LOCK_EX)

    def remove_unless_held(path: Path) -> None:
        with path.open("r+b") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            path.unlink()

    def _sync(descriptor: int) -> None:
        os.fsync(descriptor)
        if sys.platform == "darwin":  # where that leaves the data in the drive's cache
            with suppress(OSError):  # not every file system can do more
                fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)

    def _sync_name(path: str) -> None:
        descriptor = os.open(os.path.dirname(path), os.O_RDONLY)
        try:
            _sync(descriptor)
        finally:
            os.close(descriptor)
