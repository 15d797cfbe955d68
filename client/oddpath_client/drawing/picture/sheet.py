"""A sheet of paper with maps, legends and wrapped text. Places and sizes are in inches."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.textpath import text_to_path

from oddpath_client.drawing import style
from oddpath_client.drawing.picture.framing import Plane, framed
from oddpath_client.drawing.picture.panel import Panel
from oddpath_client.drawing.scene import Scene
from oddpath_client.geo.crs import Georeference
from oddpath_client.geo.edge_lines import Points
from oddpath_client.wording import printable

_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,  # a dollar sign in a name is a dollar sign
    "text.color": style.INK,
    "svg.fonttype": "none",
    "svg.hashsalt": "oddpath",
    "pdf.fonttype": 42,  # text that can be searched and copied
    "agg.path.chunksize": 20_000,
    "font.size": 9,
}
# For the scripts that Matplotlib's own font lacks, where the system has them.
_MORE_FONTS = ("Noto Sans CJK JP", "Noto Sans", "Arial Unicode MS", "Microsoft YaHei")

_LEADING = 1.35
# A legend's row, and what an entry takes besides its label.
_LEGEND_ROW, _LEGEND_KEY = 0.21, 0.62


@contextmanager
def drawing_as(kind: str) -> Iterator[None]:
    """Matplotlib's settings for "png", "svg" or "pdf", whatever the caller's own are."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        installed = {font.name for font in fontManager.ttflist}
        fonts = ["sans-serif", *(name for name in _MORE_FONTS if name in installed)]
        matplotlib.rcParams.update(_SETTINGS | {"font.family": fonts, "savefig.format": kind})
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


@lru_cache(4096)
def _width(text: str, size: float, bold: bool) -> float:
    font = FontProperties(size=size, weight="bold" if bold else "normal")
    # Hinting makes a bitmap's letters a little wider than these outlines.
    return 1.04 * text_to_path.get_text_width_height_descent(text, font, False)[0] / 72


def wrapped(text: str, width: float, size: float, bold: bool = False) -> list[str]:
    """The text in lines of at most `width`. A longer word is broken."""
    lines, room = [""], width
    space = _width("n n", size, bold) - _width("nn", size, bold)
    for word in printable(text).split():
        pieces = [word] if _width(word, size, bold) <= width else list(word)
        for at, piece in enumerate(pieces):
            gap = " " if lines[-1] and not at else ""
            room -= _width(piece, size, bold) + space * len(gap)
            if room < 0 and lines[-1]:
                lines.append(piece)
                room = width - _width(piece, size, bold)
            else:
                lines[-1] += gap + piece
    return lines if lines[0] else []


def height_of(lines: list[str], size: float) -> float:
    return len(lines) * size * _LEADING / 72


class Sheet:
    """Heights count from the bottom."""

    def __init__(self, width: float, height: float) -> None:
        self.figure = Figure((width, height), dpi=150)
        FigureCanvasAgg(self.figure)

    def axes(self, *box: float) -> Axes:
        """`box` is the left, the bottom, the width and the height."""
        return self.figure.add_axes((*self._shares(*box[:2]), *self._shares(*box[2:])))

    def _shares(self, x: float, y: float) -> tuple[float, float]:
        """Of the sheet's size. Only what is placed in these moves along when it is cropped."""
        return x / self.figure.get_figwidth(), y / self.figure.get_figheight()

    def lines(self, left: float, top: float, lines: list[str], size: float, **look: Any) -> float:
        """Write downwards from `top`, and give the height at which the lines end."""
        for at, line in enumerate(lines):
            baseline = top - (at * _LEADING + 1) * size / 72
            self.figure.text(*self._shares(left, baseline), line, size=size, **look)
        return top - height_of(lines, size)

    def map(self, axes: Axes, scene: Scene, plane: Plane, bounds: Points, **how: Any) -> Panel:
        """With a scale bar. `how` is for `Panel`."""
        frame = framed(bounds, axes.bbox.height / axes.bbox.width, plane)
        frame = bounds if how.get("close_up") else frame
        if plane.origin is not None:
            _scale_bar(axes, np.ptp(frame[:, 0]))
        elif (reference := Georeference(scene.geometry.crs, False)).on_earth:
            ends = np.column_stack([frame[:, 0], np.full(2, frame[:, 1].mean())])
            _scale_bar(axes, reference.ground_distances(ends[:1], ends[1:])[0])
        return Panel(axes, scene, plane, frame, **how)

    def legend(self, entries: Mapping[str, Any], top: float, width: float) -> float:
        """In as few rows as fit, centred below `top`. Gives the height at which it ends."""
        labels = [printable(label) for label in list(entries)[::-1]]
        widths = [_width(label, 9, False) + _LEGEND_KEY for label in labels]

        def fits(columns: int) -> bool:
            return sum(each.max() for each in np.array_split(widths, columns)) <= width

        columns = next(filter(fits, range(len(labels), 0, -1)), 1)
        self.figure.legend(
            list(entries.values())[::-1],
            labels,
            loc="upper center",
            bbox_to_anchor=self._shares(self.figure.get_figwidth() / 2, top),
            bbox_transform=self.figure.transFigure,
            ncols=columns,
            frameon=False,
            columnspacing=1.8,
        )
        return top - 0.1 - _LEGEND_ROW * -(-len(labels) // columns)


def _scale_bar(axes: Axes, width: float) -> None:
    """For a map that is `width` metres across."""
    if not 0 < width < np.inf:
        return
    power = 10 ** np.floor(np.log10(width / 6))
    metres = max(step * power for step in (1, 2, 5) if step * power <= width / 6)
    look: dict[str, Any] = {"transform": axes.transAxes, "color": style.INK, "zorder": 21}
    axes.plot([0.025, 0.025 + metres / width], [0.03, 0.03], lw=1, marker="|", ms=5, **look)
    text = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
    axes.text(0.025 + metres / width / 2, 0.04, text, ha="center", size=7.5, **look)
