"""The parts of a server put together, the same whether it is standalone or embedded."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import grpc

from oddpath_server.calls.admission import Admission
from oddpath_server.calls.dispatch import SERVICE, Dispatcher, Observer
from oddpath_server.calls.intake import Intake
from oddpath_server.calls.memory_guard import MemoryGuard
from oddpath_server.calls.requests import longest_request
from oddpath_server.calls.watch import Watch
from oddpath_server.rpcs import all_rpcs
from oddpath_server.rpcs.solving import Resources
from oddpath_server.settings import ClusterSettings, Limits
from oddpath_server.store import Store
from oddpath_solver.runtime.cores import available_cores
from oddpath_solver.runtime.runner import run_on_threads
from oddpath_solver.runtime.threads import DaemonPool

if TYPE_CHECKING:
    from oddpath_server.cluster.runner import ClusterRunner

_IDLE_CALLS = 512
"""Calls that may wait for their clients. Each holds a sleeping thread, of about 50 KB."""

_SPARE_THREADS = 64
"""These take new calls while idle ones are being cut off."""

_LEAST_MESSAGE = 4 << 20
"""gRPC's own default, which every chunk of the contract stays under."""

_WIND_UP_SECONDS = 2.0
"""For cancelled calls to send their best answer or their status."""

_PARTING_SECONDS = 0.5
"""For the last statuses to leave. A close takes this long only if a client hangs on."""

_OPTIONS = (
    ("grpc.so_reuseport", 0),
    ("grpc.per_message_decompression", 0),  # see calls/requests.py
    ("grpc.keepalive_time_ms", 60_000),
    ("grpc.keepalive_permit_without_calls", 1),
    ("grpc.http2.min_ping_interval_without_data_ms", 5_000),
)

_SMALL_WINDOWS = (("grpc.http2.bdp_probe", 0), ("grpc.http2.lookahead_bytes", 256 << 10))
"""For a server with little memory. gRPC would take in some MB of each message unasked."""


class SolverServer:
    """Add ports and further services to `grpc`, and start that.

    Args:
        limits: How much it takes on.
        data_dir: Where graphs are kept. None: in memory only.
        cluster: Where scans, batches and matrices run. None: on threads.
        token: The bearer token that calls must carry, if any.
        observers: Each is given the record of every finished call.
        shared: Whether it has many callers. If so, it refuses a call that might not fit in memory.
    """

    def __init__(
        self,
        limits: Limits,
        *,
        data_dir: Path | None = None,
        cluster: ClusterSettings | None = None,
        token: str | None = None,
        observers: Sequence[Observer] = (),
        shared: bool = False,
    ) -> None:
        self.is_serving = False
        """Whether it is warm and not stopping. Calls are answered before it is warm, too."""
        cores = available_cores()
        self.store = Store(limits, data_dir, strict=shared)
        self.admission = Admission(limits.workers or 2 * cores, limits.queue, cores)
        self._cluster = None if cluster is None else _connect(cluster)
        most_calls = self.admission.workers + 2 * limits.queue + _IDLE_CALLS
        self._watch = Watch(self.admission, limits.stall_timeout, most_calls)
        longest = limits.max_message
        if shared:
            self.store.memory.on_shortage = self._watch.free_stalled_memory
            longest = min(longest, max(longest_request(self.store.memory.capacity), _LEAST_MESSAGE))
        self._intake = Intake(longest)
        self._dispatcher = Dispatcher(
            self.admission, self.store, self._watch, self._intake, token, observers
        )
        self._pool = DaemonPool(most_calls + _SPARE_THREADS, "oddpath-call")
        options = [*_OPTIONS, ("grpc.max_receive_message_length", longest)]
        if longest < limits.max_message:
            options += _SMALL_WINDOWS
        self.grpc = grpc.server(self._pool, options=options)
        rpcs = all_rpcs(Resources(self.store, self._cluster or run_on_threads))
        handlers = {rpc.name: self._dispatcher.handler(rpc) for rpc in rpcs}
        self.grpc.add_registered_method_handlers(SERVICE.full_name, handlers)

    def guard_memory(self, *, is_warm: bool) -> None:
        """Hold the process to the memory limit, on top of what is resident now."""
        self._watch.on_tick = guard = MemoryGuard(self.store.memory, is_warm=is_warm)
        self._intake.ceiling = guard.limit

    def refuse_calls(self) -> None:
        """The port stays open, so that health can still say that the server is not serving."""
        self._dispatcher.stopping, self.is_serving = True, False

    def drain(self, grace: float, hurry: threading.Event) -> None:
        """Let the running calls go on for `grace` seconds or until `hurry`, and then stop them."""
        self._watch.drain(grace, hurry)
        self._watch.cancel_all()
        self._watch.drain(_WIND_UP_SECONDS)

    def close(self) -> None:
        """Cut off whatever is still running."""
        self.refuse_calls()
        self._watch.cancel_all()
        # Gently first: a status may still be on its way, and a client that is cut off says so on
        # its user's terminal.
        with suppress(RuntimeError):  # gRPC's timer is a thread, which can't start during exit
            self.grpc.stop(_PARTING_SECONDS)
        self.grpc.wait_for_termination(_PARTING_SECONDS)
        self.grpc.stop(None)
        self._watch.drain(_PARTING_SECONDS)
        self._watch.close()
        self._pool.shutdown(wait=False)
        if self._cluster is not None:
            self._cluster.close()


def _connect(settings: ClusterSettings) -> "ClusterRunner":
    from oddpath_server.cluster.runner import ClusterRunner

    files = settings.tls_ca, settings.tls_cert, settings.tls_key
    ca, cert, key = (None if file is None else str(file) for file in files)
    return ClusterRunner(settings.address, ca_file=ca, cert_file=cert, key_file=key)
