"""The map's dealings with its server, which may be shared and far away."""

import threading
from collections import OrderedDict
from contextlib import suppress
from typing import TYPE_CHECKING

from oddpath_client.errors import DeadlineError, OddpathError, UnavailableError

if TYPE_CHECKING:
    from oddpath_client.client import Client

# Each move of an end makes another graph. The server keeps the last few, so that undo is quick.
_GRAPHS_KEPT = 4

# Listing graphs takes no worker, so a server that is only busy answers well within these seconds.
_PATIENCE = 10.0


class Uploads:
    """The graphs that were made for single questions."""

    def __init__(self, client: "Client") -> None:
        self._client, self._lock = client, threading.Lock()
        self._ids: OrderedDict[str, None] = OrderedDict()

    def add(self, graph_id: str) -> None:
        with self._lock:
            self._ids[graph_id] = None
            self._ids.move_to_end(graph_id)

    def forget(self, kept: int = _GRAPHS_KEPT) -> None:
        """Take all but the latest off the server."""
        with self._lock:
            stale = [self._ids.popitem(last=False)[0] for _ in range(len(self._ids) - kept)]
        with suppress(OddpathError):
            for graph_id in stale:
                self._client.delete(graph_id, timeout=2)


def check_server(client: "Client") -> None:
    """Raises `UnavailableError` if the server has fallen silent. A refusal is a sign of life."""
    try:
        client.graphs(timeout=_PATIENCE)
    except DeadlineError:
        raise UnavailableError(
            f"the solver's server has not answered for {_PATIENCE:g} seconds"
        ) from None
    except OddpathError:
        pass
