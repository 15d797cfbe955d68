"""The one adapter to Numba's private names. They buy a cache that is never stale and loads without
the compiler, steps without reference counting, and fewer compilations.

Any release of Numba may change them. So nothing private is touched on import, and `jit` asks
`works()` before it uses this module.
"""

import functools
import gc
import pickle
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from typing import Any

import numba
import numpy as np

from oddpath_solver.runtime import kernel_cache
from oddpath_solver.runtime.fingerprint import fingerprint

TESTED_RELEASES = ((0, 68),)
"""The whole test suite has passed with these, so `works` need not spend time on them."""


@functools.cache
def works() -> bool:
    return numba.version_info.short in TESTED_RELEASES or passes_self_test()


def passes_self_test() -> bool:
    """Whether a small kernel with a step gives the right answer, also when it has been cached."""
    try:
        # The first is compiled or loaded. The second must be loaded, if there is a cache.
        first, second = _sample_kernel(), _sample_kernel()
        answers = [each(np.arange(3, dtype=np.int32)).tolist() for each in (first, second)]
        is_loaded = bool(second.stats.cache_hits) or kernel_cache.writable_folder() is None
        return answers == [[2, 3, 4]] * 2 and is_loaded
    except Exception:
        return False


def _sample_kernel() -> Any:
    @as_step
    def plus(values: Any, at: int, amount: int) -> int:
        return values[at] + amount

    def sample(values: Any) -> Any:
        sums = np.empty_like(values)
        for at in range(len(values)):
            sums[at] = plus(values, values[at], 2)
        return sums

    return as_kernel(sample)


def as_kernel(function: Callable[..., Any]) -> Any:
    compile_kernel = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=True)
    dispatcher = compile_kernel(function)
    cache = _Cache(f"{function.__module__.rpartition('.')[2]}.{function.__name__}", dispatcher)
    _replace(dispatcher, _cache=cache, compile=cache.wrap(dispatcher.compile))
    _widen_literals(dispatcher)
    return dispatcher


def as_step(function: Callable[..., Any]) -> Any:
    compile_step = numba.njit(
        error_model="numpy",
        forceinline=True,
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        _nrt=False,
    )
    dispatcher = compile_step(function)
    # There is no Python wrapper, so a call that reached the compiled code would crash the process.
    _replace(dispatcher, _insert=lambda *overload: None, _compile_for_args=_refuse_python_call)
    _widen_literals(dispatcher)
    return dispatcher


def _replace(dispatcher: Any, **attributes: object) -> None:
    """Raises if Numba has renamed one, where plain assignment would silently have no effect."""
    for name, value in attributes.items():
        getattr(dispatcher, name)
        setattr(dispatcher, name, value)


def _refuse_python_call(*arguments: object) -> None:
    raise TypeError("a step can only be called from a kernel")


def _widen_literals(dispatcher: Any) -> None:
    """Compile once for all integer arguments, not again for each width and each constant."""
    template_for, types = dispatcher.get_call_template, numba.types

    def widen(argument: Any) -> Any:
        plain = types.unliteral(argument)
        return types.int64 if plain in (types.int32, types.uint8) else plain

    def get_call_template(arguments: Any, keywords: Any) -> Any:
        return template_for(tuple(map(widen, arguments)), keywords)

    dispatcher.get_call_template = get_call_template


class _Cache:
    """Takes the place of a dispatcher's own cache, and keeps its code in `kernel_cache`."""

    def __init__(self, name: str, dispatcher: Any) -> None:
        self._name = name
        self._roots = dispatcher, _widen_literals  # all that shapes the code
        self._on_exit = ExitStack()

    @property
    def cache_path(self) -> str:
        return str(kernel_cache.folders()[0])

    def wrap(self, compile_kernel: Callable[[Any], Any]) -> Callable[[Any], Any]:
        """The dispatcher's `compile`, which then undoes what a miss in `load_overload` began."""
        from numba.core.compiler_lock import global_compiler_lock

        def compile_once(signature: Any) -> Any:
            with global_compiler_lock, ExitStack() as self._on_exit:
                return compile_kernel(signature)

        return compile_once

    def load_overload(self, signature: Any, context: Any) -> Any:
        from numba.core.runtime import rtsys

        # Numba's cache first loads the whole compiler, which takes longer than a small solve.
        rtsys.initialize(context)
        entry = self._entry(signature, context.codegen())
        compiled = _rebuild(entry.payloads(), context)
        if compiled is None:
            self._on_exit.enter_context(entry.locked())
            compiled = _rebuild(entry.payloads(), context)  # another process may have compiled it
        if compiled is None and gc.isenabled():
            # Collections would walk the compiler's objects in vain, for a tenth of its time.
            gc.disable()
            self._on_exit.callback(gc.enable)
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        from numba.core import serialize

        if not compiled.library.has_dynamic_globals:  # those are addresses in this process
            # The annotation is a listing of the source with its path, which nothing here reads.
            payload = serialize.dumps(compiled._replace(type_annotation="")._reduce())
            self._entry(signature, compiled.codegen).save(payload)

    def _entry(self, signature: Any, codegen: Any) -> kernel_cache.Entry:
        code = fingerprint(self._roots, signature)
        return kernel_cache.Entry(self._name, code, *codegen.magic_tuple())


def _rebuild(payloads: Iterable[bytes], context: Any) -> Any:
    from numba.core.compiler import CompileResult

    for payload in payloads:
        with suppress(Exception):  # whatever is wrong with a file, compiling mends it
            return CompileResult._rebuild(context, *pickle.loads(payload))
    return None
