"""Tables of vertices, and one numbering for them and the ends of the edges."""

import re
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.tables import headings as known
from oddpath_client.formats.tables.annotations import without_annotations
from oddpath_client.formats.tables.factorize import Coded, coded_numbers, coded_texts
from oddpath_client.formats.tables.headings import Headings
from oddpath_client.formats.tables.layout import find_layout
from oddpath_client.formats.tables.numerals import TOTAL
from oddpath_client.formats.tables.rows import read_table
from oddpath_client.formats.tables.table import Table
from oddpath_client.formats.tables.typo_checks import with_spellings_merged
from oddpath_client.geo.geometry import fits_globe
from oddpath_client.graph.checks import Ids, Reals
from oddpath_client.graph.labels import Shapes

ZONE = "no_through"
"""The column that marks zones."""


class Nodes(NamedTuple):
    table: Table
    id: int
    """The column that names them."""
    axes: tuple[int, int, bool] | None
    """As `Headings.axes` gives them."""
    lists: Literal["all", "usually all", "some"] = "usually all"
    """Of the vertices: so whether one that is missing is an error, worth a warning, or neither."""


class Vertices(NamedTuple):
    names: NDArray[np.int64] | list[str]
    ends: Ids
    """A row of tail and head for each edge."""
    coordinates: Reals | None = None
    in_degrees: bool = False
    """Whether the header calls the coordinates longitude and latitude."""
    aliases: list[str] | None = None
    zones: Ids | tuple[()] = ()


def companion_names(name: str) -> list[str]:
    """What the node table of an edge file may be called, the most particular first."""
    stem, _, suffix = name.rpartition(".") if "." in name else (name, "", "csv")
    swapped = re.sub(r"(?i)(?<![a-z])(?:edge|link|arc)(s?)(?![a-z])", r"node\1", stem)
    stems = [f"{stem}.nodes", f"{stem}_nodes", f"{stem}-nodes"]
    if swapped != stem:
        stems.insert(0 if stem.lower().endswith(".edges") else len(stems), swapped)
        stems.append(swapped.replace("nodes", "vertices"))
    names = [f"{each}.{suffix}" for each in stems]
    return names + [f"{stem}.nodes"] * (suffix.lower() == "edges")


def read_nodes(source: Source) -> Nodes:
    """A table with a header, or bare lines of `id x y`."""
    layout = find_layout(source, _is_header)
    table = without_annotations(read_table(source, layout))
    if layout.header_line is None and len(table.header) in (1, 3, 4):
        return Nodes(table, 0, (1, 2, False) if len(table.header) > 1 else None)
    return nodes_in(table)


def nodes_in(table: Table) -> Nodes:
    """The vertices in a table with a header."""
    axes, column = table.headings.axes(), table.headings.only(*known.VERTEX_ID)
    if axes is None and column is None:
        raise table.headings.error(
            f"a node table needs columns such as id, x and y, but has {table.headings.listed()}"
        )
    if column is None and axes and 0 in axes[:2]:
        raise table.headings.error("no column names the vertices: add one called id")
    return Nodes(table, column or 0, axes)


def declared_nodes(nodes: Table, edges: Table) -> Nodes:
    """The vertices of a format that declares them all, by the ids in the first column.

    Such ids are text. They become numbers only if all are, and if that makes no two the same.
    """
    names = nodes.coded(0).names
    if isinstance(names, list) or len(names) < len(nodes):
        nodes.names_are_text = edges.names_are_text = True
    return Nodes(nodes, 0, nodes.headings.axes(), lists="all")


def _is_header(headings: Headings) -> bool:
    return headings.axes() is not None or headings.find(*known.VERTEX_ID) is not None


def number_vertices(
    edges: Table, ends: tuple[int, int], nodes: Nodes | None, shapes: Shapes | None = None
) -> Vertices:
    """`shapes` are the edges' lines, which can show that two spellings are one vertex."""
    used = edges.names(*ends)
    if nodes is None:
        return Vertices(*with_spellings_merged(edges, used, (), shapes))
    table = nodes.table
    listed = table.names(nodes.id)
    if nodes.lists == "usually all":
        used = with_spellings_merged(edges, used, listed.names, shapes)
    _refuse_repeats(table, listed)
    for last in table.texts(nodes.id, -1) if nodes.lists == "usually all" else ():
        if TOTAL.fullmatch(last) and last not in list(used.names):
            raise table.error(-1, "looks like a row of totals, not a vertex: remove it")
    names, codes = _joined(listed, used)
    of_row = codes[listed.codes[:, 0]]
    vertices = Vertices(names, codes[len(listed.names) :][used.codes])
    _check_listed(edges, ends, nodes, vertices, of_row)
    if nodes.axes is not None:
        coordinates = np.full((len(names), 2), np.nan)
        coordinates[of_row] = points = table.points(*nodes.axes[:2])
        if nodes.axes[2] and not fits_globe(points):
            row = int((np.abs(points) > (180, 90)).any(axis=1).argmax())
            table.warn(row, "is no longitude and latitude, so all are taken as plain x and y")
        vertices = vertices._replace(
            coordinates=coordinates, in_degrees=nodes.axes[2] and fits_globe(points)
        )
    column = table.headings.find(*known.VERTEX_ALIAS)
    if column not in (None, nodes.id) and any(cells := table.texts(column or 0)):
        aliases = np.full(len(names), "", object)
        aliases[of_row] = cells
        vertices = vertices._replace(aliases=aliases.tolist())
    if (column := table.headings.only(known.simplified(ZONE))) is not None:
        vertices = vertices._replace(zones=of_row[table.flags(column)])
    return vertices


def _refuse_repeats(table: Table, listed: Coded) -> None:
    if len(listed.names) < len(table):
        code = np.argmax(np.bincount(listed.codes[:, 0]) > 1)
        first, second = np.flatnonzero(listed.codes == code)[:2].tolist()
        name = quoted(str(listed.names[code]))
        raise table.error(second, f"the vertex {name} is already listed on {table.place(first)}")


def _joined(listed: Coded, used: Coded) -> Coded:
    if isinstance(listed.names, np.ndarray) and isinstance(used.names, np.ndarray):
        return coded_numbers(np.concatenate([listed.names, used.names]))
    return coded_texts([*map(str, listed.names), *map(str, used.names)])


def _check_listed(
    edges: Table, ends: tuple[int, int], nodes: Nodes, vertices: Vertices, of_row: Ids
) -> None:
    num_missing = len(vertices.names) - len(of_row)
    if not num_missing or nodes.lists == "some":
        return
    missing = np.ones(len(vertices.names), np.bool_)
    missing[of_row] = False
    at_ends = missing[vertices.ends]
    row, end = divmod(int(at_ends.argmax()), 2)
    if nodes.lists == "all":
        raise edges.bad_cell(row, ends[end], "but the file has no such node")
    name, table_name = quoted(str(vertices.names[vertices.ends[row, end]])), nodes.table.source.name
    if at_ends.all():
        raise edges.error(
            row,
            f"neither {name} nor any other vertex is in the node table {table_name}; "
            "name the right one with `nodes`, or move that one away",
        )
    edges.warn(row, f"{name} is not in the node table {table_name} ({num_missing:,} such in all)")


def numbered_positions(nodes: Nodes, first: int, count: int) -> Reals | None:
    """The coordinates of a format that numbers its `count` vertices from `first`."""
    if nodes.axes is None:
        return None
    ids = nodes.table.ids(nodes.id, first, count)
    _refuse_repeats(nodes.table, nodes.table.names(nodes.id))
    if len(ids) < count:
        nodes.table.source.warn(f"places only {len(ids):,} of the {count:,} vertices")
    coordinates = np.full((count, 2), np.nan)
    coordinates[ids] = nodes.table.points(*nodes.axes[:2])
    return coordinates
