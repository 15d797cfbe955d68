"""Lines from well-known text, or from well-known binary written in hexadecimal."""

import re

import numpy as np

from oddpath_client.geo import wkb
from oddpath_client.graph.checks import Reals

_KINDS = {
    "POINT": wkb.POINT,
    "LINESTRING": wkb.LINE,
    "POLYGON": wkb.POLYGON,
    "MULTIPOINT": wkb.POINTS,
    "MULTILINESTRING": wkb.LINES,
    "MULTIPOLYGON": wkb.POLYGONS,
    "GEOMETRYCOLLECTION": wkb.COLLECTION,
}
_PART = r"\([^()]*\)"
_START = re.compile(rf"(?:SRID=\d+;)?\s*({'|'.join(_KINDS)})\s*(ZM|Z|M)?\s*(?=\(|EMPTY)", re.I)
_PARTS = re.compile(rf"\(\s*{_PART}(?:\s*,\s*{_PART})*+\s*\)")
_MEMBER = re.compile(rf"(?:MULTI)?LINESTRING\s*[ZM]*\s*(?:{_PARTS.pattern}|{_PART})", re.I)
_HEXADECIMAL = re.compile(r"(?:\\x|0x)?(0[01][0-9a-f]{16,})", re.I)


def parse_wkt(text: str) -> tuple[int, list[Reals]]:
    """As `parse_wkb`, for text. Raises `ValueError`."""
    if not (start := _START.match(text)):
        if digits := _HEXADECIMAL.fullmatch(text):
            return wkb.parse_wkb(bytes.fromhex(digits[1]))
        raise ValueError("its geometry is not well-known text")
    kind, body = _KINDS[start[1].upper()], text[start.end() :].rstrip()
    if kind == wkb.COLLECTION:
        return kind, [part for member in _MEMBER.findall(body) for part in parse_wkt(member)[1]]
    if body.upper() == "EMPTY" or kind not in (wkb.POINT, wkb.LINE, wkb.LINES):
        return kind, []
    parts = re.findall(_PART, body) if _PARTS.fullmatch(body) else [body]
    width = 2 if kind == wkb.POINT or start[2] in ("M", "m") else 3
    return kind, [_points(part)[:, :width] for part in parts]


def stated_srid(text: str) -> int | None:
    """The EPSG code that PostGIS writes before a geometry, if there is one."""
    if found := re.match(r"(?i)SRID=(\d{1,6});", text):
        return int(found[1]) or None
    digits = _HEXADECIMAL.match(text[:20])
    return wkb.stated_srid(bytes.fromhex(digits[1][:18])) if digits else None


def _points(part: str) -> Reals:
    try:
        points = np.array([position.split() for position in part[1:-1].split(",")], np.float64)
        if part.endswith(")") and points.shape[1] > 1:
            return points
    except ValueError:
        pass
    raise ValueError("its geometry is not valid well-known text")
