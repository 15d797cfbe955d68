"""The weight of each edge of a table: a column, a measured length, or a time."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_client.formats.attributes.conventions import Conventions
from oddpath_client.formats.attributes.lengths import Lengths
from oddpath_client.formats.attributes.tags import Tags
from oddpath_client.formats.attributes.times import speeds_of_rows
from oddpath_client.formats.io.source import quoted
from oddpath_client.formats.options import BY_CLASS, TIME, Options
from oddpath_client.formats.tables.headings import UNIT
from oddpath_client.formats.tables.table import Table
from oddpath_client.graph.checks import Reals
from oddpath_client.keywords import keyword

LENGTH = "length"

_NO_WEIGHT = re.compile(
    r".*(speed|lanes|zlev|class|type|code|flag).*|kph|kmh|mph|layer|level|bridge|tunnel|zorder"
    r"|max(weight|height)|dir|direction|reversed|width|grade"
)
"""Columns of numbers that describe a street, and that no route adds up."""


class Weights(NamedTuple):
    values: Reals | None
    name: str
    back: Reals | None = None
    """From head to tail. Here and in `values`, NaN then bars that direction."""
    of_rows: bool = False
    """Whether a value belongs to a whole row, so that the edges cut from one share it."""
    default_speeds: NDArray[np.bool_] | None = None


class Weigher(NamedTuple):
    """Chooses the weights for a table with a row for each edge."""

    table: Table
    options: Options
    conventions: Conventions
    tags: Tags
    lengths: Lengths

    def of_drawing(self) -> Weights:
        """Measured by default, as a property is in any unit and often older than the line."""
        if self.options.weight is not None:
            return self._asked_for(self.options.weight)
        column = self.table.headings.find("weight", "cost")
        if column is not None and column != self._cost_column():
            name = self.table.header[column]
            self.table.source.warn(
                f"edges weigh their length; for the property {name!r}, "
                f"give {keyword('weight', name)}"
            )
        return self._measured()

    def of_named_ends(self, taken: Collection[int | None]) -> Weights:
        """`taken` are the columns that play other parts."""
        if self.options.weight is not None:
            return self._asked_for(self.options.weight)
        table, headings, cost = self.table, self.table.headings, self._cost_column()
        column = headings.find("cost")
        if column is None or headings.reverse_of(column) is None:
            column = headings.weight(None, cost)
        if column is not None and self.lengths.is_misleading(column):
            name = quoted(table.header[column])
            table.source.warn(f"{name} is in the map's own units, so lengths were measured")
            return self._measured()
        if column is not None and not (
            self.conventions.optional_lengths and table.is_empty(column)
        ):
            return self._column(column)
        if self.conventions.fallback_weight == LENGTH and self.lengths.can_measure:
            return self._measured()
        if self.conventions.fallback_weight == "spare":
            return self._spare({*taken, cost})
        if self.conventions.optional_lengths:
            table.source.warn("has no lengths, and not every node has a position, so edges weigh 1")
        return Weights(None, UNIT)

    def _spare(self, taken: Collection[int | None]) -> Weights:
        """The only other column of numbers."""
        table, headings = self.table, self.table.headings
        numeric = list(filter(table.is_numeric, headings.spare_columns(taken)))
        numeric = [at for at in numeric if at not in set(map(headings.reverse_of, numeric))]
        likely = [at for at in numeric if not _NO_WEIGHT.fullmatch(headings.simple[at])]
        if numeric and not likely and self.lengths.can_measure:
            return self._measured()
        if not numeric:
            return Weights(None, UNIT)
        column = headings.sole_weight(likely or numeric)
        if not likely:
            table.source.warn(
                f"{headings.listed([column])} is the only column of numbers, and became the "
                'weight; `weight="unit"` counts edges instead'
            )
        return self._column(column)

    def _cost_column(self) -> int | None:
        cost = self.options.cost
        return None if cost in (None, BY_CLASS) else self.table.headings.named(cost or "", "cost")

    def _asked_for(self, wanted: str) -> Weights:
        table, headings = self.table, self.table.headings
        if wanted == UNIT:
            return Weights(None, UNIT)
        if wanted == TIME and (self.options.speed or not headings.has(TIME)):
            return self._times()
        if wanted == LENGTH and self.lengths.has_positions:
            column = headings.find(LENGTH)
            if column is None or table.is_empty(column):
                return self._measured()
        onward = None if headings.has(wanted) else headings.onward(wanted)
        return self._column(headings.named(wanted, "weight", UNIT) if onward is None else onward)

    def _measured(self) -> Weights:
        return Weights(self.lengths.measured(), self.lengths.ruler.weight_name)

    def _column(self, column: int) -> Weights:
        table, name = self.table, self.table.header[column]
        if (back := table.headings.reverse_of(column)) is not None:
            name = f"{name}, and {table.header[back]} on the way back"
            return Weights(self._signed(column), name, self._signed(back), of_rows=True)
        is_length = table.headings.simple[column] == LENGTH
        unit = self.lengths.checked_unit(
            column, self.conventions.length_unit if is_length else None
        )
        if self.conventions.optional_lengths and is_length:
            return Weights(self.lengths.completed(column, unit), name)
        return Weights(table.weights(column), name, of_rows=True)

    def _signed(self, column: int) -> Reals:
        """NaN for a negative or empty cell, which means that there is no passage."""
        values = self.table.numbers(column, optional=True)
        return np.where((values >= 0) & np.isfinite(values), values, np.nan)

    def _times(self) -> Weights:
        table, options, conventions = self.table, self.options, self.conventions
        # osm2pgrouting has worked out a car's seconds.
        seconds = table.headings.find("costs")
        if seconds is not None and table.headings.reverse_of(seconds) is not None:
            if not options.speed and options.profile == "drive":
                return self._column(seconds)
        metres = self.lengths.metres(conventions.length_unit, conventions.optional_lengths)
        speeds, by_default = speeds_of_rows(table, options, self.tags, conventions.speed_unit)
        onward, back = np.ascontiguousarray((3.6 * metres[:, None] / speeds).T)
        return Weights(onward, "time in seconds", back, default_speeds=by_default)
