"""The frame of an OpenStreetMap PBF file, checked before libosmium unpacks what is in it."""

from oddpath_client.formats.io.source import Source
from oddpath_client.formats.io.unpacking import check_expansion

_BLOCK_SIZE = 3
"""The field of a block's header that says how many bytes follow."""

_UNPACKED_SIZE = 2
"""The field of a block that says what it unpacks to. libosmium holds it to that."""


def check_blocks(source: Source) -> None:
    """Refuse a file that ends within a block, or that unpacks to more than the limits allow."""
    data, at, unpacked = memoryview(source.data), 0, 0
    while at < len(data):
        start = at + 4 + int.from_bytes(data[at : at + 4])
        try:
            stop = start + _numbers(data[at + 4 : start])[_BLOCK_SIZE]
            if stop > len(data):
                raise IndexError
            unpacked += _numbers(data[start:stop]).get(_UNPACKED_SIZE, stop - start)
        except LookupError:
            raise source.error("its PBF data is damaged or cut short", at, "byte") from None
        check_expansion(source.name, stop, unpacked)
        at = stop


def _numbers(message: memoryview) -> dict[int, int]:
    """The numeric fields of a protobuf message that has only those and strings."""
    numbers, at = {}, 0
    while at < len(message):
        key, at = _varint(message, at)
        value, at = _varint(message, at)
        if key & 7:
            at += value
        else:
            numbers[key >> 3] = value
    return numbers


def _varint(message: memoryview, start: int) -> tuple[int, int]:
    value = 0
    for at in range(start, start + 10):
        value |= (message[at] & 127) << 7 * (at - start)
        if message[at] < 128:
            return value, at + 1
    raise IndexError
