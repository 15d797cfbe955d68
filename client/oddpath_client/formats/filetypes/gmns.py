"""What sets a GMNS link table apart from other edge lists."""

import numpy as np

from oddpath_client.formats.tables.layout import find_layout
from oddpath_client.formats.tables.rows import read_table
from oddpath_client.formats.tables.table import Table
from oddpath_client.formats.tables.tabular import shapes_of
from oddpath_client.graph.labels import Shapes


def is_link_table(edges: Table, ends: tuple[int, int]) -> bool:
    names = edges.headings.simple
    return "linkid" in names and names[ends[1]] == "tonodeid"


def link_shapes(links: Table) -> Shapes | None:
    """Each link's own geometry, or else the one that its `geometry_id` names in geometry.csv."""
    own, column = shapes_of(links), links.headings.find("geometryid")
    source = None if column is None else links.source.companion(None, ["geometry.csv"])
    if column is None or source is None:
        return own
    table = read_table(source, find_layout(source, lambda names: "geometryid" in names.simple))
    key, shared = table.headings.find("geometryid"), shapes_of(table)
    if key is None or shared is None:
        source.warn("has no lines under geometry_id and geometry, and was left out")
        return own
    row_of = {name: row for row, name in enumerate(table.texts(key))}
    lines = []
    for link, name in enumerate(links.texts(column)):
        line = np.empty((0, 2)) if own is None else own.line(link)
        lines.append(shared.line(row_of[name]) if name in row_of and not len(line) else line)
    shapes = Shapes.from_lines(lines)
    return shapes if len(shapes.points) else None
