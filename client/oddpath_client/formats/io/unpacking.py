"""Reading the bytes of a file or a stream, through gzip, bzip2 or xz, within the limits."""

import io
import re
from importlib import import_module
from typing import Any, BinaryIO

from oddpath_client import limits
from oddpath_client.errors import FormatError

PACKED_SUFFIXES = (".gz", ".bz2", ".xz")

# Larger steps read no faster, and a bomb is noticed a step late.
_STEP = 4 << 20
_PACKERS = {b"\x1f\x8b": "gzip", b"BZh[1-9](1AY&SY|\x17rE8P)": "bzip2", b"\xfd7zXZ\0": "xz"}
_MODULES = {"gzip": "gzip", "bzip2": "bz2", "xz": "lzma"}
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a workbook: unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook: save the sheet as CSV",
    b"\\(\xb5/\xfd": "packed with zstd: unpack it first",
    b"(?s).{257}ustar[ \0]{1,2}[\0000]": "a tar archive: unpack it first",
    b"SQLite format 3\0": "a GeoPackage or a database, not text",
    b"\0\0'\n": "a shapefile, not text",
    b"version https://git-lfs": "a Git LFS pointer: fetch the real file with `git lfs pull`",
}


def read_all(name: str, file: BinaryIO, size: int = 0) -> bytes:
    """The rest of `file`. `size` is its length, where that is known."""
    check_size(name, size)
    parts: list[bytes] = []
    total = 0
    while part := file.read(size + 1 if size and not parts else _STEP):
        parts.append(part)
        total += len(part)
        check_size(name, total)
    return b"".join(parts)


def is_packed(start: bytes) -> bool:
    return _match(_PACKERS, start) is not None


def unpacked(name: str, file: BinaryIO) -> BinaryIO:
    """`file`, which can seek, or a stream that unpacks it and closes it when it is closed."""
    packer = _match(_PACKERS, file.read(16))
    file.seek(0)
    return file if packer is None else io.BufferedReader(_Unpacker(name, file, packer))


def refusal(start: bytes) -> str | None:
    """Why a file whose unpacked bytes start like this is not read as text."""
    if is_packed(start):
        return "is compressed twice: unpack it once first"
    return (kind := _match(_NOT_TEXT, start)) and f"is {kind}"


def _match(signatures: dict[bytes, str], data: bytes) -> str | None:
    return next((kind for start, kind in signatures.items() if re.match(start, data)), None)


def check_size(name: str, size: int) -> None:
    if size > limits.MAX_BYTES:
        raise FormatError(f"{name}: is larger than the limit of {limits.MAX_BYTES >> 30} GiB")


def check_expansion(name: str, packed: int, unpacked: int) -> None:
    """For the bytes read so far, so that a bomb is refused early."""
    check_size(name, unpacked)
    if unpacked > max(limits.FREE_EXPANSION_BYTES, limits.MAX_EXPANSION * packed):
        raise FormatError(
            f"{name}: unpacks to more than the limit of {limits.MAX_EXPANSION} times its size; "
            "if you trust it, unpack it first"
        )


class _Unpacker(io.RawIOBase):
    def __init__(self, name: str, packed: BinaryIO, packer: str) -> None:
        self._name, self._packed, self._packer = name, packed, packer
        self._file = import_module(_MODULES[packer]).open(packed)
        self._total = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        import lzma
        import zlib

        try:
            count: int = self._file.readinto(memoryview(buffer)[:_STEP])
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            cause = f"its {self._packer} data is damaged or cut short ({error})"
            raise FormatError(f"{self._name}: {cause}") from None
        self._total += count
        check_expansion(self._name, self._packed.tell(), self._total)
        return count

    def close(self) -> None:
        self._file.close()
        self._packed.close()
        super().close()
