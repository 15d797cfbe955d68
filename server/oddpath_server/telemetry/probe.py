"""A container's health check: `python -m oddpath_server.telemetry.probe` exits with 0 if serving.

It reads the metrics at `ODDPATH_METRICS_LISTEN`, so it needs no certificate whatever the TLS.
"""

import os
import sys
from contextlib import closing
from http.client import HTTPConnection, HTTPException

_TIMEOUT_SECONDS = 10
"""Under the 30 s after which Docker gives up on a check, so that the reason is in its log."""

_OWN_ADDRESS = {"": "127.0.0.1", "0.0.0.0": "127.0.0.1", "[::]": "[::1]"}


def fault(listen: str) -> str | None:
    """Why the server with its metrics at `listen` is not healthy, or None if it is."""
    if not listen:
        return "ODDPATH_METRICS_LISTEN is not set, and the health check reads the metrics"
    host, _, port = listen.rpartition(":")
    try:
        address = f"{_OWN_ADDRESS.get(host, host)}:{port}"
        with closing(HTTPConnection(address, timeout=_TIMEOUT_SECONDS)) as connection:
            connection.request("GET", "/metrics")
            lines = connection.getresponse().read().splitlines()
    except (OSError, HTTPException) as error:
        return f"can't read the metrics at {listen}: {error}"
    return None if b"oddpath_serving 1.0" in lines else "the server is warming up or stopping"


if __name__ == "__main__":
    sys.exit(fault(os.environ.get("ODDPATH_METRICS_LISTEN", "")))
