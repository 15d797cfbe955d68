"""Shading edges by a value, in classes of colour."""

from typing import NamedTuple

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing import style
from oddpath_client.drawing.scene import Layer
from oddpath_client.geo.edge_lines import Ids


class Shading(NamedTuple):
    column: str
    title: str
    unshaded: str
    """What it means that an edge has no colour."""
    shares: tuple[float, ...]
    """The quantile at which each class starts, as a few large values would flatten the rest."""


class Heat(NamedTuple):
    shading: Shading
    classes: Ids
    """Each edge's, from 0 for the lowest values."""
    colours: list[str]
    labels: list[str]


_SHADINGS = {
    "candidate": Shading(
        "cost",
        "Cost of the diversion",
        "No diversion, or not scanned",
        (0, 0.05, 0.15, 0.3, 0.45, 0.6, 0.8),
    ),
    "reached": Shading(
        "distance",
        "Distance from the nearest place",
        "Not reached",
        tuple(step / 7 for step in range(7)),
    ),
}


def heat_of(layer: Layer) -> Heat | None:
    """None for a layer of one colour."""
    shading = _SHADINGS.get(layer.role)
    if shading is None or not len(layer.edges):
        return None
    if "site" in layer.columns:
        shading = shading._replace(title=layer.label, unshaded="Not among the best sites")
    values = np.array(layer.columns[shading.column])
    distinct = np.unique(values)
    lows = distinct
    if len(distinct) > len(style.HEAT):
        lows = np.unique(np.quantile(values, shading.shares, method="lower"))
    highs = distinct[np.searchsorted(distinct, np.append(lows[1:], np.inf)) - 1]
    picks = np.linspace(0, len(style.HEAT) - 1, len(lows)).round().astype(int)
    labels = [
        " to\n".join(dict.fromkeys(wording.number(value, 4) for value in ends))
        for ends in zip(lows, highs, strict=True)
    ]
    classes = np.searchsorted(lows, values, side="right") - 1
    return Heat(shading, classes, [style.HEAT[pick] for pick in picks], labels)
