"""Where a standalone server may listen, and with what credentials."""

import errno
import ipaddress
import socket
import ssl
from pathlib import Path
from typing import NamedTuple

import grpc

from oddpath_server.errors import SettingsError, StartError
from oddpath_server.settings import Settings


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def parse_address(flag: str, text: str) -> Address:
    """`HOST:PORT`, or a port alone for loopback."""
    host, colon, port = text.rpartition(":")
    if not colon:
        host = "127.0.0.1"
    bracketed = host.startswith("[") and host.endswith("]")
    if bracketed:
        host = host[1:-1]
    numbered = port.isascii() and port.isdigit() and len(port) <= 5 and int(port) < 1 << 16
    if not (host and numbered and bracketed == (":" in host)):
        raise SettingsError(
            f"{flag} is {text!r}, but must be HOST:PORT, such as 127.0.0.1:50051 or [::1]:50051"
        )
    return Address(host, int(port))


def check_exposure(settings: Settings) -> None:
    """Beyond loopback, traffic must be encrypted and callers known, or `insecure` be set."""
    listen = parse_address("--listen", settings.listen)
    metrics = settings.metrics_listen and parse_address("--metrics-listen", settings.metrics_listen)
    if settings.insecure:
        return
    lacks = []
    if settings.tls_cert is None:
        lacks.append("TLS (--tls-cert and --tls-key)")
    if settings.token is None and settings.tls_client_ca is None:
        lacks.append("a check on callers (--token-file or --tls-client-ca)")
    if lacks and not _is_loopback(listen):
        raise SettingsError(
            f"other machines can reach {listen}, so it needs {' and '.join(lacks)}; "
            "or pass --insecure if the network is trusted"
        )
    if metrics and not _is_loopback(metrics):
        raise SettingsError(
            f"other machines can reach {metrics}, and metrics are served as plain HTTP to anyone: "
            "keep --metrics-listen on loopback, or pass --insecure"
        )


def check_free(flag: str, address: Address) -> None:
    """gRPC does not say why it can't bind, and is content with one of a name's addresses."""
    failures = []
    endpoints = _resolve(address)
    for family, endpoint in endpoints:
        try:
            socket.create_server(endpoint, family=family).close()
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                raise StartError(
                    f"can't listen on {address}: the port is in use. "
                    f"Stop what is using it, or choose another with {flag}"
                ) from None
            failures.append(error)
    if len(failures) == len(endpoints):
        raise StartError(f"can't listen on {address}: {failures[0].strerror}")


def credentials(settings: Settings) -> grpc.ServerCredentials | None:
    """None for plain text. The files are tried first, since gRPC would only fail to bind."""
    if settings.tls_cert is None or settings.tls_key is None:
        return None
    chain, key = _read("--tls-cert", settings.tls_cert), _read("--tls-key", settings.tls_key)
    trial = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        trial.load_cert_chain(settings.tls_cert, settings.tls_key, password="")
    except ssl.SSLError:
        raise SettingsError(
            f"--tls-cert {settings.tls_cert} and --tls-key {settings.tls_key} must be "
            "a PEM certificate and its own unencrypted key"
        ) from None
    if settings.tls_client_ca is None:
        return grpc.ssl_server_credentials([(key, chain)])
    authority = _read("--tls-client-ca", settings.tls_client_ca)
    try:
        trial.load_verify_locations(settings.tls_client_ca)
    except ssl.SSLError:
        message = f"--tls-client-ca {settings.tls_client_ca} holds no PEM certificate"
        raise SettingsError(message) from None
    return grpc.ssl_server_credentials([(key, chain)], authority, require_client_auth=True)


def _read(flag: str, path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise SettingsError(f"can't read {flag} {path}: {error.strerror}") from None


def _is_loopback(address: Address) -> bool:
    return all(ipaddress.ip_address(end[0]).is_loopback for _, end in _resolve(address))


def _resolve(address: Address) -> list[tuple[socket.AddressFamily, tuple[str, int]]]:
    try:
        found = socket.getaddrinfo(*address, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise SettingsError(f"can't listen on {address}: there is no such host") from None
    return [(family, (str(endpoint[0]), address.port)) for family, *_, endpoint in found]
