"""The data folder: files that appear whole or not at all, and that servers can share."""

import errno
import os
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from oddpath_server.errors import Reason, Refusal, StartError
from oddpath_server.store import array_file, file_system

Stamp = tuple[int, int, int]
"""Tells one version of a file from the next."""

_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Folder:
    """A file is written in `incoming/` while it is held, synced, and renamed into place.

    A hold dies with its process. So a file there that nobody holds was left by a server that was
    killed, and any server may remove it, while a held one is another's write in progress.
    """

    def __init__(self, path: Path) -> None:
        self._path = str(path.absolute())
        self._incoming = path.absolute() / "incoming"
        try:
            self._incoming.mkdir(parents=True, exist_ok=True)
            self._sweep()
            with self._temporary():
                pass
        except OSError as error:
            # A full disk fails uploads, but what is stored can still be served.
            if error.errno not in _FULL:
                cause = os.strerror(errno.ENOTDIR) if path.is_file() else error.strerror
                raise StartError(f"can't use {path} as --data-dir: {cause}") from None

    def names(self) -> list[str]:
        with _refusing_on_failure("list"):
            return os.listdir(self._path)

    def stamp(self, name: str) -> Stamp | None:
        """None if there is no such file."""
        try:
            return stamp_of(os.stat(f"{self._path}/{name}"))
        except FileNotFoundError:
            return None
        except OSError as error:
            raise _refusal("read", error) from None

    @contextmanager
    def reading(self, name: str) -> Iterator[BinaryIO | None]:
        """The open file, or None if there is none."""
        with _refusing_on_failure("read"):
            try:
                file = file_system.open_to_read(f"{self._path}/{name}")
            except FileNotFoundError:
                file = None
            try:
                yield file
            finally:
                if file is not None:
                    file.close()

    def write(
        self, name: str, version: int, facts: Mapping[str, Any], arrays: array_file.Arrays
    ) -> Stamp:
        """Create or replace a file. On return it would survive a loss of power."""
        with _refusing_on_failure("write to"):
            self._sweep()
            while True:
                with self._temporary() as file:
                    array_file.write(file, version, facts, arrays)
                    if status := file_system.put_in_place(file, f"{self._path}/{name}"):
                        return stamp_of(status)

    def remove(self, name: str) -> bool:
        with _refusing_on_failure("delete from"):
            try:
                file_system.remove(f"{self._path}/{name}")
            except FileNotFoundError:
                return False
            return True

    @contextmanager
    def _temporary(self) -> Iterator[BinaryIO]:
        while True:
            path = self._incoming / f"{secrets.token_hex(16)}.part"
            try:
                with path.open("xb") as file:
                    file_system.hold(file)
                    if path.exists():  # unless a sweep came between the open and the hold
                        yield file
                        return
            finally:
                path.unlink(missing_ok=True)

    def _sweep(self) -> None:
        for path in self._incoming.glob("*.part"):
            with suppress(OSError):  # held, or finished meanwhile
                file_system.remove_unless_held(path)


def stamp_of(status: os.stat_result) -> Stamp:
    return status.st_ino, status.st_mtime_ns, status.st_size


@contextmanager
def _refusing_on_failure(verb: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise _refusal(verb, error) from None


def _refusal(verb: str, error: OSError) -> Refusal:
    if error.errno in _FULL:
        message = f"the server's disk is full ({error.strerror}), so nothing was stored"
        return Refusal(Reason.DISK_FULL, message)
    message = f"the server can't {verb} its data folder: {error.strerror}"
    return Refusal(Reason.STORAGE_FAILED, message)
