"""Colours and widths. The roles differ in shape too, and the colours suit colour-blind readers."""

from typing import Any, NamedTuple

from oddpath_client.drawing.scene import AreaRole, EdgeRole, Layer, VertexRole
from oddpath_client.drawing.scene import Stroke as Stroke

INK = "#1f2933"
FAINT_INK = "#66727f"
PAPER = "#fcfbf8"
NETWORK = "#b9c0c8"
RED = "#d62828"
AMBER = "#f5a800"
AMBER_INK = "#8a5c00"
MAUVE = "#b5559b"
BLUE = "#0a6ebd"
GREEN = "#14532d"
TEAL = "#00a3a3"
REPEATED = "#0b2545"
DUAL = "#c2410c"
PATHS = (BLUE, "#009e73", "#e69f00", "#8e5bb5", "#56b4e9", "#cc79a7", "#7a6a00", REPEATED)
FACES = ("#dbe9f6", "#fdebd0", "#dff0e1", "#ece2f4", "#fbe3e4", "#f6f3cf", "#d9f1f0")
HEAT = ("#d00000", "#ee7505", "#f3b734", "#b9c882", "#6dafb8", "#467aad", "#343f78")


class Symbol(NamedTuple):
    colour: str
    marker: Any
    """As Matplotlib takes it: a letter or a path."""
    size: float


_STROKES: dict[EdgeRole, Stroke] = {
    "route": Stroke(BLUE, 3.2),
    "path": Stroke(BLUE, 3.0),
    "route_back": Stroke(REPEATED, 1.5, (2.2, 1.8)),
    "leak": Stroke(REPEATED, 2.8, (3.0, 0.8, 0.8, 0.8)),
    "via": Stroke(AMBER, 7.0),
    "checkpoint": Stroke(AMBER, 7.0),
    "site": Stroke(AMBER, 7.0),
    "barrier": Stroke(RED, 3.0),
    "stranded": Stroke(MAUVE, 3.4, (0.8, 0.8)),
    "closed": Stroke(RED, 3.6),
    "cut": Stroke(RED, 3.6),
    "protected": Stroke("#7cc6a4", 6.5),
    "kuratowski": Stroke(RED, 2.4),
    "existing": Stroke(FAINT_INK, 3.0),
    "filter": Stroke(GREEN, 2.0),
    "two_way": Stroke(TEAL, 4.0, (1.0, 0.6)),
    "sign": Stroke(AMBER, 0.0),
    "cell": Stroke(BLUE, 2.4),
    "main_road": Stroke(FAINT_INK, 2.6),
    "rat_run": Stroke(RED, 2.2),
    "bus_line": Stroke("#8e5bb5", 1.6, (4.0, 1.5)),
    "works": Stroke(RED, 3.6),
    "detour": Stroke(BLUE, 2.4),
    "unfit": Stroke("#f3c6e6", 11.0),
    "flow": Stroke(BLUE, 2.0),
}

SYMBOLS: dict[VertexRole, Symbol] = {
    "source": Symbol("#00875f", "o", 13),
    "target": Symbol("#5b2a86", "s", 12),
    "place": Symbol(BLUE, "o", 9),
    "cut": Symbol(RED, "X", 14),
    "branch": Symbol(INK, "D", 8),
    "stranded_junction": Symbol(MAUVE, "X", 8),
}
SPOTS: dict[EdgeRole, Symbol] = {
    "barrier": Symbol(RED, "o", 13),
    "existing": Symbol(FAINT_INK, "s", 10),
    "filter": Symbol(GREEN, "o", 10),
    "checkpoint": Symbol(AMBER, "D", 11),
    "sign": Symbol(AMBER, "^", 11),
}
"""The things that stand on a street."""
AREAS: dict[AreaRole, str] = {
    "source_area": SYMBOLS["source"].colour,
    "target_area": SYMBOLS["target"].colour,
}


def stroke_of(layer: Layer) -> Stroke:
    stroke = layer.stroke or _STROKES[layer.role]
    if layer.role == "path":
        return stroke._replace(colour=PATHS[(layer.columns["path"][0] - 1) % len(PATHS)])
    return stroke
