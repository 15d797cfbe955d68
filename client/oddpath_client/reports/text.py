"""An answer as lines of plain text, with tables and lists. Nothing in them is markup."""

import shutil
import textwrap
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from typing import Literal, NamedTuple

from oddpath_client.wording import printable

Look = Literal["plain", "headline", "failure", "aside"]
Columns = Mapping[str, Sequence[object]]

# About two screens. JSON and files hold what a table or a list leaves out.
MOST_ROWS = 100
_MOST_LISTED = 120
_WIDEST_LINE = 100


class StyledLine(NamedTuple):
    text: str
    look: Look
    cells: tuple[str, ...] = ()
    """Those of a table's row, for a page that lays the table out itself."""
    is_listing: bool = False
    """Whether it is one of the wrapped lines of a list."""


class Text:
    """Lines that are added one after another. `str` joins them.

    >>> text = Text()
    >>> text.say("Bridges:")
    >>> text.table({"Name": ["Iron", "Mill"], "Span": [120, 85]}, right=["Span"])
    >>> print(text)
    Bridges:
      Name  Span
      Iron   120
      Mill    85
    """

    def __init__(self) -> None:
        self.lines: list[StyledLine] = []

    def __str__(self) -> str:
        return "\n".join(line.text for line in self.lines)

    def say(self, text: object = "", look: Look = "plain") -> None:
        self.lines.append(StyledLine(printable(text), look))

    def headline(self, text: str, found: bool = True) -> None:
        self.say(text, "headline" if found else "failure")

    def table(
        self, columns: Columns, right: Collection[str] = (), most: int | None = MOST_ROWS
    ) -> None:
        """Indented, with the `right` columns aligned right. An empty column is left out."""
        count = len(next(iter(columns.values())))
        shown = {name: list(map(printable, cells[:most])) for name, cells in columns.items()}
        filled = [[name, *cells] for name, cells in shown.items() if any(cells)]
        heading, *rows = zip(aligned(shown, right), zip(*filled, strict=True), strict=True)
        self.lines.append(StyledLine(heading[0], "aside", heading[1]))
        self.lines += [StyledLine(row, "plain", cells) for row, cells in rows]
        if count > len(rows):
            self.say(f"  ... and {count - len(rows):,} more; `json()` and `write()` give all")

    def facts(self, facts: Mapping[str, object]) -> None:
        widest = max(map(len, facts))
        for name, value in facts.items():
            cells = printable(name), printable(value)
            self.lines.append(StyledLine(f"{cells[0]:{widest}}  {cells[1]}", "plain", cells))

    def listing(self, items: Sequence[object]) -> None:
        """Indented and wrapped. A long list shows only its two ends."""
        if len(items) > _MOST_LISTED:
            kept = _MOST_LISTED // 4
            gap = f"... {len(items) - 2 * kept:,} more (see `json()` or `write()`) ..."
            items = [*items[:kept], gap, *items[-kept:]]
        # A line may break between items but not within one, whose spaces are hidden meanwhile.
        text = ", ".join(printable(item).replace(" ", "\0") for item in items)
        width = max(min(shutil.get_terminal_size().columns, _WIDEST_LINE) - 2, 20)
        for line in textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False):
            self.lines.append(StyledLine("  " + line.replace("\0", " "), "plain", is_listing=True))


def aligned(columns: Columns, right: Collection[str] = ()) -> list[str]:
    """The heading and the rows of a table."""
    padded = []
    for name, cells in columns.items():
        texts = [name, *map(printable, cells)]
        if any(texts[1:]):
            widest = max(map(_width, texts))
            gaps = [(text, " " * (widest - _width(text))) for text in texts]
            padded.append([gap + text if name in right else text + gap for text, gap in gaps])
    return ["  " + "  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    spacing = (each for each in text if not unicodedata.combining(each))
    return sum(1 + (unicodedata.east_asian_width(each) in "WF") for each in spacing)
