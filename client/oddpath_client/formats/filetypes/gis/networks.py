"""From features to a network: by the names of their ends if they have those, or else as drawn."""

from dataclasses import replace

import numpy as np

from oddpath_client.formats.attributes.edge_table import Ends, named_ends, network_from_table
from oddpath_client.formats.filetypes.gis.drawn_lines import network_as_drawn
from oddpath_client.formats.filetypes.gis.features import (
    NO_GEOMETRY,
    Features,
    Geometries,
    georeference,
    rows_of,
)
from oddpath_client.formats.io.source import quoted
from oddpath_client.formats.network import Network
from oddpath_client.formats.options import Options
from oddpath_client.formats.tables.node_table import Nodes
from oddpath_client.formats.tables.table import Table
from oddpath_client.geo.crs import Georeference, straight_distances
from oddpath_client.geo.geometry import Ruler
from oddpath_client.geo.multilines import merged_line
from oddpath_client.geo.noding.lines import Positions
from oddpath_client.geo.wkb import POINT
from oddpath_client.graph import Graph, Shapes
from oddpath_client.graph.checks import Reals

# A line may miss its named vertex by this share of the map, as where a zone's connector is drawn
# loosely. Names that are not vertices, such as zeros or cross streets, miss by far more.
_MOST_MISS = 0.01


def network_of(features: Features, options: Options) -> Network:
    reference = georeference(features, options)
    network = None
    if options.ends:
        reason = "`ends` says how the lines are joined"
        options.refuse(features.table.source, ["snap", "join_crossings"], reason)
    if not options.snap and not options.join_crossings:
        network = _with_named_ends(features, reference, options)
    return network or network_as_drawn(features, reference, options)


def _with_named_ends(
    features: Features, reference: Georeference, options: Options
) -> Network | None:
    """The network, if each line names its ends and each name is in one place."""
    source, found = features.table.source, _links(features, options)
    if found is None:
        return None
    rows, ends = found
    table, num_warnings = rows_of(features.table, rows), len(source.warnings)
    shapes, measured = _one_line_each(table, features.geometries, rows, reference)
    nodes = _listed_vertices(features)
    options = replace(options, crs=None)
    network = network_from_table(
        table, ends, options, nodes, shapes=shapes, crs=reference.crs, measured=measured
    )
    graph = network.graph
    graph.labels = replace(graph.labels, geographic=reference.geographic)
    if options.ends or agrees_with_drawing(graph):
        return network
    del source.warnings[num_warnings:]
    tail, head = (quoted(table.header[end]) for end in ends)
    advice = "`ends` keeps to them"
    source.warn(f"{tail} and {head} disagree with the drawing, and were ignored; {advice}")
    return None


def _links(features: Features, options: Options) -> tuple[Positions, Ends] | None:
    """The rows that are edges, and the columns that name their ends."""
    table, is_link = features.table, features.geometries.drawn
    undrawn = np.flatnonzero(features.geometries.kinds == NO_GEOMETRY)
    if not is_link.any() and (column := table.headings.find("source")) is not None:
        is_link[undrawn] = _filled(table, column)[undrawn]
    if not is_link.any():
        return None
    ends = named_ends(rows_of(table, np.flatnonzero(is_link)), options, drawn=True)
    if ends is None:
        return None
    if len(undrawn):
        is_link[undrawn] = (_filled(table, ends[0]) & _filled(table, ends[1]))[undrawn]
    return np.flatnonzero(is_link), ends


def _filled(table: Table, column: int) -> np.ndarray:
    texts, codes = table.distinct(column)
    return np.array([text != "" for text in texts], np.bool_)[codes]


def _one_line_each(
    table: Table, geometries: Geometries, rows: Positions, reference: Georeference
) -> tuple[Shapes, Reals | None]:
    """A line for each of `rows`, and their lengths if some line jumps a gap between its parts."""
    parts, first = geometries.lines, np.searchsorted(geometries.feature_of_line, rows)
    bounds = np.append(first, len(geometries.feature_of_line))
    shapes = Shapes(parts.first_point[bounds], parts.points)
    multiple = np.flatnonzero(np.diff(bounds) > 1).tolist()
    if not multiple:
        return shapes, None
    merged = [merged_line(list(map(parts.line, range(*bounds[at : at + 2])))) for at in multiple]
    added = Shapes.from_lines([line for line, _ in merged])
    chosen = np.arange(len(rows))
    chosen[multiple] = len(rows) + np.arange(len(multiple))
    first_point = np.r_[shapes.first_point, added.first_point[1:] + len(shapes.points)]
    shapes = Shapes(first_point, np.concatenate([shapes.points, added.points])).take(chosen)
    broken = [at for at, (_, gaps) in zip(multiple, merged, strict=True) if len(gaps)]
    if not broken:
        return shapes, None
    table.warn(
        broken[0],
        f"the parts of its line do not touch, but it names its ends, so it is one edge, as long "
        f"as the parts ({len(broken):,} such in all)",
    )
    lengths = Ruler.of(reference, parts.points).line_lengths(parts)
    totals = np.bincount(np.repeat(np.arange(len(rows)), np.diff(bounds)), lengths, len(rows))
    return shapes, np.where(shapes.sizes > 0, totals, np.nan)


def _listed_vertices(features: Features) -> Nodes | None:
    """The features that `convert` adds for vertices that no line stands for."""
    table, kinds = features.table, features.geometries.kinds
    if "vertex" not in table.header:
        return None
    column = table.header.index("vertex")
    rows = np.flatnonzero(_filled(table, column) & ~features.geometries.drawn)
    if not len(rows):
        return None
    positions = np.full((len(kinds), 2), np.nan)
    positions[kinds == POINT] = features.geometries.points
    listed = table.take(rows)
    filled = [at for at in range(len(table.header)) if at != column and not listed.is_empty(at)]
    header = ["vertex", "x", "y", *(table.header[at] for at in filled)]
    axes = [list(map(str, axis)) for axis in positions[rows].T.tolist()]
    cells = [listed.texts(column), *axes, *map(listed.texts, filled)]
    nodes = Table(table.source, header, cells, listed.places, row_word="feature")
    return Nodes(nodes, 0, (1, 2, False), lists="some")


def agrees_with_drawing(graph: Graph) -> bool:
    """Whether each line ends where the vertices that it names are."""
    shapes = graph.labels.shapes
    if graph.coordinates is None or shapes is None or not len(shapes.points):
        return True
    drawn = np.flatnonzero(shapes.sizes)
    found = shapes.points[np.r_[shapes.first_point[drawn], shapes.first_point[drawn + 1] - 1]]
    named = graph.coordinates[np.r_[graph.tails[drawn], graph.heads[drawn]]]
    if graph.labels.geographic:
        named[:, 0] += 360 * np.round((found - named)[:, 0] / 360)
    with np.errstate(over="ignore"):
        extent = np.ptp(found, axis=0).max()
    return not (straight_distances(found, named) > _MOST_MISS * extent).any()
