"""`oddpath serve`. An option left at None takes the server's own default."""

import os
import re
from pathlib import Path
from typing import Annotated, Any

import typer

from oddpath_client.cli.token_file import read_token
from oddpath_client.errors import InvalidInputError

_SIZE = re.compile(r"(\d{1,18}(?:\.\d+)?) ?(?:([KMGT])(?:i?B)?|B)?", re.IGNORECASE | re.ASCII)
_ACCESS, _LIMITS, _CLUSTER = "Access", "Limits", "Cluster"


def _size(text: str) -> int:
    match = _SIZE.fullmatch(text.strip())
    if match is None:
        raise typer.BadParameter(f"{text!r} is not a size, such as 500M or 8G")
    return round(float(match[1]) * 1024 ** " KMGT".index((match[2] or " ").upper()))


def _option(
    flag: str,
    metavar: str | None,
    meaning: str,
    default: str | None = None,
    panel: str | None = None,
    variable: str | None = None,
) -> Any:
    return typer.Option(
        flag,
        metavar=metavar,
        help=meaning,
        show_default=default or False,
        rich_help_panel=panel,
        envvar=variable or "ODDPATH_" + flag[2:].partition("/")[0].replace("-", "_").upper(),
        parser=_size if metavar == "SIZE" else None,
    )


# fmt: off
def serve(
    listen: Annotated[str | None, _option(
        "--listen", "HOST:PORT", "Where to listen. Port 0 takes a free one.", "127.0.0.1:50051"
    )] = None,
    data_dir: Annotated[Path | None, _option(
        "--data-dir", "DIR", "Keep graphs and hierarchies here. Several servers may share it."
    )] = None,
    metrics_listen: Annotated[str | None, _option(
        "--metrics-listen", "HOST:PORT", "Serve Prometheus metrics here."
    )] = None,
    log_json: Annotated[bool, _option(
        "--log-json", None, "Write each log line as a JSON object."
    )] = False,
    grace: Annotated[float | None, _option(
        "--grace", "SECONDS", "How long running calls may go on after SIGTERM.", "20"
    )] = None,
    warm_up: Annotated[bool, _option(
        "--warm-up/--no-warm-up", None, "Load every kernel before reporting healthy.", "warm-up"
    )] = True,
    tls_cert: Annotated[Path | None, _option(
        "--tls-cert", "FILE", "The server's certificate chain, as PEM.", None, _ACCESS,
        "ODDPATH_SERVER_CERT",
    )] = None,
    tls_key: Annotated[Path | None, _option(
        "--tls-key", "FILE", "Its private key, as PEM.", None, _ACCESS, "ODDPATH_SERVER_KEY"
    )] = None,
    tls_client_ca: Annotated[Path | None, _option(
        "--tls-client-ca", "FILE", "Admit only clients certified by this authority.", None, _ACCESS,
        "ODDPATH_CLIENT_CA",
    )] = None,
    token: Annotated[str | None, _option(
        "--token", "TOKEN", "Require this bearer token. Other users can see a flag's value: "
        "prefer the variable or --token-file.", None, _ACCESS,
    )] = None,
    token_file: Annotated[Path | None, _option(
        "--token-file", "FILE", "Require the bearer token in this file.", None, _ACCESS
    )] = None,
    insecure: Annotated[bool, _option(
        "--insecure", None, "Listen beyond loopback without TLS and a check on callers.", None,
        _ACCESS,
    )] = False,
    workers: Annotated[int | None, _option(
        "--workers", "N", "Calls that compute at once.", "2 for each core", _LIMITS
    )] = None,
    queue: Annotated[int | None, _option(
        "--queue", "N", "Long calls that may wait. The rest are refused.", "64", _LIMITS
    )] = None,
    max_memory: Annotated[int | None, _option(
        "--max-memory", "SIZE", "Memory for graphs and for all calls.", "half of RAM", _LIMITS
    )] = None,
    max_time_limit: Annotated[float | None, _option(
        "--max-time-limit", "SECONDS", "A search that asks for longer gets this, and says so.",
        None, _LIMITS,
    )] = None,
    max_vertices: Annotated[int | None, _option(
        "--max-vertices", "N", "Vertices in a graph.", "50000000", _LIMITS
    )] = None,
    max_edges: Annotated[int | None, _option(
        "--max-edges", "N", "Edges in a graph.", "100000000", _LIMITS
    )] = None,
    max_upload: Annotated[int | None, _option(
        "--max-upload", "SIZE", "A whole upload.", "4G", _LIMITS
    )] = None,
    max_message: Annotated[int | None, _option(
        "--max-message", "SIZE", "One request message.", "64M", _LIMITS
    )] = None,
    max_batch: Annotated[int | None, _option(
        "--max-batch", "N", "Distances or diversions in one call.", "1000000000", _LIMITS
    )] = None,
    stall_timeout: Annotated[float | None, _option(
        "--stall-timeout", "SECONDS", "Cut off a client that stops sending or reading.", "300",
        _LIMITS,
    )] = None,
    cluster: Annotated[str | None, _option(
        "--cluster", "ADDRESS", "Run scans, batches and matrices on this Dask scheduler.", None,
        _CLUSTER,
    )] = None,
    cluster_tls_ca: Annotated[Path | None, _option(
        "--cluster-tls-ca", "FILE", "The cluster's certificate authority.", None, _CLUSTER
    )] = None,
    cluster_tls_cert: Annotated[Path | None, _option(
        "--cluster-tls-cert", "FILE", "The certificate to show the cluster.", None, _CLUSTER
    )] = None,
    cluster_tls_key: Annotated[Path | None, _option(
        "--cluster-tls-key", "FILE", "Its private key.", None, _CLUSTER
    )] = None,
) -> None:
    # fmt: on
    """Run a gRPC server until SIGTERM or Ctrl-C."""
    from oddpath_client import embedded

    _refuse_empty_variables(
        ODDPATH_TOKEN=token or token_file,
        ODDPATH_TOKEN_FILE=token_file or token,
        ODDPATH_SERVER_CERT=tls_cert,
        ODDPATH_SERVER_KEY=tls_key,
        ODDPATH_CLIENT_CA=tls_client_ca,
        ODDPATH_CLUSTER_TLS_CA=cluster_tls_ca,
        ODDPATH_CLUSTER_TLS_CERT=cluster_tls_cert,
        ODDPATH_CLUSTER_TLS_KEY=cluster_tls_key,
    )
    embedded.serve(
        settings=_given(
            listen=listen,
            data_dir=data_dir,
            metrics_listen=metrics_listen,
            log_json=log_json,
            grace=grace,
            warm_up=warm_up,
            tls_cert=tls_cert,
            tls_key=tls_key,
            tls_client_ca=tls_client_ca,
            token=token if token_file is None else read_token(token_file),
            insecure=insecure,
        ),
        limits=_given(
            workers=workers,
            queue=queue,
            max_memory=max_memory,
            max_time_limit=max_time_limit,
            max_vertices=max_vertices,
            max_edges=max_edges,
            max_upload=max_upload,
            max_message=max_message,
            max_batch=max_batch,
            stall_timeout=stall_timeout,
        ),
        cluster=cluster,
        cluster_tls_ca=cluster_tls_ca,
        cluster_tls_cert=cluster_tls_cert,
        cluster_tls_key=cluster_tls_key,
    )


def _refuse_empty_variables(**protections: object) -> None:
    """Typer takes an empty variable for an absent one, and a missing secret often makes one."""
    for variable, given in protections.items():
        if given is None and variable in os.environ:
            raise InvalidInputError(
                f"{variable} is set but empty, which would leave the server without that "
                "protection: give it a value, or unset it"
            )


def _given(**options: object) -> dict[str, object]:
    return {name: value for name, value in options.items() if value is not None}
