"""A paper for a committee: a table, and maps that share one frame and one scale."""

import base64
import html
import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from oddpath_client.drawing import style
from oddpath_client.drawing.picture.framing import answer_bounds, plane_of
from oddpath_client.drawing.picture.sheet import Sheet, drawing_as, height_of, wrapped
from oddpath_client.drawing.scene import Scene
from oddpath_client.formats.io.atomic import binary_file
from oddpath_client.wording import printable

# In inches. A page is A4. A picture is as wide as two pages.
_PAGE_WIDTH, _PAGE_HEIGHT, _MARGIN, _FOOT = 8.27, 11.69, 0.6, 0.75
_WIDTH, _TOP = _PAGE_WIDTH - 2 * _MARGIN, _PAGE_HEIGHT - _MARGIN
_CAPTION, _LEGEND_ROOM, _HEADINGS = 0.65, 2.2, 2.3
# A wide map takes half a page. One that is nearly square, or tall, takes a page of its own.
_HALF_PAGE, _WHOLE_PAGE, _NEARLY_SQUARE = 3.7, 7.8, 0.85
_MOST_COLUMNS = 4
"""Of schemes, beside that of doing nothing. More go into a further table."""

_STYLE = """
body { font: 16px/1.45 system-ui, sans-serif; color: #1f2933; max-width: 56rem;
  margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { padding: .3rem .6rem; text-align: right; border-bottom: 1px solid #dde1e6 }
tbody th { text-align: left; font-weight: normal; white-space: pre }
thead th { border-bottom: 2px solid }
section { break-inside: avoid } img { width: 100% } div { overflow-x: auto }
.note { color: #515c68; font-size: .9rem; margin: .2rem 0 } .warning { color: #b01e1e }
"""


class Paper(NamedTuple):
    title: str
    lead: str
    table: Mapping[str, Sequence[str]]
    """The headings of the rows, the column that the others are set beside, and those others."""
    notes: Sequence[str]
    warnings: Sequence[str]
    maps: Sequence[Scene]
    """On one graph. The first is the baseline, and the others' answers set the frame."""

    @property
    def small_print(self) -> str:
        scene = self.maps[0]
        parts = ["All maps are at one scale", scene.geometry.caveat, scene.credit]
        return ". ".join(filter(None, parts))


def write(paper: Paper, path: Path) -> None:
    """As PDF, HTML, PNG or SVG."""
    kind, content = path.suffix.lower()[1:], io.BytesIO()
    with drawing_as("png" if kind == "html" else kind):
        maps = _Maps(paper.maps)
        if kind == "pdf":
            about = {"Title": paper.title, "Creator": "oddpath", "CreationDate": None}
            with PdfPages(content, metadata=about) as pdf:
                for number, sheet in enumerate(sheets := list(_pages(paper, maps)), 1):
                    foot = f"Page {number} of {len(sheets)}  ·  {paper.small_print}"
                    _paragraph(sheet, _MARGIN, _FOOT - 0.2, foot, 7.5, style.FAINT_INK)
                    pdf.savefig(sheet.figure)
        elif kind == "html":
            content.write(_page(paper, maps).encode())
        else:
            content.write(_picture(paper, maps, kind))
    with binary_file(path) as file:
        file.write(content.getvalue())


class _Maps:
    def __init__(self, scenes: Sequence[Scene]) -> None:
        self._plane = plane_of(scenes[0])
        for scene in scenes[1:]:
            vars(scene)["geometry"] = scenes[0].geometry  # a layout takes long to make again
        layers = [each for scene in scenes[1:] for each in scene.layers]
        # Faint changes reach far, and would shrink what matters to a corner.
        widest = max((e.stroke.width for e in layers if e.role == "flow" and e.stroke), default=0)
        plain = [
            e for e in layers if e.role != "flow" or not e.stroke or e.stroke.width > widest / 4
        ]
        self._bounds = answer_bounds(replace(scenes[0], layers=plain), self._plane)
        width, height = np.ptp(self._bounds, axis=0)
        self.on_a_page = 2 if height < _NEARLY_SQUARE * width else 1
        self.height = (
            _HALF_PAGE if self.on_a_page > 1 else min(_WIDTH * height / width, _WHOLE_PAGE)
        )
        bands = [e for e in layers if e.role == "flow" and e.stroke]
        self._order = [
            e.label for e in sorted(bands, key=lambda e: e.stroke[:2] if e.stroke else ())
        ]

    def draw(self, sheet: Sheet, scene: Scene, left: float, top: float) -> dict[str, Any]:
        """The map alone. Gives the entries of its legend."""
        axes = sheet.axes(left, top - self.height, _WIDTH, self.height)
        return sheet.map(axes, scene, self._plane, self._bounds).legend

    def captioned(self, sheet: Sheet, scene: Scene, left: float, top: float) -> dict[str, Any]:
        below = sheet.lines(
            left, top, wrapped(scene.title, _WIDTH, 12, True)[:1], 12, weight="bold"
        )
        sheet.lines(left, below, wrapped(scene.subtitle, _WIDTH, 9)[:2], 9)
        return self.draw(sheet, scene, left, top - _CAPTION)

    def legend(self, sheet: Sheet, entries: dict[str, Any], top: float, width: float) -> float:
        """With the bands in order, whichever map has them."""
        bands = {label: entries[label] for label in self._order if label in entries}
        return sheet.legend(
            {k: v for k, v in entries.items() if k not in bands} | bands, top, width
        )


def _pages(paper: Paper, maps: _Maps) -> Iterator[Sheet]:
    sheet, top = Sheet(_PAGE_WIDTH, _PAGE_HEIGHT), _TOP
    for height, draw in _front_matter(paper):
        if top - height < _FOOT:
            yield sheet
            sheet, top = Sheet(_PAGE_WIDTH, _PAGE_HEIGHT), _TOP
        draw(sheet, top)
        top -= height
    each, top = _CAPTION + maps.height + 0.1, top - 0.15
    scenes = list(paper.maps)
    if top - each - 0.6 > _FOOT:
        legend = maps.captioned(sheet, scenes.pop(0), _MARGIN, top)
        maps.legend(sheet, legend, top - each + 0.08, _WIDTH)
    yield sheet
    for first in range(0, len(scenes), maps.on_a_page):
        sheet, top, legend = Sheet(_PAGE_WIDTH, _PAGE_HEIGHT), _TOP, {}
        for scene in scenes[first : first + maps.on_a_page]:
            legend |= maps.captioned(sheet, scene, _MARGIN, top)
            top -= each
        maps.legend(sheet, legend, top + 0.08, _WIDTH)
        yield sheet


def _picture(paper: Paper, maps: _Maps, kind: str) -> bytes:
    """The table and the baseline side by side, and the other maps in two columns below."""
    blocks, (baseline, *others) = list(_front_matter(paper)), paper.maps
    each, width = _CAPTION + maps.height + 0.15, 2 * _WIDTH + 3 * _MARGIN
    head = max(sum(height for height, _ in blocks), each + 0.3) + 0.2
    rows = -(-len(others) // 2)
    top = start = head + rows * each + _LEGEND_ROOM
    sheet, right, legend = Sheet(width, top + _MARGIN / 2), 2 * _MARGIN + _WIDTH, dict[str, Any]()
    for height, draw in blocks:
        draw(sheet, top)
        top -= height
    legend |= maps.captioned(sheet, baseline, right, start - head + each)
    for at, scene in enumerate(others):
        left = right if at % 2 else _MARGIN
        legend |= maps.captioned(sheet, scene, left, start - head - at // 2 * each)
    end = maps.legend(sheet, legend, _LEGEND_ROOM + 0.1, width - 2 * _MARGIN)
    end = _paragraph(sheet, _MARGIN, end, paper.small_print, 7.5, style.FAINT_INK)
    return _cropped(sheet, end - 0.15, kind)


def _cropped(sheet: Sheet, bottom: float, kind: str) -> bytes:
    file, box = io.BytesIO(), Bbox.from_extents(0, max(bottom, 0), *sheet.figure.get_size_inches())
    metadata = {"Date": None} if kind == "svg" else None
    sheet.figure.savefig(file, format=kind, metadata=metadata, bbox_inches=box)
    return file.getvalue()


def _paragraph(sheet: Sheet, left: float, top: float, text: str, size: float, ink: str) -> float:
    return sheet.lines(left, top, wrapped(text, _WIDTH, size), size, color=ink)


def _front_matter(paper: Paper) -> Iterator[tuple[float, Any]]:
    """Each block's height, and what draws it on a sheet from a given top."""

    def words(text: str, size: float, gap: float, **look: Any) -> tuple[float, Any]:
        lines = wrapped(text[:1000], _WIDTH, size, "weight" in look)
        return height_of(lines, size) + gap, lambda on, top: on.lines(
            _MARGIN, top, lines, size, **look
        )

    yield words(paper.title, 17, 0.05, weight="bold")
    yield words(paper.lead, 11, 0.15)
    headings, baseline, *others = ([name, *cells] for name, cells in paper.table.items())
    for first in range(0, len(others), _MOST_COLUMNS):
        yield _table([headings, baseline, *others[first : first + _MOST_COLUMNS]])
    yield from (words(note, 8, 0.01, color=style.FAINT_INK) for note in paper.notes)
    yield from (words(f"Warning: {each}", 8, 0.01, color=style.RED) for each in paper.warnings)


def _table(columns: list[list[str]]) -> tuple[float, Any]:
    step, size = (_WIDTH - _HEADINGS) / (len(columns) - 1), 8.5
    rows = [
        [
            wrapped(cell[:100], (step if at else _HEADINGS) - 0.08, size, not number)
            for at, cell in enumerate(row)
        ]
        for number, row in enumerate(zip(*columns, strict=True))
    ]
    heights = [max(height_of(cell, size) for cell in row) + 0.06 for row in rows]

    def draw(sheet: Sheet, top: float) -> None:
        for number, (row, height) in enumerate(zip(rows, heights, strict=True)):
            look = {"weight": "normal" if number else "bold"}
            indent = 0.15 * columns[0][number].startswith(" ")
            sheet.lines(_MARGIN + indent, top - 0.03, row[0], size, **look)
            for at, cell in enumerate(row[1:], 1):
                right = _MARGIN + _HEADINGS + at * step
                sheet.lines(right, top - 0.03, cell, size, ha="right", **look)
            top -= height
            ends = (
                np.array([[_MARGIN, top], [_MARGIN + _WIDTH, top]]) / sheet.figure.get_size_inches()
            )
            ink, weight = (style.NETWORK, 0.4) if number else (style.INK, 0.9)
            sheet.figure.add_artist(Line2D(*ends.T, color=ink, lw=weight))

    return sum(heights) + 0.15, draw


def _page(paper: Paper, maps: _Maps) -> str:
    """One file with no script, whose table a word processor can take."""

    def tag(name: str, text: str, more: str = "") -> str:
        return f"<{name}{more}>{html.escape(printable(text))}</{name}>"

    def section(scene: Scene) -> str:
        sheet, left = Sheet(_WIDTH + 0.1, maps.height + _LEGEND_ROOM + 0.05), 0.05
        sheet.figure.set_dpi(220)
        legend = maps.draw(sheet, scene, left, maps.height + _LEGEND_ROOM)
        picture = _cropped(sheet, maps.legend(sheet, legend, _LEGEND_ROOM, _WIDTH), "png")
        source, words = base64.b64encode(picture).decode(), html.escape(printable(scene.title))
        image = f'<img alt="Map: {words}" src="data:image/png;base64,{source}">'
        return f"<section>{tag('h2', scene.title)}{tag('p', scene.subtitle)}{image}</section>"

    rows = [
        "<tr>" + tag("th", heading, ' scope="row"') + "".join(tag("td", e) for e in cells) + "</tr>"
        for heading, *cells in zip(*paper.table.values(), strict=True)
    ]
    head = "".join(tag("th", name, ' scope="col"') for name in paper.table)
    policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"{tag('title', paper.title)}<style>{_STYLE}</style>",
        tag("h1", paper.title) + tag("p", paper.lead),
        f"<div><table><thead><tr>{head}</tr></thead><tbody>",
        *rows,
        "</tbody></table></div><br>",
        *(tag("p", note, ' class="note"') for note in paper.notes),
        *(tag("p", f"Warning: {each}", ' class="note warning"') for each in paper.warnings),
        *map(section, paper.maps),
        tag("p", paper.small_print, ' class="note"'),
    ]
    return "\n".join(parts) + "</html>\n"
