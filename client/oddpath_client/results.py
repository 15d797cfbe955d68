"""The answers. Edges and vertices are ids, or the caller's own keys and names if it gave some."""

# A Lazy is a descriptor, not a default value that instances would share.
# ruff: noqa: RUF009

import enum
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import Any

from oddpath_client.conveniences import ResultMethods
from oddpath_client.graph import Graph
from oddpath_client.lazy import Groups, Lazy, abridged


class Status(enum.StrEnum):
    """How sure an answer is. Having no solution is a result, not an error."""

    OPTIMAL = "OPTIMAL"
    """Proven best."""
    FEASIBLE = "FEASIBLE"
    """Valid, and no answer costs less than the lower bound."""
    INFEASIBLE = "INFEASIBLE"
    """Proven not to exist."""
    UNKNOWN = "UNKNOWN"
    """The time ran out with neither an answer nor a proof."""

    def __repr__(self) -> str:
        return f"Status.{self.name}"


@dataclass(frozen=True, repr=False)
class _Record:
    def __repr__(self) -> str:
        names = (each.name for each in fields(self) if each.repr)
        shown = (f"{name}={abridged(getattr(self, name))}" for name in names)
        return f"{type(self).__name__}({', '.join(shown)})"

    def __getstate__(self) -> dict[str, Any]:
        # An unread field would take all of the graph's names along into a pickle.
        return {each.name: getattr(self, each.name) for each in fields(self)}


@dataclass(frozen=True, repr=False)
class _Answer(_Record, ResultMethods):
    """An answer about a graph, which can be shown on that graph's map."""

    @property
    def graph(self) -> Graph | None:
        """The graph that the answer is about. None if it was given by id, and after pickling."""
        return self.__dict__.get("_graph")

    @property
    def trip(self) -> Any:
        """The `Trip` whose ends were asked about, if they came from one. None after pickling."""
        return self.__dict__.get("_trip")


@dataclass(frozen=True, repr=False)
class Result(_Answer):
    """What every answer says about itself. Results that differ only in `seconds` are equal."""

    status: Status
    cost: float | None
    """The sum of the weights of `edges`, or None if there is no answer."""
    lower_bound: float | None
    """No answer costs less."""
    method: str
    """The algorithm that answered."""
    seconds: float = field(compare=False)
    """The time spent in the solver."""
    edges: Lazy[list[Any]] = Lazy()
    ignored_rules: bool = field(default=False, kw_only=True, repr=False)
    """Whether the graph has turn bans or limited access that this solver could not honour."""
    time_limit_cap: float | None = field(default=None, kw_only=True, repr=False)
    """The server's cap on `time_limit` in seconds, if that cut the search short."""


@dataclass(frozen=True, repr=False)
class Route(Result):
    """A path or a walk, in travel order. It has one more vertex than edges, or none of either."""

    vertices: Lazy[list[Any]] = Lazy()


@dataclass(frozen=True, repr=False)
class CoveringWalk(Route):
    """A walk that visits every vertex."""

    separated: tuple[Any, Any] | None = field(kw_only=True)
    """If there is no such walk: two vertices that no walk joins."""


@dataclass(frozen=True, repr=False)
class Diversion(Result):
    """The `edges` to close so that all traffic crosses `via`, whose weight `cost` leaves out."""

    via: Any = field(kw_only=True)
    route: Route | None = field(kw_only=True)
    """The shortest route left open. None without a diversion, or in a scan without routes."""

    @property
    def vertices(self) -> list[Any]:
        """Those of `route`."""
        return [] if self.route is None else self.route.vertices


@dataclass(frozen=True, repr=False)
class Path(_Record):
    """One of several disjoint paths, in travel order. Iterating over it gives its edges."""

    edges: Lazy[list[Any]] = Lazy()
    vertices: Lazy[list[Any]] = Lazy()

    def __len__(self) -> int:
        return len(self.edges)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.edges)

    def __getitem__(self, index: int | slice) -> Any:
        return self.edges[index]


@dataclass(frozen=True, repr=False)
class DisjointPaths(Result):
    """`edges` and `cost` are those of all the `paths` together.

    Removing the edges `cut` and the `cut_vertices` separates the ends, which proves that there
    can be no more paths than there are of those. Both are empty if the count asked for was met.
    """

    paths: Lazy[list[Path]] = Lazy()
    cut: Lazy[list[Any]] = Lazy()
    cut_vertices: Lazy[list[Any]] = Lazy()


@dataclass(frozen=True, repr=False)
class Embedding(_Answer):
    """A way to draw a graph without crossings, or the finding that there is none.

    On a graph with the caller's own names, `rotation` is a dict by name.
    """

    is_planar: bool
    method: str
    seconds: float = field(compare=False)
    num_faces: int
    """Each component with an edge has an outer face of its own."""
    faces: Groups
    """The edges around each face, going so that the face is on the left. A bridge comes twice."""
    rotation: Lazy[Groups | dict[Any, list[Any]]] = Lazy()
    """The edges around each vertex, anticlockwise, as `Graph` takes them. A loop comes twice."""
    kuratowski_edges: Lazy[list[Any]] = Lazy()
    """If asked for, and the graph is not planar: a subdivision of K5 or K3,3."""
    dual: Graph | None = field(default=None, compare=False)
    """A vertex for each face, and for each edge one of weight 1 from its left to its right."""


@dataclass(frozen=True)
class HierarchyInfo:
    """A contraction hierarchy that is ready for queries."""

    num_shortcuts: int
    core_size: int
    """The vertices left uncontracted, because contracting them would add too many shortcuts."""
    seconds: float = field(compare=False)


@dataclass(frozen=True)
class GraphInfo:
    """A graph that a server holds."""

    id: str
    num_vertices: int
    num_edges: int
    directed: bool
    has_coordinates: bool
    has_hierarchy: bool
    memory_bytes: int
    """With all that is derived from it; 0 if it is only on disk."""
    persistent: bool
    """Whether it is on disk, and so outlives the server process."""
    damaged: bool
    """Whether its file failed a check. Uploading it again mends that."""


@dataclass(frozen=True)
class GraphStructure:
    """How a graph is put together, ignoring direction. Sizes count vertices."""

    num_components: int
    largest_component: int
    num_loops: int
    num_parallel_edges: int
    is_planar: bool
    is_cactus: bool
    num_blocks: int
    num_bridges: int
    num_cycle_blocks: int
    largest_block: int
    num_cut_vertices: int
