"""The methods that exchange a `Graph` with other libraries, through `formats/libraries/`."""

import os
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Self, TypedDict, Unpack, cast

from numpy.typing import ArrayLike

from oddpath_client.conveniences import library


class TableOptions(TypedDict, total=False):
    """The arguments of `read_graph` that apply to any table of attributes."""

    profile: str | None
    direction: str | None
    direction_codes: str | Mapping[Any, str] | None
    where: str | Sequence[str] | None
    speed: str | None
    vehicle_weight: float | None
    vehicle_height: float | None
    cost: str | None
    cost_table: str | os.PathLike[str] | None
    crs: Any


class LibraryConstructors:
    """The part of `Graph` that reads and makes the objects of NetworkX, SciPy and pandas."""

    @classmethod
    def from_networkx(
        cls, graph: Any, *, weight: str | None = None, **options: Unpack[TableOptions]
    ) -> Self:
        """Any NetworkX or OSMnx graph. Calls and results then use its node names and edge keys.

        Args:
            graph: its positions come from the node attributes `x` and `y`, `lon` and `lat`, or
                `pos`.
            weight: an edge attribute, "unit" or "time". By default it is chosen as for a file.
            options: as for `read_graph`, with edge attributes as the columns.

        >>> import networkx
        >>> from oddpath_client import Graph
        >>> Graph.from_networkx(networkx.path_graph(["Mill", "Quay", "Weir"])).edge_key(1)
        ('Quay', 'Weir')
        """
        return cast(Self, library("networkx_graphs").read(graph, weight, options))

    def to_networkx(self) -> Any:
        """This graph as a `MultiDiGraph` in OSMnx's terms. An undirected edge is an arc each way.

        Every route is a path in it, and so can go to `osmnx.routing.route_to_gdf` and
        `osmnx.plot_graph_route`. Nodes are called what results call them, and have `x` and `y`.
        Arcs have `edge` (what results call it), `weight` and `length`, and where they are known
        `name`, `highway` and `geometry`.
        """
        return library("networkx_graphs").write(self)

    @classmethod
    def from_scipy(
        cls, matrix: Any, *, directed: bool | None = None, coordinates: ArrayLike | None = None
    ) -> Self:
        """A square sparse matrix. Calls and results name an edge as `(row, column)`.

        Args:
            matrix: each stored entry, zeros too, is an edge from its row to its column.
            directed: by default a symmetric matrix is undirected, and any other is directed.
            coordinates: a row of x and y for each vertex.
        """
        return cast(Self, library("scipy_matrices").read(matrix, directed, coordinates))

    @classmethod
    def from_pandas(
        cls,
        edges: Any,
        source: Hashable | None = None,
        target: Hashable | None = None,
        *,
        weight: Hashable | None = None,
        nodes: Any = None,
        directed: bool | None = None,
        **options: Unpack[TableOptions],
    ) -> Self:
        """A data frame, read as a CSV file is. Calls and results use its names and its index.

        Args:
            edges: has a row for each edge or street.
            source: the column of tails. By default it is found by its name.
            target: the column of heads, likewise.
            weight: a column, "unit" or "time". By default it is found by its name.
            nodes: a frame of vertices, with an `id` column or indexed by name, and with `x` and
                `y` or `lon` and `lat`.
            directed: by default a column such as `oneway` decides. True reads rows that state no
                direction as arcs, and False ignores direction.
            options: as for `read_graph`.

        >>> import pandas
        >>> from oddpath_client import Graph
        >>> streets = {"from": ["Mill", "Quay"], "to": ["Quay", "Weir"], "oneway": [True, False]}
        >>> Graph.from_pandas(pandas.DataFrame(streets))
        <Graph: 3 vertices, 3 edges, directed>
        """
        frames = library("pandas_frames")
        return cast(Self, frames.read(edges, (source, target), weight, nodes, directed, options))

    @classmethod
    def from_geopandas(
        cls,
        edges: Any,
        nodes: Any = None,
        *,
        weight: Hashable | None = None,
        directed: bool | None = None,
        snap: float | None = None,
        join_crossings: bool = False,
        **options: Unpack[TableOptions],
    ) -> Self:
        """A GeoDataFrame of lines, read as a GIS file is; or OSMnx's edges and nodes.

        If the lines name their ends, calls and results use those names and the frame's index.
        Otherwise the lines are joined where they meet, and calls and results use ids.

        Args:
            edges: has a row for each line.
            nodes: has a point for each vertex. The two frames may come in either order.
            weight: a column, "unit" or "time". By default it is the length.
            directed: by default a column such as `oneway` decides. False ignores direction.
            snap: joins the ends of lines that miss by up to so many metres.
            join_crossings: makes a junction wherever two lines cross on one level.
            options: as for `read_graph`.

        >>> import geopandas
        >>> from oddpath_client import Graph
        >>> texts = ["LINESTRING (0 0, 90 0)", "LINESTRING (30 0, 30 40)"]
        >>> Graph.from_geopandas(geopandas.GeoSeries.from_wkt(texts)).weights.tolist()
        [30.0, 60.0, 40.0]
        """
        frames, joining = (
            library("geopandas_frames"),
            {"snap": snap, "join_crossings": join_crossings},
        )
        return cast(Self, frames.read(edges, nodes, weight, directed, joining, options))
