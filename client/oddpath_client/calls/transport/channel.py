"""Opens a gRPC channel, with or without TLS, and words the token for it."""

import os
import re
from pathlib import Path

import grpc

from oddpath_client.calls.transport.addresses import Target
from oddpath_client.errors import InvalidInputError

File = str | os.PathLike[str]
Metadata = tuple[tuple[str, str], ...]

_OPTIONS = (
    # Read replies on the caller's thread. A thread of gRPC's would double a small query's cost.
    ("SingleThreadedUnaryStream", 1),
    ("grpc.lb_policy_name", "round_robin"),
    ("grpc.service_config_disable_resolution", 1),
    # Retries are ours, since they must resume streams and upload graphs again.
    ("grpc.enable_retries", 0),
    # Notice a restarted server within the time that a call goes on retrying.
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
    ("grpc.use_local_subchannel_pool", 1),
    # Without pings, a long solve would wait for ever on a machine that lost power.
    ("grpc.keepalive_time_ms", 60_000),
    ("grpc.http2.max_pings_without_data", 0),
)


def open_channel(
    target: Target, credentials: grpc.ChannelCredentials | None, server_name: str | None
) -> grpc.Channel:
    options: list[tuple[str, int | str]] = [*_OPTIONS]
    if target.direct:
        options.append(("grpc.enable_http_proxy", 0))
    if credentials is None:
        return grpc.insecure_channel(target.uri, options)
    if name := server_name or target.host:
        options.append(("grpc.ssl_target_name_override", name))
    return grpc.secure_channel(target.uri, credentials, options)


def tls_credentials(
    ca_file: File | None, cert_file: File | None, key_file: File | None
) -> grpc.ChannelCredentials:
    if (cert_file is None) != (key_file is None):
        missing = "key_file" if key_file is None else "cert_file"
        raise InvalidInputError("mutual TLS needs both a certificate and its key", missing)
    authorities = _pem("ca_file", ca_file, "CERTIFICATE")
    chain = _pem("cert_file", cert_file, "CERTIFICATE")
    key = _pem("key_file", key_file, "PRIVATE KEY")
    if cert_file is not None:
        _check_pair(cert_file, key_file)
    return grpc.ssl_channel_credentials(authorities, key, chain)


def bearer(token: str | None) -> Metadata | None:
    if token is None:
        return None
    if not isinstance(token, str) or not re.fullmatch(r"[ -~]+", token.strip()):
        # The value is a secret, so this message alone does not show it.
        raise InvalidInputError("token must be one line of printable ASCII text", "token")
    return (("authorization", f"Bearer {token.strip()}"),)


def _pem(name: str, file: File | None, kind: str) -> bytes | None:
    if file is None:
        return None
    if not isinstance(file, str | os.PathLike) or "-----BEGIN" in str(file):
        raise InvalidInputError(f"{name} must be the path of a PEM file", name)
    try:
        content = Path(file).read_bytes()
    except OSError as error:
        raise InvalidInputError(f"cannot read {name} {file}: {error.strerror}", name) from None
    if f"{kind}-----".encode() not in content:
        raise InvalidInputError(f"{name} {file} holds no {kind.lower()} in PEM form", name)
    return content


def _check_pair(cert_file: File, key_file: File | None) -> None:
    """gRPC would only log this fault, and report the server as unreachable."""
    import ssl

    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_cert_chain(cert_file, key_file, password="")
    except ssl.SSLError:
        raise InvalidInputError(
            f"key_file {key_file} is not the unencrypted key of the certificate in {cert_file}",
            "key_file",
        ) from None
