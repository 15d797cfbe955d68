"""What an output file shows, whatever its format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_client import wording
from oddpath_client.geo.edge_lines import Ids, Points, edge_lines, midpoints
from oddpath_client.graph import Graph, Shapes

EdgeRole = Literal[
    "route",
    "route_back",
    "leak",
    "via",
    "checkpoint",
    "closed",
    "barrier",
    "stranded",
    "protected",
    "path",
    "cut",
    "kuratowski",
    "candidate",
    "site",
    "reached",
    "existing",
    "filter",
    "two_way",
    "sign",
    "cell",
    "main_road",
    "rat_run",
    "bus_line",
    "flow",
    "works",
    "detour",
    "unfit",
]
VertexRole = Literal["source", "target", "place", "cut", "branch", "stranded_junction"]
AreaRole = Literal["source_area", "target_area"]

_POINT_ROLES = ("barrier", "checkpoint", "site", "existing", "filter", "sign")

# Beyond this, faces are specks, and a drawing without crossings takes minutes.
_MOST_EDGES_UNTANGLED = 50_000


class Stroke(NamedTuple):
    colour: str
    width: float
    """In points."""
    dashes: tuple[float, ...] = ()
    """The lengths of dashes and gaps in turn, as multiples of the width. Empty for a solid line."""
    offset: float = 0.0
    """How many points to the left of its edges the line runs, as they are travelled."""


@dataclass(frozen=True, eq=False)
class Layer:
    """Edges that play one role in the answer."""

    role: EdgeRole
    label: str
    edges: Ids
    starts: Ids | None = None
    """For edges in travel order, the vertex where each is entered."""
    columns: dict[str, list[Any]] = field(default_factory=dict)
    """More about each edge, for tables. Candidates are in order of their `cost` here."""
    positions: Points | None = None
    """For things that stand on their edges: where, in the graph's coordinates, if it is known."""
    stroke: Stroke | None = None
    """In place of its role's, as for one cell of many or one class of flows."""

    def table(self, graph: Graph) -> dict[str, list[Any]]:
        count = len(self.edges)
        steps = {} if self.starts is None else {"step": list(range(1, count + 1))}
        edges = wording.edge_columns(graph, self.edges, self.starts)
        return {"role": [self.role] * count, **edges, **steps, **self.columns}

    def lines(self, graph: Graph, lines: Shapes) -> Shapes:
        backwards = False if self.starts is None else graph.tails[self.edges] != self.starts
        return lines.take(self.edges, backwards)

    @property
    def is_points(self) -> bool:
        """Whether the layer is of things that stand on their edges, such as barriers."""
        return self.role in _POINT_ROLES

    def points(self, lines: Shapes) -> Points:
        """The point half way along each edge, given the lines of all edges."""
        return midpoints(lines.take(self.edges))[0] if self.positions is None else self.positions


class Mark(NamedTuple):
    """Vertices that play one role in the answer."""

    role: VertexRole
    label: str
    vertices: Sequence[int]
    names: Sequence[Any] | None = None
    """What to call them, if not by the graph's names."""


class Area(NamedTuple):
    """A region in which trips start or end."""

    role: AreaRole
    label: str
    outline: Any
    """A Shapely polygon or multipolygon, in the graph's coordinates."""
    outside: bool = False
    """Whether the region is all that lies outside the outline."""


class Stop(NamedTuple):
    """A place where a crew has work to do. The printed order gives each a close-up."""

    name: str
    """Such as "Barrier 3", with the number that the layers give it."""
    place: str
    """Such as "Mill Lane at High Street"."""
    edge: int
    point: Points | None
    """In the graph's coordinates."""
    facts: Mapping[str, str]
    """What to do there, under headings such as "Faces" and "Signs". Empty ones are left out."""
    cautions: Sequence[str] = ()
    bearing: float | None = None
    """Of the traffic that it faces, as that drives up to it: in degrees clockwise from north."""


class Faces(NamedTuple):
    """An embedding, as in the contract."""

    sizes: Ids
    darts: Ids
    left: Ids
    right: Ids
    follows_coordinates: bool


class Listed(NamedTuple):
    """Places from a file."""

    vertices: Ids
    labels: Sequence[Any]
    """What the file calls each."""


class DistanceTable(NamedTuple):
    """A row for each source and a column for each target; or, flat, one for each pair."""

    sources: Listed
    targets: Listed
    values: NDArray[np.float64]


class Geometry(NamedTuple):
    points: Points
    lines: Shapes
    geographic: bool
    crs: str | None
    caveat: str
    """Which positions are made up, if any are."""
    is_layout: bool = False


@dataclass(frozen=True, eq=False)
class Scene:
    """A graph and an answer, ready for any writer."""

    graph: Graph
    title: str
    subtitle: str
    layers: Sequence[Layer] = ()
    """From the bottom up."""
    marks: Sequence[Mark] = ()
    faces: Faces | None = None
    distances: DistanceTable | None = None
    areas: Sequence[Area] = ()
    table: dict[str, list[Any]] | None = None
    """The columns of the CSV, such as a plan's work order, if it is not to list the layers."""
    stops: Sequence[Stop] = ()
    """For the printed order."""
    refusal: str = ""
    """Why there is no order, if the answer is not one that a crew may put up."""
    warnings: Sequence[str] = ()
    report: str = ""
    """The whole answer in words, for a page that stands alone."""

    @property
    def credit(self) -> str:
        """What the map's licence asks to have shown with it."""
        credit = self.graph.labels.credit
        return credit and f"Map data {credit}"

    def network_table(self, edges: Ids) -> dict[str, list[Any]]:
        table = {"role": ["network"] * len(edges), **wording.edge_columns(self.graph, edges)}
        if self.faces is not None:
            table["left_face"] = self.faces.left[edges].tolist()
            table["right_face"] = self.faces.right[edges].tolist()
        return table

    @cached_property
    def geometry(self) -> Geometry:
        graph, labels, faces = self.graph, self.graph.labels, self.faces
        points = graph.coordinates
        tangled = faces is not None and not faces.follows_coordinates
        if faces and tangled and 0 < graph.num_edges <= _MOST_EDGES_UNTANGLED:
            from oddpath_client.drawing.layout import layout

            caveat = "Positions are a layout of the embedding, not a map"
            return Geometry(*layout(graph, (faces.sizes, faces.darts)), False, None, caveat, True)

        known = np.zeros(0, bool) if points is None else np.isfinite(points).all(axis=1)
        if points is None or not known.any() or not np.ptp(points[known], axis=0).any():
            from oddpath_client.drawing.layout import layout

            caveat = "No coordinates were given: positions are a layout, not a map"
            return Geometry(*layout(graph), False, None, caveat, True)

        caveat = ""
        if not known.all():
            from oddpath_client.drawing.layout import fill_gaps

            points = fill_gaps(graph, points)
            missing = wording.counted(int((~known).sum()), "vertex", "vertices")
            caveat = f"Positions are guessed for {missing} without coordinates"
        lines = edge_lines(graph, points, labels.shapes)
        return Geometry(points, lines, labels.geographic, labels.crs, caveat)
