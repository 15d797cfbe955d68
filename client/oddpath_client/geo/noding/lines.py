"""Drawn lines as sequences of spots, which are the points that lines can share."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_client.graph.checks import Reals

Positions = NDArray[np.int64]
Indices = NDArray[np.signedinteger[Any]]
"""Positions in an array, in 32 bits where there are millions."""

BLOCK = 1 << 16
"""Points are worked on in blocks of this many. Larger blocks take more memory and no less time."""

HEADROOM = 2.0
"""Heights that differ by more are on different roads. Surveys agree more closely than this, and
an overpass clears at least twice as much."""


class Lines(NamedTuple):
    """Line `k` runs through the spots `spot[line == k]`. Lines meet where they share a spot.

    A position in `line` and `spot` is called an entry.
    """

    line: Indices
    """Ascending."""
    spot: Indices
    points: Reals
    """Where each spot is."""
    levels: Indices
    """For each line: 0 on the ground, more on a bridge, less in a tunnel."""
    heights: Reals | None = None
    """For each spot, NaN where it is not known."""

    def without_repeats(self) -> "Lines":
        """With no spot twice running, and no line of a single spot."""
        moves = np.ones(len(self.line), np.bool_)
        moves[1:] = (self.spot[1:] != self.spot[:-1]) | (self.line[1:] != self.line[:-1])
        lines = self if moves.all() else self._replace(line=self.line[moves], spot=self.spot[moves])
        kept = ~np.logical_and(*lines.ends())
        return lines if kept.all() else self._replace(line=lines.line[kept], spot=lines.spot[kept])

    def ends(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Which entries are the first of their line, and which the last."""
        boundary = np.ones(len(self.line) + 1, np.bool_)
        boundary[1:-1] = self.line[1:] != self.line[:-1]
        return boundary[:-1], boundary[1:]

    def uses(self, entries: NDArray[np.bool_] | slice = slice(None)) -> NDArray[np.int32]:
        """For each spot, the number of `entries` at it."""
        counts = np.zeros(len(self.points), np.int32)
        np.add.at(counts, self.spot[entries], np.int32(1))
        return counts

    def height_at(self, entries: Indices, shares: Reals | float = 0.0) -> Reals:
        """The height at so large a share of the way from each entry to the next."""
        if self.heights is None:
            return np.full(len(entries), np.nan)
        own, following = (self.heights[self.spot[at]] for at in (entries, entries + (shares > 0)))
        return own + shares * (following - own)

    def through(self, entries: Indices, shares: Reals, spots: Indices) -> "Lines":
        """These lines with `spots` put in, at those shares of the way from `entries` onward."""
        order = np.lexsort((spots, shares, entries))
        entries, spots = entries[order], spots[order]
        return self._replace(
            line=np.insert(self.line, entries + 1, self.line[entries]),
            spot=np.insert(self.spot, entries + 1, spots),
        )


def at_one_height(ones: Reals, others: Reals) -> NDArray[np.bool_]:
    """Whether roads at these heights can meet. An unknown height meets any."""
    return ~(np.abs(ones - others) > HEADROOM)


def level_of(layer: str, bridge: str, tunnel: str) -> int:
    """From the values of OpenStreetMap's tags, which other maps borrow."""
    layer = layer.removesuffix(".0")
    if layer.removeprefix("-").isdecimal() and len(layer) < 4 and int(layer):
        return int(layer)
    absent = ("", "no", "false", "f", "n", "0", "0.0", "nan", "none", "null")
    return (bridge.lower() not in absent) - (tunnel.lower() not in absent)
