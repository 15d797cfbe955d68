"""Turn restrictions: from relations over ways to bans over arcs."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from oddpath_client.formats.filetypes.osm.elements import Extract, distinct, is_among
from oddpath_client.geo.noding.lines import Indices, Positions
from oddpath_client.graph.labels import Shapes
from oddpath_client.roads.profiles import Vehicle
from oddpath_client.roads.turns import Turn, binding_turn

Route = tuple[int, ...]
"""Arcs in travel order."""

_MOST_PAIRS = 1000
"""Of a `from` way and a `to` way in one relation. A `no_entry` has a handful, the others one."""

_MOST_STEPS = 2000
"""The search along a relation's via ways gives up after this many arcs. A real chain has dozens,
but a tangle of ways could have more routes than can be listed."""

_ANGLES = {"straight_on": 0, "left_turn": 90, "right_turn": -90, "u_turn": 180}
_LEEWAY = 67.5
"""In degrees. A slanting side street still counts as a turn, but the road ahead does not."""


class TurnRestriction(NamedTuple):
    id: int
    turn: Turn
    from_ways: list[int]
    via_ways: list[int]
    via_nodes: list[int]
    to_ways: list[int]


class Arcs(NamedTuple):
    """The legal arcs of a graph."""

    ids: Positions
    way_ids: Positions
    tails: Positions
    """The names of vertices, which are node ids."""
    heads: Positions
    shapes: Shapes
    """By arc id."""


class TurnBans(NamedTuple):
    bans: list[Route]
    num_applied: int
    broken: list[int]
    """The relations whose ways are all in the graph, but do not join up as they say."""


def restrictions_of(extract: Extract, vehicle: Vehicle, moved_to: Indices) -> list[TurnRestriction]:
    """Those that bind the vehicle. `moved_to` gives the spot that snapping merged each into."""
    # Thousands of restrictions have the same few sets of tags.
    turn_of = cache(lambda tags: binding_turn(dict(tags), vehicle))
    vias = distinct(np.array([n for each in extract.relations for n in each.ids_of("node")], int))
    merged = extract.node_ids[moved_to[extract.node_ids.searchsorted(vias)]]
    node_of = dict(zip(vias.tolist(), merged.tolist(), strict=True))
    restrictions = []
    for each in extract.relations:
        if turn := turn_of(tuple(each.tags.items())):
            ways: dict[str, list[int]] = {"from": [], "via": [], "to": []}
            nodes = []
            for kind, number, role in dict.fromkeys(each.members):
                if kind == "way" and role in ways:
                    ways[role].append(number)
                elif (kind, role) == ("node", "via"):
                    nodes.append(node_of[number])
            first, via, last = ways.values()
            restrictions.append(TurnRestriction(each.id, turn, first, via, nodes, last))
    return restrictions


def turn_bans(restrictions: list[TurnRestriction], arcs: Arcs) -> TurnBans:
    if not restrictions:
        return TurnBans([], 0, [])
    nearby = _Neighbourhood(restrictions, arcs)
    bans: dict[Route, None] = {}
    num_applied, broken = 0, []
    for each in restrictions:
        routes = list(nearby.routes(each))
        bans |= dict.fromkeys(nearby.deviations(routes) if each.turn.only else routes)
        num_applied += bool(routes)
        if not routes and nearby.is_broken(each):
            broken.append(each.id)
    return TurnBans(list(bans), num_applied, broken)


class _Neighbourhood:
    """The arcs of the restrictions' ways, and the arcs that leave a prescribed route."""

    def __init__(self, restrictions: list[TurnRestriction], arcs: Arcs) -> None:
        ways = [way for each in restrictions for way in _ways(each)]
        named = is_among(arcs.way_ids, ways)
        # Only a prescribed turn bans the arcs of ways that it does not name.
        leading = [way for each in restrictions if each.turn.only for way in _ways(each)]
        near = named | is_among(arcs.tails, arcs.heads[is_among(arcs.way_ids, leading)])
        self._shapes = arcs.shapes
        self._of_way: dict[int, list[int]] = defaultdict(list)
        self._out_of: dict[int, list[int]] = defaultdict(list)
        ids, *columns = (a[near].tolist() for a in (arcs.ids, arcs.way_ids, arcs.tails, arcs.heads))
        self._way, self._tail, self._head = (dict(zip(ids, each, strict=True)) for each in columns)
        for arc, way, tail in zip(ids, *columns[:2], strict=True):
            self._of_way[way].append(arc)
            self._out_of[tail].append(arc)

    def routes(self, restriction: TurnRestriction) -> Iterator[Route]:
        """The routes that the relation describes."""
        if len(restriction.from_ways) * len(restriction.to_ways) > _MOST_PAIRS:
            return
        for first, last in product(restriction.from_ways, restriction.to_ways):
            if restriction.via_ways:
                yield from self._over_ways(first, set(restriction.via_ways), last)
                continue
            # With no via at all, the turn is wherever two different ways meet.
            nodes = restriction.via_nodes
            turns = [
                (arc, onward)
                for arc in self._of_way[first]
                if self._head[arc] in nodes or (not nodes and first != last)
                for onward in self._out_of[self._head[arc]]
                if self._way[onward] == last
            ]
            yield from self._by_angle(turns, restriction.turn.kind) if len(turns) > 1 else turns

    def _over_ways(self, first: int, via: set[int], last: int) -> list[Route]:
        """Routes from `first` to `last` over all the `via` ways, in whatever order."""
        routes: list[Route] = []
        stack: list[Route] = [(arc,) for arc in self._of_way[first]]
        for _ in range(_MOST_STEPS):
            if not stack:
                return routes
            route = stack.pop()
            passed = {self._head[arc] for arc in route}
            complete = via <= {self._way[arc] for arc in route[1:]}
            for onward in self._out_of[self._head[route[-1]]]:
                if complete and self._way[onward] == last:
                    routes.append((*route, onward))
                elif self._way[onward] in via and self._head[onward] not in passed:
                    stack.append((*route, onward))
        return []

    def _by_angle(self, turns: list[tuple[int, int]], kind: str) -> list[tuple[int, int]]:
        """Where a way runs through the via node, the turns that look like the one that is named."""
        if kind not in _ANGLES:
            return turns

        def misfit(turn: tuple[int, int]) -> float:
            before, after = map(self._shapes.line, turn)
            angle = _bearing(*before[-2:].tolist()) - _bearing(*after[:2].tolist())
            return abs((angle - _ANGLES[kind] + 180) % 360 - 180)

        ranked = sorted((misfit(turn), turn) for turn in turns)
        best: dict[int, tuple[int, int]] = {}
        for degrees, turn in ranked:
            if degrees <= _LEEWAY or not best:
                best.setdefault(turn[0], turn)
        return list(best.values())

    def deviations(self, routes: list[Route]) -> Iterator[Route]:
        """Each way of starting on one of the prescribed routes and then leaving them all."""
        starts = dict.fromkeys(route[:size] for route in routes for size in range(1, len(route)))
        allowed = {*starts, *routes}
        for start in starts:
            for onward in self._out_of[self._head[start[-1]]]:
                if (*start, onward) not in allowed:
                    yield (*start, onward)

    def is_broken(self, restriction: TurnRestriction) -> bool:
        """For a relation with no route. One that only repeats a one-way sign is not broken."""
        first, last = restriction.from_ways, restriction.to_ways
        # A ban on turning round in mid-street has no vertex, and no route turns there anyway.
        if not first or not last or first == last:
            return False
        ends = [
            {end[arc] for arc in self._of_way[way] for end in (self._tail, self._head)}
            for way in _ways(restriction)
        ]
        if not all(ends):
            return False
        if restriction.via_nodes:
            return any(each.isdisjoint(restriction.via_nodes) for each in ends)
        via = set().union(*ends[len(first) : -len(last)])
        return ends[0].isdisjoint(via or ends[-1]) or ends[-1].isdisjoint(via or ends[0])


def _ways(restriction: TurnRestriction) -> list[int]:
    return [*restriction.from_ways, *restriction.via_ways, *restriction.to_ways]


def _bearing(start: list[float], end: list[float]) -> float:
    """In degrees clockwise from north."""
    east = ((end[0] - start[0] + 180) % 360 - 180) * math.cos(math.radians(start[1]))
    return math.degrees(math.atan2(east, end[1] - start[1]))
