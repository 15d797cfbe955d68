"""Arrays to and from packed repeated fields, with no Python loop over their entries.

A column is named by its path in a message, such as `"diversion.route.edges"`. Protobuf takes some
hundred nanoseconds to append one number, so long columns are written as wire bytes by NumPy.
"""

from collections.abc import Iterable, Iterator, Mapping
from operator import attrgetter
from typing import Any, TypeVar

import numpy as np
from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import Message
from numpy.typing import NDArray

AnyMessage = TypeVar("AnyMessage", bound=Message)
Columns = Mapping[str, NDArray[Any]]

CHUNK = 250_000
"""The most numbers in one message. At ten bytes each at worst, that is well under 4 MiB."""

_SHORT = 256
"""Up to this many numbers, a Python list is quicker than setting NumPy to work."""

_DTYPES = {FieldDescriptor.TYPE_INT32: np.int32, FieldDescriptor.TYPE_DOUBLE: np.float64}
_SHIFTS = np.arange(0, 64, 7, dtype=np.uint64)


def read(message: Message, path: str) -> NDArray[Any]:
    """A column as a new, writable int32 or float64 array."""
    descriptor: Any = message.DESCRIPTOR
    for name in path.split("."):
        field = descriptor.fields_by_name[name]
        descriptor = field.message_type
    values, dtype = attrgetter(path)(message), _DTYPES[field.type]
    return np.asarray(values[:] if len(values) < 64 else values, dtype)


def join(parts: Iterable[Message], path: str) -> NDArray[Any]:
    """A column that was split over one or more messages."""
    pieces = [read(part, path) for part in parts]
    return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)


def fill(message: AnyMessage, columns: Columns) -> AnyMessage:
    """Append to columns of `message`, and return it. Empty ones leave it as it is."""
    for path, values in columns.items():
        if len(values) > _SHORT:
            message.MergeFromString(encode(type(message)(), {path: values}))
        elif len(values):
            attrgetter(path)(message).extend(values.tolist())
    return message


def encode(head: Message, columns: Columns) -> bytes:
    """`head` with `columns` appended, serialised: ten times quicker than by way of `fill`."""
    if sum(map(len, columns.values())) <= _SHORT:
        return fill(_copy(head), columns).SerializeToString()
    return b"".join(_pieces(_copy(head), columns))


def split(head: Message, columns: Columns) -> Iterator[bytes]:
    """Serialised messages of at most `CHUNK` numbers that merge into `head` with `columns`.

    The first holds all that is in `head`.
    """
    part: dict[str, NDArray[Any]] = {}
    room = CHUNK
    for path, values in columns.items():
        while len(values):
            if room == 0:
                yield encode(head, part)
                head, part, room = type(head)(), {}, CHUNK
            part[path], values = values[:room], values[room:]
            room -= len(part[path])
    yield encode(head, part)


def serialize(message: Message | bytes) -> bytes:
    """A gRPC serialiser for calls that send the output of `encode` or `split` among messages."""
    return message if isinstance(message, bytes) else message.SerializeToString()


def _copy(message: AnyMessage) -> AnyMessage:
    copy = type(message)()
    copy.CopyFrom(message)
    return copy


def _pieces(message: Message, columns: Columns) -> list[bytes | memoryview]:
    """The wire bytes of `message`, which is used up, with `columns`."""
    fields = message.DESCRIPTOR.fields_by_name
    nested: dict[str, dict[str, NDArray[Any]]] = {}
    pieces: list[bytes | memoryview] = []
    for path, values in columns.items():
        if len(values):
            name, _, rest = path.partition(".")
            if rest:
                nested.setdefault(name, {})[rest] = values
            else:
                pieces += _delimited(fields[name].number, [_packed(values, fields[name].type)])
    # Each inner message is written once, whole: protobuf.js would keep only the last of several.
    for name, inner in nested.items():
        pieces += _delimited(fields[name].number, _pieces(_copy(getattr(message, name)), inner))
        message.ClearField(name)
    return [message.SerializeToString(), *pieces]


def _delimited(number: int, pieces: list[bytes | memoryview]) -> list[bytes | memoryview]:
    return [_varint(number << 3 | 2) + _varint(sum(map(len, pieces))), *pieces]


def _varint(value: int) -> bytes:
    low = bytearray()
    while value > 0x7F:
        low.append(value & 0x7F | 0x80)
        value >>= 7
    return bytes([*low, value])


def _packed(values: NDArray[Any], field_type: int) -> memoryview:
    if field_type == FieldDescriptor.TYPE_DOUBLE:
        return np.ascontiguousarray(values, "<f8").view(np.uint8).data
    return _padded_varints(values).reshape(-1).view(np.uint8).data


def _padded_varints(values: NDArray[Any]) -> NDArray[Any]:
    """Varints of one width, which the wire format allows and whole-array steps can write."""
    bits = values.astype(np.uint32)
    highest = int(bits.max())
    if highest >= 1 << 28:
        groups = (values.astype(np.int64).view(np.uint64)[:, None] >> _SHIFTS).astype(np.uint8)
        groups[:, :-1] |= 0x80
        return groups
    if highest < 1 << 7:
        return bits.astype(np.uint8)
    # Adding a number's high bits to it moves them up by one, which makes room for a flag.
    bits += bits & 0xFFFFFF80
    if highest < 1 << 14:
        return (bits | 0x80).astype("<u2")
    bits += bits & 0xFFFF8000
    bits += bits & 0xFF800000
    bits |= 0x808080
    return bits.astype("<u4", copy=False)
