"""Any report as the page's side panel shows it: its own text, laid out for a narrow column."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Any

from oddpath_client import wording
from oddpath_client.drawing.scene import Stop
from oddpath_client.reports.parts import Report
from oddpath_client.reports.text import StyledLine
from oddpath_client.results import Result
from oddpath_client.web.advice import in_labels

Json = dict[str, Any]
Table = list[list[str]]

# The map shows where things are. The full report keeps these columns.
_UNSEEN = ("ID", "Position")
# A row has no headings, so these cells need a word.
_IN_A_ROW = {
    "Cost": "cost {}",
    "Between": "between {}",
    "Faces": "for {} traffic",
    "Into": "into {}",
    "Sign": "“{}”",
}


def panel_of(report: Report, result: Any, rows_of: Callable[[Table], list[Json] | None]) -> Json:
    """`rows_of(table)` gives rows that can be clicked, in place of a table that has such."""
    text = report.text()
    panel: Json = {
        "found": report.found,
        "summary": in_labels(report.summary),
        "text": in_labels(text),
        "blocks": list(_blocks(text.lines[1:], rows_of)),
    }
    is_search = isinstance(result, Result) and not getattr(report, "checked", False)
    if is_search and result.cost and result.lower_bound is not None:
        panel["bound"] = {
            "share": min(result.lower_bound / result.cost, 1),
            "cost": wording.number(result.cost),
            "least": wording.number(result.lower_bound),
        }
    return panel


def _blocks(
    lines: Sequence[StyledLine], rows_of: Callable[[Table], list[Json] | None]
) -> Iterator[Json]:
    """Each has one of `sentence`, `listing`, `rows` and `table`."""
    for (is_table, is_listing), group in groupby(lines, lambda e: (bool(e.cells), e.is_listing)):
        run = list(group)
        if is_table:
            table = [list(line.cells) for line in run]
            if run[0].look != "aside":
                yield {"table": [[], *table]}
                continue
            seen = [at for at, name in enumerate(table[0]) if name not in _UNSEEN or at < 2]
            table = [[row[at] for at in seen] for row in table]
            yield {"table": table} if (rows := rows_of(table)) is None else {"rows": rows}
        elif is_listing:
            yield {"listing": in_labels(" ".join(line.text.strip() for line in run))}
        else:
            for line in run:
                if sentence := in_labels(line.text.strip()).replace("   ", " · "):
                    is_item, is_aside = line.text.startswith(" "), line.look == "aside"
                    yield {"sentence": sentence, "isItem": is_item, "isAside": is_aside}


class StopRows:
    """Rows for the tables that list a scene's stops, in the stops' order."""

    def __init__(self, stops: Sequence[Stop], lines_of: Callable[[list[int]], list[Any]]) -> None:
        self._stops, self._lines_of = iter(stops), lines_of

    def __call__(self, table: Table) -> list[Json] | None:
        heading, *rows = table
        if heading[0] != "No.":
            return None
        found = [self._row(heading, row) for row in rows]
        return None if None in found else [each for each in found if each]

    def _row(self, heading: list[str], row: list[str]) -> Json | None:
        number, title, *cells = row
        stop = next((each for each in self._stops if each.name.endswith(f" {number}")), None)
        if stop is None:
            return None
        named = zip(heading[2:], cells, strict=True)
        facts = {k: v for k, v in stop.facts.items() if v and k not in _UNSEEN}
        return {
            "role": stop.name.rpartition(" ")[0].lower().replace("-", "_"),
            "text": number,
            "title": title,
            "detail": " · ".join(_IN_A_ROW.get(k, "{}").format(cell) for k, cell in named if cell),
            "facts": [*(f"{name}: {fact}" for name, fact in facts.items()), *stop.cautions],
            "parts": self._lines_of([stop.edge]),
        }
