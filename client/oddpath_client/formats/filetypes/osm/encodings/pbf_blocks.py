"""The frame of an OpenStreetMap PBF file: its blocks, checked against the limits and unpacked."""

import zlib
from collections.abc import Iterator
from typing import Any

from google.protobuf.message import DecodeError

from oddpath_client import limits
from oddpath_client.errors import FormatError
from oddpath_client.formats.filetypes.osm.elements import Box
from oddpath_client.formats.filetypes.osm.encodings.pbf_messages import parse
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.io.unpacking import read_all

DAMAGE = (DecodeError, ValueError, LookupError, OverflowError, zlib.error)
"""What decoding raises on bytes that are not what they claim to be."""

_MAX_BLOCK_BYTES = 32 << 20
"""The format's own limit, after unpacking."""

_FREE_BYTES = 2 << 20
"""What a file of any size may unpack to. It is less than for text, as two bytes can be a way."""

_FREE_ELEMENTS, _ELEMENTS_PER_BYTE = 100_000, 2
"""The elements that are decoded one by one: all but dense nodes. Real ones take over 10 bytes."""

_FEATURES = (b"OsmSchema-V0.6", b"DenseNodes", b"HistoricalInformation", b"LocationsOnWays")


def damaged(source: Source, at: int) -> FormatError:
    return source.error("its PBF data is damaged or cut short", at, "byte")


def data_blocks(source: Source, bounds: list[Box]) -> Iterator[tuple[int, Any]]:
    """The offset and the message of each block of elements. The header's box goes to `bounds`."""
    blobs = _blobs(source)
    allowed = _FREE_ELEMENTS + _ELEMENTS_PER_BYTE * sum(len(blob) for _, blob in blobs)
    for at, blob in blobs:
        try:
            block = parse("Block" if at else "HeaderBlock", _unpacked(parse("Blob", blob)))
        except DAMAGE:
            raise damaged(source, at) from None
        if at:
            for group in block.groups:
                allowed -= 1 + len(group.nodes) + len(group.ways) + len(group.relations)
            if allowed < 0:
                cause = f"has more than the limit of {_ELEMENTS_PER_BYTE} elements for each byte"
                raise source.error(cause, at, "byte")
            yield at, block
        elif unknown := [each for each in block.required_features if each not in _FEATURES]:
            feature = quoted(unknown[0].decode(errors="replace"))
            raise source.error(f"needs the PBF feature {feature}, which is not supported")
        elif block.HasField("box"):
            box = block.box
            bounds.append((box.west / 1e9, box.south / 1e9, box.east / 1e9, box.north / 1e9))


def _blobs(source: Source) -> list[tuple[int, memoryview]]:
    """All are listed before any is unpacked, so that a bomb or a cut file is refused at once."""
    # `source.data` would stay in memory while the graph is built.
    with source.stream() as file:
        data = memoryview(read_all(source.name, file))
    at, total, blobs = 0, 0, []
    while at < len(data):
        start = at + 4 + int.from_bytes(data[at : at + 4])
        try:
            header = parse("BlobHeader", data[at + 4 : start])
            stop = start + header.size
            size = parse("Blob", data[start:stop]).size
        except DAMAGE:
            raise damaged(source, at) from None
        # Files that were joined end to end have further headers.
        kinds = (b"OSMData", b"OSMHeader") if at else (b"OSMHeader",)
        if header.type not in kinds or not start < stop <= len(data):
            raise damaged(source, at)
        if not 0 <= size <= _MAX_BLOCK_BYTES:
            raise source.error("has a block that is larger than the limit of 32 MiB", at, "byte")
        if not at or header.type == b"OSMData":
            blobs.append((at, data[start:stop]))
        at, total = stop, total + (size or header.size)
    if total > limits.MAX_BYTES:
        raise source.error(f"unpacks to more than the limit of {limits.MAX_BYTES >> 30} GiB")
    if total > max(_FREE_BYTES, limits.MAX_EXPANSION * len(data)):
        cause = f"unpacks to more than the limit of {limits.MAX_EXPANSION} times its size"
        raise source.error(cause)
    return blobs


def _unpacked(blob: Any) -> bytes:
    if blob.HasField("raw"):
        return bytes(blob.raw)
    # One byte more than was declared is enough to show a lie.
    if blob.HasField("zlib"):
        unpacker = zlib.decompressobj()
        data = unpacker.decompress(blob.zlib, blob.size + 1)
        if not unpacker.eof or len(data) != blob.size:
            raise ValueError
        return data
    for codec in ("lz4_raw", "zstd"):
        if blob.HasField(codec):
            import pyarrow

            try:
                return bytes(pyarrow.decompress(getattr(blob, codec), blob.size, codec, True))
            except OSError:
                break
    raise ValueError
