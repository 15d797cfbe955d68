"""Reading the bytes of a file or a stream, through gzip, bzip2 or xz, within the limits."""

import io
import re
from typing import BinaryIO

from oddpath_client.errors import FormatError
from oddpath_client.formats.io import limits

PACKED_SUFFIXES = (".gz", ".bz2", ".xz")

_STEP = 4 << 20
_PACKERS = {b"\x1f\x8b": "gzip", b"BZh[1-9](1AY&SY|\x17rE8P)": "bzip2", b"\xfd7zXZ\0": "xz"}
_OTHERS = {
    b"PK\x03\x04": "a zip archive or a workbook: unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook: save the sheet as CSV",
    b"\\(\xb5/\xfd": "packed with zstd: unpack it first",
    b"(?s).{257}ustar[ \0]{1,2}[\0000]": "a tar archive: unpack it first",
    b"SQLite format 3\0": "a GeoPackage or a database: export the lines as GeoJSON",
    b"\0\0'\n": "a shapefile: export the lines as GeoJSON",
    b"version https://git-lfs": "a Git LFS pointer: fetch the real file with `git lfs pull`",
}


def read_bytes(name: str, file: BinaryIO, size: int = 0) -> bytes:
    """All of `file`, unpacked. `size` is its length, where that is known."""
    _check_size(name, size)
    parts: list[bytes] = []
    total = 0
    while part := file.read(_STEP if parts else size + 1):
        parts.append(part)
        total += len(part)
        _check_size(name, total)
    data = b"".join(parts)
    if packer := _match(_PACKERS, data):
        data = _unpacked(name, data, packer)
        if _match(_PACKERS, data):
            raise FormatError(f"{name}: is compressed twice: unpack it once first")
    if other := _match(_OTHERS, data):
        raise FormatError(f"{name}: is {other}")
    return data


def _match(signatures: dict[bytes, str], data: bytes) -> str | None:
    return next((kind for start, kind in signatures.items() if re.match(start, data)), None)


def _check_size(name: str, size: int) -> None:
    if size > limits.MAX_BYTES:
        raise FormatError(f"{name}: is larger than the limit of {limits.MAX_BYTES >> 30} GiB")


def check_expansion(name: str, packed: int, unpacked: int) -> None:
    """For the bytes read so far, so that a bomb is refused early."""
    _check_size(name, unpacked)
    if unpacked > max(limits.FREE_EXPANSION_BYTES, limits.MAX_EXPANSION * packed):
        raise FormatError(
            f"{name}: unpacks to more than the limit of {limits.MAX_EXPANSION} times its size; "
            "if you trust it, unpack it first"
        )


def _unpacked(name: str, data: bytes, packer: str) -> bytes:
    import bz2
    import gzip
    import lzma
    import zlib

    packed = io.BytesIO(data)
    opener = {"gzip": gzip, "bzip2": bz2, "xz": lzma}[packer].open
    parts, total = [], 0
    try:
        with opener(packed) as file:
            while part := file.read(_STEP):
                parts.append(part)
                total += len(part)
                check_expansion(name, packed.tell(), total)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise FormatError(f"{name}: its {packer} data is damaged or cut short ({error})") from None
    return b"".join(parts)
