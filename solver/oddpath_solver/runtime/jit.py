"""How kernels are compiled and cached.

Numba's own cache misses an edit to a callee in another file, and fails where nothing is writable.
Ours is keyed on every solver module that a kernel's module imports, and falls back to no cache.
"""

import functools
import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numba
from numba.core import caching, types
from numba.core.runtime import rtsys
from numba.extending import intrinsic

from oddpath_solver.arrays import Flags

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^from oddpath_solver([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile on first use, cached and without the GIL. Python and other kernels may call it."""
    if numba.config.DISABLE_JIT:
        return function
    compile_kernel = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=True)
    dispatcher = compile_kernel(function)
    with suppress(RuntimeError):  # no writable folder
        dispatcher._cache = _KernelCache(function)
    _widen_literals(dispatcher)
    return cast(Function, dispatcher)


def step(function: Function) -> Function:
    """A part of a kernel that allocates nothing and returns no array. Only kernels may call it.

    It is inlined and does no reference counting, which would otherwise dominate a small function
    that takes a tuple of arrays.
    """
    if numba.config.DISABLE_JIT:
        return function
    compile_step = numba.njit(
        error_model="numpy",
        forceinline=True,
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        _nrt=False,
    )
    dispatcher = compile_step(function)
    # There is no Python wrapper, so a call that reached the compiled code would crash the process.
    dispatcher._insert = lambda *overload: None
    dispatcher._compile_for_args = _refuse_python_call
    _widen_literals(dispatcher)
    return cast(Function, dispatcher)


def _refuse_python_call(*arguments: object) -> None:
    raise TypeError("a step can only be called from a kernel")


def _widen_literals(dispatcher: Any) -> None:
    """Compile once for all integer arguments, not again for each width and each constant."""
    template_for = dispatcher.get_call_template

    def widen(argument: Any) -> Any:
        plain = types.unliteral(argument)
        return types.int64 if plain in (types.int32, types.uint8) else plain

    def get_call_template(arguments: Any, keywords: Any) -> Any:
        return template_for(tuple(map(widen, arguments)), keywords)

    dispatcher.get_call_template = get_call_template


def _load_flag(typing_context: Any, flag: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        value = builder.load_atomic(array.data, "monotonic", 1)
        return builder.icmp_unsigned("!=", value, value.type(0))

    return types.boolean(flag), generate


if TYPE_CHECKING or numba.config.DISABLE_JIT:

    def stopped(flag: Flags) -> bool:
        """Whether a budget's flag is up. The compiler could hoist a plain `flag[0]` from a loop."""
        return bool(flag[0])

else:
    stopped = intrinsic(_load_flag)


class _KernelCache(caching.FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        checked = "-checked" if numba.config.BOUNDSCHECK else ""
        self._cache_file = caching.IndexDataCacheFile(
            cache_path=self._cache_path,
            filename_base=self._impl.filename_base + checked,
            source_stamp=_source_stamp(Path(function.__code__.co_filename)),
        )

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
        if path not in digests:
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
