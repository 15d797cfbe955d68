"""A stored file: some facts and some named arrays, under checksums.

    8 bytes   "oddpath\\n"
    uint32    the format: 1 or 2
    uint32    the length of the header
    uint32    the CRC-32 of the header
    header    JSON: {"facts": {...}, "arrays": [{"name", "dtype", "shape", "crc32"}, ...]}
    arrays    their raw bytes, one after another

Numbers are little-endian. Nothing in a file is ever executed or unpickled.

Both formats have this layout. Format 2 marks a graph that has road columns, and its hierarchy. A
server that reads only format 1 then refuses those files by their number, and reads all others.
"""

import json
import math
import os
import struct
import zlib
from collections.abc import Mapping
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

Arrays = Mapping[str, NDArray[Any]]

_MAGIC = b"oddpath\n"
_FORMATS = (1, 2)
_PREFIX = struct.Struct("<8sIII")
_LONGEST_HEADER = 1 << 16
"""Fifty times a real one, so that a damaged length can't ask for gigabytes."""


class Damaged(Exception):
    """A file that fails a check. The message says which."""


class ArrayEntry(NamedTuple):
    name: str
    dtype: str
    shape: list[int]
    crc32: int


class Header(NamedTuple):
    version: int
    facts: dict[str, Any]
    arrays: list[ArrayEntry]

    @property
    def nbytes(self) -> int:
        return sum(map(_size_of, self.arrays))


def write(file: BinaryIO, version: int, facts: Mapping[str, Any], arrays: Arrays) -> None:
    plain = {name: np.require(a, a.dtype.newbyteorder("<"), "C") for name, a in arrays.items()}
    entries = [
        ArrayEntry(name, array.dtype.str, list(array.shape), zlib.crc32(_bytes_of(array)))._asdict()
        for name, array in plain.items()
    ]
    header = json.dumps({"facts": facts, "arrays": entries}).encode()
    file.write(_PREFIX.pack(_MAGIC, version, len(header), zlib.crc32(header)) + header)
    for array in plain.values():
        file.write(_bytes_of(array))


def read_header(file: BinaryIO) -> Header:
    """Read and check all but the arrays themselves."""
    prefix = file.read(_PREFIX.size)
    if len(prefix) < _PREFIX.size or not prefix.startswith(_MAGIC):
        raise Damaged("it does not start as an oddpath file does")
    _, version, length, checksum = _PREFIX.unpack(prefix)
    if version not in _FORMATS:
        raise Damaged(f"it is in format {version}, and this release reads formats 1 and 2")
    text = file.read(min(length, _LONGEST_HEADER))
    if zlib.crc32(text) != checksum:
        raise Damaged("its header fails the checksum")
    try:
        content = json.loads(text)
        header = Header(
            version, dict(content["facts"]), [ArrayEntry(**each) for each in content["arrays"]]
        )
        expected = file.tell() + header.nbytes
    except (KeyError, TypeError, ValueError):
        raise Damaged("its header is malformed") from None
    size = os.fstat(file.fileno()).st_size
    if size != expected:
        raise Damaged(f"it has {size:,} bytes, not {expected:,}")
    return header


def read_arrays(file: BinaryIO, header: Header) -> dict[str, NDArray[Any]]:
    """Read on from `read_header`."""
    arrays = {}
    for name, dtype, shape, checksum in header.arrays:
        array = np.fromfile(file, dtype, math.prod(shape))
        if zlib.crc32(_bytes_of(array)) != checksum:
            raise Damaged(f"its {name} fail the checksum")
        arrays[name] = array.reshape(shape)
    return arrays


def _size_of(entry: ArrayEntry) -> int:
    dtype = np.dtype(entry.dtype)
    if dtype.kind not in "biuf" or not all(type(n) is int and n >= 0 for n in entry.shape):
        raise ValueError(entry)
    return dtype.itemsize * math.prod(entry.shape)


def _bytes_of(array: NDArray[Any]) -> memoryview:
    return array.reshape(-1).view(np.uint8).data
