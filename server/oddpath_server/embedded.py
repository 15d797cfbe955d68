"""A server inside its client's process, so that it can't outlive it."""

import atexit

# Once the main thread has ended, this can't be imported, and a call may still be loading a solver.
import concurrent.futures.thread  # noqa: F401
import math
import os
import secrets
import shutil
import sys
import tempfile
from urllib.parse import quote

from oddpath_server.errors import StartError
from oddpath_server.limits import machine_memory
from oddpath_server.server import SolverServer
from oddpath_server.settings import ClusterSettings, Limits
from oddpath_solver.graph.validation import MAX_COUNT

_SOCKET = "socket"
_LONGEST_SOCKET_PATH = 100
"""macOS takes 104 bytes, and Linux 108."""


class EmbeddedServer:
    """Listens on a Unix socket in a folder that only this user can enter.

    Where that is not to be had, it listens on loopback and asks for a random `token`. It warms
    nothing up, and has no limits but the machine's.
    """

    def __init__(self, cluster: ClusterSettings | None = None) -> None:
        self._process = os.getpid()
        self._server: SolverServer | None = None
        self._folder = _private_folder()
        self.token = None if self._folder else secrets.token_urlsafe(32)
        atexit.register(self.stop)
        try:
            self._server = SolverServer(_limits(), cluster=cluster, token=self.token)
            self.address = self._listen(self._server)
            self._server.grpc.start()
        except BaseException:
            self.stop()
            raise

    def stop(self) -> None:
        """Cancel what is running, and free the graphs and the socket. It may be called again."""
        if os.getpid() != self._process:  # a forked child must leave its parent's socket alone
            return
        atexit.unregister(self.stop)
        server, self._server = self._server, None
        try:
            if server is not None:
                server.close()
        finally:
            if self._folder is not None:
                shutil.rmtree(self._folder, ignore_errors=True)

    def _listen(self, server: SolverServer) -> str:
        try:
            if self._folder is None:
                return f"127.0.0.1:{server.grpc.add_insecure_port('127.0.0.1:0')}"
            address = f"unix:{self._folder}/{_SOCKET}"
            server.grpc.add_insecure_port(address)
            return address
        except RuntimeError as error:
            raise StartError(f"the embedded server can't listen: {error}") from None


def _private_folder() -> str | None:
    if sys.platform == "win32":
        return None
    try:
        folder = tempfile.mkdtemp(prefix="oddpath-")
    except OSError:
        return None
    # gRPC takes the path as part of a URI, and the kernel takes only a short one.
    if quote(os.fsencode(folder)) != folder or len(folder + _SOCKET) >= _LONGEST_SOCKET_PATH:
        os.rmdir(folder)
        return None
    return folder


def _limits() -> Limits:
    return Limits(
        max_vertices=MAX_COUNT,
        max_edges=MAX_COUNT,
        max_upload=sys.maxsize,
        max_message=2**31 - 1,
        max_batch=sys.maxsize,
        max_memory=machine_memory() * 3 // 4,
        queue=4096,
        stall_timeout=math.inf,
    )
