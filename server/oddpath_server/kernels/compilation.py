"""Notices when Numba compiles a kernel, so that a slow first call can say why it is slow."""

import functools
from typing import Any

_under_way: list[object] = []


def is_compiling() -> bool:
    return bool(_under_way)


@functools.cache
def listen() -> None:
    """Start noticing. This imports Numba, so it waits for the first call that needs a kernel."""
    import numba

    class Listener(numba.core.event.Listener):  # type: ignore[misc]
        def on_start(self, event: Any) -> None:
            _under_way.append(event)

        def on_end(self, event: Any) -> None:
            _under_way.pop()

    numba.core.event.register("numba:compile", Listener())
