"""A digest of all that decides a kernel's machine code.

Numba compiles a kernel's callees and global constants into it, but its own cache misses a change
to either. This digest follows the objects that the bytecode names, so it does not matter how they
were imported. Comments, docstrings, line numbers and file paths are left out.
"""

import functools
import hashlib
from collections.abc import Iterable
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = ("builtins", "llvmlite", "math", "numba", "numpy", "typing")
"""Their functions are known by name alone. The cache's key holds the compiler's version."""


def fingerprint(roots: Iterable[object], signature: Iterable[Any]) -> str:
    """The digest of `roots` with all that they refer to, for arguments of these Numba types."""
    waiting: list[FunctionType] = []
    parts = [_describe(root, (), waiting) for root in roots] + list(map(_describe_type, signature))
    digests: dict[FunctionType, str] = {}
    while waiting:
        function = waiting.pop()
        if function not in digests:
            digests[function], callees = _read_function(function)
            waiting += callees
    return _digest([*parts, *sorted(digests.values())])


def _digest(parts: Iterable[str]) -> str:
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()


@functools.cache
def _read_function(function: FunctionType) -> tuple[str, list[FunctionType]]:
    """The digest of one function's code and constants, and the functions that it names."""
    parts, names, callees = [function.__module__, function.__qualname__], {}, list[FunctionType]()
    codes = [function.__code__]
    for code in codes:
        names.update(dict.fromkeys(code.co_names))
        parts += [code.co_code.hex(), repr((code.co_argcount, code.co_varnames, code.co_names))]
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                codes.append(constant)
            elif constant is not function.__doc__ or constant is None:
                parts.append(_describe(constant, (), callees))
    used = [(name, function.__globals__[name]) for name in names if name in function.__globals__]
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    for value in (used, cells, function.__defaults__):
        parts.append(_describe(value, tuple(names), callees))
    return _digest(parts), callees


def _describe(
    value: Any,
    names: tuple[str, ...],
    callees: list[FunctionType],
    within: tuple[ModuleType, ...] = (),
) -> str:
    """`value` as text. `names` are the attributes that may be read from it, if it is a module.

    The functions that it leads to are added to `callees`. `within` are the modules that led to it.
    """

    def describe(part: Any) -> str:
        return _describe(part, names, callees, within)

    if hasattr(value, "py_func"):  # a kernel or a step
        return describe(value.py_func) + repr(sorted(value.targetoptions.items()))
    if type(value).__module__.startswith("numba.") and hasattr(value, "__wrapped__"):
        return describe(value.__wrapped__)  # an intrinsic
    if isinstance(value, ModuleType):
        if _is_library(value.__name__):
            return value.__name__
        if value in within:  # modules can refer to each other in a circle
            return ""
        return " ".join(
            name + _describe(vars(value)[name], names, callees, (*within, value))
            for name in names
            if name in vars(value)
        )
    if isinstance(value, np.ndarray):
        return _digest([value.dtype.str, str(value.shape), value.tobytes().hex()])
    if isinstance(value, tuple | list):
        return f"{describe(type(value))}({', '.join(map(describe, value))})"
    if isinstance(value, frozenset):
        return repr(sorted(map(describe, value)))
    if isinstance(value, type):
        fields = [getattr(value, name, None) for name in ("_fields", "_field_defaults")]
        members = list(getattr(value, "__members__", {}).values())
        return f"{value.__module__}.{value.__qualname__}{fields}{members}"
    if isinstance(value, FunctionType) and not _is_library(value.__module__):
        callees.append(value)
        return f"{value.__module__}.{value.__qualname__}"
    return value.__name__ if callable(value) and hasattr(value, "__name__") else repr(value)


def _describe_type(numba_type: Any) -> str:
    """The name of a named tuple's type leaves out its fields, whose order the code depends on."""
    members = getattr(numba_type, "types", None)
    if members is None:
        return str(numba_type)
    kind = _describe(getattr(numba_type, "instance_class", tuple), (), [])
    return f"{kind}({', '.join(map(_describe_type, members))})"


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES
