"""Plans by their definition in docs/problems/plans.md: a checker and an exhaustive oracle.

Nothing here comes from the solver. The checker takes linear time, so it also suits real towns.
"""

import heapq
import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count, product

import networkx as nx

OPEN, DESTINATION, PASSABLE = range(3)


@dataclass(frozen=True)
class Town:
    """The columns of a graph, as lists. Empty road columns have their defaults."""

    num_vertices: int
    tails: list
    heads: list
    weights: list
    directed: bool = True
    streets: list = field(default_factory=list)
    closure_costs: list = field(default_factory=list)
    access: list = field(default_factory=list)
    bans: list = field(default_factory=list)
    zones: list = field(default_factory=list)
    points: list = field(default_factory=list)

    @classmethod
    def of(cls, graph):
        """From the client's `Graph`."""
        roads = graph.roads
        columns = (roads.streets, roads.closure_costs, roads.access)
        return cls(
            graph.num_vertices,
            *(column.tolist() for column in (graph.tails, graph.heads, graph.weights)),
            graph.directed,
            *([*map(float if c is roads.closure_costs else int, c)] for c in columns),
            [tuple(ban) for ban in roads.turn_bans],
            [int(zone) for zone in graph.zones],
            [] if graph.coordinates is None else graph.coordinates.tolist(),
        )

    def cost(self, edge):
        return self.closure_costs[edge] if self.closure_costs else 1.0

    def kind(self, edge):
        return self.access[edge] if self.access else OPEN

    @cached_property
    def reversed(self):
        bans = [ban[::-1] for ban in self.bans]
        return replace(self, tails=self.heads, heads=self.tails, bans=bans)

    @cached_property
    def legal_arcs(self):
        """For each vertex, the edges that may be driven from it, and where they lead."""
        arcs = defaultdict(list)
        for edge, (tail, head) in enumerate(zip(self.tails, self.heads, strict=True)):
            if self.kind(edge) != PASSABLE:
                arcs[tail].append((edge, head))
                if not self.directed:
                    arcs[head].append((edge, tail))
        return arcs

    @cached_property
    def _rules(self):
        starts = {ban[:size] for ban in self.bans for size in range(len(ban))} | {()}
        return set(self.bans), starts, set(self.zones)

    def drive(self, memory, vertex, edge):
        """What a route must remember after one more edge, or None if it may not take that edge.

        A route's memory starts as (). It then has the last edges that may matter to a ban, and
        whether the route is leaving (0), on open roads (1) or arriving (2).
        """
        bans, starts, zones = self._rules
        recent, phase = memory or ((), 0)
        is_open = self.kind(edge) == OPEN
        if (memory and vertex in zones) or (is_open and phase == 2):
            return None
        if recent or (edge,) in starts:
            recent = (*recent, edge)
            if any(recent[at:] in bans for at in range(len(recent))):
                return None
            while recent not in starts:
                recent = recent[1:]
        return recent, 1 if is_open else 2 if phase else 0

    def explore(self, sources, advance):
        """The length of the shortest legal route to each `(vertex, stage)` that has one.

        Routes start in stage 0. `advance(stage, vertex, edge, head)` gives the next, or None.
        """
        ticket, seen, best = count(), set(), {}
        waiting = [(0.0, next(ticket), source, (), 0) for source in sources]
        while waiting:
            length, _, vertex, memory, stage = heapq.heappop(waiting)
            if (vertex, memory, stage) in seen:
                continue
            seen.add((vertex, memory, stage))
            best.setdefault((vertex, stage), length)
            for edge, head in self.legal_arcs[vertex]:
                after, onward = self.drive(memory, vertex, edge), advance(stage, vertex, edge, head)
                if after is not None and onward is not None and (head, after, onward) not in seen:
                    entry = (length + self.weights[edge], next(ticket), head, after, onward)
                    heapq.heappush(waiting, entry)
        return best


class Rulebook:
    """The rules for one pair of ends. Closures and checkpoints are sets of `street_of` numbers."""

    def __init__(self, town, sources, targets):
        self.town, self.areas = town, (set(sources), set(targets))
        self._distances = {}
        self._find_streets(set())
        self._uncut_street_of = self.street_of
        if not self.junctions >= (ends := {*sources, *targets}):
            self._find_streets(ends)
        self.parts = [self._largest_part(area) for area in self.areas]
        self.had_route = [self.length(end, set()) < math.inf for end in (0, 1)]
        self.served = self.round_trips(set())

    def _find_streets(self, ends_of_trip):
        town, segments, at = self.town, defaultdict(list), defaultdict(list)
        for edge, ends in enumerate(zip(town.tails, town.heads, strict=True)):
            segments[town.streets[edge] if town.streets else edge, *sorted(ends)].append(edge)
        for segment in segments:
            at[segment[1]].append(segment)
            at[segment[2]].append(segment)
        chains, inner = nx.utils.UnionFind(segments), set()
        for vertex, here in at.items():
            is_end = vertex in ends_of_trip
            if len(here) == 2 and here[0] != here[1] and here[0][0] == here[1][0] and not is_end:
                chains.union(*here)
                inner.add(vertex)
        self.junctions = set(range(town.num_vertices)) - inner
        self.street_of, self.ends, self.edges = {}, [], []
        for street, chain in enumerate(chains.to_sets()):
            self.edges.append([edge for segment in chain for edge in segments[segment]])
            self.street_of.update(dict.fromkeys(self.edges[-1], street))
            ends = [end for segment in chain for end in segment[1:] if end not in inner]
            self.ends.append(ends or [min(chain)[1]] * 2)

    def streets(self, edges):
        return {self.street_of[int(edge)] for edge in edges}

    def runs(self, street):
        """The pairs of junctions between which traffic may take the whole street."""
        found = []
        for start, finish in (self.ends[street], self.ends[street][::-1]):
            reached, waiting = {start}, [start]
            while waiting:
                for edge, head in self.town.legal_arcs[waiting.pop()]:
                    if self.street_of[edge] == street and head not in reached:
                        reached.add(head)
                        waiting.append(head)
            if finish in reached:
                found.append((start, finish))
        return found

    def _largest_part(self, area):
        if len(area) == 1:
            return area
        whole = nx.DiGraph(way for street in range(len(self.ends)) for way in self.runs(street))
        whole.add_nodes_from(area)
        size = {v: len(part) for part in nx.strongly_connected_components(whole) for v in part}
        parts = nx.strongly_connected_components(whole.subgraph(area))
        points = self.town.points

        def first_junction(part):
            return min((*points[v], v) if points else (v,) for v in part)

        return min(parts, key=lambda part: (-len(part), -size[min(part)], first_junction(part)))

    def distances(self, sources, closed, backward=False):
        key = frozenset(sources), frozenset(closed), backward
        if key not in self._distances:
            town, street = self.town.reversed if backward else self.town, self.street_of
            best = town.explore(sources, lambda _, v, e, w: None if street[e] in closed else 0)
            self._distances[key] = {vertex: length for (vertex, _), length in best.items()}
        return self._distances[key]

    def length(self, end, closed):
        """Of the shortest legal route from this end to the other."""
        best = self.distances(self.parts[end], closed)
        return min(best.get(vertex, math.inf) for vertex in self.parts[1 - end])

    def round_trips(self, closed):
        there, back = (self.distances(self.parts[0], closed, way) for way in (False, True))
        return self.junctions & there.keys() & back.keys()

    def pieces(self, removed):
        """What is still joined without these streets, whatever the signs say."""
        pieces = nx.utils.UnionFind()
        for area in self.areas:
            pieces.union(*area)
        for street, ends in enumerate(self.ends):
            if street not in removed:
                pieces.union(*ends)
        return pieces

    def can_use(self, street, start, finish, shut):
        """Whether a trip between the ends takes the street this way, and nothing else in `shut`."""

        def advance(stage, vertex, edge, head):
            if self.street_of[edge] != street:
                return None if self.street_of[edge] in shut else stage
            if stage == 1 or (stage == 0 and vertex == start):
                return 1 if head not in self.junctions else 2 if head == finish else None
            return None

        return any(
            self.town.explore(self.parts[end], advance).keys() & product(self.parts[1 - end], [2])
            for end in (0, 1)
        )

    def broken(self, checkpoints, closed, allow_stranding):
        """Yields the name of each rule that these closures break."""
        pieces = self.pieces(checkpoints | closed)
        if pieces[min(self.areas[0])] == pieces[min(self.areas[1])]:
            yield "NO_WAY_ROUND"
        for end, rule in enumerate(("WAY_THERE", "WAY_BACK")):
            if self.had_route[end] and self.length(end, closed) == math.inf:
                yield rule
        if checkpoints & closed or not all(
            self.ends[street][0] != self.ends[street][1]
            and self.runs(street)
            and all(self.can_use(street, *way, checkpoints | closed) for way in self.runs(street))
            for street in checkpoints
        ):
            yield "NO_DEAD_CHECKPOINT"
        if not allow_stranding and self.served - self.round_trips(closed):
            yield "NOBODY_CUT_OFF"

    def street_cost(self, street):
        return min(map(self.town.cost, self.edges[street]))

    def protected_streets(self, edges):
        """Protection covers a whole street, on both sides of an end that lies inside it."""
        whole = self._uncut_street_of
        chosen = {whole[edge] for edge in edges}
        return {self.street_of[edge] for edge in self.street_of if whole[edge] in chosen}

    def selections(self, checkpoints, choices):
        """Each set of checkpoints that the question allows."""
        for sites in product(*choices):
            yield self.streets([*checkpoints, *(edge for site in sites for edge in site)])


def every_cut(rules):
    """The streets between the sides, for each way of giving the junctions sides."""
    free = sorted(rules.junctions - rules.areas[0] - rules.areas[1])
    fixed = {vertex: end for end in (0, 1) for vertex in rules.areas[end]}
    cuts = set()
    for sides in product((0, 1), repeat=len(free)):
        side = fixed | dict(zip(free, sides, strict=True))
        cuts.add(frozenset(s for s, (a, b) in enumerate(rules.ends) if side[a] != side[b]))
    return cuts


def cheapest_plan(rules, checkpoints, choices=(), protected=(), allow_stranding=False):
    """The least cost over all ways of giving the junctions sides; None if none is a plan."""
    cuts = every_cut(rules)
    barred = rules.protected_streets(protected)
    plans = [
        (math.fsum(map(rules.street_cost, cut - chosen)), chosen, cut - chosen)
        for chosen in rules.selections(checkpoints, choices)
        for cut in cuts
        if chosen <= cut and not barred & (cut - chosen)
    ]
    for cost, chosen, closed in sorted(plans, key=lambda plan: plan[0]):
        if not any(rules.broken(chosen, closed, allow_stranding)):
            return cost
    return None


def assert_plan_holds(rules, plan, checkpoints, choices=(), protected=(), allow_stranding=False):
    """`plan` is the solver's or the client's, with edges and vertices as numbers."""
    town, edges = rules.town, [int(edge) for edge in plan.edges]
    chosen, closed = rules.streets(plan.checkpoints), rules.streets(edges)
    assert chosen in rules.selections(checkpoints, choices) and len(chosen) == len(plan.checkpoints)
    assert edges == sorted(edges) and len(closed) == len(edges)
    assert not closed & rules.protected_streets(protected)
    assert list(rules.broken(chosen, closed, allow_stranding)) == []
    pieces = rules.pieces(chosen | closed)
    ends = {pieces[min(area)] for area in rules.areas}
    for edge in edges:
        street = rules.street_of[edge]
        assert {pieces[end] for end in rules.ends[street]} == ends, f"{edge} is superfluous"
        pair = {town.tails[edge], town.heads[edge]}
        twins = [e for e in rules.edges[street] if {town.tails[e], town.heads[e]} == pair]
        assert town.cost(edge) == rules.street_cost(street)
        assert edge == min(twins, key=lambda twin: (town.cost(twin), twin))
    assert plan.cost == math.fsum(map(town.cost, edges))
    assert 0 <= plan.lower_bound <= plan.cost
    assert (plan.status.name == "OPTIMAL") == (plan.lower_bound == plan.cost)
    assert list(plan.stranded) == sorted(rules.served - rules.round_trips(closed))
    if plan.impact is not None:
        assert_impact_is_true(rules, plan.impact, closed)


def assert_impact_is_true(rules, impact, closed):
    town = rules.town
    for route, end, shut in (
        (impact.there_before, 0, set()),
        (impact.there_after, 0, closed),
        (impact.back_before, 1, set()),
        (impact.back_after, 1, closed),
    ):
        if (length := rules.length(end, shut)) == math.inf:
            assert route.status.name == "INFEASIBLE" and not len(route.edges)
            continue
        assert math.isclose(route.cost, length) and not rules.streets(route.edges) & shut
        assert math.isclose(route.cost, math.fsum(town.weights[edge] for edge in route.edges))
        assert route.vertices[0] in rules.parts[end] and route.vertices[-1] in rules.parts[1 - end]
        memory = ()
        for edge, tail, head in zip(
            route.edges, route.vertices[:-1], route.vertices[1:], strict=True
        ):
            assert (edge, head) in town.legal_arcs[tail]
            assert (memory := town.drive(memory, tail, int(edge))) is not None
