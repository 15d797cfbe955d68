"""Where compiled kernels are kept.

Each is one file, named by a digest of its code, its argument types, the compiler and the
processor. So no file is ever stale, there is no index, and any installs can share a folder. A file
starts with a checksum, and one that fails it is compiled again.
"""

import functools
import gc
import hashlib
import os
import pickle
import secrets
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import serialize
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys

from oddpath_solver.runtime import cache_locks
from oddpath_solver.runtime.fingerprint import fingerprint

SHIPPED = Path(__file__).with_name("precompiled")
"""A release wheel holds every kernel here, compiled for the baseline processor."""

BASELINE = ("generic", "")
"""LLVM's name and features for code that runs on every processor of an architecture."""

folders_used: set[Path] = set()
"""Where this process has loaded kernels from, or saved them to."""

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache:
    """Takes the place of a Numba dispatcher's own cache.

    `roots` are the dispatcher and whatever else shapes its code.
    """

    def __init__(self, name: str, *roots: object) -> None:
        self._name = name
        self._roots = roots
        self._on_exit = ExitStack()

    @property
    def cache_path(self) -> str:
        return str(folders()[0])

    def wrap(self, compile_kernel: Callable[[Any], Any]) -> Callable[[Any], Any]:
        """The dispatcher's `compile`, which then undoes what a miss in `load_overload` began."""

        def compile_once(signature: Any) -> Any:
            with global_compiler_lock, ExitStack() as self._on_exit:
                return compile_kernel(signature)

        return compile_once

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba's cache first loads the whole compiler, which takes longer than a small solve.
        rtsys.initialize(context)
        triple, *processor = context.codegen().magic_tuple()
        code = fingerprint(self._roots, signature)
        name = self._file_name(code, triple, *processor)
        files = [folder / name for folder in folders()]
        compiled = _load([*files, SHIPPED / self._file_name(code, triple, *BASELINE)], context)
        if compiled is None and (folder := writable_folder()):
            cache_locks.lock(folder, name)
            self._on_exit.callback(cache_locks.unlock, folder, name)
            compiled = _load(files, context)  # another process may have been compiling it
        if compiled is None and gc.isenabled():
            # Collections would walk the compiler's objects in vain, for a tenth of its time.
            gc.disable()
            self._on_exit.callback(gc.enable)
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        folder = writable_folder()
        if folder is None or compiled.library.has_dynamic_globals:  # addresses of this process
            return
        name = self._file_name(fingerprint(self._roots, signature), *compiled.codegen.magic_tuple())
        # The annotation is a listing of the source with its path, which nothing here reads.
        payload = serialize.dumps(compiled._replace(type_annotation="")._reduce())
        with suppress(OSError):  # a full disk only costs the next start its cache
            _write(folder / name, hashlib.sha256(payload).digest() + payload)
            _note("saved to", folder / name)

    def _file_name(self, code: str, triple: str, processor: str, features: str) -> str:
        compiler = numba.__version__, llvmlite.__version__, sys.implementation.cache_tag
        options = getattr(sys, "abiflags", ""), numba.config.BOUNDSCHECK, int(numba.config.OPT)
        key = repr((code, compiler, options, triple, processor, features))
        return f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:32]}.kernel"


@functools.cache
def folders() -> list[Path]:
    """Kernels are read from any of these, and written to the first that allows it."""
    if numba.config.CACHE_DIR:
        return [Path(numba.config.CACHE_DIR)]
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    beside_sources = Path(__file__).parents[1] / "__pycache__"
    # A user without a home folder has no cache of their own.
    return [beside_sources, *([Path(user_cache, "oddpath")] if os.path.isabs(user_cache) else [])]


def writable_folder() -> Path | None:
    for folder in folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    return None


def claim(job: str) -> bool:
    """Whether this process is the first, of those that are running, to take on `job`."""
    folder = writable_folder()
    return folder is not None and cache_locks.try_lock(folder, job)


def _load(files: list[Path], context: Any) -> Any:
    for file in files:
        with suppress(Exception):  # whatever is wrong with a file, compiling mends it
            content = file.read_bytes()
            checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if hashlib.sha256(payload).digest() == checksum:
                compiled = CompileResult._rebuild(context, *pickle.loads(payload))
                _note("loaded from", file)
                return compiled
    return None


def _write(file: Path, content: bytes) -> None:
    temporary = file.with_suffix(f".{secrets.token_hex(8)}.part")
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
