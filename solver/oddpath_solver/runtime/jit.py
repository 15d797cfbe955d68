"""How kernels are compiled: cached where a folder is writable, and otherwise afresh."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numba
from numba.core import types
from numba.extending import intrinsic

from oddpath_solver.arrays import Flags
from oddpath_solver.runtime.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, cached and without the GIL. Python and other kernels may call it."""
    if numba.config.DISABLE_JIT:
        return function
    compile_kernel = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=True)
    dispatcher = compile_kernel(function)
    name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
    dispatcher._cache = KernelCache(name, dispatcher, _widen_literals)
    dispatcher.compile = dispatcher._cache.wrap(dispatcher.compile)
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
