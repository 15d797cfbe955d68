"""Names for a drawing's vertices and keys for its edges, which do not depend on the options.

They are the positions that come of cutting all the lines at their shared points, and no more. So a
row filter, an overpass or a T-junction changes the key of no edge that it leaves as it is.
"""

from typing import NamedTuple

import numpy as np

from oddpath_client.geo.noding.cutting import CutLines, edge_entries
from oddpath_client.geo.noding.lines import Indices, Lines, Positions


class Numbering(NamedTuple):
    """None stands for the positions themselves."""

    vertex_names: Positions | None
    edge_keys: Positions | None


def numbering(streets: CutLines, plain: Lines) -> Numbering:
    """For `streets`, which were cut from the `plain` lines after some changes to those."""
    place = plain.spot
    plain = plain.without_repeats()
    starts, stops = edge_entries(plain)
    tails, heads = plain.spot[starts], plain.spot[stops]
    junctions = np.union1d(tails, heads)
    names = _matched([junctions], [streets.junctions], len(junctions))
    # A spot that a height has split off is numbered by a point of its own, which has a plain spot.
    ends = (place[streets.junctions[side]] for side in (streets.tails, streets.heads))
    # In a directed graph, up to as many arcs again follow the edges, and have those numbers.
    keys = _matched([plain.line[starts], tails, heads], [streets.line, *ends], 2 * len(starts))
    return Numbering(
        *(None if (ids == np.arange(len(ids))).all() else ids for ids in (names, keys))
    )


def _matched(known: list[Indices], asked: list[Indices], first_unused: int) -> Positions:
    """For each row of the columns `asked`, the equal row of `known`, or else an unused number."""
    count = len(known[0])
    columns = [np.concatenate(pair) for pair in zip(known, asked, strict=True)]
    order = np.lexsort(columns[::-1])
    before, after = order[:-1], order[1:]
    same = (before < count) & (after >= count)
    for column in columns:
        same &= column[before] == column[after]
    numbers = np.full(len(asked[0]), -1)
    numbers[after[same] - count] = before[same]
    unmatched = np.flatnonzero(numbers < 0)
    numbers[unmatched] = first_unused + np.arange(len(unmatched))
    return numbers
