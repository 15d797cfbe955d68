"""The speed along each row of a table, for `weight="time"`."""

import re

import numpy as np
from numpy.typing import NDArray

from oddpath_client.formats.attributes.tags import Tags, rules_of
from oddpath_client.formats.io.source import quoted
from oddpath_client.formats.options import Options
from oddpath_client.formats.tables import numerals
from oddpath_client.formats.tables.table import ABSENT, Table
from oddpath_client.graph.checks import Reals
from oddpath_client.keywords import keyword
from oddpath_client.roads.values import quantities

_UNIT = r"(kph|kmh|kmph|mph)?"
_SPEED = re.compile(rf"(free|freeflow|ff|avg|average|travel)?speed{_UNIT}|kph|kmh|mph")
_LIMIT = re.compile(rf"(speedlim|speedlimi|speedlimit|spdlimit|postedspeed|postedspe){_UNIT}")
_UNIT_IN_HEADING = re.compile(r"km/?h|km?ph|mph|mi/h|m/s|knots")


def speeds_of_rows(
    table: Table, options: Options, tags: Tags, unit: float | None
) -> tuple[Reals, NDArray[np.bool_]]:
    """In km/h, along each row and against it; and whether that is only its class's default.

    A column of speeds comes first, then `maxspeed`, then the class. `unit` is the km/h in one unit
    of such a column, if the format says.
    """
    vehicle = options.vehicle
    rules = rules_of(tags, len(table), vehicle)
    speeds, by_default = rules.speeds, rules.default_speed
    column, asked_unit = _speed_column(table, options)
    if column is None or not (vehicle.has_motor or options.speed):
        return speeds, by_default
    named = _UNIT_IN_HEADING.search(table.header[column].lower())
    unit = asked_unit or (named and quantities.kmh(f"1 {named[0]}")) or unit
    back = table.headings.reverse_of(column)
    stated = np.column_stack([_in_kmh(table, at, unit) for at in (column, back or column)])
    top = np.inf if options.speed and not vehicle.has_motor else vehicle.rules.top_speed
    known = ~np.isnan(stated)
    return np.where(known, np.minimum(stated, top), speeds), by_default & ~known.any(axis=1)


def _speed_column(table: Table, options: Options) -> tuple[int | None, float | None]:
    """The column, and the unit that the caller gave with it."""
    headings = table.headings
    if options.speed:
        name, _, word = options.speed.rpartition(":")
        if not name or (unit := quantities.kmh(f"1 {word}")) is None:
            name, unit = options.speed, None
        onward = None if headings.has(name) else headings.onward(name)
        return headings.named(name, "column of speeds") if onward is None else onward, unit
    columns = [at for at, name in enumerate(headings.simple) if _SPEED.fullmatch(name)]
    columns += [at for at in [headings.onward("speed")] if at is not None]
    columns += [at for at, name in enumerate(headings.simple) if _LIMIT.fullmatch(name)]
    return next((at for at in columns if not table.is_empty(at)), None), None


def _in_kmh(table: Table, column: int, unit: float | None) -> Reals:
    """NaN for an empty cell, and for the 0 or -1 that stands for one."""
    texts, codes = table.distinct(column)
    speeds, is_bare = np.full(len(texts), np.nan), False
    for at, text in enumerate(texts):
        if numerals.is_number(text):
            number, is_bare = quantities.kmh(text.lstrip("+")), True
            speeds[at] = (number or _positive(text)) * (unit or 1.0)
        elif text.lower() not in ABSENT:
            if (speed := quantities.kmh(text)) is None:
                raise table.bad_cell(int(np.argmax(codes == at)), column, "but must be a speed")
            speeds[at] = speed
    name = table.header[column]
    remark = f"{quoted(name)} was taken to be in km/h; if not, give " + keyword(
        "speed", name + ":mph"
    )
    if is_bare and unit is None and not any(remark in each for each in table.source.warnings):
        table.source.warn(remark)
    return speeds[codes]


def _positive(text: str) -> float:
    try:
        return number if 0 < (number := float(text)) < np.inf else np.nan
    except ValueError:
        return np.nan
