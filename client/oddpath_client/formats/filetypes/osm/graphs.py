"""The two graphs of a road map: the legal one, and the finer one that plans are made on."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from oddpath_client.formats.filetypes.osm import cutting
from oddpath_client.formats.filetypes.osm.cutting import Edges
from oddpath_client.formats.filetypes.osm.elements import distinct
from oddpath_client.formats.filetypes.osm.restrictions import Arcs, TurnBans, turn_bans
from oddpath_client.formats.filetypes.osm.road_map import Flags, RoadMap
from oddpath_client.formats.options import TIME
from oddpath_client.formats.tables.headings import UNIT
from oddpath_client.geo.geometry import line_lengths
from oddpath_client.geo.noding.lines import BLOCK, Lines, Positions
from oddpath_client.graph import Graph, Labels
from oddpath_client.graph.checks import Reals
from oddpath_client.graph.labels import Shapes
from oddpath_client.graph.links import LinkColumns, Quantity
from oddpath_client.graph.roads import Roads
from oddpath_client.roads.access import PASSABLE
from oddpath_client.roads.topology import chained_streets
from oddpath_client.roads.u_turns import with_u_turn_bans

LENGTH = "length"

_FAR_SIDE = 10**12
"""Added to a barrier's node id to name its second side, and again for its third. It is far above
OpenStreetMap's ids, and keeps the names exact in JavaScript."""


class Measures(NamedTuple):
    weight: str
    """`LENGTH`, `TIME` or `UNIT`."""
    cost: str | None
    """Likewise, if one of those serves as the cost of a barrier."""
    way_costs: Reals | None
    """Otherwise the cost of a barrier on each way, if there is one."""


class _Layout(NamedTuple):
    """The order of a graph's vertices and arcs."""

    ports: Positions
    rows: Positions
    """For each arc, its row of `Edges`."""
    returns: Flags
    """For each arc, whether it is the way back along a two-way edge."""
    directed: bool


class Graphs:
    """Builds the legal graph. Called, it gives the graph for planning, which it builds once."""

    def __init__(self, road_map: RoadMap, measures: Measures) -> None:
        self._map, self._measures = road_map, measures
        self._edges, self._keys = cutting.legal_edges(road_map)
        self._planning: Graph | None = None
        self._footways: Graph | None = None
        self.labels = Labels()
        """The labels that do not depend on the edges. The graph for planning takes them over."""

    def legal(self, directed: bool) -> tuple[Graph, TurnBans]:
        """Unless `directed`, it is undirected if no rule tells one direction from the other."""
        edges, rules = self._edges, self._map.rules
        uneven = edges.access[:, 0] != edges.access[:, 1]
        if TIME in (self._measures.weight, self._measures.cost):
            speeds = rules.speeds[cutting.ways_of(self._map, edges.starts)]
            uneven |= speeds[:, 0] != speeds[:, 1]
        if directed or uneven.any() or self._map.restrictions:
            graph, bans = self._legal(directed=True)
            if directed or uneven.any() or bans.bans:
                return graph, bans
            return self._legal(directed=False)[0], bans
        return self._legal(directed=False)

    def _legal(self, directed: bool) -> tuple[Graph, TurnBans]:
        edges, count = self._edges, len(self._keys)
        rows = np.r_[:count, np.flatnonzero(_has_return(edges) & directed)]
        ports = distinct(np.r_[edges.tails, edges.heads])
        self._layout = _Layout(ports, rows, np.arange(len(rows)) >= count, directed)
        return self._graph(edges, self._keys, self._layout)

    def __call__(self) -> Graph:
        if self._planning is None:
            self._planning = self._for_planning()
        return self._planning

    def footways(self) -> Graph:
        """The ways that sealing would add. A vertex at a fixed barrier has no position."""
        if self._footways is None:
            self()
            road_map = self._map
            edges, keys = cutting.footway_edges(road_map, self._planned)
            ports, ends = np.unique(np.r_[edges.tails, edges.heads], return_inverse=True)
            points = road_map.lines.points[cutting.spots_of(road_map, ports)]
            points[ports >= len(road_map.node_ids)] = np.nan
            ways = cutting.ways_of(road_map, edges.starts)
            labels = Labels(
                edge_keys=keys,
                edge_names=road_map.names[ways].tolist(),
                edge_classes=road_map.rules.classes[ways].tolist(),
                shapes=_shapes(road_map.lines, edges.starts, edges.stops),
                way_ids=road_map.way_ids[ways],
                geographic=True,
            )
            tails, heads = ends.reshape(2, -1)
            self._footways = Graph(tails, heads, coordinates=points, labels=labels)
        return self._footways

    def _for_planning(self) -> Graph:
        edges, added_keys, parents = cutting.planning_edges(self._map, self._edges, self._keys)
        legal, count, self._planned = self._layout, len(self._keys), edges
        added = np.arange(count, len(parents))
        # A loop has no arc back until it is cut, so even a first piece may still need one.
        needs_return = _has_return(edges) & legal.directed
        needs_return[legal.rows[legal.returns]] = False
        returns = np.flatnonzero(needs_return)
        layout = _Layout(
            np.r_[legal.ports, np.setdiff1d(np.r_[edges.tails, edges.heads], legal.ports)],
            np.r_[legal.rows, added, returns],
            np.r_[legal.returns, np.zeros(len(added), np.bool_), np.ones(len(returns), np.bool_)],
            legal.directed,
        )
        graph, _ = self._graph(edges, self._keys + added_keys, layout)
        return_of = np.arange(count)
        return_of[legal.rows[legal.returns]] = np.flatnonzero(legal.returns)
        parents = parents[layout.rows]
        parents[layout.returns] = return_of[parents[layout.returns]]
        graph.labels = replace(graph.labels, parent_edges=parents.astype(np.int32))
        return graph

    def _graph(self, edges: Edges, keys: list[str], layout: _Layout) -> tuple[Graph, TurnBans]:
        road_map, (ports, rows, returns, directed) = self._map, layout
        own_ways = cutting.ways_of(road_map, edges.starts)
        against = returns | (edges.access[:, 0] >= PASSABLE)[rows] & (
            edges.access[rows, 1] < PASSABLE
        )
        ways, side = own_ways[rows], against.astype(np.int8)
        by_port = np.argsort(ports, kind="stable")
        ends = by_port[np.searchsorted(ports[by_port], [edges.tails, edges.heads])]
        tails, heads = ends[side, rows], ends[1 - side, rows]
        lengths = line_lengths(_shapes(road_map.lines, edges.starts, edges.stops), True)[rows]
        entries = np.array([edges.starts, edges.stops])
        shapes = _shapes(road_map.lines, entries[side, rows], entries[1 - side, rows])
        spots = cutting.spots_of(road_map, ports)
        is_ferry = (road_map.rules.classes == "ferry")[own_ways]
        edge_keys = np.array(keys, np.object_)[rows]
        edge_keys[returns] += ":back"
        labels = replace(
            self.labels,
            vertex_names=(names := _vertex_names(road_map, ports)),
            edge_keys=edge_keys.tolist(),
            edge_names=road_map.names[ways].tolist(),
            edge_aliases=road_map.aliases[ways].tolist(),
            edge_classes=road_map.rules.classes[ways].tolist(),
            street_ids=chained_streets(ends[0], ends[1], edges.access, is_ferry)[rows],
            shapes=shapes,
            way_ids=road_map.way_ids[ways],
            exits=np.flatnonzero(road_map.exits[spots]).astype(np.int32),
            links=_links(road_map, ways, against, lengths),
            planning_columns={name: each[ways] for name, each in road_map.columns.items()},
        )

        def measure(name: str) -> Reals | None:
            if name == TIME:
                return np.asarray(3.6 * lengths / road_map.rules.speeds[ways, side])
            return None if name == UNIT else lengths

        access, (weight, cost, way_costs) = edges.access[rows, side], self._measures
        costs = measure(cost or UNIT) if way_costs is None else way_costs[ways]
        legal = np.flatnonzero((access < PASSABLE) & (directed and bool(road_map.restrictions)))
        arcs = Arcs(
            legal, road_map.way_ids[ways[legal]], names[tails[legal]], names[heads[legal]], shapes
        )
        bans = turn_bans(road_map.restrictions, arcs)
        roads = Roads(
            closure_costs=() if costs is None else costs, access=access if access.any() else ()
        )
        graph = Graph(
            tails,
            heads,
            measure(weight),
            coordinates=road_map.lines.points[spots],
            directed=directed,
            labels=labels,
            roads=roads.with_turn_bans(bans.bans) if bans.bans else roads,
        )
        if directed:
            # Only a plan has a vertex where a track or a car park joins, so no route turns there.
            no_turning = np.arange(len(ports)) >= len(self._layout.ports)
            no_turning |= road_map.exits[spots] & road_map.vehicle.is_large
            places = road_map.turning_places[spots], no_turning
            graph = with_u_turn_bans(graph, road_map.vehicle, _opposites(layout), *places)
        return graph, bans


def _opposites(layout: _Layout) -> Positions:
    """For each arc the one that runs back along it, or -1."""
    onward, back = np.flatnonzero(~layout.returns), np.flatnonzero(layout.returns)
    arc_of_row, opposite = np.empty_like(onward), np.full(len(layout.rows), -1)
    arc_of_row[layout.rows[onward]] = onward
    opposite[back] = arc_of_row[layout.rows[back]]
    opposite[opposite[back]] = back
    return opposite


def _links(road_map: RoadMap, ways: Positions, against: Flags, lengths: Reals) -> LinkColumns:
    rows = 2 * ways + against

    def of_edges(column: Reals) -> Reals:
        return np.c_[column, column[:, ::-1]].reshape(-1, 2).take(rows, axis=0)

    seconds = of_edges(3.6 / road_map.rules.speeds)
    seconds *= lengths[:, None]
    values: dict[Quantity, Reals] = {
        "time": seconds,
        "length": np.broadcast_to(lengths[:, None] / 1000, seconds.shape),
        "lanes": of_edges(road_map.lanes),
        "speed_limit": of_edges(road_map.rules.limits),
    }
    origins: dict[Quantity, str] = {
        "time": "lengths and speeds",
        "length": "km",
        "lanes": "'lanes'",
    }
    return LinkColumns(values, origins, seconds_per_unit=1.0)


def _has_return(edges: Edges) -> Flags:
    return np.asarray((edges.access.max(axis=1) < PASSABLE) & (edges.tails != edges.heads))


def _shapes(lines: Lines, firsts: Positions, lasts: Positions) -> Shapes:
    """The lines from entries to entries, either way. A gate's has its one point twice."""
    sizes, steps = np.maximum(np.abs(lasts - firsts) + 1, 2), np.sign(lasts - firsts)
    first_point = np.r_[0, np.cumsum(sizes)]
    points = np.empty((first_point[-1], 2))
    for at in range(0, len(sizes), BLOCK // 8):
        own = np.arange(at, min(at + BLOCK // 8, len(sizes)))
        low, high, edge = first_point[at], first_point[own[-1] + 1], np.repeat(own, sizes[own])
        entries = firsts[edge] + steps[edge] * (np.arange(low, high) - first_point[edge])
        points[low:high] = lines.points.take(lines.spot[entries], axis=0)
    return Shapes(first_point, points)


def _vertex_names(road_map: RoadMap, ports: Positions) -> Positions:
    names = road_map.node_ids[cutting.spots_of(road_map, ports)]
    far_sides = np.flatnonzero(ports >= len(road_map.node_ids))
    if np.abs(road_map.node_ids[[0, -1]]).max() >= _FAR_SIDE // 2:
        names[far_sides] = road_map.node_ids[-1] + 1 + np.arange(len(far_sides))
        return names
    sides: dict[int, int] = {}
    for vertex, node in zip(far_sides.tolist(), names[far_sides].tolist(), strict=True):
        sides[node] = sides.get(node, 0) + 1
        names[vertex] += sides[node] * _FAR_SIDE
    return names
