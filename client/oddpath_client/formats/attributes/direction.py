"""Columns that say yes or no, or which way a row runs. docs/formats.md lists the codes."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from oddpath_client.formats.io.source import quoted
from oddpath_client.formats.network import Ways
from oddpath_client.formats.options import Options
from oddpath_client.formats.tables.numerals import plain_sign
from oddpath_client.formats.tables.table import ABSENT, NO, YES, Table
from oddpath_client.geo.directions import BACKWARD, BOTH, CLOSED, FORWARD
from oddpath_client.keywords import keyword

NONE = "none"
"""In place of a column: every row runs both ways."""

REVERSIBLE, UNSTATED = 3, 4
"""Beside the four ways: one-way in a direction that changes, and an empty cell."""

SETTLE = '`direction_codes="CODE=forward,CODE=backward,CODE=both,CODE=closed"`'

_EMPTY = dict.fromkeys(ABSENT, UNSTATED)

_DIRECTED = {
    **dict.fromkeys((*YES, "t", "directed"), FORWARD),
    **dict.fromkeys((*NO, "f", "undirected", "mutual"), BOTH),
}
_SIGNS = {"1": FORWARD, "1.0": FORWARD, "0": BOTH, "0.0": BOTH, "-1": BACKWARD, "-1.0": BACKWARD}
_PLAIN_WORDS = {
    **dict.fromkeys(("ft", "from-to", "ab", "forward", "forwards", "with", "positive"), FORWARD),
    **dict.fromkeys(("in direction", "indirection", "same direction"), FORWARD),
    **dict.fromkeys(("one way", "one-way", "oneway"), FORWARD),
    **dict.fromkeys(("tf", "to-from", "ba", "backward", "backwards", "against"), BACKWARD),
    **dict.fromkeys(("negative", "reverse", "reversed", "opposite direction"), BACKWARD),
    **dict.fromkeys(("in opposite direction", "inoppositedirection"), BACKWARD),
    **dict.fromkeys(("b", "both", "tw", "two way", "two-way", "twoway", "bidirectional"), BOTH),
    **dict.fromkeys(("both directions", "bothdirections", "alternating"), BOTH),
    **dict.fromkeys(("nv", "closed"), CLOSED),
    "reversible": REVERSIBLE,
    "unknown": UNSTATED,
}
"""The codes that mean the same in any column of directions."""

_YES_OR_NO = dict.fromkeys((*YES, "ja", "oui"), FORWARD) | dict.fromkeys((*NO, "nein", "non"), BOTH)
_LION = {"w": FORWARD, "a": BACKWARD, "t": BOTH, "p": CLOSED, "": CLOSED}

_ONE_WAY_NAME = re.compile(r"(is)?oneway(dir|direction)?(code|cd|flag)?")
_TRAFFIC_NAME = re.compile(
    r"(traf|traffic|trav|travel|flow)(dir|direc|direction|flow)|dir(ection)?(of)?(trav|travel|traffic"
    r"|trafficflow|flow)|directionality"
)
_VAGUE_NAME = re.compile(r"direction|dir")
_DOUBTFUL_NAME = re.compile(
    r".*(oneway|twoway|bidirect|einbahn|sensunique|rijricht|fahrtricht).*|sens|sentido|richtung"
)


class Directions(NamedTuple):
    ways: Ways
    """For each row: FORWARD, BACKWARD, BOTH, CLOSED, REVERSIBLE or UNSTATED."""
    column: int
    are_signs: bool
    """Whether these are the street's one-way signs, and not the direction of a model's link."""


def read_directions(table: Table, options: Options) -> Directions | None:
    """By the column that the caller named, or that follows a known convention.

    A column that looks like a direction but can't be understood is named in a warning.
    """
    codes = options.direction_codes
    if options.direction == NONE and not table.headings.has(NONE):
        options.refuse(table.source, ["direction_codes"], "the direction is none")
        return None
    if options.direction:
        return _required(table, table.headings.named(options.direction, "direction", NONE), codes)
    if (column := _certain_column(table)) is not None:
        return _required(table, column, codes)
    columns = _likely_columns(table)
    if codes:
        if len(columns) != 1:
            raise table.headings.error("name the column of `direction_codes` with `direction`")
        return _required(table, columns[0], codes)
    for column in columns:
        texts, cells = _codes(table, column)
        meanings = _meanings(table, column, texts, certain=False)
        if all(text.lower() in meanings for text in texts):
            return _directions(table, column, [meanings[text.lower()] for text in texts], cells)
    for column in columns[:3]:
        values = ", ".join(map(quoted, list(filter(None, table.distinct(column)[0]))[:5]))
        name = table.header[column]
        table.source.warn(
            f"{quoted(name)} looks like a direction, but its values ({values}) were not "
            f"understood, so it was ignored; give "
            f"{keyword('direction', name)} with {SETTLE}, "
            'or `direction="none"`'
        )
    return None


def _codes(table: Table, column: int) -> tuple[list[str], np.ndarray]:
    texts, cells = table.distinct(column)
    return list(map(plain_sign, texts)), cells


def _certain_column(table: Table) -> int | None:
    for name in ("directed", "oneway"):
        if (column := table.headings.only(name)) is not None and not table.is_empty(column):
            return column
    # Gephi's "Type" is a direction. Anyone else's is not.
    if (column := table.headings.find("type")) is not None:
        if {cell.lower() for cell in table.texts(column, 0, 1)} & {"directed", "undirected"}:
            return column
    return None


def _likely_columns(table: Table) -> list[int]:
    names = list(enumerate(table.headings.simple))
    patterns = (_ONE_WAY_NAME, _TRAFFIC_NAME, _VAGUE_NAME, _DOUBTFUL_NAME)
    columns = [at for pattern in patterns for at, name in names if pattern.fullmatch(name)]
    columns += [
        at for at in table.headings.spare_columns(columns) if _has_centreline_codes(table, at)
    ]
    return [column for column in dict.fromkeys(columns) if not table.is_empty(column)]


def _has_centreline_codes(table: Table, column: int) -> bool:
    """By the first rows. FT alone could be feet."""
    for rows in (5, 500):
        codes = {cell.lower() for cell in table.texts(column, 0, rows)}
        if not codes <= {"ft", "tf", "b", "tw", "n", "nv", ""}:
            return False
    return "tf" in codes or ("ft" in codes and len(codes - {""}) > 1)


def _required(table: Table, column: int, codes: Mapping[str, int] | None) -> Directions:
    texts, cells = _codes(table, column)
    meanings = _meanings(table, column, texts, certain=True)
    if codes:
        # A code that the caller left out is understood only if it has one meaning everywhere.
        meanings = (
            _EMPTY | _PLAIN_WORDS | {f"{code}.0": way for code, way in codes.items()} | {**codes}
        )
    for code, text in enumerate(texts):
        if text.lower() not in meanings:
            accepted = "true or false" if _is_structural(table, column) else "yes, no or -1"
            complaint = f"but must be {accepted}; for other codes give {SETTLE}"
            if codes:
                complaint = "which `direction_codes` does not list"
            raise table.bad_cell(int(np.argmax(cells == code)), column, complaint)
    return _directions(table, column, [meanings[text.lower()] for text in texts], cells)


def _directions(table: Table, column: int, meanings: list[int], cells: np.ndarray) -> Directions:
    of_links = _is_structural(table, column) or _is_signed_link(table, column)
    return Directions(np.array(meanings, np.int8)[cells], column, not of_links)


def _is_structural(table: Table, column: int) -> bool:
    return table.headings.simple[column] in ("directed", "type")


def _is_signed_link(table: Table, column: int) -> bool:
    """Whether this is AequilibraE's `direction`, or TransCAD's `Dir`."""
    names = table.headings.simple
    of_model = "anode" in names or any(map(table.headings.reverse_of, range(len(names))))
    return of_model and _VAGUE_NAME.fullmatch(names[column]) is not None


def _meanings(table: Table, column: int, texts: list[str], certain: bool) -> dict[str, int]:
    """What each code means, which for single letters depends on the others beside it."""
    if _is_structural(table, column):
        return _EMPTY | _DIRECTED
    name, codes = table.headings.simple[column], {text.lower() for text in texts}
    of_traffic = _TRAFFIC_NAME.fullmatch(name) is not None
    if of_traffic and codes & {"w", "a"} and codes & {"a", "t"} and codes <= _LION.keys():
        return _LION
    meanings = _EMPTY | _PLAIN_WORDS
    if _ONE_WAY_NAME.fullmatch(name) or (certain and not re.search("twoway|bidirect", name)):
        meanings |= _YES_OR_NO | _SIGNS
    # A bare 0 and 1 may as well mean outbound and inbound, as in a bus timetable.
    elif _is_signed_link(table, column) or (codes & {"-1", "-1.0"} and "sens" not in name):
        meanings |= _SIGNS
    # F and T are "from" and "to" beside a B for "both". Alone, they could be false and true.
    lettered = "b" in codes or name.startswith("dirtrav") or "fclass" in table.headings.simple
    if lettered:
        meanings |= {"f": FORWARD, "t": BACKWARD}
    if codes & ({"ft", "tf", "f", "t"} if lettered else {"ft", "tf"}) and not codes & {*YES}:
        meanings["n"] = CLOSED
    return meanings


def one_way_tag(text: str) -> int:
    """The meaning of a value of OpenStreetMap's `oneway`."""
    return (_PLAIN_WORDS | _YES_OR_NO | _SIGNS).get(text.lower(), UNSTATED)
