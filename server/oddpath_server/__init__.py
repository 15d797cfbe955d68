"""The oddpath gRPC server: as a process of its own, or embedded in a client's.

Importing this package loads neither gRPC nor the solver.
"""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from oddpath_server.errors import ClusterError, SettingsError, StartError
from oddpath_server.settings import ClusterSettings, Limits, Settings

if TYPE_CHECKING:
    from oddpath_server.embedded import EmbeddedServer

__all__ = [
    "ClusterError",
    "ClusterSettings",
    "Limits",
    "Settings",
    "SettingsError",
    "StartError",
    "serve",
    "start_embedded",
    "warm",
]


def serve(settings: Settings) -> None:
    """Run a server until SIGTERM or SIGINT. Call it from the main thread.

    Raises:
        SettingsError: If a setting is wrong or unsafe.
        StartError: If this machine can't honour the settings.
    """
    from oddpath_server.standalone import run

    run(settings)


def start_embedded(cluster: ClusterSettings | None = None) -> "EmbeddedServer":
    """Start a server inside this process, which only this user can reach.

    Args:
        cluster: Where scans, batches and matrices run. None: on threads.
    """
    from oddpath_server.embedded import EmbeddedServer

    return EmbeddedServer(cluster)


def warm(on_progress: Callable[[str, float], None] | None = None) -> Path | None:
    """Compile every kernel that is not in the cache yet.

    Args:
        on_progress: Is given each stage in words, and the share of the whole that is done.

    Returns:
        The folder that keeps the kernels, or None if they all came with the wheel.

    Raises:
        StartError: If there is no folder to keep them in.
    """
    from oddpath_server.kernels.warm_up import warm_up
    from oddpath_solver.runtime import kernel_cache

    is_provided = any(
        any(f.glob("*.kernel")) for f in (kernel_cache.SHIPPED, *kernel_cache.folders())
    )
    if kernel_cache.writable_folder() is None and not is_provided:
        tried = " or ".join(map(str, kernel_cache.folders()))
        raise StartError(f"can't keep kernels in {tried}: set NUMBA_CACHE_DIR to a writable folder")
    warm_up(on_progress)
    return min(kernel_cache.folders_used - {kernel_cache.SHIPPED}, default=None)
