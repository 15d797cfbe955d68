"""The network of a drawing, whose lines are joined where they meet."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from oddpath_client.formats.attributes.rows import read_attributes
from oddpath_client.formats.filetypes.gis.elevation import line_levels, point_heights
from oddpath_client.formats.filetypes.gis.features import KINDS, Features, rows_of
from oddpath_client.formats.network import Network
from oddpath_client.formats.options import Options
from oddpath_client.formats.streets import street_ids
from oddpath_client.formats.tables.table import Table
from oddpath_client.geo.crs import Georeference, display_name
from oddpath_client.geo.geometry import Ruler
from oddpath_client.geo.noding.chains import chained_streets
from oddpath_client.geo.noding.cutting import CutLines, cut, reversed_copies
from oddpath_client.geo.noding.lines import Indices, Lines
from oddpath_client.geo.noding.numbering import Numbering, numbering
from oddpath_client.geo.noding.spots import lines_of, split_by_height, world_width
from oddpath_client.geo.noding.t_junctions import Precision, with_t_junctions
from oddpath_client.graph import Access, Graph, Labels


class DrawnNetwork(NamedTuple):
    """A graph whose weights are measured lengths, and the row that each edge was cut from."""

    graph: Graph
    row_of_edge: Indices


def network_as_drawn(features: Features, reference: Georeference, options: Options) -> Network:
    drawn = features.geometries.drawn
    _report_others(features, drawn)
    table = rows_of(features.table, np.flatnonzero(drawn))
    attributes = read_attributes(table, options)
    graph, rows = _LineCutter(features, table, reference, options).drawing(attributes.rows)
    if features.row_names is not None:
        keys = _keys_by_row(features, np.flatnonzero(drawn)[rows])
        graph.labels = replace(graph.labels, edge_keys=keys)
    one_each = len(rows) == len(attributes.table) and np.array_equal(rows, attributes.rows)
    return _completed(attributes.network(graph, None if one_each else rows))


def _report_others(features: Features, drawn: np.ndarray) -> None:
    source = features.table.source
    kinds, first, counts = np.unique(features.geometries.kinds[~drawn], True, False, True)
    counted = ", ".join(f"{counts[at]:,} {KINDS[kinds[at]]}" for at in np.argsort(first))
    if not drawn.any():
        raise source.error(f"has no lines among its features ({counted or 'none'})")
    if counted:
        source.warn(f"skipped the features that are not lines ({counted})")


def _keys_by_row(features: Features, rows: Indices) -> list[object]:
    """A row's name if it is one edge, and otherwise NAME.1, NAME.2 and so on along it."""
    assert features.row_names is not None
    parts = np.arange(1, len(rows) + 1) - np.searchsorted(rows, rows)
    names, is_whole = features.row_names, (np.bincount(rows) == 1)[rows]
    return [
        names[row] if whole else f"{names[row]}.{part}"
        for row, part, whole in zip(rows.tolist(), parts.tolist(), is_whole.tolist(), strict=True)
    ]


class _LineCutter:
    """Joins and cuts the lines of `features`, of which `table` has the rows that are drawn."""

    def __init__(
        self, features: Features, table: Table, reference: Georeference, options: Options
    ) -> None:
        self._geometries, self._table = features.geometries, table
        self._source, self._reference, self._options = table.source, reference, options
        owners = self._geometries.feature_of_line
        self._row_of_line = np.cumsum(np.diff(owners, prepend=-1) != 0, dtype=np.int32) - 1
        self._width = world_width(reference, self._geometries.lines.points)
        self._counts: dict[str, int] = {}

    def drawing(self, rows: Indices) -> DrawnNetwork:
        """That of these rows of the table."""
        streets, (names, keys) = self._streets(rows)
        if np.isnan(streets.lengths).any() and self._reference.crs:
            name = display_name(self._reference.crs)
            raise self._source.error(f"its coordinates lie outside {name}; `crs` names another")
        # The positions are spelled out for now, so that they outlast any edges that are left out.
        labels = Labels(
            vertex_names=np.arange(len(streets.junctions)) if names is None else names,
            edge_keys=np.arange(len(streets.line)) if keys is None else keys,
            shapes=streets.shapes,
            geographic=self._reference.geographic,
            crs=self._reference.crs,
            street_map=True,
            counts=self._counts,
        )
        tails, heads = streets.tails, streets.heads
        graph = Graph(tails, heads, streets.lengths, None, streets.coordinates, labels=labels)
        return DrawnNetwork(graph, self._row_of_line[streets.line])

    def _streets(self, rows: Indices) -> tuple[CutLines, Numbering]:
        shapes, options = self._geometries.lines, self._options
        lines = plain = lines_of(shapes, line_levels(self._table)[self._row_of_line], self._width)
        heights = point_heights(self._table, self._row_of_line, shapes, self._geometries.heights)
        if heights is not None:
            lines = split_by_height(plain, heights)
            self._report_heights(plain, lines)
        if len(rows) < len(self._table):
            kept = np.isin(self._row_of_line, rows)[lines.line]
            lines = lines._replace(line=lines.line[kept], spot=lines.spot[kept])
        lines = lines.without_repeats()
        joined = self._joined(lines)
        copies = reversed_copies(joined)
        streets = cut(joined, Ruler.of(self._reference, shapes.points), copies)
        changed = joined is not lines or copies is not None or len(rows) < len(self._table)
        if options.snap or options.join_crossings or not (changed or self._counts):
            return streets, Numbering(None, None)
        return streets, numbering(streets, plain)

    def _joined(self, lines: Lines) -> Lines:
        """With the junctions that no shared point marks."""
        source, reference, options = self._source, self._reference, self._options
        precision = Precision.of(reference, lines.points)
        joined = with_t_junctions(lines, precision, self._width)
        if joined is None:
            source.warn("its lines overlap too much to find the ends that lie on other lines")
        elif (added := len(joined.line) - len(lines.line)) > 0:
            self._counts["ends joined to the middle of a line"] = added
        lines = joined or lines
        # These two need Shapely, which takes longer to import than a town takes to read.
        # Snapping comes first, so that an end that overshoots is drawn back and leaves no stub.
        if options.snap:
            from oddpath_client.geo.noding.snapping import snapped

            lines, remark = snapped(lines, reference, options.snap)
            source.warn(remark)
        if options.join_crossings:
            from oddpath_client.geo.noding.crossings import with_crossings

            lines, remark = with_crossings(lines, precision.rounding, self._width)
            source.warn(remark)
        return lines

    def _report_heights(self, plain: Lines, split: Lines) -> None:
        places = np.unique(plain.spot[plain.spot != split.spot])
        if not len(places):
            return
        self._counts["points where heights keep lines apart"] = len(places)
        first, last = split.ends()
        loose = (first | last) & (split.uses() == 1)[split.spot] & np.isin(plain.spot, places)
        if loose.any():
            self._table.warn(
                int(self._row_of_line[split.line[loose.argmax()]]),
                f"ends above or below another line, and was not joined to it "
                f"({np.count_nonzero(loose):,} such in all); check its height",
            )


def _completed(network: Network) -> Network:
    """With whole streets, and without the names and keys that are only positions."""
    graph, labels = network.graph, network.graph.labels
    ways = np.broadcast_to(np.asarray(network.ways), graph.num_edges)
    pieces = street_ids(graph, ways)
    labels = replace(labels, street_ids=chained_streets(graph, ways, pieces))
    if Access.PASSABLE not in np.asarray(graph.roads.access):
        if _are_positions(labels.vertex_names):
            labels = replace(labels, vertex_names=None)
        if _are_positions(labels.edge_keys) and labels.opposite_keys is None:
            labels = replace(labels, edge_keys=None)
    graph.labels = labels
    return network


def _are_positions(names: object) -> bool:
    if isinstance(names, np.ndarray):
        return np.array_equal(names, np.arange(len(names)))
    return isinstance(names, list) and names == list(range(len(names)))
