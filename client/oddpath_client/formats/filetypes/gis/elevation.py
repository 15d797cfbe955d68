"""What keeps an overpass apart from the road below: tags, Z values and levels at a line's ends."""

import re

import numpy as np

from oddpath_client.formats.tables.table import ABSENT, Table
from oddpath_client.geo.noding.lines import HEADROOM, Indices, level_of
from oddpath_client.graph import Shapes
from oddpath_client.graph.checks import Reals

_TAGS = ("layer", "bridge", "tunnel")

# Simplified headings of the level at a line's start and at its end, as HERE, Esri, TomTom, New York
# City and the Ordnance Survey call them. A shapefile cuts names to ten letters.
_END_LEVEL = r"(z|z?lev(el)?|z?lvl|elev(ation)?|lvlco|levelcode|gradesep\w*)"
_END_LEVELS = (
    (rf"(f|fr|frm|from|start|ref){_END_LEVEL}", rf"(t|to|end|nref){_END_LEVEL}"),
    (r"(z|node)lev(el)?f(rom)?", r"(z|node)lev(el)?to?"),
    ("startgrade", "endgradese"),
)

# A line at exactly 0 throughout has no heights, if the others mostly lie higher than any flyover.
_HIGHEST_FLYOVER = 50


def line_levels(table: Table) -> Indices:
    """For each row: 0 on the ground, more on a bridge, less in a tunnel."""
    columns = [table.headings.find(name) for name in (*_TAGS, "othertags")]
    cells = [
        ([""], np.zeros(len(table), np.int32)) if at is None else table.distinct(at)
        for at in columns
    ]
    kinds = np.zeros(len(table), np.int64)
    for texts, codes in cells:
        if len(texts) > 1:
            kinds = np.unique(kinds * len(texts) + codes, return_inverse=True)[1]
    levels = []
    for row in np.unique(kinds, return_index=True)[1].tolist():
        *own, others = (texts[codes[row]] for texts, codes in cells)
        listed = dict(re.findall(r'"(layer|bridge|tunnel)"\s*(?:=>|:)\s*"([^"]*)"', others))
        levels.append(
            level_of(*(cell or listed.get(tag, "") for cell, tag in zip(own, _TAGS, strict=True)))
        )
    return np.array(levels, np.int16)[kinds]


def point_heights(table: Table, rows: Indices, lines: Shapes, z: Reals | None) -> Reals | None:
    """A height for each point of `lines`, or None if they tell no lines apart.

    `rows` has the row of `table` for each line, and `z` the points' own heights, if they have any.
    """
    firsts, lasts = lines.first_point[:-1], lines.first_point[1:] - 1
    if (levels := _end_levels(table)) is not None:
        at_start, at_end = levels[rows].T
        heights = np.repeat((at_start + at_end) / 2, lines.sizes)
        # The parts of a multiple line are between its ends.
        first_part, last_part = np.diff(rows, prepend=-1) != 0, np.diff(rows, append=-1) != 0
        heights[firsts[first_part]], heights[lasts[last_part]] = (
            at_start[first_part],
            at_end[last_part],
        )
        return heights
    if z is None or not len(known := z[np.isfinite(z) & (z != 0)]):
        return None
    if np.median(np.abs(known)) > _HIGHEST_FLYOVER:
        z = np.where(np.repeat(np.logical_or.reduceat(z != 0, firsts), lines.sizes), z, np.nan)
    # Surveys mark a missing height with a number such as -9999.
    return np.where(z <= -999, np.nan, z)


def _end_levels(table: Table) -> Reals | None:
    """For each row the heights of its two ends, with whole levels set well apart."""
    for patterns in _END_LEVELS:
        start, end = (
            next(
                (at for at, name in enumerate(table.headings.simple) if re.fullmatch(each, name)),
                None,
            )
            for each in patterns
        )
        if start is not None and end is not None:
            levels = np.column_stack([_levels(table, start), _levels(table, end)])
            values, counts = np.unique(levels[~np.isnan(levels)], return_counts=True)
            # More values than a junction has decks are heights, which need not agree exactly.
            if len(values) > 26 or (values != values.round()).any():
                return levels
            if len(values):
                ground = 0 if np.abs(values).min() <= 1 else values[counts.argmax()]
                return 5 * HEADROOM * np.where(np.isnan(levels), ground, levels)
    return None


def _levels(table: Table, column: int) -> Reals:
    """Numbers, or letters from A for the lowest. A mark such as * stands for no level."""
    texts, codes = table.distinct(column)
    if all(re.fullmatch(r"[A-Z*$]", text) or text.lower() in ABSENT for text in texts):
        return np.array([ord(t) if re.fullmatch("[A-Z]", t) else np.nan for t in texts])[codes]
    levels = table.numbers(column, optional=True)
    return np.where(np.abs(levels) < 1e6, levels, np.nan)
