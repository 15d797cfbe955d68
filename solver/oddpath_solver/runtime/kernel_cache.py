"""Where compiled kernels are kept, and when they are stale.

Numba's own cache misses an edit to a callee in another file. Ours is keyed on the content of every
solver module that a kernel's module imports.
"""

import functools
import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching
from numba.core.runtime import rtsys

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^from oddpath_solver([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        checked = "-checked" if numba.config.BOUNDSCHECK else ""
        stamp = _source_stamp(Path(function.__code__.co_filename))
        folder, name = self._cache_path, self._impl.filename_base + checked
        if numba.config.CACHE_DIR:
            # Named by content and not by place, so that several installs can share one folder.
            folder, name = numba.config.CACHE_DIR, f"{name}-{stamp[:16]}"
        self._cache_file = caching.IndexDataCacheFile(folder, name, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # The base class first loads the whole compiler, which takes longer than a small solve.
        rtsys.initialize(context)
        try:
            return self._load_overload(signature, context)
        except Exception:  # a damaged entry is compiled again
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # a full disk only costs the next start its cache
            self._save_overload(signature, compiled)


@functools.cache
def _source_stamp(module: Path) -> str:
    """A digest of the module and of all that it imports from the solver."""
    digests: dict[Path, bytes] = {}
    waiting = [module]
    while waiting:
        path = waiting.pop()
        # This module changes no compiled code.
        if path not in digests and path != Path(__file__):
            digests[path], imported = _read_module(path)
            waiting += imported
    return hashlib.sha256(b"".join(sorted(digests.values()))).hexdigest()


@functools.cache
def _read_module(path: Path) -> tuple[bytes, list[Path]]:
    source = path.read_bytes()
    candidates = []
    for dotted, names in _IMPORT.findall(source):
        base = _PACKAGE.joinpath(*dotted.decode().split("."))
        candidates += [base.with_suffix(".py"), base / "__init__.py"]
        if base.is_dir():
            candidates += [base / f"{name}.py" for name in re.findall(r"\w+", names.decode())]
    return hashlib.sha256(source).digest(), [file for file in candidates if file.is_file()]
