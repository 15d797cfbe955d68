"""Drawn lines, cut into edges wherever they share a point."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_client.formats.geo.geometry import line_lengths
from oddpath_client.graph.checks import Reals
from oddpath_client.graph.labels import Shapes

Positions = NDArray[np.int64]


class Lines(NamedTuple):
    """Line `k` runs through the spots `spot[line == k]`. Lines meet where they share a spot."""

    line: Positions
    """Ascending."""
    spot: Positions
    points: Reals
    """Where each spot is."""
    levels: Positions
    """For each line: 0 on the ground, more on a bridge, less in a tunnel."""

    def without_repeats(self) -> "Lines":
        """With no spot twice running, and no line of a single spot."""
        moves = np.ones(len(self.line), np.bool_)
        moves[1:] = (np.diff(self.spot) != 0) | (np.diff(self.line) != 0)
        moves &= np.bincount(self.line, moves)[self.line] > 1
        return self._replace(line=self.line[moves], spot=self.spot[moves])

    def ends(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Which entries are the first of their line, and which the last."""
        return np.diff(self.line, prepend=-1) != 0, np.diff(self.line, append=-1) != 0


class Streets(NamedTuple):
    """The edges between junctions, in the order of their lines."""

    junctions: Positions
    """The spot of each vertex, ascending."""
    coordinates: Reals
    tails: Positions
    heads: Positions
    line: Positions
    shapes: Shapes
    lengths: Reals


def level_of(layer: str, bridge: str, tunnel: str) -> int:
    """From the values of OpenStreetMap's tags, which other maps borrow."""
    if layer.removeprefix("-").isdecimal() and len(layer) < 4 and int(layer):
        return int(layer)
    absent = ("", "no", "false", "f", "n", "0")
    return (bridge.lower() not in absent) - (tunnel.lower() not in absent)


def streets_of(lines: Lines, geographic: bool, snap: float | None) -> tuple[Streets, str | None]:
    """The streets, and words for what snapping did if it was asked for."""
    lines, remark = lines.without_repeats(), None
    if snap:
        from oddpath_client.formats.geo.snapping import snapped

        lines, remark = snapped(lines, geographic, snap)
    first, last = lines.ends()
    cut = first | last | (np.bincount(lines.spot)[lines.spot] > 1)
    starts, stops = np.flatnonzero(cut & ~last), np.flatnonzero(cut & ~first)
    sizes = stops - starts + 1
    first_point = np.concatenate([[0], np.cumsum(sizes)])
    entries = np.arange(first_point[-1]) + np.repeat(starts - first_point[:-1], sizes)
    shapes = Shapes(first_point, lines.points[lines.spot[entries]])
    junctions = np.unique(lines.spot[cut])
    tails, heads = (np.searchsorted(junctions, lines.spot[at]) for at in (starts, stops))
    lengths = line_lengths(shapes, geographic)
    coordinates = lines.points[junctions]
    return Streets(
        junctions, coordinates, tails, heads, lines.line[starts], shapes, lengths
    ), remark
