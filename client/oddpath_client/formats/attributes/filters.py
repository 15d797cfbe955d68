"""The caller's choice of rows, and the columns that suggest that one is needed."""

import re

import numpy as np
from numpy.typing import NDArray

from oddpath_client.formats.attributes.tags import Values, packed_tag
from oddpath_client.formats.io.source import quoted
from oddpath_client.formats.options import Options
from oddpath_client.formats.tables.headings import simplified
from oddpath_client.formats.tables.table import Table
from oddpath_client.keywords import keyword

_NO_ROAD = (
    r".*\b(planned|proposed|future|closed|abandoned|demolished|removed|retired|vacated|unbuilt"
    r"|inactive|paper|not built|(under )?construction)\b.*"
)
_OUT_OF_USE = {
    r".*(status|stat|lifecycle)|state|stage": _NO_ROAD,
    r"(is|road)?(closed|closure|blocked|disabled|deleted|private)": r"true|yes|y|t|1",
    r"(is)?(open|active|enabled|built|exists|drivable|driveable|routable)": r"false|no|n|f|0",
    r"access": r"no|private|restricted|closed",
    r".*(class|type|kind|category)": (
        r"foot ?(way|path)|sidewalk|pedestrian|steps|stairs|trail|walkway|cycle ?(way|path)"
        r"|bike ?path|rail(way|road)?|proposed|planned"
    ),
}
"""Patterns of headings, and of the values under them that mark a row as no road for cars."""


def chosen_rows(table: Table, options: Options) -> NDArray[np.int64]:
    """The rows that pass every test of `where`."""
    passes = np.ones(len(table), np.bool_)
    for condition in options.where:
        name = condition.column
        values = None if table.headings.has(name) else packed_tag(table, name)
        texts, codes = values or table.distinct(table.headings.named(name, "column for `where`"))
        passes &= np.array([*map(condition.holds, texts)], np.bool_)[codes]
        if len(table) and not passes.any():
            found = ", ".join(map(quoted, list(dict.fromkeys(texts))[:8]))
            raise table.source.error(
                f"no row passes `where`; the values of {name!r} include {found}"
            )
        for remark in condition.doubts(texts):
            table.source.warn(remark)
    return np.flatnonzero(passes)


def warn_of_unused_rows(table: Table, options: Options, has_rules: bool) -> None:
    """Name the columns that mark rows as closed, not yet built or not for cars.

    With `has_rules`, the road rules have dealt with access and class.
    """
    settled = {simplified(condition.column) for condition in options.where}
    for column, name in enumerate(table.headings.simple):
        pattern = next((p for heading, p in _OUT_OF_USE.items() if re.fullmatch(heading, name)), "")
        if not pattern or name in settled or (has_rules and re.search("access|class|type", name)):
            continue
        values = Values(*table.distinct(column))
        words = [text for text in values.texts if re.fullmatch(pattern, text[:99].lower())]
        marked = values.among(*(word.lower() for word in words))
        # A network that is all footpaths, or all proposed, is meant to be.
        if marked.any() and not marked.all():
            heading, row = table.header[column], int(marked.argmax())
            table.warn(
                row,
                f"{quoted(heading)} is {quoted(values.texts[values.codes[row]])}, but the row was "
                f"kept ({marked.sum():,} such in all); "
                f"{keyword('where', heading + '!=' + ','.join(words[:6]))} leaves them out",
            )
