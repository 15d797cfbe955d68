"""The parts of a server put together, the same whether it is standalone or embedded."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import grpc

from oddpath_server.calls.admission import Admission
from oddpath_server.calls.dispatch import SERVICE, Dispatcher, Observer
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

_SPARE_THREADS = 16
"""Beyond one for each admitted call: these refuse the excess, and answer the cheap methods."""

_WIND_UP_SECONDS = 2.0
"""For cancelled calls to send their best answer or their status."""

_PARTING_SECONDS = 0.5

_OPTIONS = (
    ("grpc.so_reuseport", 0),
    ("grpc.keepalive_time_ms", 60_000),
    ("grpc.keepalive_permit_without_calls", 1),
    ("grpc.http2.min_ping_interval_without_data_ms", 5_000),
)


class Server:
    """Add ports and further services to `grpc`, and start that."""

    def __init__(
        self,
        limits: Limits,
        *,
        data_dir: Path | None = None,
        cluster: ClusterSettings | None = None,
        token: str | None = None,
        observers: Sequence[Observer] = (),
    ) -> None:
        self.store = Store(limits, data_dir)
        self.admission = Admission(limits.workers or 2 * available_cores(), limits.queue)
        self._cluster = None if cluster is None else _connect(cluster)
        self._watch = Watch(limits.stall_timeout)
        self._dispatcher = Dispatcher(self.admission, self._watch, token, observers)
        self._pool = DaemonPool(self.admission.places + _SPARE_THREADS, "oddpath-call")
        options = [*_OPTIONS, ("grpc.max_receive_message_length", limits.max_message)]
        self.grpc = grpc.server(self._pool, options=options)
        rpcs = all_rpcs(Resources(self.store, self._cluster or run_on_threads))
        handlers = {rpc.name: self._dispatcher.handler(rpc) for rpc in rpcs}
        self.grpc.add_registered_method_handlers(SERVICE.full_name, handlers)

    def drain(self, grace: float, hurry: threading.Event) -> None:
        """Take no more calls, and let the others run for `grace` seconds or until `hurry`."""
        self._dispatcher.stopping = True
        self.grpc.stop(grace + 2 * _WIND_UP_SECONDS)
        self._watch.drain(grace, hurry)
        self._watch.cancel_all()
        self._watch.drain(_WIND_UP_SECONDS)

    def close(self) -> None:
        """Cut off whatever is still running."""
        self._dispatcher.stopping = True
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
