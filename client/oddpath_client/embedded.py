"""The one place where the client reaches the server's code, and only when asked to run one."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any, Protocol

from oddpath_client.errors import InvalidInputError, ServerError, UnavailableError

File = str | PathLike[str] | None


class Embedded(Protocol):
    """A server inside this process."""

    @property
    def address(self) -> str:
        """A gRPC target."""

    @property
    def token(self) -> str | None:
        """The bearer token that calls must carry, if any."""

    def stop(self) -> None: ...


def start(*, cluster: str | None = None) -> Embedded:
    """Start a private server, which stops when told to or when this process ends."""
    import oddpath_server

    with _as_client_errors():
        return oddpath_server.start_embedded(_cluster_settings(cluster))


def serve(
    *,
    settings: Mapping[str, Any],
    limits: Mapping[str, Any],
    cluster: str | None = None,
    cluster_tls_ca: File = None,
    cluster_tls_cert: File = None,
    cluster_tls_key: File = None,
) -> None:
    """Run a server until it is signalled. The mappings hold fields of its Settings and Limits."""
    import oddpath_server

    with _as_client_errors():
        dask = _cluster_settings(cluster, cluster_tls_ca, cluster_tls_cert, cluster_tls_key)
        bounds = oddpath_server.Limits(**limits)
        oddpath_server.serve(oddpath_server.Settings(limits=bounds, cluster=dask, **settings))


def warm(on_progress: Callable[[str, float], None]) -> Path | None:
    """Compile every kernel, and return their folder, or None if they came with the wheel."""
    import oddpath_server

    with _as_client_errors():
        return oddpath_server.warm(on_progress)


def _cluster_settings(address: str | None, *tls_files: File) -> Any:
    import oddpath_server

    if address is None:
        if any(file is not None for file in tls_files):
            raise InvalidInputError("TLS files for a cluster are given, but not its address")
        return None
    paths = (None if file is None else Path(file) for file in tls_files)
    return oddpath_server.ClusterSettings(address, *paths)


@contextmanager
def _as_client_errors() -> Iterator[None]:
    import oddpath_server

    try:
        yield
    except oddpath_server.SettingsError as error:
        raise InvalidInputError(str(error)) from None
    except oddpath_server.ClusterError as error:
        raise UnavailableError(str(error)) from None
    except oddpath_server.StartError as error:
        raise ServerError(str(error)) from None
