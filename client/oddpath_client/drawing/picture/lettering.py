"""Names on a map, each put where it covers no other, or left out."""

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from oddpath_client.drawing import style
from oddpath_client.geo.edge_lines import Points
from oddpath_client.wording import printable

_SIDES = ((1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1))
_BADGE_SIZE = 14
# In SVG or PDF a halo would turn the text into outlines, which can't be searched or change font.
_HALO: dict[str, Any] = {"path_effects": [withStroke(linewidth=2.5, foreground=style.PAPER)]}
_BACKING = {"bbox": {"boxstyle": "round,pad=0.05", "fc": style.PAPER, "lw": 0, "alpha": 0.75}}


def shortened(text: object, length: int) -> str:
    whole = printable(text)
    return whole if len(whole) <= length else whole[: length - 1] + "…"


class Lettering:
    """The axes' limits must be final. What is lettered first has the first choice of place."""

    def __init__(self, axes: Axes) -> None:
        self._axes = axes
        self._pixels_per_point = axes.figure.dpi / 72
        self._taken: list[Bbox] = []
        self._avoided = np.empty((0, 2))

    def reserve(self, points: Points, size: float) -> None:
        """Keep clear a symbol of this size at each point."""
        reach = size / 2 * self._pixels_per_point
        self._taken += [Bbox([at - reach, at + reach]) for at in self._pixels(points)]

    def reserve_corner(self, width: float, height: float) -> None:
        """Keep clear these shares of the map, from its lower left corner."""
        self._taken.append(Bbox(self._axes.transAxes.transform([(0, 0), (width, height)])))

    def avoid(self, points: Points) -> None:
        """Cover as few of these points as there is a choice to."""
        self._avoided = np.concatenate([self._avoided, self._pixels(points)])

    def beside(
        self, point: Points, name: object, colour: str, size: float, gap: float, bold: bool = False
    ) -> bool:
        """Letter a name at the best side of a point, and tell whether there was room."""
        choices = []
        for dx, dy in _SIDES:
            reach = gap * (1 if dx and dy else 1.3)
            choices.append(
                self._axes.annotate(
                    shortened(name, 32),
                    tuple(point),
                    (dx * reach, dy * reach),
                    textcoords="offset points",
                    ha=("center", "left", "right")[dx],
                    va=("center", "bottom", "top")[dy],
                    color=colour,
                    size=size,
                    weight="bold" if bold else "normal",
                )
            )
        return self._keep_best(choices)

    def badge(self, point: Points, text: str) -> None:
        """A number in a circle: on the point or, if that is taken, nearby with a line to it."""
        reach, at = _BADGE_SIZE / 2 * self._pixels_per_point, self._pixels(point)
        frame = self._axes.get_window_extent().padded(-reach)
        sides = np.array(_SIDES) / np.hypot(*np.transpose(_SIDES))[:, None]
        for centre in at + reach * np.concatenate([[(0, 0)], 3.4 * sides, 6 * sides]):
            box = Bbox([centre - reach, centre + reach])
            if frame.contains(*centre) and not box.count_overlaps(self._taken):
                x, y = self._axes.transData.inverted().transform(centre)
                self._axes.plot([point[0], x], [point[1], y], color=style.INK, lw=0.7, zorder=9)
                circle = {"boxstyle": "circle,pad=0.25", "fc": "white", "ec": style.INK}
                look: dict[str, Any] = {"ha": "center", "va": "center", "weight": "bold"}
                self._axes.text(x, y, text, bbox=circle, size=8, zorder=11, **look)
                self._taken.append(box)
                return

    def along(self, point: Points, direction: Points, name: str) -> None:
        """A street's name, beside its line."""
        angle = (np.degrees(np.arctan2(direction[1], direction[0])) + 90) % 180 - 90
        up = np.array([-np.sin(np.radians(angle)), np.cos(np.radians(angle))])
        choices = [
            self._axes.annotate(
                shortened(name, 28),
                tuple(point),
                tuple(side * 7.5 * up),
                textcoords="offset points",
                ha="center",
                va="center",
                rotation=angle,
                color=style.FAINT_INK,
                size=6.5,
                style="italic",
            )
            for side in (1, -1)
        ]
        self._keep_best(choices)

    def _keep_best(self, choices: Sequence[Text]) -> bool:
        frame = self._axes.get_window_extent()
        free: list[tuple[int, Text, Bbox]] = []
        for text in choices:
            box = text.get_window_extent()
            inside = frame.contains(*box.min) and frame.contains(*box.max)
            if inside and not box.count_overlaps(self._taken):
                # A name that nearly touches another symbol seems to belong to that one.
                neighbours = box.padded(14 * self._pixels_per_point).count_overlaps(self._taken)
                free.append((box.count_contains(self._avoided) + 8 * neighbours, text, box))
        best = min(free, key=lambda choice: choice[0], default=None)
        for text in choices:
            if best is None or text is not best[1]:
                text.remove()
        if best is not None:
            is_bitmap = matplotlib.rcParams["savefig.format"] == "png"
            best[1].set(zorder=20, **(_HALO if is_bitmap else _BACKING))
            self._taken.append(best[2].padded(self._pixels_per_point))
        return best is not None

    def _pixels(self, points: Points) -> Points:
        return self._axes.transData.transform(points)
