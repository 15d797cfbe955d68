"""How far is each place from each other?"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing.scene import Listed
from oddpath_client.errors import InvalidInputError
from oddpath_client.places.closed import for_routes
from oddpath_client.places.lists.places import read_pairs, read_places
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.asking.fields import File, SnapTo
from oddpath_client.questions.asking.inquiry import Inquiry
from oddpath_client.questions.asking.question import CLOSING, ClosingQuestion
from oddpath_client.questions.graphs.routes import Method
from oddpath_client.reports.graphs.matrix import MatrixReport
from oddpath_client.wording import counted

# A map holds the whole table in memory, and GeoJSON has a feature for each pair besides.
_MOST_ON_A_MAP = 4_000_000
_MOST_HELD = 100_000_000


@dataclass(frozen=True, kw_only=True)
class MatrixQuestion(ClosingQuestion):
    """The distances between the places that files list."""

    command = "matrix"
    takes_measures = CLOSING
    own_fields = ("method",)

    places: File | None = None
    """The rows and columns: one name or position to a line, or a table with a header."""
    targets: File | None = None
    """Other places for the columns."""
    to_all: bool = False
    """Whether there is a column for every vertex instead."""
    pairs: File | None = None
    """Asks for no matrix, but for the distance between each line's two places."""
    snap_to: SnapTo = "junction"
    method: Method | None = None

    def check_fields(self) -> None:
        if (self.places is None) == (self.pairs is None):
            raise InvalidInputError("name the places with one of `places=FILE` and `pairs=FILE`")
        if (self.pairs is not None) + (self.targets is not None) + self.to_all > 1:
            raise InvalidInputError("give at most one of `pairs`, `targets` and `to_all`")

    def put(self, inquiry: Inquiry) -> Answer:
        whole, barriers = inquiry.graph, inquiry.barriers()
        # What snapped for the closures is on record, and is not counted among the places.
        inquiry.use(whole)
        (rows, columns), forms, pairs = self._ends(inquiry), inquiry.forms, self.pairs is not None
        ends = np.r_[rows.vertices, columns.vertices].tolist() if barriers else ()
        closed = for_routes(whole, inquiry.graph, barriers, ends)
        how: dict[str, Any] = {"method": self.method, "closed": closed}
        count = len(rows.vertices) * (1 if pairs else len(columns.vertices))
        maps = [each for each in forms.suffixes if each != ".csv"] if forms else []
        if maps and count > (_MOST_HELD if self.to_all else _MOST_ON_A_MAP):
            raise InvalidInputError(f"{count:,} distances are too many for {maps[0]}: use .csv")
        remote = inquiry.upload("Measuring")
        values: Iterable[Any]
        if pairs:
            values = remote.distances(rows.vertices, columns.vertices, **how)[:, None]
        else:
            values = remote.rows(rows.vertices, None if self.to_all else columns.vertices, **how)
            values = _with_progress(inquiry, values, len(rows.vertices))
        # A matrix that goes to one table is never held whole.
        if forms is None or forms.json or maps or len(forms.suffixes) > 1:
            values = np.array(list(values))
        graph, dropped = inquiry.graph, inquiry.dropped_rules
        report = MatrixReport(graph, rows, columns, values, pairs, self.to_all, dropped)
        return inquiry.answer(report, values)

    def _ends(self, inquiry: Inquiry) -> tuple[Listed, Listed]:
        finder = inquiry.places
        files = [] if self.pairs is None else list(read_pairs(Path(self.pairs), finder))
        files += [read_places(Path(each), finder) for each in (self.places, self.targets) if each]
        vertices = [file.vertices for file in files]
        if self.snap_to == "street":
            finder.snaps.clear()
            found, finder = inquiry.split([text for file in files for text in file.texts])
            vertices = np.split(np.array(found), np.cumsum([len(f.texts) for f in files])[:-1])
        lists = [Listed(each, file.labels) for each, file in zip(vertices, files, strict=True)]
        if self.to_all:
            junctions = np.arange(inquiry.graph.num_vertices)
            lists.append(Listed(junctions, wording.vertex_names(inquiry.graph, junctions)))
        if finder.snaps:
            furthest = finder.describe(max(finder.snaps, key=lambda snap: snap.distance))
            inquiry.note(f"Snapped {counted(len(finder.snaps), 'position')}; at most, {furthest}")
        return lists[0], lists[-1]


def _with_progress(inquiry: Inquiry, rows: Iterable[Any], total: int) -> Iterator[Any]:
    for count, row in enumerate(rows, 1):
        inquiry.listener.stage("Measuring", count / total)
        yield row
