"""How kernels are compiled: cached where a folder is writable, and otherwise afresh.

With a release of Numba that `numba_internals` does not fit, they use only its documented options
and its ordinary cache. The answers are the same, but compiling, loading and running are slower.
"""

import functools
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numba
from numba.extending import intrinsic

from oddpath_solver.arrays import Flags
from oddpath_solver.runtime import kernel_cache, numba_internals

Function = TypeVar("Function", bound=Callable[..., Any])

interpreted_kernel_wrappers: list[Callable[[Any], Any]] = []
"""While compiling is turned off, these wrap each kernel that is defined, to observe its calls."""


def kernel(function: Function) -> Function:
    """Compile on first use, cached and without the GIL. Python and other kernels may call it."""
    if numba.config.DISABLE_JIT:
        for wrap in interpreted_kernel_wrappers:
            function = wrap(function)
        return function
    compile_kernel = numba_internals.as_kernel if numba_internals.works() else _ordinary_kernel
    return cast(Function, compile_kernel(function))


def step(function: Function) -> Function:
    """A part of a kernel that allocates nothing and returns no array. Only kernels may call it.

    It is inlined and does no reference counting, which would otherwise dominate a small function
    that takes a tuple of arrays.
    """
    return _part_of_kernel(function, inline=True)


def subroutine(function: Function) -> Function:
    """A `step` that need not be inlined, which compiles sooner if it is long or much called."""
    return _part_of_kernel(function, inline=False)


def _part_of_kernel(function: Function, *, inline: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    if numba_internals.works():
        return cast(Function, numba_internals.as_step(function, inline=inline))
    return cast(Function, numba.njit(error_model="numpy", forceinline=inline)(function))


def _ordinary_kernel(function: Callable[..., Any]) -> Any:
    # Numba's cache misses an edit to a callee in another file, but names its files by this.
    function.__qualname__ += f"_{_digest_of_sources()}"
    try:
        dispatcher = numba.njit(nogil=True, error_model="numpy", cache=True)(function)
    except RuntimeError:  # no folder can be written
        return numba.njit(nogil=True, error_model="numpy")(function)
    kernel_cache.folders_used.add(Path(dispatcher.stats.cache_path))
    return dispatcher


@functools.cache
def _digest_of_sources() -> str:
    digest = hashlib.sha256(repr(numba.config.BOUNDSCHECK).encode())
    for file in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(file.read_bytes())
    return digest.hexdigest()[:12]


def _load_flag(typing_context: Any, flag: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        value = builder.load_atomic(array.data, "monotonic", 1)
        return builder.icmp_unsigned("!=", value, value.type(0))

    return numba.types.boolean(flag), generate


if TYPE_CHECKING or numba.config.DISABLE_JIT:

    def stopped(flag: Flags) -> bool:
        """Whether a budget's flag is up. The compiler could hoist a plain `flag[0]` from a loop."""
        return bool(flag[0])

else:
    stopped = intrinsic(_load_flag)
