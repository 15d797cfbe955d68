"""Which arcs are one street, and the graph for planning that a table's streets make."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oddpath_client.geo.directions import BACKWARD, BOTH, FORWARD
from oddpath_client.graph import Graph, Shapes
from oddpath_client.graph.checks import Ids
from oddpath_client.graph.labels import pick
from oddpath_client.graph.opposites import opposite_arcs
from oddpath_client.graph.roads import Roads
from oddpath_wire.roads import ATTRIBUTES

Positions = NDArray[np.int64]


def opposites_among(graph: Graph, edges: Positions, backwards: Any = False) -> Positions:
    """For each of `edges`, the one of them that runs back along the same course, or -1."""
    backwards, shapes = np.broadcast_to(backwards, len(edges)), graph.labels.shapes
    tails, heads = graph.tails[edges].astype(np.int64), graph.heads[edges].astype(np.int64)
    tails, heads = np.where(backwards, heads, tails), np.where(backwards, tails, heads)
    # Comparing shapes takes a copy of them, so only those with an edge between the same ends go on.
    near = np.flatnonzero(np.isin(tails << 32 | heads, heads << 32 | tails))
    found = opposite_arcs(
        tails[near].astype(np.int32),
        heads[near].astype(np.int32),
        graph.weights[edges[near]],
        shapes and shapes.take(edges[near], backwards[near]),
    )
    opposite = np.full(len(edges), -1)
    opposite[near] = np.where(found < 0, -1, edges[near][found])
    return opposite


def street_ids(graph: Graph, ways: Any, one_way_streets: Any = False) -> Ids:
    """A street for each edge, which a one-way edge shares with the one that runs back along it.

    `one_way_streets` are paired only where they are drawn, which shows that they coincide.
    """
    ways, shapes = np.broadcast_to(ways, graph.num_edges), graph.labels.shapes
    apart = one_way_streets & (True if shapes is None else shapes.sizes == 0)
    arcs = np.flatnonzero((ways != BOTH) & np.logical_not(apart))
    opposite = opposites_among(graph, arcs, ways[arcs] == BACKWARD)
    first = np.arange(graph.num_edges)
    first[arcs] = np.where(opposite < 0, arcs, np.minimum(arcs, opposite))
    return (np.cumsum(first == np.arange(graph.num_edges), dtype=np.int32) - 1)[first]


def subgraph(
    graph: Graph, edges: Positions, all_vertices: bool = False, isolated: bool = True
) -> tuple[Graph, Positions]:
    """The graph of `edges` without the vertices that only others touch, and its vertices' ids.

    With `all_vertices` those stay too. Without `isolated`, the ones that no edge touches go.
    """
    kept = np.full(graph.num_vertices, isolated)
    kept[graph.tails] = kept[graph.heads] = all_vertices
    kept[graph.tails[edges]] = kept[graph.heads[edges]] = True
    vertices, new_id = np.flatnonzero(kept), np.cumsum(kept) - 1
    labels = graph.labels.for_edges(edges)
    if len(vertices) < graph.num_vertices:
        names = labels.vertex_names
        labels = replace(
            labels,
            vertex_names=names[vertices]
            if isinstance(names, np.ndarray)
            else pick(names, vertices),
            vertex_aliases=pick(labels.vertex_aliases, vertices),
        )
    columns = {name: column[edges] for name, column in graph.roads.filled.items()}
    if not np.any(columns.get("access", 0)):
        columns.pop("access", None)
    part = Graph(
        new_id[graph.tails[edges]],
        new_id[graph.heads[edges]],
        graph.weights[edges],
        len(vertices),
        None if graph.coordinates is None else graph.coordinates[vertices],
        zones=new_id[graph.zones[kept[graph.zones]]],
        labels=labels,
        roads=Roads(**columns),
    )
    return part, vertices


class Planning:
    """Makes the graph for planning when it is first asked for. Unlike a closure, it pickles.

    Args:
        legal: the graph that the caller has.
        whole: the file's edges, of which `passable` are not in `legal`.
        vertices: the id in `whole` of each vertex of `legal`.
    """

    def __init__(
        self,
        legal: Graph,
        whole: Graph | None = None,
        passable: Positions | None = None,
        vertices: Positions | None = None,
    ) -> None:
        self._legal, self._whole, self._passable, self._vertices = legal, whole, passable, vertices
        self._made: Graph | None = None

    def __call__(self) -> Graph:
        if self._made is None:
            legal = self._legal
            streets = legal.labels.street_ids
            if streets is None:
                streets = street_ids(legal, FORWARD if legal.directed else BOTH)
            made = legal.with_roads(replace(legal.roads, streets=streets))
            made.labels = replace(legal.labels, street_ids=streets, planning_graph=None)
            if self._whole and self._passable is not None and self._vertices is not None:
                made = _extended(made, self._whole, self._passable, self._vertices)
            self._made = made
        return self._made


def _extended(legal: Graph, whole: Graph, passable: Positions, vertices: Positions) -> Graph:
    """`legal`, and after its own vertices and edges those that are only passable."""
    order = np.r_[vertices, np.setdiff1d(np.arange(whole.num_vertices), vertices)]
    new_id = np.argsort(order)
    own, added = legal.labels, whole.labels.for_edges(passable)
    # Signs don't matter on a passable way, so one arc stands for it, whichever way it runs.
    ids = added.street_ids
    if ids is None:
        ids = street_ids(subgraph(whole, passable)[0], FORWARD)
    streets = np.r_[legal.roads.streets, ids + legal.roads.streets.max(initial=-1) + 1]

    def joined(name: str) -> Any:
        first, second = getattr(own, name), getattr(added, name)
        return None if first is None or second is None else [*first, *second]

    keys = joined("edge_keys")
    labels = replace(
        own,
        vertex_names=pick(added.vertex_names, order),
        vertex_aliases=pick(added.vertex_aliases, order),
        edge_keys=keys,
        opposite_keys=keys and own.opposite_keys and [*own.opposite_keys, *keys[legal.num_edges :]],
        edge_names=joined("edge_names"),
        edge_aliases=joined("edge_aliases"),
        edge_classes=joined("edge_classes"),
        shapes=own.shapes and added.shapes and _joined_shapes(own.shapes, added.shapes),
        street_ids=streets.astype(np.int32),
        parent_edges=np.r_[: legal.num_edges, np.full(len(passable), -1)].astype(np.int32),
        planning_columns={},
        # No trip takes a passable way, so any edge's values will do for it.
        links=own.links and own.links.take(np.r_[: legal.num_edges, np.zeros_like(passable)]),
    )
    columns = {
        name: np.r_[legal.road_column(name), whole.road_column(name)[passable]]
        for name in ATTRIBUTES
        if name in whole.roads.filled or name in whole.labels.planning_columns
    }
    return Graph(
        np.r_[legal.tails, new_id[whole.tails[passable]]],
        np.r_[legal.heads, new_id[whole.heads[passable]]],
        np.r_[legal.weights, whole.weights[passable]],
        whole.num_vertices,
        None if whole.coordinates is None else whole.coordinates[order],
        legal.directed,
        zones=new_id[whole.zones],
        labels=labels,
        roads=replace(legal.roads, streets=streets, **columns),
    )


def _joined_shapes(first: Shapes, second: Shapes) -> Shapes:
    first_point = np.r_[first.first_point, second.first_point[1:] + first.first_point[-1]]
    return Shapes(first_point, np.concatenate([first.points, second.points]))
