"""Flows as bands: each direction of a street on its own side, as wide as its traffic."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from oddpath_client.drawing.scene import Layer, Stroke
from oddpath_client.geo.edge_lines import Ids
from oddpath_client.graph import Graph
from oddpath_client.graph.checks import Reals
from oddpath_client.reports.traffic.model import amount

_WIDEST = 7.0
"""In points, on a network of up to `_SPARSE` edges. A denser one gets thinner bands."""
_SPARSE = 1000
_THINNEST = 0.5


def limits(largest: float) -> list[float]:
    """Round numbers that part the classes, ascending. Less than the first is hardly to be seen.

    >>> limits(730)
    [20.0, 50.0, 100.0, 200.0, 500.0]
    """
    if largest <= 0:
        return []
    power = math.floor(math.log10(largest))
    steps = [step * 10.0**each for each in range(power - 3, power + 1) for step in (1, 2, 5)]
    return [step for step in steps if step < largest][-5:]


def band_layers(
    graph: Graph,
    edges: Ids,
    sizes: Reals,
    widest: float,
    colour: str,
    label: str,
    columns: Mapping[str, Any],
    backwards: bool = False,
) -> list[Layer]:
    """A layer for each class, from the thinnest.

    Args:
        graph: the scene's.
        edges: those to draw.
        sizes: for each of them, its flow.
        widest: the flow that sets the scale.
        colour: of all the bands.
        label: for the legend, with `{}` in the place of a class. If empty, they are not listed.
        columns: for each of `edges`, more values for tables.
        backwards: whether the flows run from head to tail.
    """
    bounds = [0.0, *limits(widest), math.inf]
    scale = _WIDEST * max(min(_SPARSE / max(graph.num_edges, 1), 1) ** 0.3, 0.45) / (widest or 1)
    layers = []
    for low, high in pairwise(bounds):
        if len(kept := np.flatnonzero((sizes >= low) & (sizes < high))):
            width = _THINNEST + scale * (low + min(high, widest)) / 2
            words = f"{amount(low)} to {amount(high)}" if high < math.inf else f"over {amount(low)}"
            stroke = Stroke(colour, width, offset=(width / 2 + 0.15) * (1 if backwards else -1))
            own = {name: np.asarray(cells)[kept].tolist() for name, cells in columns.items()}
            layers.append(
                Layer("flow", label.format(words), edges[kept], columns=own, stroke=stroke)
            )
    return layers
