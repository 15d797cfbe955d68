"""What a file or a library knew about a graph beyond its arrays. Never sent to a server."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from oddpath_client.graph.links import LinkColumns

Names = Sequence[Hashable] | NDArray[Any]
Item = TypeVar("Item")

# Lines are copied this many at a time. The positions of all their points at once would take more
# memory than the points do, and smaller blocks only add steps in Python.
_BLOCK = 8192


OSM_CREDIT = "© OpenStreetMap contributors"


class Pairs(Sequence[tuple[int, int]]):
    """Keys that are just each edge's two ends, made only when they are read."""

    def __init__(self, tails: NDArray[Any], heads: NDArray[Any]) -> None:
        self._tails, self._heads = tails, heads

    def __len__(self) -> int:
        return len(self._tails)

    def __getitem__(self, at: Any) -> Any:
        tail, head = self._tails[at], self._heads[at]
        return Pairs(tail, head) if np.ndim(tail) else (int(tail), int(head))


@dataclass(frozen=True, eq=False)
class Shapes:
    """The line of edge `e`, from tail to head, is `points[first_point[e]:first_point[e + 1]]`.

    An edge with no points is straight.
    """

    first_point: NDArray[np.int64]
    points: NDArray[np.float64]

    @classmethod
    def from_lines(cls, lines: Sequence[NDArray[np.float64]]) -> "Shapes":
        first_point = np.cumsum([0, *map(len, lines)], dtype=np.int64)
        return cls(first_point, np.concatenate([np.empty((0, 2)), *lines]))

    @property
    def sizes(self) -> NDArray[np.int64]:
        return np.diff(self.first_point)

    def line(self, edge: int) -> NDArray[np.float64]:
        return self.points[self.first_point[edge] : self.first_point[edge + 1]]

    def take(self, edges: NDArray[Any], backwards: NDArray[np.bool_] | bool = False) -> "Shapes":
        """The lines of `edges`, some or all of them turned round."""
        sizes = self.sizes[edges]
        first_point = np.concatenate([[0], np.cumsum(sizes)])
        start = np.where(backwards, self.first_point[edges + 1] - 1, self.first_point[edges])
        step = np.broadcast_to(np.where(backwards, np.int8(-1), np.int8(1)), sizes.shape)
        points = np.empty((first_point[-1], 2))
        for at in range(0, len(sizes), _BLOCK):
            block, bounds = slice(at, at + _BLOCK), first_point[at : at + _BLOCK + 1]
            place = np.arange(bounds[0], bounds[-1]) - np.repeat(bounds[:-1], sizes[block])
            first, direction = (np.repeat(each[block], sizes[block]) for each in (start, step))
            points[bounds[0] : bounds[-1]] = self.points.take(first + direction * place, axis=0)
        return Shapes(first_point, points)


class Landmarks(NamedTuple):
    """Named places beside the network, such as a hospital or a station."""

    names: Sequence[str]
    kinds: Sequence[str]
    points: NDArray[np.float64]
    """A row of x and y for each, in the graph's coordinates."""


class MappedLine(NamedTuple):
    """A bus or tram line as OpenStreetMap has it."""

    name: str
    mode: str
    way_ids: NDArray[np.int64]
    """The roads that it takes."""
    tracks: Shapes
    """Its rails, which are drawn apart from the roads that they lie in."""


@dataclass(frozen=True, eq=False)
class Labels:
    """Names, shapes and remarks that go with a graph."""

    vertex_names: Names | None = None
    """The source's own name for each vertex; None where that is its id."""
    edge_keys: Names | None = None
    """The source's own key for each edge: a link id, or NetworkX's `(u, v, key)`."""
    edge_names: Sequence[str] | None = None
    """Street names, empty where there is none."""
    shapes: Shapes | None = None
    geographic: bool = False
    """Whether coordinates are longitude and latitude."""
    crs: str | None = None
    street_map: bool = False
    weight_name: str | None = None
    """The column that served as the weight, in words fit for output; "unit" if none did."""
    by_name: bool = False
    """Whether calls take, and results give, `vertex_names` and `edge_keys` in place of ids."""
    warnings: tuple[str, ...] = ()
    vertex_aliases: Sequence[str] | None = None
    """A second name for each vertex, such as its town. It may be empty, or shared."""
    opposite_keys: Names | None = None
    """For each edge, the key of the opposite arc that was merged into it, or else its own."""
    files: tuple[Path, ...] = ()
    """Those that the graph was read from, companions included."""
    read_with: Mapping[str, Any] = field(default_factory=dict, kw_only=True)
    """The arguments that `read_graph` was given, with which the file can be read again."""
    edge_classes: Sequence[str] | None = None
    """Road classes, such as OpenStreetMap's `highway`; empty where there is none."""
    street_ids: NDArray[np.int32] | None = None
    """A number for each edge, which the arcs of one street share."""
    landmarks: Landmarks | None = None
    counts: Mapping[str, int] = field(default_factory=dict)
    """What the reader counted, in words for `oddpath info`: `{"turn bans": 12}`."""
    parent_edges: NDArray[np.int32] | None = None
    """In a refined graph: the original edge that each edge is a piece of, or -1 if it is new."""
    planning_graph: Callable[[], Any] | None = None
    """Gives `Graph.for_planning`, where the file knows of ways that no legal route uses."""
    edge_aliases: Sequence[str] | None = None
    """For each edge, its street's other names and its road number, with ";" between them."""
    planning_columns: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """Road columns that only `Graph.for_planning` puts in `roads`. Paths don't need them, and they
    would change the graph's id."""
    way_ids: NDArray[np.int64] | None = None
    """For each edge, the OpenStreetMap way that it is part of."""
    mapped_lines: Sequence[MappedLine] = ()
    """`formats.transit.transit_lines` finds their edges."""
    stations: Landmarks | None = None
    """The map's hospitals, fire stations and ambulance stations."""
    lift_gates: Landmarks | None = None
    """Those that routes pass because no tag says who may."""
    exits: NDArray[np.int32] | None = None
    """The vertices at which a road runs off the map."""
    footways: Callable[[], Any] | None = None
    """Gives the graph of the ways that no plan on this map closes, though a car may fit on them."""
    credit: str = ""
    """What the data's licence requires on anything that is drawn from it."""
    links: LinkColumns | None = None
    """Times, capacities and the like, for traffic questions."""

    @property
    def speed_limits(self) -> NDArray[np.float64] | None:
        """For each edge in km/h, or NaN where the map states none."""
        limits = self.links.values.get("speed_limit") if self.links else None
        return None if limits is None else limits[:, 0]

    @property
    def travel_seconds(self) -> NDArray[np.float64] | None:
        """For each edge on an empty road, whatever the weight is. None if the file can't tell."""
        links = self.links
        if links is None or links.seconds_per_unit is None or "time" not in links.values:
            return None
        seconds = links.values["time"][:, 0] * links.seconds_per_unit
        return None if np.isnan(seconds).any() else seconds

    def for_edges(
        self, edges: NDArray[Any], backwards: NDArray[np.bool_] | bool = False
    ) -> "Labels":
        """The labels of a graph made of `edges`, some or all of them turned round."""
        return replace(
            self,
            edge_keys=pick(self.edge_keys, edges),
            edge_names=pick(self.edge_names, edges),
            opposite_keys=pick(self.opposite_keys, edges),
            edge_classes=pick(self.edge_classes, edges),
            edge_aliases=pick(self.edge_aliases, edges),
            street_ids=None if self.street_ids is None else renumbered(self.street_ids[edges]),
            parent_edges=None if self.parent_edges is None else self.parent_edges[edges],
            way_ids=None if self.way_ids is None else self.way_ids[edges],
            planning_graph=None,
            planning_columns={name: each[edges] for name, each in self.planning_columns.items()},
            links=self.links and self.links.take(edges, backwards),
            shapes=None if self.shapes is None else self.shapes.take(edges, backwards),
        )


def renumbered(ids: NDArray[Any]) -> NDArray[np.int32]:
    return np.unique(ids, return_inverse=True)[1].astype(np.int32)


def pick(values: Sequence[Item] | NDArray[Any] | None, ids: NDArray[Any]) -> Sequence[Item] | None:
    if isinstance(values, Pairs):
        return values[ids]
    if isinstance(values, np.ndarray):
        return values[ids].tolist()
    return None if values is None else [values[at] for at in ids.tolist()]
