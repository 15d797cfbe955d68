"""A scene as PNG or SVG: the title, the map framed on the answer, and the legend."""

import io
import warnings
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from oddpath_client import wording
from oddpath_client.drawing import style
from oddpath_client.drawing.heat import Heat, heat_of
from oddpath_client.drawing.picture.framing import (
    answer_bounds,
    detail_bounds,
    framed,
    is_extract,
    plane_of,
)
from oddpath_client.drawing.picture.lettering import shortened
from oddpath_client.drawing.picture.panel import Panel
from oddpath_client.drawing.scene import DistanceTable, Scene
from oddpath_client.formats.io.atomic import binary_file
from oddpath_client.geo.crs import Georeference
from oddpath_client.geo.edge_lines import Points, in_metres

# Sizes are in inches.
_WIDTH, _MARGIN, _HEADER, _LEGEND_ROW, _SIDE_PANEL = 10.0, 0.25, 0.9, 0.28, 4.6
_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,  # a dollar sign in a name is a dollar sign
    "text.color": style.INK,
    "svg.fonttype": "none",
    "svg.hashsalt": "oddpath",
    "agg.path.chunksize": 20_000,
    "font.size": 9,
}
# For the scripts that Matplotlib's own font lacks, where the system has them.
_MORE_FONTS = ("Noto Sans CJK JP", "Noto Sans", "Arial Unicode MS", "Microsoft YaHei")


def write(scene: Scene, path: Path) -> None:
    picture = render(scene, path.suffix.lower()[1:])
    with binary_file(path) as file:
        file.write(picture)


def render(scene: Scene, kind: str = "png") -> bytes:
    """The picture's file, whose `kind` is "png" or "svg"."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        installed = {font.name for font in fontManager.ttflist}
        fonts = ["sans-serif", *(name for name in _MORE_FONTS if name in installed)]
        matplotlib.rcParams.update(_SETTINGS | {"font.family": fonts, "savefig.format": kind})
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        file, metadata = io.BytesIO(), {"Date": None} if kind == "svg" else None
        _compose(scene).savefig(file, format=kind, metadata=metadata)
    return file.getvalue()


def _compose(scene: Scene) -> Figure:
    plane = plane_of(scene)
    bounds = answer_bounds(scene, plane)
    detail = detail_bounds(scene, plane, bounds)
    heat = next(filter(None, map(heat_of, scene.layers)), None)
    has_side_panel = detail is not None or scene.distances is not None
    side = _SIDE_PANEL + _MARGIN if has_side_panel else 1.1 if heat else 0
    total_width = _WIDTH + (2.5 if has_side_panel else 0)
    width = total_width - 2 * _MARGIN - side
    span = np.ptp(bounds, axis=0)
    height = width * float(np.clip(span[1] / span[0], 0.6, 0.95))
    bottom = 2 * _LEGEND_ROW + _MARGIN
    figure = Figure((total_width, bottom + height + _HEADER), dpi=150)
    FigureCanvasAgg(figure)

    def add_axes(*inches: float) -> Axes:
        return figure.add_axes(tuple(np.divide(inches, np.tile(figure.get_size_inches(), 2))))

    def add_map(axes: Axes, bounds: Points, detail: Points | None = None) -> Panel:
        frame = framed(bounds, axes.bbox.height / axes.bbox.width, plane)
        if plane.origin is not None:
            _scale_bar(axes, np.ptp(frame[:, 0]))
        elif (reference := Georeference(scene.geometry.crs, False)).on_earth:
            ends = np.column_stack([frame[:, 0], np.full(2, frame[:, 1].mean())])
            _scale_bar(axes, reference.ground_distances(ends[:1], ends[1:])[0])
        return Panel(axes, scene, plane, frame, detail)

    overview = add_axes(_MARGIN, bottom, width, height)
    left, legend = 2 * _MARGIN + width, {}
    if heat is not None:
        _colour_bar(add_axes(left - 0.1, bottom, 0.16, height), heat)
    elif scene.distances is not None:
        size = _SIDE_PANEL - 1.1
        axes = add_axes(left + 1.1, bottom + height - size - 0.9, size, size)
        key = add_axes(left + 1.1, bottom + height - size - 1.1, size, 0.1)
        _distance_grid(axes, key, scene.distances)
    elif detail is not None:
        axes = add_axes(left, bottom, _SIDE_PANEL, height)
        legend = add_map(axes, detail).legend
        axes.set_title("Detail", loc="left", size=9, color=style.FAINT_INK, pad=4)
        low, high = detail = np.column_stack([axes.get_xlim(), axes.get_ylim()])
        overview.add_patch(Rectangle(tuple(low), *(high - low), fill=False, lw=0.8, zorder=12))
    shown = add_map(overview, bounds, detail).legend
    legend = {label: key for label, key in legend.items() if label not in shown} | shown
    if not (scene.layers or scene.marks or scene.faces or scene.geometry.is_layout):
        _graticule(overview, plane.origin)

    inches: dict[str, Any] = {"transform": figure.dpi_scale_trans}
    top = bottom + height
    title = shortened(scene.title, 105)
    figure.text(
        _MARGIN, top + 0.48, title, size=min(14, 1050 / max(len(title), 1)), weight="bold", **inches
    )
    figure.text(_MARGIN, top + 0.2, shortened(scene.subtitle, 130), color=style.FAINT_INK, **inches)
    extract = "Only the middle is shown; GeoJSON has it all" if is_extract(scene) else ""
    caveat = ". ".join(filter(None, [scene.geometry.caveat, extract]))
    figure.text(_MARGIN, 0.08, caveat, size=7, color=style.FAINT_INK, style="italic", **inches)
    figure.legend(
        list(legend.values())[::-1],
        list(legend)[::-1],
        loc="center",
        bbox_to_anchor=(total_width / 2, bottom / 2 + 0.06),
        bbox_transform=figure.dpi_scale_trans,
        ncols=_legend_columns(list(legend), total_width),
        frameon=False,
        columnspacing=1.8,
    )
    return figure


def _legend_columns(labels: list[str], width: float) -> int:
    fits = sum(0.075 * len(label) + 0.55 for label in labels) < width
    return len(labels) if fits else (len(labels) + 1) // 2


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


def _graticule(axes: Axes, origin: Points | None) -> None:
    """Coordinates along the frame, from which to read the positions for a question."""
    scale = np.ones(2) if origin is None else in_metres(origin + 1, origin)
    offset = np.zeros(2) if origin is None else origin
    for at, axis in enumerate((axes.xaxis, axes.yaxis)):
        low, high = axis.get_view_interval() / scale[at] + offset[at]
        ticks = np.array(MaxNLocator(8).tick_values(low, high))
        margin = (high - low) / 14
        ticks = ticks[(ticks > low + margin) & (ticks < high - margin)]
        axis.set_ticks((ticks - offset[at]) * scale[at], [f"{tick:.9g}" for tick in ticks])
    axes.tick_params(labelsize=7, length=0, pad=2, labelcolor=style.FAINT_INK)
    axes.tick_params("y", labelrotation=90)
    for label in axes.get_yticklabels():
        label.set_verticalalignment("center")
    axes.grid(color=style.NETWORK, linewidth=0.4, linestyle=":")
    axes.set_axisbelow(True)


def _colour_bar(axes: Axes, heat: Heat) -> None:
    classes = np.arange(len(heat.colours))
    axes.barh(classes, 1, 1, color=heat.colours)
    axes.set(xlim=(0, 1), ylim=(-0.5, len(classes) - 0.5), xticks=[], ylabel=heat.shading.title)
    axes.yaxis.tick_right()
    axes.yaxis.set_label_position("right")
    axes.set_yticks(classes, heat.labels, size=7.5)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def _pair_chart(axes: Axes, distances: DistanceTable) -> None:
    sources, targets, values = distances
    reachable = np.flatnonzero(np.isfinite(values))
    if len(values) <= 20:
        ends = zip(sources.labels, targets.labels, strict=True)
        pairs = [f"{shortened(start, 16)}\nto {shortened(end, 13)}" for start, end in ends]
        axes.barh(reachable, values[reachable], 0.6, color=style.BLUE)
        axes.set_yticks(range(len(pairs)), pairs, size=7.5 if len(pairs) < 12 else 5)
        axes.set(xlabel="Distance", ylim=(len(pairs) - 0.5, -0.5))
    else:
        axes.hist(values[reachable], bins=30, color=style.BLUE)
        axes.set(xlabel="Distance", ylabel="Pairs")


def _distance_grid(axes: Axes, key: Axes, distances: DistanceTable) -> None:
    sources, targets, values = distances
    reachable = np.isfinite(values)
    if values.ndim == 1:
        key.remove()
        _pair_chart(axes, distances)
        return
    colours = matplotlib.colormaps["YlGnBu"].with_extremes(bad=style.NETWORK)
    image = axes.imshow(np.ma.masked_invalid(values), colours, aspect="auto", vmin=0)
    label = "Distance, from row to column" + ("" if reachable.all() else " (grey: unreachable)")
    axes.figure.colorbar(image, key, orientation="horizontal", label=label)
    axes.xaxis.tick_top()
    for axis, (_, names), angle in ((axes.yaxis, sources, 0), (axes.xaxis, targets, 90)):
        shown = range(0, len(names), -(-len(names) // 20))
        labels = [shortened(names[at], 14) for at in shown]
        axis.set_ticks(shown, labels, size=7.5, rotation=angle)
    if max(values.shape) <= 8:
        dark = 0.55 * values[reachable].max(initial=0)
        for row, column in np.argwhere(reachable):
            value = values[row, column]
            text, ink = wording.number(value, 4), "white" if value > dark else style.INK
            axes.text(column, row, text, ha="center", va="center", size=7, color=ink)
