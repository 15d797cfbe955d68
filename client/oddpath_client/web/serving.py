"""Serving the map on this machine's loopback address."""

import errno
import os
import secrets
import socket
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn

from oddpath_client.errors import InvalidInputError, UnavailableError
from oddpath_client.web.app import application
from oddpath_client.web.session import MapSession
from oddpath_client.web.streaming import EventStream

_HOST = "127.0.0.1"

# At the end, a download that is being drawn gets this many seconds to finish.
_GRACE = 3


def listen(port: int) -> socket.socket:
    """A socket on loopback. Port 0 is any that is free."""
    try:
        return socket.create_server((_HOST, port))
    except OSError as error:
        # Windows has no words of this kind for a socket's errors.
        is_taken = error.errno == errno.EADDRINUSE
        cause = "address already in use" if is_taken else os.strerror(error.errno or 0).lower()
        raise InvalidInputError(f"--port {port}: {cause}; leave it out for a free one") from None


@contextmanager
def serving(session: MapSession, listener: socket.socket) -> Iterator[str]:
    """Serve on a thread until the block ends, and give the page's address."""
    port, secret = listener.getsockname()[1], secrets.token_urlsafe(18)
    streams = weakref.WeakSet[EventStream]()
    settings = uvicorn.Config(
        application(session, secret, port, streams),
        log_config=None,
        log_level="error",
        access_log=False,
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
    )
    server = uvicorn.Server(settings)
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    try:
        yield f"http://{_HOST}:{port}/{secret}/"
    finally:
        server.should_exit = True
        for stream in list(streams):
            stream.fail(UnavailableError("the map was stopped. Run `oddpath map` again to go on."))
        # Cancelling a request would print a traceback, so one that lasts is left to its daemon.
        thread.join(_GRACE)
