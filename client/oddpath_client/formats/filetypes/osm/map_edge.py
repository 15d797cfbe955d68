"""Where roads run off an extract. docs/roads.md states the rules.

Some tools drop the nodes beyond the edge, and leave ways that mention them. Most keep whole ways,
which then stop somewhere outside. The edge is a box in the file's header, or else the border of
the country or town that the extract was made for.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from oddpath_client.formats.filetypes.osm.elements import (
    TURNING_PLACES,
    Extract,
    distinct,
    is_among,
)
from oddpath_client.geo.edge_lines import in_metres, ranges
from oddpath_client.geo.noding.lines import Indices, Lines
from oddpath_client.graph.checks import Reals
from oddpath_client.graph.roads import RoadClass
from oddpath_client.roads.access import IMPASSABLE, PASSABLE
from oddpath_client.roads.profiles import Tags

Flags = NDArray[np.bool_]
Outline = Callable[[Reals], Flags]
"""Says which points are inside."""

_MARGIN, _MAIN_MARGIN = 25.0, 150.0
"""In metres. A street that stops this near the edge is taken to go on. Ways are often split at a
border, and clipping stops them up to a segment short. Main roads seldom just stop."""

_RIM = 0.05
"""Where no border is known: the share of the map's width within which a main road's end is on its
rim. Further in, such an end is more likely unfinished."""

_FEWEST_WAYS = 100
"""A smaller map is nearly all rim, and was more likely drawn than cut out."""

_HELD = 0.9
"""The share of the roads that a border must touch for the extract to have been cut along it."""

_SAMPLES = 2000
_METRES_PER_DEGREE = 111_195.0
_AROUND = np.exp(2j * np.pi * np.arange(16) / 16).view(np.float64).reshape(-1, 2)


def exits_of(
    extract: Extract, lines: Lines, levels: NDArray[np.int8], classes: Indices, cut_short: Indices
) -> Flags:
    """For each spot, whether a road runs off the map there.

    Args:
        extract: for its bounds, its borders and the tags of its nodes.
        lines: the ways.
        levels: each line's most open level of access.
        classes: each line's `RoadClass`.
        cut_short: the spots next to a node that the file lacks.
    """
    exits, usable = np.zeros(len(lines.points), np.bool_), (levels < IMPASSABLE)[lines.line]
    entries = np.flatnonzero(np.logical_or(*lines.ends()) & usable)
    spots, line = lines.spot[entries], lines.line[entries]
    points, is_legal = lines.points[spots], levels[line] < PASSABLE
    stated = [spot for spot, tags in extract.node_tags.items() if _is_an_end(tags)]
    is_open = ~is_among(spots, stated)
    is_loose = is_open & is_legal & (lines.uses(usable)[spots] == 1)
    is_main = (classes[line] > RoadClass.UNKNOWN) & (classes[line] <= RoadClass.SECONDARY)

    ends = points[is_legal].reshape(-1, 2, 2)
    sample = ends[:: len(ends) // _SAMPLES + 1]
    border = _border(extract, sample)
    for inside in filter(None, (_boxes(extract, sample), border)):
        exits[spots[is_open & ~inside(points)]] = True
        margins = np.where(is_main[is_loose], _MAIN_MARGIN, _MARGIN)
        around = inside(_circles(points[is_loose], margins).reshape(-1, 2))
        exits[spots[is_loose][~around.reshape(-1, len(_AROUND)).all(axis=1)]] = True
    if border is None and len(ends) >= _FEWEST_WAYS and (chosen := is_loose & is_main).any():
        exits[spots[chosen][_on_rim(points[chosen], points[is_legal])]] = True
    exits[spots[is_among(spots, cut_short.tolist())]] = True
    return exits


def _is_an_end(tags: Tags) -> bool:
    return (
        tags.get("noexit") == "yes"
        or tags.get("highway") in TURNING_PLACES[:2]
        or tags.get("amenity") in ("parking_entrance", "parking", "ferry_terminal")
    )


def _boxes(extract: Extract, sample: Reals) -> Outline | None:
    def inside(points: Reals) -> Flags:
        found, (x, y) = np.zeros(len(points), np.bool_), points.T
        for west, south, east, north in extract.bounds:
            between = (x >= west) & (x <= east) if west <= east else (x >= west) | (x <= east)
            found |= between & (y >= south) & (y <= north)
        return found

    # Bounds that hold hardly a road were left over from another file.
    return inside if inside(sample.reshape(-1, 2)).mean() > 0.1 else None


def _border(extract: Extract, sample: Reals) -> Outline | None:
    """The widest border that the file has whole, if it holds an end of nearly every road."""
    borders = [each for each in extract.relations if each.border is not None]
    first, sizes = extract.first_spot[:-1], np.diff(extract.first_spot)
    order = np.argsort(extract.way_ids, kind="stable")
    known = extract.way_ids[order]
    for ways in (each.border for each in sorted(borders, key=lambda b: b.tags["admin_level"])):
        assert ways is not None
        places = np.searchsorted(known, ways).clip(max=len(known) - 1)
        rows = distinct(order[places[known[places] == ways]])
        rows = rows[sizes[rows] > 1]
        ends = np.sort(extract.spots[np.r_[first[rows], first[rows] + sizes[rows] - 1]])
        if not len(rows) or (ends[::2] != ends[1::2]).any():
            continue
        entries = ranges(first[rows], sizes[rows] - 1)
        starts, stops = (extract.points.take(extract.spots[entries + at], axis=0) for at in (0, 1))
        x, y = starts.T
        near = (sample >= [x.min(), y.min()]) & (sample <= [x.max(), y.max()])
        # A node that the file lacks is NaN, and then nothing is near.
        if np.any(near.all(axis=2), axis=1).mean() >= _HELD:
            inside = partial(_in_rings, starts, stops)
            if inside(sample.reshape(-1, 2)).reshape(-1, 2).any(axis=1).mean() >= _HELD:
                return inside
    return None


def _in_rings(starts: Reals, stops: Reals, points: Reals) -> Flags:
    """Whether a ray from each point to the east crosses an odd number of the segments."""
    order = np.argsort(points[:, 1])
    low, high = np.sort(np.searchsorted(points[order, 1], [starts[:, 1], stops[:, 1]]), axis=0)
    point, segment = order[ranges(low, high - low)], np.repeat(np.arange(len(low)), high - low)
    (x, y), (dx, dy) = (points[point] - starts[segment]).T, (stops - starts)[segment].T
    return np.asarray(np.bincount(point[x < y * dx / dy], minlength=len(points)) % 2 == 1)


def _circles(points: Reals, metres: Reals) -> Reals:
    """For each point, a row of points at that distance round it."""
    scale = np.c_[1 / np.cos(np.radians(points[:, 1])), np.ones(len(points))] / _METRES_PER_DEGREE
    return np.asarray(points[:, None] + _AROUND * (metres[:, None] * scale)[:, None])


def _on_rim(points: Reals, everything: Reals) -> Flags:
    """Whether in some direction hardly any of `everything` lies beyond each point."""
    x, y = in_metres(everything, everything[0]).T
    furthest = np.array([(x * east + y * north).max() for east, north in _AROUND])
    widths = furthest + np.roll(furthest, len(_AROUND) // 2)
    gaps = furthest - in_metres(points, everything[0]) @ _AROUND.T
    return np.asarray((gaps <= _RIM * widths).any(axis=1))
