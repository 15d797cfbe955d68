"""Where compiled kernels are kept.

Each is one file, named by a digest of its code, its argument types, the compiler and the
processor. So no file is ever stale, there is no index, and any installs can share a folder. A file
starts with a checksum, and one that fails it is compiled again.
"""

import functools
import hashlib
import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import llvmlite
import numba

from oddpath_solver.runtime import cache_locks

SHIPPED = Path(__file__).with_name("precompiled")
"""A release wheel holds every kernel here, compiled for the baseline processor."""

BASELINE = ("generic", "")
"""LLVM's name and features for code that runs on every processor of an architecture."""

folders_used: set[Path] = set()
"""Where this process has loaded kernels from, or saved them to."""

_CHECKSUM_BYTES = hashlib.sha256().digest_size


@dataclass(frozen=True)
class Entry:
    """One kernel's place in the cache. `code` is its fingerprint, and the rest is LLVM's target."""

    name: str
    code: str
    triple: str
    processor: str
    features: str

    def payloads(self) -> Iterator[bytes]:
        """Each whole copy of the kernel, those for this very processor first."""
        own = self._file_name(self.processor, self.features)
        for file in [*(each / own for each in folders()), SHIPPED / self._file_name(*BASELINE)]:
            with suppress(OSError):
                content = file.read_bytes()
                checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if hashlib.sha256(payload).digest() == checksum:
                    _note("loaded from", file)
                    yield payload

    def save(self, payload: bytes) -> None:
        if folder := writable_folder():
            file = folder / self._file_name(self.processor, self.features)
            with suppress(OSError):  # a full disk only costs the next start its cache
                _write(file, hashlib.sha256(payload).digest() + payload)
                _note("saved to", file)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Wait for any other process that is compiling the kernel, and make later ones wait."""
        folder, name = writable_folder(), self._file_name(self.processor, self.features)
        if folder:
            cache_locks.lock(folder, name)
        try:
            yield
        finally:
            if folder:
                cache_locks.unlock(folder, name)

    def _file_name(self, processor: str, features: str) -> str:
        compiler = numba.__version__, llvmlite.__version__, sys.implementation.cache_tag
        options = getattr(sys, "abiflags", ""), numba.config.BOUNDSCHECK, int(numba.config.OPT)
        key = repr((self.code, compiler, options, self.triple, processor, features))
        return f"{self.name}-{hashlib.sha256(key.encode()).hexdigest()[:32]}.kernel"


@functools.cache
def folders() -> list[Path]:
    """Kernels are read from any of these, and written to the first that allows it."""
    if numba.config.CACHE_DIR:
        return [Path(numba.config.CACHE_DIR)]
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    user_cache = os.environ.get(variable) or os.path.expanduser("~/.cache")
    beside_sources = Path(__file__).parents[1] / "__pycache__"
    # A user without a home folder has no cache of their own.
    return [beside_sources, *([Path(user_cache, "oddpath")] if os.path.isabs(user_cache) else [])]


def writable_folder() -> Path | None:
    for folder in folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            # Only trying tells: on Windows, `os.access` allows every folder.
            trial = _temporary_name(folder / "trial")
            trial.touch(exist_ok=False)
            trial.unlink()
            return folder
    return None


def claim(job: str) -> bool:
    """Whether this process is the first, of those that are running, to take on `job`."""
    folder = writable_folder()
    return folder is not None and cache_locks.try_lock(folder, job)


def _temporary_name(file: Path) -> Path:
    return file.with_suffix(f".{secrets.token_hex(8)}.part")


def _write(file: Path, content: bytes) -> None:
    temporary = _temporary_name(file)
    try:
        temporary.write_bytes(content)
        temporary.replace(file)
    finally:
        temporary.unlink(missing_ok=True)


def _note(action: str, file: Path) -> None:
    """With NUMBA_DEBUG_CACHE=1, also print what Numba's own cache would."""
    folders_used.add(file.parent)
    if numba.config.DEBUG_CACHE:
        print(f"[cache] data {action} {str(file)!r}")
