"""Checks against the limits, made on counts alone so that nothing is allocated first."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from oddpath_server.errors import Reason, Refusal
from oddpath_server.settings import Limits

_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def machine_memory() -> int:
    """The bytes of RAM, or a container's share of them."""
    if sys.platform == "win32":
        import ctypes

        # A MEMORYSTATUSEX, which starts with its own size and has the RAM in its second word.
        status = (ctypes.c_uint64 * 8)(64)
        if not ctypes.windll.kernel32.GlobalMemoryStatusEx(status):
            raise ctypes.WinError()
        return status[1]
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    for file in _CGROUP_LIMITS:
        with suppress(OSError, ValueError):  # no such controller, or "max"
            memory = min(memory, int(Path(file).read_text()))
    return memory


def memory_limit(limits: Limits) -> int:
    return limits.max_memory or machine_memory() // 2


def footprint(num_vertices: int, num_edges: int) -> int:
    """An estimate of the bytes for a graph with a first path query on it."""
    return 160 * num_vertices + 120 * num_edges


def memory_to_validate(num_vertices: int, column_bytes: int) -> int:
    """The columns, in pieces and whole, and the temporary arrays that check them."""
    return 16 * num_vertices + 3 * column_bytes


def check_counts(limits: Limits, num_vertices: int, num_edges: int) -> None:
    if num_vertices > limits.max_vertices:
        claim = f"the graph has {num_vertices:,} vertices"
        raise over_limit(claim, f"{limits.max_vertices:,}", "--max-vertices", "num_vertices")
    if num_edges > limits.max_edges:
        claim = f"the graph has {num_edges:,} edges or more"
        raise over_limit(claim, f"{limits.max_edges:,}", "--max-edges", "tails")


def check_batch(limits: Limits, field: str, count: int, things: str) -> None:
    if count > limits.max_batch:
        claim = f"the call asks for {count:,} {things}"
        raise over_limit(claim, f"{limits.max_batch:,}", "--max-batch", field)


def over_limit(claim: str, limit: str, flag: str, field: str | None = None) -> Refusal:
    message = f"{claim}, but the server's limit is {limit} ({flag})"
    return Refusal(Reason.LIMIT_EXCEEDED, message, field)


def in_units(size: int) -> str:
    for unit, shift in (("GiB", 30), ("MiB", 20), ("KiB", 10)):
        if size >= 1 << shift:
            return f"{size / (1 << shift):,.1f} {unit}"
    return f"{size} bytes"
