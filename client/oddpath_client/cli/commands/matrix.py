"""`oddpath matrix`."""

import sys
from collections.abc import Iterator
from typing import Any

from oddpath_client.cli.asking import asks
from oddpath_client.cli.options import flag
from oddpath_client.cli.session import Session
from oddpath_client.formats.tables.safe_csv import write_rows
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.graphs.matrix import MatrixQuestion
from oddpath_client.reports import parts
from oddpath_client.reports.graphs.matrix import MatrixReport
from oddpath_client.wording import printable


@asks(
    MatrixQuestion,
    cluster=True,
    places=flag(
        "The rows and columns: one name or position to a line, or a table with a header.", "FILE"
    ),
    targets=flag("Other places for the columns.", "FILE"),
    to_all=flag("A column for every vertex instead."),
    pairs=flag("No matrix, but the distance for each line's two places.", "FILE"),
)
def matrix(session: Session) -> None:
    """Find the distances between places, as CSV.

    The table goes to standard output, unless there is an --output. Unreachable is 'inf'.
    """

    def on_the_screen(report: MatrixReport) -> Iterator[list[Any]]:
        for row in report.rows():
            session.progress.pause()
            yield [printable(cell) if isinstance(cell, str) else cell for cell in row]

    def as_csv(answer: Answer) -> None:
        report = answer.report
        assert isinstance(report, MatrixReport)
        if not session.files:
            write_rows(sys.stdout, on_the_screen(report) if sys.stdout.isatty() else report.rows())
        if report.ignored_rules:
            session.progress.note(parts.IGNORED_RULES)
        session.progress.note(parts.subtitle(report.graph, report.summary))

    session.answer(None if session.json else as_csv)
