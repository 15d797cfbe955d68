"""A scene as PNG or SVG: the title, the map framed on the answer, and the legend."""

import io
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from oddpath_client.drawing import style
from oddpath_client.drawing.heat import heat_of
from oddpath_client.drawing.picture import charts
from oddpath_client.drawing.picture.framing import (
    answer_bounds,
    detail_bounds,
    is_extract,
    plane_of,
)
from oddpath_client.drawing.picture.lettering import shortened
from oddpath_client.drawing.picture.sheet import Sheet, drawing_as, height_of, wrapped
from oddpath_client.drawing.scene import Scene
from oddpath_client.formats.io.atomic import binary_file
from oddpath_client.geo.edge_lines import Points, in_metres

# Sizes are in inches. What the legend leaves of its room is cut off the picture.
_WIDTH, _MARGIN, _SIDE_PANEL, _LEGEND_ROOM = 10.0, 0.25, 4.6, 3.0


def write(scene: Scene, path: Path) -> None:
    picture = render(scene, path.suffix.lower()[1:])
    with binary_file(path) as file:
        file.write(picture)


def render(scene: Scene, kind: str = "png") -> bytes:
    """The picture's file, whose `kind` is "png" or "svg"."""
    with drawing_as(kind):
        sheet, bottom = _compose(scene)
        file, metadata = io.BytesIO(), {"Date": None} if kind == "svg" else None
        paper = Bbox(np.array([[0, bottom], sheet.figure.get_size_inches()]))
        sheet.figure.savefig(file, format=kind, metadata=metadata, bbox_inches=paper)
    return file.getvalue()


def _compose(scene: Scene) -> tuple[Sheet, float]:
    """The sheet, and the height below which it is blank."""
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
    title = wrapped(shortened(scene.title, 300), total_width - 2 * _MARGIN, 14, bold=True)
    subtitle = wrapped(shortened(scene.subtitle, 600), total_width - 2 * _MARGIN, 9)
    bottom = _LEGEND_ROOM
    top = bottom + height + height_of(title, 14) + height_of(subtitle, 9) + 0.25
    sheet = Sheet(total_width, top + _MARGIN)
    top = sheet.lines(_MARGIN, top, title, 14, weight="bold")
    sheet.lines(_MARGIN, top - 0.03, subtitle, 9, color=style.FAINT_INK)

    overview = sheet.axes(_MARGIN, bottom, width, height)
    left, legend = 2 * _MARGIN + width, {}
    if heat is not None:
        charts.colour_bar(sheet.axes(left - 0.1, bottom, 0.16, height), heat)
    elif scene.distances is not None:
        size = _SIDE_PANEL - 1.1
        axes = sheet.axes(left + 1.1, bottom + height - size - 0.9, size, size)
        key = sheet.axes(left + 1.1, bottom + height - size - 1.1, size, 0.1)
        charts.distance_grid(axes, key, scene.distances)
    elif detail is not None:
        axes = sheet.axes(left, bottom, _SIDE_PANEL, height)
        legend = sheet.map(axes, scene, plane, detail).legend
        axes.set_title("Detail", loc="left", size=9, color=style.FAINT_INK, pad=4)
        low, high = detail = np.column_stack([axes.get_xlim(), axes.get_ylim()])
        overview.add_patch(Rectangle(tuple(low), *(high - low), fill=False, lw=0.8, zorder=12))
    shown = sheet.map(overview, scene, plane, bounds, detail=detail).legend
    legend = {label: key for label, key in legend.items() if label not in shown} | shown
    if not (scene.layers or scene.marks or scene.faces or scene.geometry.is_layout):
        _graticule(overview, plane.origin)

    end = sheet.legend(legend, bottom - 0.12, total_width - 2 * _MARGIN)
    extract = "Only the middle is shown; GeoJSON has it all" if is_extract(scene) else ""
    small_print = ". ".join(filter(None, [scene.geometry.caveat, extract, scene.credit]))
    sheet.lines(_MARGIN, end, [small_print], 7, color=style.FAINT_INK)
    return sheet, max(end - 0.2, 0)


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
