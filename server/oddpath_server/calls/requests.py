"""From the bytes that arrive to a request, with memory set aside before each step.

gRPC would unpack a compressed message before any handler could count it, and 60 KB can unpack to
60 MB. So the server takes messages as they were sent, and unpacks them here.
"""

import functools
import zlib
from collections.abc import Callable
from typing import Any

from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import DecodeError

from oddpath_server.errors import Reason, Refusal
from oddpath_server.limits import over_limit

_NEGLIGIBLE_BYTES = 1024
"""A request up to this size is not counted, since counting would slow a small query."""

_PIECE_BYTES = 1 << 20
"""Unpacked at a time while a message is measured."""

_GROWTH = 3
"""Protobuf doubles a column's array as it fills, and keeps the smaller ones. Measured: under 3."""

_PARSED_PER_BYTE = 4 * _GROWTH
"""At worst, each byte is a number of four bytes."""

_PARSED_PER_BYTE_OF_LISTS = 40
"""For a request with a list of messages, where two bytes make a message. Measured: under 40."""

_MESSAGE_BYTES = 400
"""A message in a list, with the array that its handler makes of it."""


def parse(
    request_type: Any, data: bytes, most: int, reserve: Callable[[int], None]
) -> tuple[Any, int]:
    """The request in `data`, which may be compressed, and its size when unpacked.

    Args:
        most: The most bytes that it may unpack to.
        reserve: Takes the bytes that the request needs at each step, and may raise a `Refusal`.
    """
    try:
        compressed = _is_compressed(data)
        size = _unpacked_size(data, most) if compressed else len(data)
        if size > _NEGLIGIBLE_BYTES:
            reserve(size + size * _expansion(request_type))
        request = request_type.FromString(_unpack(data, size) if compressed else data)
    except (DecodeError, zlib.error):
        message = f"the request is not a well-formed {request_type.DESCRIPTOR.full_name}"
        raise Refusal(Reason.INVALID_FIELD, message) from None
    if size > _NEGLIGIBLE_BYTES:
        reserve(size + _parsed_size(request))
    return request, size


def longest_request(capacity: int) -> int:
    """A longer message could not be parsed in `capacity` bytes, so gRPC need not receive it."""
    return capacity // (1 + _PARSED_PER_BYTE)


def small_parser(request_type: Any) -> Callable[[bytes], Any]:
    """A deserialiser for health and reflection, whose requests hold only a name."""
    return lambda data: parse(request_type, data, _PIECE_BYTES, lambda size: None)[0]


def _is_compressed(data: bytes) -> bool:
    """Whether it starts as gzip or deflate does.

    No request starts so. The first mark is no valid tag, and the second is that of a field 15,
    which a test keeps out of the contract.
    """
    return data.startswith((b"\x1f\x8b", b"\x78"))


def _unpacked_size(data: bytes, most: int) -> int:
    stream, size = zlib.decompressobj(32 + zlib.MAX_WBITS), 0
    for start in range(0, len(data), _PIECE_BYTES):
        rest = data[start : start + _PIECE_BYTES]
        while not stream.eof and (piece := stream.decompress(rest, _PIECE_BYTES)):
            size, rest = size + len(piece), stream.unconsumed_tail
            if size > most:
                claim = f"the request unpacks to {size:,} bytes or more"
                raise over_limit(claim, f"{most:,}", "--max-message")
    if not stream.eof:
        raise zlib.error
    return size


def _unpack(data: bytes, size: int) -> bytes:
    return zlib.decompress(data, 32 + zlib.MAX_WBITS, size)


@functools.cache
def _expansion(request_type: Any) -> int:
    has_lists = any(f.is_repeated and f.message_type for f in request_type.DESCRIPTOR.fields)
    return _PARSED_PER_BYTE_OF_LISTS if has_lists else _PARSED_PER_BYTE


def _parsed_size(message: Any) -> int:
    size = 0
    for field, value in message.ListFields():
        if field.message_type is None and field.is_repeated:
            size += _GROWTH * len(value) * (8 if field.type == FieldDescriptor.TYPE_DOUBLE else 4)
        elif field.is_repeated:
            size += _MESSAGE_BYTES * len(value) + _PARSED_PER_BYTE * message.ByteSize()
        elif field.message_type is not None:
            size += _parsed_size(value)
    return size
