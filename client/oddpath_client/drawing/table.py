"""A scene as CSV: a row for each edge and vertex of the answer, or the scene's own table."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing.scene import Scene
from oddpath_client.formats.io.atomic import text_file
from oddpath_client.formats.tables.safe_csv import write_rows

NO_ORDER = "NOT A WORK ORDER"
"""Heads the notice that takes an order's place. It is written so that no older order survives."""


def write(scene: Scene, path: Path) -> None:
    with text_file(path) as file:
        write_rows(file, rows(scene))


def rows(scene: Scene) -> Iterator[Sequence[Any]]:
    """The header comes first. The map's credit stands in the first row of a last column."""
    if scene.refusal:
        yield [f"{NO_ORDER}: {scene.refusal}"]
        return
    tables = _tables(scene) if scene.table is None else [scene.table]
    header = [] if scene.table is not None else ["role", *wording.edge_columns(scene.graph, [])]
    header = list(dict.fromkeys(header + [column for table in tables for column in table]))
    credit = [scene.credit] if scene.credit else []
    yield header + ["credit"] * len(credit)
    for table in tables:
        blank = [None] * len(next(iter(table.values())))
        for row in zip(*(table.get(column, blank) for column in header), strict=True):
            yield *row, *credit
            credit = [""] * len(credit)


def _tables(scene: Scene) -> list[dict[str, list[Any]]]:
    graph = scene.graph
    tables = [layer.table(graph) for layer in reversed(scene.layers)]
    if not tables and not scene.marks:
        tables.append(scene.network_table(np.arange(graph.num_edges)))
    for mark in scene.marks:
        vertices = wording.vertex_names(graph, mark.vertices)
        tables.append({"role": [mark.role] * len(vertices), "vertex": vertices})
    return tables
