"""The connection to a Dask scheduler, for any number of threads, with its failures in words."""

import asyncio
import re
import threading
from collections.abc import Coroutine
from concurrent.futures import CancelledError, Future, wait
from pathlib import Path
from typing import Any, TypeVar

from oddpath_server.errors import ClusterError, SettingsError
from oddpath_solver.errors import SolverError
from oddpath_solver.runtime.budget import Budget

Result = TypeVar("Result")

CONNECT_SECONDS = 5.0
"""Enough for a distant scheduler, without making an operator wait to hear of a wrong address."""
POLL_SECONDS = 0.05
"""How soon a wait on the cluster notices that its call was cancelled."""

_ADDRESS = re.compile(r"(?:(tcp|tls)://)?((?:[\w.-]+|\[[\da-fA-F:.]+\]):(\d{1,5}))/?")


class SchedulerLink:
    """Dask's blocking calls can't be cancelled, so all go through an event loop of our own."""

    def __init__(
        self, address: str, ca_file: str | None, cert_file: str | None, key_file: str | None
    ) -> None:
        files = {"tls_ca_file": ca_file, "tls_client_cert": cert_file, "tls_client_key": key_file}
        self._security = _security({name: file for name, file in files.items() if file is not None})
        self.address = _checked_address(address, bool(self._security.require_encryption))
        self._client: Any = None
        self._connecting = asyncio.Lock()
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(
            target=self._loop.run_forever, name="oddpath-cluster", daemon=True
        )
        self._thread.start()

    def start(self, work: Coroutine[Any, Any, Result]) -> Future[Result]:
        if self._loop.is_closed():
            work.close()
            raise ClusterError("the server has left the cluster")
        return asyncio.run_coroutine_threadsafe(work, self._loop)

    def result(self, future: Future[Result], budget: Budget) -> Result:
        """Wait for as long as the budget lasts."""
        try:
            while not future.done():
                budget.check()
                wait([future], POLL_SECONDS)
            return future.result()
        except (ClusterError, SolverError):
            raise
        except (OSError, CancelledError) as error:
            raise ClusterError(f"lost the Dask scheduler at {self.address}") from error
        except Exception as error:
            message = f"the Dask cluster at {self.address} failed: {brief(error)}"
            raise ClusterError(message) from error
        finally:
            future.cancel()

    def run(self, work: Coroutine[Any, Any, Result], budget: Budget) -> Result:
        return self.result(self.start(work), budget)

    def client(self, budget: Budget) -> Any:
        """An asynchronous Dask client: a new one if the last has lost its scheduler."""
        return self.run(self._connected(), budget)

    def close(self) -> None:
        if self._loop.is_closed():
            return
        wait([self.start(self._disconnect())], CONNECT_SECONDS)
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def _connected(self) -> Any:
        from distributed import Client

        async with self._connecting:
            if self._client is not None and self._client.status == "running":
                return self._client
            if self._client is not None:
                await self._client.close()
                self._client = None
            try:
                self._client = Client(
                    self.address,
                    name="oddpath",
                    timeout=CONNECT_SECONDS,
                    security=self._security,
                    asynchronous=True,
                    set_as_default=False,
                )
                await self._client
            except Exception as error:
                raise ClusterError(
                    f"cannot reach the Dask scheduler at {self.address}: {_why_unreachable(error)}"
                ) from error
            return self._client

    async def _disconnect(self) -> None:
        if self._client is not None:
            await self._client.close()
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)


def brief(error: BaseException) -> str:
    """Short enough for gRPC's error metadata."""
    return f"{type(error).__name__}: {error}"[:400]


def _security(files: dict[str, str]) -> Any:
    """Dask's own TLS settings, with `files` in place of any that it has."""
    try:
        from distributed import Security
    except ImportError:
        raise ClusterError("a cluster needs Dask: pip install 'oddpath[cluster]'") from None
    security: Any = Security(require_encryption=bool(files) or None, **files)
    for file in (security.tls_ca_file, security.tls_client_cert, security.tls_client_key):
        # Dask also takes a file's content in place of its name.
        if file and "\n" not in file and not Path(file).is_file():
            raise SettingsError(f"the cluster's TLS file {file} does not exist")
    return security


def _checked_address(address: str, tls: bool) -> str:
    match = _ADDRESS.fullmatch(address)
    if match is None or not 0 < int(match[3]) < 2**16:
        raise SettingsError(
            f"the cluster's address is {address!r}, but must be tcp://HOST:PORT or tls://HOST:PORT"
        )
    if tls and match[1] == "tcp":
        raise SettingsError(f"TLS is set up for the cluster, so its address is tls://{match[2]}")
    return f"{match[1] or ('tls' if tls else 'tcp')}://{match[2]}"


def _why_unreachable(error: BaseException) -> str:
    if isinstance(error, TypeError) and "SSLContext" in str(error):
        return "TLS needs an authority, a certificate and a key, and none are configured"
    while error.__cause__ is not None:
        error = error.__cause__
    if "ConnectionRefusedError" in f"{error!r}":
        return "nothing is listening there"
    if isinstance(error, TimeoutError | asyncio.CancelledError):  # a timeout cancels the attempt
        return f"no answer in {CONNECT_SECONDS:g} s"
    return brief(error)
