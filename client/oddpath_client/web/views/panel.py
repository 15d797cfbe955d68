"""A report as the page's side panel shows it."""

from itertools import takewhile
from typing import Any

from oddpath_client import wording
from oddpath_client.reports.parts import Report
from oddpath_client.results import Result
from oddpath_client.web.advice import in_labels

Json = dict[str, Any]


def panel_of(report: Report, result: Any) -> Json:
    """The headline and the whole text of any report, and its bound if it has one."""
    text = report.text()
    below_headline = (line.text.strip() for line in text.lines[1:])
    panel: Json = {
        "found": report.found,
        "summary": wording.printable(in_labels(report.summary)),
        "text": in_labels(text),
        "remarks": list(map(in_labels, takewhile(bool, below_headline))),
    }
    is_search = isinstance(result, Result) and not getattr(report, "checked", False)
    if is_search and result.cost and result.lower_bound is not None:
        panel["bound"] = {
            "share": min(result.lower_bound / result.cost, 1),
            "cost": wording.number(result.cost),
            "least": wording.number(result.lower_bound),
        }
    return panel
