"""The one adapter to Numba's private names. They buy a cache that is never stale and loads without
the compiler, steps without reference counting, and about half of the time of compiling.

Any release of Numba may change them. So nothing private is touched on import, and `jit` asks
`works()` before it uses this module.
"""

import functools
import gc
import hashlib
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numba
import numpy as np

from oddpath_solver.runtime import kernel_cache
from oddpath_solver.runtime.fingerprint import fingerprint
from oddpath_solver.runtime.processes import python_running

TESTED_RELEASES = ((0, 68),)
"""The whole test suite has passed with these, so `works` need not spend time on them."""


@functools.cache
def works() -> bool:
    """Whether the adapter fits this Numba. The self-test's verdict is kept beside the kernels."""
    if numba.version_info.short in TESTED_RELEASES:
        return True
    adapter = hashlib.sha256(Path(__file__).read_bytes()).hexdigest()
    verdict = kernel_cache.Entry("self-test", adapter, sys.platform, "", "")
    for payload in verdict.payloads():
        return payload == b"passed"
    # A misfit can crash the process, so the test has one of its own.
    with suppress(OSError):
        if process := python_running(__name__, stdin=subprocess.DEVNULL):
            has_passed = process.wait() == 0
            verdict.save(b"passed" if has_passed else b"failed")
            return has_passed
    return False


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
    compile_kernel = numba.njit(
        nogil=True,
        error_model="numpy",
        no_cfunc_wrapper=True,
        _nrt=True,
        pipeline_class=_compiler(_kernel_library),
    )
    dispatcher = compile_kernel(function)
    cache = _Cache(f"{function.__module__.rpartition('.')[2]}.{function.__name__}", dispatcher)
    _replace(dispatcher, _cache=cache, compile=cache.wrap(dispatcher.compile))
    _widen_literals(dispatcher)
    return dispatcher


def as_step(function: Callable[..., Any], *, inline: bool = True) -> Any:
    compile_step = numba.njit(
        error_model="numpy",
        forceinline=inline,
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        _nrt=False,
        pipeline_class=_compiler(_step_library),
    )
    dispatcher = compile_step(function)
    # There is no Python wrapper, so a call that reached the compiled code would crash the process.
    _replace(dispatcher, _insert=lambda *overload: None, _compile_for_args=_refuse_python_call)
    _widen_literals(dispatcher)
    return dispatcher


@functools.cache
def _compiler(adapt_library: Callable[[Any], None]) -> type:
    """Numba's compiler, with a change to the LLVM library that it builds for each function."""
    from numba.core.compiler import Compiler

    class Adapted(Compiler):  # type: ignore[misc]
        def compile_extra(self, function: Any) -> Any:
            library = self.state.targetctx.codegen().create_library(function.__qualname__)
            library.enable_object_caching()
            adapt_library(library)
            self.state.library = library
            return super().compile_extra(function)

    return Adapted


def _kernel_library(library: Any) -> None:
    """Numba also makes a first pass over each declaration, and over the long wrapper for Python."""

    def optimize_functions(module: Any) -> None:
        module.data_layout = library.codegen._data_layout
        for function in module.functions:
            if not function.is_declaration and not function.name.startswith("_ZN7cpython"):
                manager, builder = library.codegen._function_pass_manager()
                manager.run(function, builder)

    _replace(library, _optimize_functions=optimize_functions)


def _step_library(library: Any) -> None:
    """A step is optimised and turned into machine code within each kernel, and never by itself."""

    def set_layout(module: Any) -> None:
        module.data_layout = library.codegen._data_layout

    def finalize_without_code(name: str) -> int:
        library.finalize()
        library._finalized = True
        # Numba would next write to one of the machine code's variables.
        library._codegen = SimpleNamespace(set_env=lambda name, environment: None)
        return 0

    _replace(
        library,
        _optimize_functions=set_layout,
        _optimize_final_module=lambda: None,
        _finalize_final_module=lambda: None,
        get_pointer_to_function=finalize_without_code,
    )


def _replace(owner: Any, **attributes: object) -> None:
    """Raises if Numba has renamed one, where plain assignment would silently have no effect."""
    for name, value in attributes.items():
        getattr(owner, name)
        setattr(owner, name, value)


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


if __name__ == "__main__":
    sys.exit(not passes_self_test())
