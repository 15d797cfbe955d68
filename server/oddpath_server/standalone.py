"""The life of `oddpath serve`: check, listen, warm up, serve, and stop gracefully."""

import gc
import logging
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext

import grpc

from oddpath_server.calls import access
from oddpath_server.calls.dispatch import Observer
from oddpath_server.errors import StartError
from oddpath_server.limits import in_units
from oddpath_server.server import SolverServer
from oddpath_server.settings import Settings
from oddpath_server.store import allocator
from oddpath_server.telemetry.health_and_reflection import Health, add_reflection
from oddpath_server.telemetry.logs import Log

_SWITCH_SECONDS = 0.0002
"""How long a thread may keep Python's lock from another. A small query asks for the lock some
dozens of times, so the default of 5 ms would let searches hold it up for a tenth of a second."""

_log = logging.getLogger("oddpath")


def run(settings: Settings) -> None:
    access.check_exposure(settings)
    credentials = access.credentials(settings)
    address = access.parse_address("--listen", settings.listen)
    access.check_free("--listen", address)
    allocator.limit_arenas()
    with ExitStack() as stack:
        stack.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(_SWITCH_SECONDS)
        observers: list[Observer] = [stack.enter_context(_logging(settings.log_json)).call]
        server = SolverServer(
            settings.limits,
            data_dir=settings.data_dir,
            cluster=settings.cluster,
            token=settings.token,
            observers=observers,
            shared=True,
        )
        stack.callback(server.close)
        if settings.metrics_listen:
            observers.append(_serve_metrics(stack, server, settings.metrics_listen))
        stop, hurry = stack.enter_context(_signals())
        health = Health(server.grpc)
        add_reflection(server.grpc, settings.token)
        address = _bind(server.grpc, address, credentials)
        server.grpc.start()
        _log.info("listening on %s (%s)", address, _summary(settings, server))

        failed = threading.Event()
        arguments = server, settings.warm_up, health, failed, stop
        threading.Thread(target=_become_ready, args=arguments, daemon=True).start()
        # Python runs signal handlers on this thread only, and a signal can land on any other.
        while not stop.wait(0.2):
            pass
        server.refuse_calls()
        health.enter_graceful_shutdown()
        _log.info("stopping: running calls have %g s to finish", settings.grace)
        server.drain(settings.grace, hurry)
        _log.info("stopped")
    if failed.is_set():
        raise StartError("the solver failed while warming up: see the log above")


def _bind(
    server: grpc.Server, address: access.Address, credentials: grpc.ServerCredentials | None
) -> access.Address:
    try:
        if credentials is None:
            return address._replace(port=server.add_insecure_port(str(address)))
        return address._replace(port=server.add_secure_port(str(address), credentials))
    except RuntimeError:
        raise StartError(f"can't listen on {address}: gRPC's message above says why") from None


def _serve_metrics(stack: ExitStack, server: SolverServer, listen: str) -> Observer:
    from oddpath_server.telemetry.metrics import Metrics

    address = access.parse_address("--metrics-listen", listen)
    access.check_free("--metrics-listen", address)
    metrics = Metrics()
    _log.info("metrics at http://%s/metrics", stack.enter_context(metrics.served(server, address)))
    return metrics.call


def _summary(settings: Settings, server: SolverServer) -> str:
    transport = "mutual TLS" if settings.tls_client_ca else "TLS" if settings.tls_cert else "no TLS"
    facts = [
        transport,
        "token required" if settings.token else "no token",
        f"{server.admission.workers} workers",
        f"{in_units(server.store.memory.capacity)} of memory",
        f"graphs kept in {settings.data_dir or 'memory only'}",
    ]
    if settings.cluster is not None:
        facts.append(f"cluster at {settings.cluster.address}")
    return ", ".join(facts)


def _become_ready(
    server: SolverServer, warm: bool, health: Health, failed: threading.Event, stop: threading.Event
) -> None:
    if warm:
        _log.info("warming up, which takes some minutes if the kernels have never been compiled")
        started = time.monotonic()
        try:
            from oddpath_server.kernels.warm_up import warm_up

            warm_up()
        except Exception:
            _log.exception("the warm-up failed")
            failed.set()
            stop.set()
            return
        # Otherwise each full collection walks the compiler's objects, and holds up every call.
        gc.collect()
        gc.freeze()
        _log.info("warm after %.1f s", time.monotonic() - started)
    server.guard_memory(is_warm=warm)
    if not stop.is_set():
        server.is_serving = True
        health.set_serving(True)
        _log.info("serving")


@contextmanager
def _logging(as_json: bool) -> Iterator[Log]:
    log = Log(as_json)
    _log.addHandler(log)
    _log.setLevel(logging.INFO)
    try:
        with log.capturing_stderr() if as_json else nullcontext():
            yield log
    finally:
        _log.removeHandler(log)


@contextmanager
def _signals() -> Iterator[tuple[threading.Event, threading.Event]]:
    """Events for the first signal to stop, and for a second, which cuts the grace short."""
    stop, hurry = threading.Event(), threading.Event()

    def note(*_: object) -> None:
        (hurry if stop.is_set() else stop).set()

    # On Windows, only Ctrl-Break can be sent to one process.
    numbers = signal.SIGINT, getattr(signal, "SIGBREAK", signal.SIGTERM)
    before = {number: signal.signal(number, note) for number in numbers}
    try:
        yield stop, hurry
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
