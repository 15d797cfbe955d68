"""The Transportation Networks collection's X_trips.tntp: "Origin 1", and then "2 : 100.0;"."""

import math
import re

import numpy as np

from oddpath_client.errors import FormatError
from oddpath_client.formats.filetypes.trips.table import (
    WANTED,
    TripTable,
    first_bad,
    warn_of_repeats,
)
from oddpath_client.formats.io.source import Source, quoted

_METADATA = re.compile(r"(?m)^[ \t]*<([^>\n]*)>[ \t]*(\S*).*")
_ORIGIN = re.compile(r"(?i)origin[ \t]*([0-9]{1,15})(?!\S)")
_ENTRY = re.compile(
    r"([0-9]{1,15}+)\s*+:\s*+([-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?)"
    r"(?:\s*+;|(?=\s*+\Z|\s++[0-9]++\s*+:))"
)
_ENTRIES = re.compile(rf"(?:[\s;]*+{_ENTRY.pattern})*+[\s;]*+")
# Files state their total in rounded figures.
_ROUNDING = 1e-3


def read(source: Source) -> TripTable:
    text = re.sub("~.*", "", source.utf8.decode())
    stated = {
        found[1].upper(): (found[2], text.count("\n", 0, found.start()) + 1)
        for found in _METADATA.finditer(text[:10_000])
    }
    if "NUMBER OF LINKS" in stated:
        raise source.error("is a network, and not its trips; those are in X_trips.tntp")
    text = _METADATA.sub("", text) if "<" in text else text
    heads = list(_ORIGIN.finditer(text))
    bounds = [*(head.start() for head in heads), len(text)]
    if stray := re.compile(r"\S").search(text, 0, bounds[0]):
        raise _unreadable(source, text, stray.start(), '"Origin" and a zone')
    blocks = [
        _block(source, text, head.end(), end) for head, end in zip(heads, bounds[1:], strict=True)
    ]
    sizes = np.array([len(block) for block in blocks], int)
    ends, trips = np.concatenate([np.empty((0, 2)), *blocks]).T
    numbers, codes = np.unique(np.r_[[int(head[1]) for head in heads], ends], return_inverse=True)

    def line_of_pair(pair: int) -> int:
        block = int(np.searchsorted(sizes.cumsum(), pair, "right"))
        entries = list(_ENTRY.finditer(text, heads[block].end(), bounds[block + 1]))
        return text.count("\n", 0, entries[pair - sizes[:block].sum()].start()) + 1

    def line_of(zone: int) -> int:
        number = f"0*{numbers[zone]:.0f}"
        found = re.search(rf"(?i)origin[ \t]*{number}\b|(?<![0-9.]){number}\s*:", text)
        return text.count("\n", 0, found.start() if found else 0) + 1

    if (bad := first_bad(trips)) is not None:
        raise source.error(
            f"has {trips[bad]:g} for zone {ends[bad]:.0f}, {WANTED}", line_of_pair(bad)
        )
    zones, origins = [f"{each:.0f}" for each in numbers], np.repeat(codes[: len(heads)], sizes)
    table = TripTable(source, zones, origins, codes[len(heads) :], trips, line_of)
    _check_metadata(table, stated)
    warn_of_repeats(table, line_of_pair)
    return table.without_zeros()


def _block(source: Source, text: str, start: int, end: int) -> np.ndarray:
    """A row of destination and trips for each entry."""
    read = _ENTRIES.match(text, start, end)
    if read is not None and read.end() < end:
        raise _unreadable(source, text, read.end(), '"zone : trips;"')
    words = text[start:end].replace(":", " ").replace(";", " ").split()
    return np.array(words, float).reshape(-1, 2)


def _unreadable(source: Source, text: str, at: int, wanted: str) -> FormatError:
    found = re.split(r"(?<=;)|\n", text[at : at + 80], maxsplit=1)[0]
    return source.error(f"has {quoted(found)} in place of {wanted}", text.count("\n", 0, at) + 1)


def _check_metadata(table: TripTable, stated: dict[str, tuple[str, int]]) -> None:
    source = table.source
    if "NUMBER OF ZONES" in stated:
        word, line = stated["NUMBER OF ZONES"]
        count = source.count(word, "zones", line)
        # Some networks number their zones as they like, and so have only as many.
        if len(table.zones) > count:
            zone = 0 if table.zones[0] == "0" else len(table.zones) - 1
            cause = f"there is no zone {table.zones[zone]}: the file declares {count:,} zones"
            raise table.error(zone, cause)
    word, line = stated.get("TOTAL OD FLOW", ("", 0))
    if re.fullmatch(r"[0-9]+\.?[0-9]*([eE][-+]?[0-9]+)?", word):
        total = float(table.trips.sum())
        if not math.isclose(total, float(word), rel_tol=_ROUNDING, abs_tol=0.5):
            advice = "; is it cut short?" if total < float(word) else ""
            source.warn(f"declares {float(word):,.1f} trips, but has {total:,.1f}{advice}", line)
