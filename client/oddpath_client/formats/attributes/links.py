"""A table's columns for a traffic model: times, capacities, lanes, delay curves and tolls."""

import re
from typing import Any

import numpy as np

from oddpath_client.errors import FormatError
from oddpath_client.formats.attributes.times import speeds_of_rows
from oddpath_client.formats.attributes.weights import Weigher
from oddpath_client.formats.io.source import quoted
from oddpath_client.formats.tables.table import Table
from oddpath_client.geo.directions import BOTH
from oddpath_client.graph.links import LinkColumns, Quantity, Reals
from oddpath_client.roads.lanes import lane_count

# By simplified heading, the likeliest first. DTALite numbers its VDF columns by period.
_HEADINGS: dict[Quantity, tuple[str, ...]] = {
    "time": (
        r"(vdf)?fftt(1|min)?|(freeflow|free|ff)(travel)?time(min|minutes|s|sec|seconds)?|t0",
        r"(travel)?time(min|minutes|s|sec|seconds)?",
    ),
    "capacity": ("vdfcap1?|(link|total)capacity", "capacity|cap|capacityperlane|lanecapacity"),
    "lanes": ("(perm|num|numberof)?lanes",),
    "b": ("(vdf|bpr)?alpha1?|(bpr)?b",),
    "power": ("(vdf|bpr)?beta1?|(bpr)?power",),
    "toll": ("tolls?|vdftoll1?",),
    "length": ("(length|distance)(m|km|mi|ft|miles|metres|meters)?",),
}
_ONWARD = "(ab|ft|forward)?"
_SPEED = re.compile(rf"{_ONWARD}((free|freeflow|ff|max|posted)?speed.*|kph|kmh|mph)")
_SECONDS = {r"min(ute)?s?|vdf": 60.0, r"s|sec(ond)?s?": 1.0, r"h|hrs?|hours?": 3600.0}


def model_columns(table: Table, capacity_hours: float = 1.0) -> LinkColumns:
    """The columns as they stand, with capacities for the whole link and for one hour."""
    values: dict[Quantity, Reals] = {}
    origins: dict[Quantity, str] = {}
    faults: dict[Quantity, str] = {}
    found = {name: at for name in _HEADINGS if (at := _column(table, name)) is not None}
    if "capacity" not in found:
        found = {name: at for name, at in found.items() if name not in ("b", "power")}
    for name, column in found.items():
        back = table.headings.reverse_of(column)
        origins[name] = " and ".join(
            quoted(table.header[at]) for at in (column, back) if at is not None
        )
        try:
            onward = _amounts(table, column, name)
            both = np.column_stack(
                [onward, onward if back is None else _amounts(table, back, name)]
            )
        except FormatError as error:
            faults[name] = str(error)
        else:
            values[name] = np.where(np.isnan(both), both[:, ::-1], both)
    if "capacity" in values:
        values["capacity"] /= capacity_hours
        heading = table.headings.simple[found["capacity"]]
        if "lane" in heading or (heading == "capacity" and _is_gmns(table)):
            values["capacity"] *= np.nan_to_num(values.get("lanes", 1.0), nan=1.0)
            origins["capacity"] += " for each lane"
    unit = _seconds_in(table, found["time"]) if "time" in found else None
    return LinkColumns(values, origins, unit, faults)


def link_columns(weigher: Weigher, ways: Any, shares: Reals | None) -> LinkColumns | None:
    """For a table with a row for each edge. None if it has nothing for a traffic model.

    Args:
        weigher: has the table, and what is known of it.
        ways: the directions of its rows.
        shares: for each edge, its share of its row's length, where rows are cut into several.
    """
    table = weigher.table
    has_speeds = "maxspeed" in weigher.tags or any(map(_SPEED.fullmatch, table.headings.simple))
    if not has_speeds and all(
        _column(table, name) is None for name in ("capacity", "lanes", "time")
    ):
        return None
    warned = len(table.source.warnings)
    links = model_columns(table, weigher.conventions.capacity_hours)
    if shares is not None:
        links = links.divided(np.arange(len(table)), shares)
    values, origins, faults = dict(links.values), dict(links.origins), dict(links.faults)
    if "lanes" in values and " and " not in origins["lanes"] and not _is_gmns(table):
        # Outside GMNS, the lanes of a two-way street are counted across both directions.
        two_way = np.reshape(ways is None or ways == BOTH, (-1, 1))
        values["lanes"] = values["lanes"] / np.where(two_way, 2, 1)
    unit = links.seconds_per_unit
    if "time" not in origins and has_speeds:
        origins["time"], unit = "lengths and speeds", 1.0
        try:
            values["time"] = _seconds(weigher)
        except FormatError as error:
            faults["time"] = str(error)
    warnings = tuple(table.source.warnings[warned:])
    del table.source.warnings[warned:]
    return LinkColumns(values, origins, unit, faults, warnings)


def _seconds(weigher: Weigher) -> Reals:
    table, options, conventions, tags, lengths = weigher
    metres = lengths.metres(conventions.length_unit, conventions.optional_lengths)
    speeds, _ = speeds_of_rows(table, options, tags, conventions.speed_unit)
    return np.asarray(3.6 * metres[:, None] / speeds)


def _is_gmns(table: Table) -> bool:
    return table.headings.has("linkid") and table.headings.has("tonodeid")


def _column(table: Table, name: Quantity) -> int | None:
    for pattern in _HEADINGS[name]:
        for at, heading in enumerate(table.headings.simple):
            is_paired = table.headings.reverse_of(at) is not None if len(heading) > 2 else False
            side = _ONWARD if is_paired else ""
            if re.fullmatch(f"{side}({pattern}){side}", heading) and not table.is_empty(at):
                return at
    return None


def _amounts(table: Table, column: int, name: Quantity) -> Reals:
    """NaN for an empty cell, and for the 0 that stands for an unknown capacity."""
    if name == "lanes":
        texts, codes = table.distinct(column)
        return np.array(list(map(lane_count, texts)))[codes]
    try:
        amounts = table.numbers(column)
    except FormatError:
        amounts = table.numbers(column, optional=True)
    if (bad := (amounts < 0) | (np.isinf(amounts) & (name != "capacity"))).any():
        raise table.bad_cell(int(bad.argmax()), column, "but must be finite and 0 or more")
    return np.where(amounts == 0, np.nan, amounts) if name == "capacity" else amounts


def _seconds_in(table: Table, column: int) -> float | None:
    """The seconds in a unit of a column of times, if its heading tells. OSMnx's are seconds."""
    words = re.findall(r"[a-z]+", table.header[column].lower())
    for pattern, seconds in _SECONDS.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return seconds
    return 1.0 if table.headings.has("osmid") else None
