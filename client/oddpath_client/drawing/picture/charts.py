"""What stands beside a map: the key to its shading, or a table of distances."""

import matplotlib
import numpy as np
from matplotlib.axes import Axes

from oddpath_client import wording
from oddpath_client.drawing import style
from oddpath_client.drawing.heat import Heat
from oddpath_client.drawing.picture.lettering import shortened
from oddpath_client.drawing.scene import DistanceTable


def colour_bar(axes: Axes, heat: Heat) -> None:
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


def distance_grid(axes: Axes, key: Axes, distances: DistanceTable) -> None:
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
