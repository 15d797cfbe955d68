"""What an operator can set. Each field is the flag of `oddpath serve` with the same name."""

import math
from dataclasses import dataclass, field, fields
from pathlib import Path

from oddpath_server.errors import SettingsError


@dataclass(frozen=True, kw_only=True)
class Limits:
    """How much a server takes on. Sizes are in bytes.

    >>> Limits(max_memory=8 << 30, max_time_limit=30).queue
    64
    """

    max_vertices: int = 50_000_000
    """In one graph. The default admits a continent's roads."""
    max_edges: int = 100_000_000
    """In one graph."""
    max_upload: int = 4 << 30
    """All the parts of one upload, unpacked."""
    max_message: int = 64 << 20
    """One request message, unpacked."""
    max_batch: int = 1_000_000_000
    """The answers in one call: pairs, matrix entries or scanned edges."""
    max_memory: int | None = None
    """For graphs, what is derived from them, and calls' requests, work and results.

    None: half of what there is."""
    max_time_limit: float | None = None
    """Seconds. A search that asks for longer gets this, and says so. None: no cap."""
    workers: int | None = None
    """The calls that compute at once. None: two for each core."""
    queue: int = 64
    """The calls that may wait for a worker."""
    stall_timeout: float = 300
    """Seconds after which a client that neither sends nor reads is cut off."""

    def __post_init__(self) -> None:
        for each in fields(self):
            value = getattr(self, each.name)
            if each.name == "queue":
                _require(value >= 0, each.name, value, "0 or more")
            elif value is not None:
                _require(value > 0, each.name, value, "more than 0")
        _require(self.max_message < 1 << 31, "max_message", self.max_message, "less than 2 GiB")


@dataclass(frozen=True)
class ClusterSettings:
    """A Dask scheduler. Without TLS files here, Dask's own configuration applies.

    Args:
        address: `tcp://HOST:PORT` or `tls://HOST:PORT`.
        tls_ca: The cluster's certificate authority.
        tls_cert: The certificate to show the cluster.
        tls_key: Its private key.
    """

    address: str
    tls_ca: Path | None = None
    tls_cert: Path | None = None
    tls_key: Path | None = None


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A standalone server. The defaults listen on loopback and keep graphs in memory only.

    Args:
        listen: `HOST:PORT`. Port 0 takes a free one.
        data_dir: The folder that keeps graphs and hierarchies.
        limits: How much the server takes on.
        cluster: Where scans, batches and matrices run.
        tls_cert: The server's certificate chain, as PEM.
        tls_key: Its unencrypted key.
        tls_client_ca: The authority that must have certified each client.
        token: The bearer token that calls must carry.
        insecure: Whether to listen beyond loopback without TLS and a check on callers.
        metrics_listen: `HOST:PORT` for Prometheus metrics.
        log_json: Whether each log line is a JSON object.
        grace: Seconds for running calls to finish after SIGTERM.
        warm_up: Whether to load every kernel before health says SERVING.
    """

    listen: str = "127.0.0.1:50051"
    data_dir: Path | None = None
    limits: Limits = field(default_factory=Limits)
    cluster: ClusterSettings | None = None
    tls_cert: Path | None = None
    tls_key: Path | None = None
    tls_client_ca: Path | None = None
    token: str | None = field(default=None, repr=False)
    insecure: bool = False
    metrics_listen: str | None = None
    log_json: bool = False
    grace: float = 20
    warm_up: bool = True

    def __post_init__(self) -> None:
        _require(0 <= self.grace < math.inf, "grace", self.grace, "0 or more, and finite")
        if (self.tls_cert is None) != (self.tls_key is None):
            raise SettingsError("--tls-cert and --tls-key go together: give both or neither")
        if self.tls_client_ca is not None and self.tls_cert is None:
            raise SettingsError("--tls-client-ca needs --tls-cert and --tls-key as well")
        if self.token is not None and not (self.token and all("!" <= c <= "~" for c in self.token)):
            raise SettingsError("the token must be visible ASCII characters, without spaces")


def _require(holds: bool, name: str, value: float, expected: str) -> None:
    if not holds:
        raise SettingsError(f"--{name.replace('_', '-')} is {value}, but must be {expected}")
