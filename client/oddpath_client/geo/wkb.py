"""Lines from well-known binary, in its ISO and PostGIS dialects.

GEOS is not used: it refuses curves and one-point lines, which real layers have, and deeply nested
collections crash it.
"""

import math
from struct import Struct
from struct import error as StructError

import numpy as np

from oddpath_client import limits
from oddpath_client.graph.checks import Reals

POINT, LINE, POLYGON, POINTS, LINES, POLYGONS, COLLECTION = range(1, 8)
_ARCS, _COMPOUND, _CURVED_POLYGON, _CURVES, _SURFACES = range(8, 13)
_TRIANGLE = 17
_PLAIN_KIND = {_ARCS: LINE, _COMPOUND: LINE, _CURVES: LINES, _CURVED_POLYGON: POLYGON}

_HAS_Z, _HAS_M, _HAS_SRID = 1 << 31, 1 << 30, 1 << 29
_UINT = (Struct(">I"), Struct("<I"))
_DOUBLE = (np.dtype(">f8"), np.dtype("<f8"))

# Chords of 3 degrees are 0.01% shorter than their arc.
_CHORD_ANGLE = math.radians(3)


def parse_wkb(data: bytes) -> tuple[int, list[Reals]]:
    """The kind of geometry, from POINT to COLLECTION, and its lines or else its one point.

    Each has a row of x and y, and perhaps z, for each position. Raises `ValueError`.
    """
    parts: list[Reals] = []
    try:
        return _read(data, 0, 0, parts)[0], parts
    except (StructError, IndexError, ValueError, OverflowError):
        raise ValueError("its geometry is not valid well-known binary") from None


def stated_srid(data: bytes) -> int | None:
    """The EPSG code that PostGIS writes into a geometry, if there is one."""
    if len(data) < 9 or data[0] > 1 or not _UINT[data[0]].unpack_from(data, 1)[0] & _HAS_SRID:
        return None
    return _UINT[data[0]].unpack_from(data, 5)[0] or None


def _read(data: bytes, at: int, depth: int, parts: list[Reals]) -> tuple[int, int]:
    """Add to `parts` those of the geometry that starts `at`. Gives its kind and its end."""
    number, double = _UINT[data[at]].unpack_from, _DOUBLE[data[at]]
    (code,) = number(data, at + 1)
    dimensions, kind = divmod(code & 0xFFFF, 1000)
    has_z = dimensions in (1, 3) or code & _HAS_Z != 0
    width = 2 + has_z + (dimensions in (2, 3) or code & _HAS_M != 0)
    at += 9 if code & _HAS_SRID else 5
    if kind == POINT:
        if not depth:
            parts.append(np.frombuffer(data, double, 2, at).reshape(1, 2))
        return kind, at + 8 * width
    (count,) = number(data, at)
    at += 4
    if kind in (LINE, _ARCS):
        points = np.frombuffer(data, double, count * width, at).reshape(count, width)
        if width > 2 + has_z:
            points = points[:, :-1]
        if count:
            parts.append(points if kind == LINE else _chords(points))
        return LINE, at + 8 * width * count
    if kind in (POLYGON, _TRIANGLE):
        for _ in range(count):
            at += 4 + 8 * width * number(data, at)[0]
        return POLYGON, at
    if not 0 < kind < _TRIANGLE or depth > limits.MAX_NESTING:
        raise ValueError
    members: list[Reals] = []
    for _ in range(count):
        at = _read(data, at, depth + 1, members)[1]
    if kind == _COMPOUND and members:
        parts.append(np.concatenate(members))
    elif kind in (LINES, _CURVES, COLLECTION):
        parts += members
    return _PLAIN_KIND.get(kind, kind if kind <= COLLECTION else POLYGONS), at


def _chords(points: Reals) -> Reals:
    """A circular string, in which each arc runs through three points, as short straight steps."""
    if not np.isfinite(points[:, :2]).all() or np.abs(points[:, :2]).max() > 1e100:
        raise ValueError
    steps = [points[:1]]
    for at in range(0, len(points) - 2, 2):
        three = points[at : at + 3]
        start, middle, end = (complex(x, y) for x, y in three[:, :2].tolist())
        one, other = middle - start, end - start
        turn = (one.conjugate() * other).imag
        if not one or (other and abs(turn) <= 1e-9 * abs(one) * abs(other)):
            steps.append(three[1:])
            continue
        spoke = one / 2
        if other:
            spoke = (abs(one) ** 2 * other - abs(other) ** 2 * one) / (2j * turn)
        sense = math.copysign(1, turn)
        sweep = (sense * np.angle(1 - other / spoke)) % math.tau or math.tau
        shares = np.linspace(0, 1, math.ceil(sweep / _CHORD_ANGLE) + 1)[1:-1]
        around = start + spoke * (1 - np.exp(1j * sense * sweep * shares))
        heights = three[0, 2:] + shares[:, None] * (three[2, 2:] - three[0, 2:])
        steps += [np.column_stack([around.real, around.imag, heights]), three[2:]]
    return np.concatenate(steps)
