"""Where compiled kernels are kept.

Each is one file, named by a digest of its code, its argument types, the compiler and the
processor. So no file is ever stale, there is no index, and any installs can share a folder. A file
starts with a checksum, and one that fails it is compiled again.
"""

import functools
import hashlib
import os
import pickle
import secrets
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import serialize
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from oddpath_solver.runtime.fingerprint import fingerprint

SHIPPED = Path(__file__).with_name("precompiled")
"""A release wheel holds every kernel here, compiled for the baseline processor."""

BASELINE = ("generic", "")
"""LLVM's name and features for code that runs on every processor of an architecture."""

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache:
    """Takes the place of a Numba dispatcher's own cache.

    `roots` are the dispatcher and whatever else shapes its code.
    """

    def __init__(self, name: str, *roots: object) -> None:
        self._name = name
        self._roots = roots

    @property
    def cache_path(self) -> str:
        return str(folders()[0])

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba's cache first loads the whole compiler, which takes longer than a small solve.
        rtsys.initialize(context)
        triple, *processor = context.codegen().magic_tuple()
        code = fingerprint(self._roots, signature)
        native = self._file_name(code, triple, *processor)
        files = [folder / native for folder in folders()]
        for file in [*files, SHIPPED / self._file_name(code, triple, *BASELINE)]:
            with suppress(Exception):  # whatever is wrong with a file, compiling mends it
                content = file.read_bytes()
                checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if hashlib.sha256(payload).digest() == checksum:
                    compiled = CompileResult._rebuild(context, *pickle.loads(payload))
                    _trace("loaded from", file)
                    return compiled
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # it holds addresses of this process
            return
        name = self._file_name(fingerprint(self._roots, signature), *compiled.codegen.magic_tuple())
        # The annotation is a listing of the source with its path, which nothing here reads.
        payload = serialize.dumps(compiled._replace(type_annotation="")._reduce())
        for folder in folders():
            with suppress(OSError):  # a read-only or full disk only costs the next start its cache
                _write(folder / name, hashlib.sha256(payload).digest() + payload)
                _trace("saved to", folder / name)
                return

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


def _write(file: Path, content: bytes) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    temporary = file.with_suffix(f".{secrets.token_hex(8)}.part")
    try:
        temporary.write_bytes(content)
        temporary.replace(file)
    finally:
        temporary.unlink(missing_ok=True)


def _trace(action: str, file: Path) -> None:
    """With NUMBA_DEBUG_CACHE=1, print what Numba's own cache would."""
    if numba.config.DEBUG_CACHE:
        print(f"[cache] data {action} {str(file)!r}")
