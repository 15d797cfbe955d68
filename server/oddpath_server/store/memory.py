"""One bound on the memory of cached graphs and of the calls that are running."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from oddpath_server.errors import Reason, Refusal
from oddpath_server.limits import in_units, over_limit
from oddpath_server.store import allocator
from oddpath_solver.graph import Graph

# Measuring a graph takes as long as a small query, so after so short a call it is put off a while.
_QUICK_SECONDS = 0.002
_MEASURE_EVERY_SECONDS = 1.0

_TRIM_AFTER_BYTES = 64 << 20
"""Of dropped graphs. A trim takes milliseconds, and the pages must be faulted in again."""

_SMALL_SHARE = 1 / 8
"""Of the capacity, kept for calls that need at most half of that: so large calls can't crowd out
the cheap ones."""

_OBJECT_BYTES = 8192
"""For the Python objects around a graph's arrays, which are most of a tiny graph."""


def size_of(graph: Graph) -> int:
    return graph.nbytes + _OBJECT_BYTES


def column_bytes(graph: Graph) -> int:
    """The graph as it was uploaded, without all that is derived from it."""
    columns = (graph.tails, graph.heads, graph.weights, graph.coordinates, graph.rotation)
    return sum(each.nbytes for each in (*columns, graph.zones, *graph.roads) if each is not None)


@dataclass(eq=False)
class Held:
    """A graph in memory. An inline one has no id and is not cached."""

    id: str | None
    graph: Graph
    size: int = 0
    users: int = 0
    solved: set[str] = field(default_factory=set)
    """The problems whose derived structures the graph holds already."""
    hierarchy: object | None = None
    """The graph's hierarchy, as the store last read or kept it."""
    hierarchy_stamp: object | None = None
    """The version of the hierarchy's file that the store last read or wrote."""
    hierarchy_lock: threading.Lock = field(default_factory=threading.Lock)


class Memory:
    """Makes room by dropping the graphs that have gone unused the longest, never one in use.

    Args:
        capacity: In bytes.
        strict: Whether to refuse a call whose estimate exceeds the capacity. If not, it runs alone.
    """

    def __init__(self, capacity: int, *, strict: bool) -> None:
        self.capacity = capacity
        self.on_shortage: Callable[[], None] = lambda: None
        """Called when a call is refused because others hold the memory."""
        self._strict = strict
        self.cached = 0
        self.reserved = 0
        self.evictions = 0
        self._graphs: OrderedDict[str, Held] = OrderedDict()
        self._unmeasured: set[str] = set()
        self._measured_at = 0.0
        self._dropped_bytes = 0
        self._lock = threading.Lock()

    def ids(self) -> list[str]:
        with self._lock:
            return list(self._graphs)

    def peek(self, graph_id: str) -> Held | None:
        return self._graphs.get(graph_id)

    def pin(self, graph_id: str) -> Held | None:
        """The graph, if it is here. It stays until `unpin`."""
        with self._lock:
            held = self._graphs.get(graph_id)
            if held is not None:
                held.users += 1
                self._graphs.move_to_end(graph_id)
            return held

    def add(self, graph_id: str, graph: Graph) -> Held:
        """Cache a graph and pin it. A copy that is here already wins, with all derived from it."""
        self.measure()
        fresh = Held(graph_id, graph, size_of(graph))
        with self._lock:
            held = self._graphs.setdefault(graph_id, fresh)
            if held is fresh:
                self.cached += held.size
            held.users += 1
            self._graphs.move_to_end(graph_id)
            return held

    def unpin(self, held: Held, since: float) -> None:
        """End a use that began at `since`, and count what it has added to the graph."""
        now = time.monotonic()
        with self._lock:
            self._unmeasured.add(held.id or "")
            held.users -= 1
        if now - since > _QUICK_SECONDS or now - self._measured_at > _MEASURE_EVERY_SECONDS:
            self.measure()

    def measure(self) -> None:
        """Bring the sizes of recently used graphs up to date, and keep to the capacity."""
        with self._lock:
            for graph_id in self._unmeasured:
                if (held := self._graphs.get(graph_id)) is not None:
                    self._remeasure(held)
            self._unmeasured.clear()
            self._measured_at = time.monotonic()
            latest = next(reversed(self._graphs), None)
            self._evict(self.cached - self.capacity, spare=latest)
            if latest is not None:
                held = self._graphs[latest]
                # What a single problem needs stays, or each query would only build it again.
                if held.size > self.capacity and len(held.solved) > 1 and not held.users:
                    self._forget_derived(held)

    def drop(self, graph_id: str) -> bool:
        with self._lock:
            if graph_id not in self._graphs:
                return False
            self._remove(graph_id)
        self._trim_if_due()
        return True

    def evict(self, size: int) -> None:
        """Drop idle graphs of `size` bytes or more, but not the one that was used last."""
        with self._lock:
            self._evict(size, spare=next(reversed(self._graphs), None))

    def check_fits(self, size: int) -> None:
        """Refuse a graph that could not be held even if it were alone."""
        if size > self.capacity:
            raise self._too_large("graph", size)

    def check_call_fits(self, size: int) -> None:
        if size > self.capacity and self._strict:
            raise self._too_large("call", size)

    def forget_derived(self, held: Held) -> bool:
        """Free all that is derived from a graph. False if another call is using it."""
        with self._lock:
            if held.users != 1 or self._graphs.get(held.id or "") is not held:
                return False
            self._forget_derived(held)
            return True

    def reserve(self, size: int, own: int) -> None:
        """Set `size` more bytes aside for a call that has `own` already."""
        self.check_call_fits(own + size)
        with self._lock:
            excess = self.cached + self.reserved + size - self.capacity
            kept = self.capacity * _SMALL_SHARE
            lacking = excess + kept if own + size > kept / 2 else excess
            # A call that is alone has nobody to wait for.
            must_wait = lacking > 0 and self.reserved > own and lacking > self._idle_bytes()
            if not must_wait:
                self._evict(excess)
                self.reserved += size
                return
        self.on_shortage()
        raise Refusal(
            Reason.BUSY,
            f"other calls are using the server's {in_units(self.capacity)} of "
            "memory (--max-memory): try again shortly",
        )

    def release(self, size: int) -> None:
        with self._lock:
            self.reserved -= size
        self._trim_if_due()

    def _too_large(self, what: str, size: int) -> Refusal:
        claim = f"the {what} needs about {in_units(size)} of memory or more"
        return over_limit(claim, in_units(self.capacity), "--max-memory")

    def _idle_bytes(self) -> int:
        return sum(held.size for held in self._graphs.values() if not held.users)

    def _evict(self, excess: int, spare: str | None = None) -> None:
        victims = []
        for graph_id, held in self._graphs.items():
            if excess <= 0:
                break
            if not held.users and graph_id != spare:
                victims.append(graph_id)
                excess -= held.size
        for graph_id in victims:
            self._remove(graph_id)
        self.evictions += len(victims)

    def _forget_derived(self, held: Held) -> None:
        held.graph = replace(held.graph)
        held.solved.clear()
        held.hierarchy = held.hierarchy_stamp = None
        self._dropped_bytes -= self._remeasure(held)

    def _remeasure(self, held: Held) -> int:
        """Bring a graph's size up to date, and return how much it has grown."""
        growth = size_of(held.graph) - held.size
        held.size += growth
        self.cached += growth
        return growth

    def _remove(self, graph_id: str) -> None:
        size = self._graphs.pop(graph_id).size
        self.cached -= size
        self._dropped_bytes += size

    def _trim_if_due(self) -> None:
        if self._dropped_bytes >= _TRIM_AFTER_BYTES:
            self._dropped_bytes = 0
            allocator.trim()


class Reservation:
    """The memory set aside for one call: for its request, and for its work and result."""

    def __init__(self, memory: Memory) -> None:
        self._memory = memory
        self.request = 0
        self._work = 0

    @property
    def size(self) -> int:
        return self.request + self._work

    def set_request(self, size: int) -> None:
        self._resize(size, self._work)

    def grow_to(self, size: int) -> None:
        """Have at least `size` bytes for the work."""
        self._resize(self.request, max(size, self._work))

    def release_work(self) -> None:
        self._resize(self.request, 0)

    def release(self) -> None:
        self._resize(0, 0)

    def _resize(self, request: int, work: int) -> None:
        growth = request + work - self.size
        if growth > 0:
            self._memory.reserve(growth, self.size)
        elif growth < 0:
            self._memory.release(-growth)
        self.request, self._work = request, work
