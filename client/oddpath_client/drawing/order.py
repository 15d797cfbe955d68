"""A scene as the PDF that a crew takes out: an overview, then a close-up of each stop."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages

from oddpath_client import wording
from oddpath_client.drawing import picture, style
from oddpath_client.drawing.picture.framing import Plane, answer_bounds, plane_of
from oddpath_client.drawing.picture.sheet import Sheet, drawing_as, height_of, wrapped
from oddpath_client.drawing.scene import Layer, Scene, Stop
from oddpath_client.drawing.table import NO_ORDER
from oddpath_client.formats.io.atomic import binary_file
from oddpath_client.geo.crs import Georeference
from oddpath_client.geo.edge_lines import Points, midpoints

# In inches, on A4. A page still fits US Letter when it is printed to fit.
_PAGE_WIDTH, _PAGE_HEIGHT, _MARGIN, _FOOT = 8.27, 11.69, 0.6, 0.75
_WIDTH, _TOP = _PAGE_WIDTH - 2 * _MARGIN, _PAGE_HEIGHT - _MARGIN
_OVERVIEW, _CLOSE_UP, _GAP, _HEADINGS = 5.6, 3.15, 0.25, 0.95
# A close-up reaches this many metres each way, which takes in the junction and its approaches.
_REACH = 60
_ON_SITE = (
    "Positions and signs follow from the map alone. Check each on site before work starts. "
    "In a close-up, a blue arrow is the traffic that the stop faces."
)


class _Line(NamedTuple):
    """A paragraph, with the heading that stands beside it."""

    heading: str
    lines: list[str]
    size: float = 9
    colour: str = style.INK
    bold: bool = False

    @property
    def height(self) -> float:
        return max(height_of(each, self.size) for each in (self.lines, self.headings)) + 0.06

    @property
    def headings(self) -> list[str]:
        return wrapped(self.heading, _HEADINGS - 0.08, self.size)


def write(scene: Scene, path: Path) -> None:
    """An answer with nothing for a crew to do is just its picture."""
    if not scene.stops and not scene.refusal:
        return picture.write(scene, path)
    about = {"Title": wording.printable(scene.title), "Creator": "oddpath", "CreationDate": None}
    with drawing_as("pdf"), binary_file(path) as file, PdfPages(file, metadata=about) as pdf:
        plane = plane_of(scene)
        pages = _paginated([] if scene.refusal else scene.stops)
        overview = _overview(scene, plane)
        sheets = (_stops_page(scene, plane, stops) for stops in pages)
        for number, sheet in enumerate((each for part in (overview, sheets) for each in part), 1):
            foot = [f"Page {number} of {len(overview) + len(pages)}", scene.credit]
            foot = [NO_ORDER if scene.refusal else "", *foot, scene.geometry.caveat]
            lines = wrapped("  ·  ".join(filter(None, foot)), _WIDTH, 7.5)
            sheet.lines(_MARGIN, _FOOT - 0.2, lines, 7.5, color=style.FAINT_INK)
            pdf.savefig(sheet.figure)


def _overview(scene: Scene, plane: Plane) -> list[Sheet]:
    sheets = [sheet := Sheet(_PAGE_WIDTH, _PAGE_HEIGHT)]
    heading = f"{NO_ORDER}: {scene.refusal}" if scene.refusal else "Work order"
    ink = style.RED if scene.refusal else style.FAINT_INK
    top = sheet.lines(
        _MARGIN, _TOP, wrapped(heading, _WIDTH, 12, True), 12, color=ink, weight="bold"
    )
    title = wrapped(scene.title[:300], _WIDTH, 15, True)
    top = sheet.lines(_MARGIN, top - 0.03, title, 15, weight="bold")
    top = sheet.lines(_MARGIN, top - 0.03, wrapped(scene.subtitle[:600], _WIDTH, 10), 10) - 0.15
    # The crew needs the stops, which long routes would squeeze into a corner.
    work = replace(scene, layers=_on_site(scene), marks=(), areas=())
    bounds = answer_bounds(scene if scene.refusal else work, plane)
    axes = sheet.axes(_MARGIN, top - _OVERVIEW, _WIDTH, _OVERVIEW)
    legend = sheet.map(axes, scene, plane, bounds).legend
    top = sheet.legend(legend, top - _OVERVIEW - 0.03, _WIDTH) - 0.1
    for line in _summary(scene):
        if top - line.height < _FOOT:
            sheets.append(sheet := Sheet(_PAGE_WIDTH, _PAGE_HEIGHT))
            top = _TOP
        top = _write(sheet, _MARGIN, top, line)
    return sheets


def _on_site(scene: Scene) -> list[Layer]:
    return [e for e in scene.layers if e.is_points or e.role in ("two_way", "works", "detour")]


def _summary(scene: Scene) -> Iterator[_Line]:
    width = _WIDTH - _HEADINGS
    for warning in scene.warnings:
        yield _Line(
            "Warning", wrapped(warning[:1].upper() + warning[1:1000], width, 9), colour=style.RED
        )
    if scene.refusal:
        return
    kinds = Counter(stop.name.rstrip("0123456789 ").lower() for stop in scene.stops)
    counts = wording.listed([wording.counted(count, kind) for kind, count in kinds.items()])
    yield _Line("In all", wrapped(counts, width, 9))
    yield _Line("Note", wrapped(_ON_SITE, width, 9))
    for stop in scene.stops:
        caution = " (see its cautions)" if stop.cautions else ""
        yield _Line(stop.name, wrapped(stop.place[:300] + caution, width, 9))


def _described(stop: Stop) -> list[_Line]:
    width = _WIDTH - _CLOSE_UP - _GAP
    facts = [(heading, text, style.INK) for heading, text in stop.facts.items() if text]
    facts += [("Caution", caution, style.RED) for caution in stop.cautions]
    return [
        _Line("", wrapped(stop.name, width, 13, True), 13, bold=True),
        _Line("", wrapped(stop.place[:300], width, 10, True), 10, bold=True),
        *(_Line(h, wrapped(text[:600], width - _HEADINGS, 9), colour=c) for h, text, c in facts),
        _Line("Done by", ["_" * 14 + "  on  " + "_" * 10], colour=style.FAINT_INK),
    ]


def _height(lines: Sequence[_Line]) -> float:
    return max(_CLOSE_UP, sum(line.height for line in lines)) + _GAP


def _paginated(stops: Sequence[Stop]) -> list[list[Stop]]:
    pages, room = list[list[Stop]](), 0.0
    for stop in stops:
        height = _height(_described(stop))
        if height > room:
            pages.append([])
            room = _TOP - _FOOT + _GAP
        pages[-1].append(stop)
        room -= height
    return pages


def _stops_page(scene: Scene, plane: Plane, stops: Sequence[Stop]) -> Sheet:
    sheet, top = Sheet(_PAGE_WIDTH, _PAGE_HEIGHT), _TOP
    bare = replace(scene, layers=_on_site(scene), marks=(), areas=())
    vars(bare)["geometry"] = scene.geometry  # which a layout would take long to make again
    for stop in stops:
        axes = sheet.axes(_MARGIN, top - _CLOSE_UP, _CLOSE_UP, _CLOSE_UP)
        centre, reach = _view(scene, plane, stop)
        sheet.map(axes, bare, plane, centre + reach * np.array([[-1], [1]]), close_up=True)
        _point_out(axes, centre, reach, None if plane.is_layout else stop.bearing)
        if plane.origin is not None:
            axes.text(0.97, 0.97, "↑ N", transform=axes.transAxes, ha="right", va="top", zorder=21)
        lines, at = _described(stop), top + 0.03
        for line in lines:
            at = _write(sheet, _MARGIN + _CLOSE_UP + _GAP, at, line)
        top -= _height(lines)
    return sheet


def _view(scene: Scene, plane: Plane, stop: Stop) -> tuple[Points, float]:
    """The centre of a close-up, and how far it reaches each way."""
    middle, span = midpoints(plane.lines.take(np.array([stop.edge])))
    centre = (
        middle[0] if stop.point is None or plane.is_layout else plane.placed(stop.point[None])[0]
    )
    unit = (
        1.0 if plane.origin is not None else Georeference(scene.geometry.crs, False).metres_per_unit
    )
    return centre, _REACH / unit if unit else float(np.hypot(*span[0])) or 1.0


def _point_out(axes: Axes, centre: Points, reach: float, bearing: float | None) -> None:
    """A ring round the stop, and an arrow for the traffic that it faces."""
    axes.plot(*centre, marker="o", ms=24, mfc="none", mec=style.INK, mew=1.2, zorder=12)
    if bearing is not None:
        ahead = reach * np.array([np.sin(np.radians(bearing)), np.cos(np.radians(bearing))])
        arrow = {"arrowstyle": "-|>,head_length=.7,head_width=.35", "color": style.BLUE, "lw": 1.8}
        arrow["shrinkB"] = 12
        axes.annotate("", tuple(centre), tuple(centre - 0.45 * ahead), arrowprops=arrow, zorder=22)


def _write(sheet: Sheet, left: float, top: float, line: _Line) -> float:
    ink = style.FAINT_INK if line.colour == style.INK else line.colour
    sheet.lines(left, top, line.headings, line.size, color=ink)
    left += _HEADINGS if line.heading else 0
    weight = "bold" if line.bold else "normal"
    sheet.lines(left, top, line.lines, line.size, color=line.colour, weight=weight)
    return top - line.height
