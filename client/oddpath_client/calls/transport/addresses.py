"""From the addresses that people write to a gRPC target."""

import ipaddress
import re
import socket
from collections.abc import Sequence
from typing import NamedTuple

from oddpath_client.calls.arguments import refusal
from oddpath_client.errors import UnavailableError

_HOST_AND_PORT = re.compile(r"(?:\[([0-9A-Fa-f:.]+(?:%\w+)?)\]|([\w.-]+)):(\d{1,5})")
_SOCKETS = ("unix:", "unix-abstract:")
_RESOLVERS = ("dns:", "ipv4:", "ipv6:")


class Target(NamedTuple):
    uri: str
    shown: str
    """As the caller wrote it, for messages."""
    direct: bool
    """Whether to ignore proxy variables, which gRPC would apply even to loopback."""
    host: str | None = None
    """For a list of replicas, the name that their certificates must bear."""


def target_of(address: str | Sequence[str]) -> Target:
    """`HOST:PORT`, several of them in a list or between commas, or a target in gRPC's syntax."""
    if isinstance(address, str) and not _HOST_AND_PORT.fullmatch(address):
        if address.startswith((*_SOCKETS, *_RESOLVERS)):
            named = _HOST_AND_PORT.fullmatch(address.removeprefix("dns:").rpartition("/")[2])
            remote = address.startswith("dns:") and not (named and _is_local(named[1] or named[2]))
            return Target(address, address, not remote)
    listed = address.split(",") if isinstance(address, str) else address
    if not isinstance(listed, Sequence) or not listed:
        raise refusal("address", address, "must be HOST:PORT, or a list of them")
    ends = [_host_and_port(each) for each in listed]
    shown = ",".join(each.strip() for each in listed)
    if len(ends) == 1:
        return Target(f"dns:///{shown}", shown, _is_local(ends[0][0]))
    return Target(_numeric_list(ends, shown), shown, True, ends[0][0])


def _host_and_port(address: object) -> tuple[str, int]:
    match = _HOST_AND_PORT.fullmatch(address.strip()) if isinstance(address, str) else None
    if match is None or not 0 < int(match[3]) < 2**16:
        raise refusal("address", address, "must be HOST:PORT, such as 'localhost:50051'")
    return match[1] or match[2], int(match[3])


def _is_local(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.lower().rstrip(".").rpartition(".")[2] == "localhost"
    return address.is_loopback or address.is_unspecified


def _numeric_list(ends: list[tuple[str, int]], shown: str) -> str:
    """gRPC takes a list only as numbers of one family. A replica that is gone is left out."""
    found = []
    for host, port in ends:
        try:
            entries = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        except (OSError, UnicodeError):
            continue
        first = min(entries, key=lambda entry: entry[0] != socket.AF_INET)
        found.append((str(first[4][0]), port))
    if not found:
        raise UnavailableError(f"cannot find any of the hosts in {shown}")
    if not any(":" in ip for ip, _ in found):
        return "ipv4:" + ",".join(f"{ip}:{port}" for ip, port in found)
    mapped = [(ip if ":" in ip else f"::ffff:{ip}", port) for ip, port in found]
    return "ipv6:" + ",".join(f"[{ip}]:{port}" for ip, port in mapped)
