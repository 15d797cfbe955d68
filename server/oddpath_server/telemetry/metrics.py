"""Prometheus metrics."""

from collections.abc import Iterator
from contextlib import contextmanager

import prometheus_client as prometheus
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from oddpath_server.calls.access import Address
from oddpath_server.calls.dispatch import CallRecord
from oddpath_server.errors import StartError
from oddpath_server.server import SolverServer

_BUCKETS = (0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1, 2.5, 10, 30, 120, 600)
"""Seconds, from a small query to a long search. Each bucket is a series for each method."""


class Metrics:
    def __init__(self) -> None:
        self._registry = registry = prometheus.CollectorRegistry()
        prometheus.ProcessCollector(registry=registry)
        self._calls = prometheus.Counter(
            "oddpath_calls", "Finished calls.", ["method", "code"], registry=registry
        )
        self._seconds = prometheus.Histogram(
            "oddpath_call_seconds",
            "The duration of calls, waiting included.",
            ["method"],
            buckets=_BUCKETS,
            registry=registry,
        )

    def call(self, record: CallRecord) -> None:
        self._calls.labels(record.method, record.code).inc()
        self._seconds.labels(record.method).observe(record.seconds)

    @contextmanager
    def served(self, server: SolverServer, address: Address) -> Iterator[Address]:
        """Answer scrapes during the block, which gets the address with its real port."""
        self._registry.register(_State(server))
        try:
            http, _ = prometheus.start_http_server(address.port, address.host, self._registry)
        except OSError as error:
            raise StartError(f"can't serve metrics on {address}: {error.strerror}") from None
        try:
            yield address._replace(port=http.server_port)
        finally:
            http.shutdown()
            http.server_close()


class _State(Collector):
    """What the server counts anyway, read when it is scraped."""

    def __init__(self, server: SolverServer) -> None:
        self._server = server

    def collect(self) -> Iterator[Metric]:
        admission, store = self._server.admission, self._server.store
        memory = store.memory
        memory.measure()
        for name, meaning, value in (
            ("serving", "1 while health says SERVING.", self._server.is_serving),
            ("calls_admitted", "Solves and uploads that are under way.", admission.admitted),
            ("calls_running", "Calls that have a worker.", admission.running),
            ("calls_waiting", "Calls that wait for a worker.", admission.waiting),
            ("graphs_cached", "Graphs in memory.", len(memory.ids())),
            ("memory_cached_bytes", "Graphs and what is derived from them.", memory.cached),
            ("memory_reserved_bytes", "Set aside for running calls.", memory.reserved),
            ("memory_limit_bytes", "The value of --max-memory.", memory.capacity),
        ):
            yield GaugeMetricFamily(f"oddpath_{name}", meaning, value)
        yield CounterMetricFamily("oddpath_evictions", "Graphs dropped for room.", memory.evictions)
        stopped = admission.stopped_trials
        yield CounterMetricFamily("oddpath_stopped_trials", "Trials that ran out.", stopped)
        damaged = 0 if store.disk is None else store.disk.damaged_files
        yield CounterMetricFamily("oddpath_damaged_files", "Files that failed a check.", damaged)
