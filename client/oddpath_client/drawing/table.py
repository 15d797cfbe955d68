"""A scene as CSV: a row for each edge and vertex of the answer, or the scene's own table."""

from pathlib import Path
from typing import Any

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing.scene import Scene
from oddpath_client.formats.io.atomic import text_file
from oddpath_client.formats.tables.safe_csv import write_rows


def write(scene: Scene, path: Path) -> None:
    if scene.table is not None:
        with text_file(path) as file:
            write_rows(file, [list(scene.table), *zip(*scene.table.values(), strict=True)])
        return
    graph = scene.graph
    tables = [layer.table(graph) for layer in reversed(scene.layers)]
    if not tables and not scene.marks:
        tables.append(scene.network_table(np.arange(graph.num_edges)))
    for mark in scene.marks:
        vertices = wording.vertex_names(graph, mark.vertices)
        tables.append({"role": [mark.role] * len(vertices), "vertex": vertices})
    header = ["role", *wording.edge_columns(graph, [])]
    header = list(dict.fromkeys(header + [column for table in tables for column in table]))
    with text_file(path) as file:
        write_rows(file, [header])
        for table in tables:
            blank: list[Any] = [None] * len(table["role"])
            write_rows(file, zip(*(table.get(column, blank) for column in header), strict=True))
