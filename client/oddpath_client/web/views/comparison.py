"""Schemes side by side."""

from typing import Any

from oddpath_client.questions.asking.answer import Answer
from oddpath_client.reports.comparison import ComparisonReport
from oddpath_client.web import downloads
from oddpath_client.web.advice import in_labels
from oddpath_client.web.canvas import Canvas
from oddpath_client.web.views.answer import printable
from oddpath_client.web.views.panel import panel_of


def compared(answer: Answer, canvas: Canvas) -> dict[str, Any]:
    """The table, and a map of each scheme."""
    report = answer.report
    assert isinstance(report, ComparisonReport)
    _, *scenes = report.maps
    return printable(
        {
            "panel": panel_of(report, answer.result, lambda table: None),
            "warnings": list(map(in_labels, answer.warnings)),
            "maps": [
                {"title": each.title, "subtitle": each.subtitle, "overlay": canvas.overlay(each)}
                for each in scenes
            ],
            "files": downloads.COMPARISON_FILES,
        }
    )
