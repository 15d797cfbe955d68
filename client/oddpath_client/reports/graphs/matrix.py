"""The report of a table of distances."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oddpath_client import wording
from oddpath_client.drawing.scene import DistanceTable, Layer, Listed, Mark, Scene
from oddpath_client.formats.io.atomic import text_file
from oddpath_client.formats.tables.safe_csv import write_rows
from oddpath_client.graph import Graph
from oddpath_client.reports import parts
from oddpath_client.reports.text import MOST_ROWS, Text
from oddpath_client.results import Status
from oddpath_client.wording import counted


@dataclass(frozen=True)
class MatrixReport:
    """Distances between places.

    Args:
        graph: the graph that all the ids refer to.
        sources: the places of the rows.
        targets: those of the columns.
        values: the rows. If they are a stream, only one table can be made of them.
        pairs: whether each source has just its own target, in a row of one distance.
        to_all: whether the targets are all the vertices.
        ignored_rules: whether the map's turn bans or limits on access were dropped.
    """

    graph: Graph
    sources: Listed
    targets: Listed
    values: Iterable[NDArray[np.float64]]
    pairs: bool
    to_all: bool
    ignored_rules: bool
    found = True

    @property
    def summary(self) -> str:
        columns = 1 if self.pairs else len(self.targets.vertices)
        return counted(len(self.sources.vertices) * columns, "distance")

    def rows(self) -> Iterator[list[Any]]:
        """The table, with its header."""
        sources, targets = self.sources.labels, self.targets.labels
        for at, row in enumerate(self.values):
            if not at:  # Only now, so that a refused call prints nothing.
                yield ["from", "to", "distance"] if self.pairs else ["from", *targets]
            cells = [int(x) if x.is_integer() and x < 2**53 else x for x in row.tolist()]
            yield [sources[at], *([targets[at]] if self.pairs else []), *cells]

    def write_csv(self, path: Path) -> None:
        with text_file(path) as file:
            write_rows(file, self.rows())

    def text(self) -> Text:
        text = Text()
        for _, row in zip(range(MOST_ROWS), self.rows(), strict=False):
            text.say("  ".join(map(str, row[:MOST_ROWS])))
        text.say(parts.subtitle(self.graph, self.summary), "aside")
        return text

    def json(self) -> dict[str, Any]:
        return {
            "status": Status.OPTIMAL,
            "sources": wording.vertex_names(self.graph, self.sources.vertices),
            "targets": wording.vertex_names(self.graph, self.targets.vertices),
            "source_labels": self.sources.labels,
            "target_labels": self.targets.labels,
            "distances": wording.distances_or_null(self._distances),
            "ignored_rules": self.ignored_rules,
        }

    def scene(self) -> Scene:
        graph, summary = self.graph, self.summary
        if unreachable := int(np.isinf(self._distances).sum()):
            summary += f", {unreachable:,} of them unreachable"
        subtitle = parts.subtitle(graph, summary)
        if self.to_all:
            return Scene(graph, "Distances", subtitle, [self._reached()], [_mark(self.sources)])
        table = DistanceTable(self.sources, self.targets, self._distances)
        marks = [_mark(self.sources, self.targets)]
        return Scene(graph, "Distances", subtitle, marks=marks, distances=table)

    @cached_property
    def _distances(self) -> NDArray[np.float64]:
        values = np.asarray(self.values)
        return values[:, 0] if self.pairs else values

    def _reached(self) -> Layer:
        """Each edge with the distance from the nearest place to its further end."""
        nearest = self._distances.min(axis=0)
        distances = np.maximum(nearest[self.graph.tails], nearest[self.graph.heads])
        edges = np.flatnonzero(np.isfinite(distances))
        return Layer("reached", "", edges, columns={"distance": distances[edges].tolist()})


def _mark(*lists: Listed) -> Mark:
    labels = {int(v): label for each in lists for v, label in zip(*each, strict=True)}
    return Mark("place", "Places", list(labels), list(labels.values()))
