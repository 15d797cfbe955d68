"""The quick way through GeoJSON, for a run of features that are all a LineString.

Their coordinates are parsed as one flat list, which saves making a list for every position.
"""

import re
import struct
from itertools import repeat
from typing import Any, Literal, NamedTuple

import msgspec
import numpy as np

from oddpath_client.formats.filetypes.gis.features import Geometries
from oddpath_client.geo.wkb import LINE
from oddpath_client.graph import Shapes


class _Line(msgspec.Struct, gc=False):
    type: Literal["LineString"]
    coordinates: msgspec.Raw


class _Feature(msgspec.Struct, gc=False):
    geometry: _Line
    properties: dict[str, Any]


class PlainLines(NamedTuple):
    geometries: Geometries
    properties: list[dict[str, Any]]


_FEATURES, _NUMBERS = msgspec.json.Decoder(list[_Feature]), msgspec.json.Decoder(list[float])

# What is left of lines of 2 or 3 numbers a position, each ended by ";", once the numbers are gone.
_SKELETONS = {
    2: re.compile(rb"(?:\[\[,\](?:,\[,\])*+\];)++"),
    3: re.compile(rb"(?:\[\[,,\](?:,\[,,\])*+\];)++"),
}
_TO_COMMAS = bytes.maketrans(b";", b",")


def plain_lines(text: str) -> PlainLines | None:
    """From the text of a list of features. None if anything in it is out of the ordinary."""
    try:
        features = _FEATURES.decode(text)
        lines = b";".join([feature.geometry.coordinates for feature in features])
        skeleton = lines.translate(None, b"0123456789.+-eE \t\n") + b";"
        width = next((each for each in _SKELETONS if _SKELETONS[each].fullmatch(skeleton)), None)
        if width is None:
            return None
        numbers = _NUMBERS.decode(b"[%b]" % lines.translate(_TO_COMMAS, b"[]"))
    except (msgspec.DecodeError, ValueError, RecursionError):
        return None
    properties = [feature.properties for feature in features]
    if any(map(dict.get, properties, repeat("tags"))):
        return None
    points = np.frombuffer(struct.pack(f"{len(numbers)}d", *numbers)).reshape(-1, width)
    # In the skeleton, a line takes 2 bytes, and each of its positions `width` + 2.
    stops = np.flatnonzero(np.frombuffer(skeleton, np.uint8) == ord(";")) + 1
    rows = np.arange(len(features))
    shapes = Shapes(np.concatenate([[0], (stops - 2 * rows - 2) // (width + 2)]), points[:, :2])
    kinds, heights = np.full(len(rows), LINE, np.int8), points[:, 2] if width > 2 else None
    return PlainLines(Geometries(kinds, shapes, rows, heights, np.empty((0, 2))), properties)
