"""The lengths of a table's edges: as a column states them, and as their lines measure."""

import re
from functools import cached_property

import numpy as np

from oddpath_client.formats.io.source import quoted
from oddpath_client.formats.tables.headings import GEOMETRY, SHAPE_LENGTH
from oddpath_client.formats.tables.table import Table
from oddpath_client.geo import geometry
from oddpath_client.geo.crs import Georeference
from oddpath_client.graph import Graph
from oddpath_client.graph.checks import Reals

_METRES = {
    r"m|met(re|er)s?": 1.0,
    r"km|kilomet(re|er)s?": 1000.0,
    r"mi|miles?": 1609.344,
    r"ft|foot|feet": 0.3048,
}
_LENGTH = re.compile(r"(mm|seg|segment|link|edge|arc|road|street)?(len|length|dist|distance).*")

# A road is no shorter than its drawing but for rounding, and seldom more than a quarter longer. A
# wider range would confuse kilometres with miles.
_SAME_UNIT = (0.9, 1.25)

# Links that are drawn straight may be this much longer on the ground, as may those of a sketch.
_MOST_WINDING = 2.5

_UNIT_NAMES = dict(zip(_METRES.values(), ("metres", "kilometres", "miles", "feet"), strict=True))

# The ratio to measured metres that lies midway, by factors, between kilometres and metres.
_KILOMETRES_BELOW = 0.03


def metres_in(unit: str) -> float | None:
    """The metres in a unit of length, or None for another word.

    >>> metres_in("Miles"), metres_in("lanes")
    (1609.344, None)
    """
    return next((size for word, size in _METRES.items() if re.fullmatch(word, unit.lower())), None)


class Lengths:
    """Measures the edges of a graph when that is first needed.

    Args:
        table: has a row for each edge.
        graph: has the positions and shapes.
        measured: the lengths in the ruler's unit, if they are known already.
    """

    def __init__(self, table: Table, graph: Graph, measured: Reals | None = None) -> None:
        self._table, self._graph, self._measured = table, graph, measured

    @property
    def has_positions(self) -> bool:
        return self._graph.coordinates is not None

    @property
    def can_measure(self) -> bool:
        return self.has_positions and not np.isnan(self._known).any()

    @cached_property
    def ruler(self) -> geometry.Ruler:
        points = self._graph.coordinates
        reference = Georeference.of(self._graph.labels)
        return geometry.Ruler.of(reference, np.empty((0, 2)) if points is None else points)

    @cached_property
    def _known(self) -> Reals:
        """NaN where an end has no position."""
        graph, shapes = self._graph, self._graph.labels.shapes
        if self._measured is not None:
            return self._measured
        if graph.coordinates is None:
            return np.full(graph.num_edges, np.nan)
        lengths = self.ruler.distances(
            graph.coordinates[graph.tails], graph.coordinates[graph.heads]
        )
        if shapes is not None:
            lengths = (
                np.where(shapes.sizes > 0, self.ruler.line_lengths(shapes), lengths) - self._gaps()
            )
        return lengths

    def _gaps(self) -> Reals:
        """For each line of several parts, the length of its jumps from one part to the next."""
        table, gaps = self._table, np.zeros(self._graph.num_edges)
        column = table.headings.find(*GEOMETRY)
        for row, text in enumerate(() if column is None else table.texts(column)):
            if text.count("(") > 2 and (found := geometry.line_and_gaps_from_wkt(text)):
                gaps[row] = self.ruler.distances(found[1][:, 0], found[1][:, 1]).sum()
        if gaps.any():
            table.warn(
                int(np.flatnonzero(gaps)[0]),
                "the parts of its line do not touch, but it names its ends, so it is one edge, as "
                f"long as the parts ({np.count_nonzero(gaps):,} such in all)",
            )
        return gaps

    def measured(self, needed: np.ndarray | bool = True) -> Reals:
        """In the unit that `ruler.weight_name` states."""
        if (unknown := np.isnan(self._known) & needed).any():
            cause = "the edge's length can't be measured: an end has no position"
            raise self._table.error(int(unknown.argmax()), cause)
        if self.ruler.remark:
            self._warn_once(self.ruler.remark)
        return self._known

    def is_misleading(self, column: int) -> bool:
        """Whether this is a GIS's own length, on a map whose units are not true to the ground."""
        return (
            SHAPE_LENGTH.fullmatch(self._table.headings.simple[column]) is not None
            and self.can_measure
            and self._graph.labels.shapes is not None
            and (self._graph.labels.geographic or self.ruler.remark is not None)
            and _is_one(
                _median_ratio(
                    self._table.numbers(column, optional=True),
                    geometry.line_lengths(self._graph.labels.shapes, geographic=False),
                )
            )
        )

    def checked_unit(self, column: int, declared: float | None) -> float | None:
        """The metres in the unit that a column's heading or format states, if either does.

        Where the map shows that the column is in another unit, that one is taken, with a warning.
        """
        table, heading = self._table, self._table.header[column]
        unit = _unit_in(heading) or declared
        if unit is None or not self.has_positions or not _is_length(table.headings.simple[column]):
            return unit
        stated, measured = table.numbers(column, optional=True), self._known
        if self._measured is not None:
            # A line that was cut into several edges has one length for them all.
            line = np.unique(table.places, return_inverse=True)[1]
            measured = np.bincount(line, np.nan_to_num(measured))[line].astype(float)
        per_unit, ratio = self.ruler.metres_per_unit, _median_ratio(stated, measured)
        said = f"{quoted(heading)} is said to be in {_UNIT_NAMES[unit]}"
        if ratio is None or per_unit is None:
            # No map is drawn in miles or kilometres at the scale of streets.
            if unit >= 1000 and _is_one(ratio) and np.nanmedian(stated) > 20:
                advice = "`crs` names the map's system, against which it is then checked"
                self._warn_once(f"{said}, but is in the same unit as the positions; {advice}")
            return unit
        ratio /= per_unit
        most = _MOST_WINDING if self._graph.labels.shapes is None else _SAME_UNIT[1]
        fitting = next((size for size in _UNIT_NAMES if _is_one(size * ratio)), unit)
        if fitting != unit and not 1 < unit * ratio < most:
            name = _UNIT_NAMES[fitting]
            self._warn_once(f"{said}, but the map shows that it holds {name}, so it was read so")
            return fitting
        if fitting == unit and 1 / _MOST_WINDING < unit * ratio < _MOST_WINDING:
            return unit
        factor = float(f"{unit * ratio:.3g}")
        doubt = f"{said}, which makes it {factor:,g} times what the map measures"
        # Lengths from winding roads, or from Web Mercator, fit no unit exactly.
        nearer = [size for size in _UNIT_NAMES if _SAME_UNIT[0] < size * ratio < _MOST_WINDING]
        if nearer and unit not in nearer:
            unit = min(nearer)
            taken = f"so it was read as {_UNIT_NAMES[unit]}, which is {unit * ratio:.3g} times"
            doubt = f"{doubt}, {taken}"
        self._warn_once(f"{doubt}: check its unit, and the map's `crs`")
        return unit

    def _warn_once(self, remark: str) -> None:
        source = self._table.source
        if not any(remark in warning for warning in source.warnings):
            source.warn(remark)

    def completed(self, column: int, unit: float | None) -> Reals:
        """The column, with its empty cells measured in the same unit, which is a checked one."""
        stated = self._table.numbers(column, optional=True)
        if not (empty := np.isnan(stated)).any():
            return self._table.weights(column)
        measured, per_unit = self.measured(empty), self.ruler.metres_per_unit
        ratio = _median_ratio(stated, measured)
        scale = per_unit / unit if unit and per_unit else ratio or 1.0
        if ratio and not 1 / _MOST_WINDING < ratio / scale < _MOST_WINDING:
            scale = ratio
        self._table.take(np.flatnonzero(~empty)).weights(column)
        name = quoted(self._table.header[column])
        remark = f"{name} is empty, so it was measured ({empty.sum():,} such in all)"
        self._table.warn(int(empty.argmax()), remark)
        return np.where(empty, scale * measured, stated)

    def metres(self, unit: float | None, optional: bool) -> Reals:
        """The lengths for working out times.

        Args:
            unit: the metres in a unit of a column of lengths, if the format says.
            optional: whether such a column may have empty cells.
        """
        table, column = self._table, None if self._measured is not None else self._column()
        if column is None:
            if self._graph.coordinates is None:
                cause = '`weight="time"` needs a column of lengths, or the vertices\' positions'
                raise table.headings.error(cause)
            if self.ruler.metres_per_unit is None:
                table.source.warn("the map's units were taken for metres; `crs` says what they are")
            return self.measured() * (self.ruler.metres_per_unit or 1.0)
        unit = self.checked_unit(column, unit)
        stated = self.completed(column, unit) if optional else table.weights(column)
        return stated * (unit or self._guessed_unit(table.header[column], stated))

    def _guessed_unit(self, heading: str, stated: Reals) -> float:
        """The metres in one unit of a column: as the map shows, or else with a warning."""
        ratio = _median_ratio(stated, self._known * (self.ruler.metres_per_unit or np.nan))
        for size in _METRES.values():
            if _is_one(size * (ratio or 0)):
                return size
        # OSMnx's lengths are in metres.
        if ratio is None and self._table.headings.has("osmid"):
            return 1.0
        size, word = (
            (1000.0, "kilometres") if ratio and ratio < _KILOMETRES_BELOW else (1.0, "metres")
        )
        beside = f", which is {size * ratio:.3g} times what the map measures" if ratio else ""
        self._table.source.warn(
            f"{quoted(heading)} was taken to be in {word}{beside}; if that is wrong, put the unit "
            f"in its heading, as in {quoted(heading + '_mi')}"
        )
        return size

    def _column(self) -> int | None:
        """The column of lengths. One that names its unit is preferred."""
        table = self._table
        columns = [
            at
            for at, name in enumerate(table.headings.simple)
            if _is_length(name)
            if table.is_numeric(at) and not self.is_misleading(at)
        ]
        return min(columns, key=lambda at: _unit_in(table.header[at]) is None, default=None)


def _is_length(name: str) -> bool:
    return bool(_LENGTH.fullmatch(name) or SHAPE_LENGTH.fullmatch(name) or metres_in(name))


def _unit_in(heading: str) -> float | None:
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+", heading)
    return metres_in(words[-1]) if words else None


def _median_ratio(values: Reals, others: Reals) -> float | None:
    both = (values > 0) & (others > 0)
    return float(np.median(values[both] / others[both])) if both.any() else None


def _is_one(ratio: float | None) -> bool:
    return _SAME_UNIT[0] < (ratio or 0) < _SAME_UNIT[1]
