"""A scheme of modal filters."""

from collections.abc import Sequence

from oddpath_client.questions.asking.answer import Answer
from oddpath_client.reports.filters.report import FiltersReport
from oddpath_client.web.views.plans import Json, LinesOf, own_measures


def filters_view(report: FiltersReport, lines_of: LinesOf) -> Json:
    if report.checked:
        return {}
    return own_measures(lines_of, close=report.measures.filters, two_way=report.measures.two_way)


def blocks_of(answer: Answer) -> list[Sequence[int]]:
    """The edges of each block that the answer is about."""
    is_scheme = isinstance(answer.report, FiltersReport)
    return [block.block_edges for block in answer.result.blocks] if is_scheme else []
