"""Detours against a list of every walk, ranked as the manual defines."""

import math
import random
from collections import Counter

import numpy as np
import pytest

from oddpath_solver.errors import InvalidInput
from oddpath_solver.graph.validation import checked_graph
from oddpath_solver.results import Status
from oddpath_solver.routing.detours import checked_road, find_detour
from tests.support.graphs import seeds

ROUNDABOUT, UNCLASSIFIED = 2, 6


class Works:
    """A road along vertices 0, 1, 2 and so on, among random streets."""

    def __init__(self, rng):
        self.length, self.directed = rng.randint(1, 6), rng.random() < 0.6
        count = self.length + 1 + rng.randint(0, 3)
        self.ends = [(at, at + 1) for at in range(self.length)]
        for _ in range(rng.randint(1, 9)):
            one, other = rng.choices(range(count), k=2)
            self.ends += [(one, other), (other, one)][: 1 + (self.directed and rng.random() < 0.4)]
        edges = range(len(self.ends))
        self.first = rng.randrange(self.length)
        self.beyond = min(self.first + rng.choice([1, 1, 2, 3]), self.length)
        self.closed = {
            self.first,
            self.beyond - 1,
            *rng.sample(edges[self.length :], 1)[: count % 2],
        }
        self.weights = rng.choices(rng.choice([[1], [0, 1, 2], [1, 2, 3, 20, 90]]), k=len(edges))
        self.classes = rng.choices(rng.choice([[3], [0, 3, 4, 5, 7, 9]]), k=len(edges))
        self.forms = rng.choices([0, 0, 0, ROUNDABOUT], k=len(edges))
        self.access = rng.choices([0] * 12 + [1, 2], k=len(edges))
        self.zones = rng.sample(range(count), rng.random() < 0.1)
        self.lowest, self.avoided = rng.choice([0, 4, 5]), rng.sample(edges, rng.random() < 0.2)
        self.bans = []
        for ban in ([edge] for edge in rng.choices(edges, k=4 * self.directed)):
            for _ in range(rng.choice([1, 1, 2])):
                onward = [edge for edge, _ in self.moves(self.ends[ban[-1]][1])]
                ban += rng.sample(onward, bool(onward))
            self.bans += [tuple(ban)] * (len(ban) > 1)
        self.graph = checked_graph(
            *zip(*self.ends, strict=True),
            self.weights,
            num_vertices=count,
            directed=self.directed,
            zones=self.zones,
            access=self.access,
            road_classes=self.classes,
            road_forms=self.forms,
            turn_ban_sizes=list(map(len, self.bans)),
            turn_ban_edges=[edge for ban in self.bans for edge in ban],
        )

    def moves(self, vertex):
        for edge, (tail, head) in enumerate(self.ends):
            if tail != head and (tail == vertex or (head == vertex and not self.directed)):
                yield edge, tail + head - vertex

    def is_outside(self, vertex):
        return vertex <= self.first or self.beyond <= vertex <= self.length

    def is_own(self, edge, start):
        return edge == start < self.length and not self.first <= edge < self.beyond

    def allows(self, edges, vertices):
        """Whether the last step of a walk is allowed."""
        edge, start, end = edges[-1], *vertices[-2:]
        runs_back = end == start - 1 and self.is_outside(start) and self.is_outside(end)
        is_open = not self.access[edge] and edge not in {*self.closed, *self.avoided}
        return (
            (self.is_own(edge, start) or (is_open and not runs_back))
            and vertices[-3:-2] != (end,)
            and (len(edges) == 1 or start not in self.zones)
            and not any(edges[-len(ban) :] == ban for ban in self.bans)
        )

    def walks(self):
        """All that make no turn twice, which could only help against the longer bans."""
        waiting = [((), (0,))]
        while waiting:
            edges, vertices = waiting.pop()
            if vertices[-1] == self.length:
                yield Walk(self, edges, vertices)
                continue
            for edge, head in self.moves(vertices[-1]):
                longer = (*edges, edge), (*vertices, head)
                turns = list(zip(longer[0], longer[0][1:], longer[1], strict=False))
                if len(edges) < 10 and len(set(turns)) == len(turns) and self.allows(*longer):
                    waiting.append(longer)


class Walk:
    def __init__(self, works, edges, vertices):
        own = [works.is_own(*step) for step in zip(edges, vertices, strict=False)]
        before, after = own.index(False), own[::-1].index(False)
        self.leaves, self.rejoins = before, works.length - after
        classes = [works.classes[edge] or UNCLASSIFIED for edge in edges]
        unfit = [not o and c > (works.lowest or 99) for o, c in zip(own, classes, strict=True)]
        self.worst = max((c for c, u in zip(classes, unfit, strict=True) if u), default=0)
        self.cost = sum(works.weights[works.first : works.beyond])
        for at, edge in enumerate(edges):
            start, end = vertices[at : at + 2]
            if not own[at]:
                self.cost += works.weights[edge] * (5 if unfit[at] else 1)
                self.cost += sum(works.weights[start : works.first])
                self.cost += sum(works.weights[works.beyond : end]) * (end <= works.length)
        self.touches = any(map(works.is_outside, vertices[before + 1 : len(edges) - after]))
        is_street = [form != ROUNDABOUT for form in works.forms[: works.length]]
        self.rank = -sum(is_street[: self.leaves]), sum(is_street[: self.rejoins]), self.cost


def test_detours_are_the_best_of_all_walks():
    kinds = Counter(check(Works(random.Random(seed))) for seed in seeds(600))
    assert {"none", "unfit", "fit", "fit, from an earlier junction"} <= kinds.keys()


def check(works):
    closed = np.array(sorted(works.closed), np.int32)
    edges = range(works.length)
    road = checked_road(works.graph, closed, "road", 0, edges, works.lowest, works.avoided)
    found, walks = find_detour(works.graph, closed, road), list(works.walks())
    assert found.route.status is (Status.OPTIMAL if walks else Status.INFEASIBLE)
    if not walks:
        return "none"
    edges = (*edges[: found.leaves], *found.route.edges.tolist(), *edges[found.rejoins :])
    vertices = (*range(found.leaves), *found.route.vertices.tolist())
    vertices += tuple(range(found.rejoins + 1, works.length + 1))
    for at, edge in enumerate(edges):
        assert (edge, vertices[at + 1]) in works.moves(vertices[at])
        assert works.allows(edges[: at + 1], vertices[: at + 2])
    assert found.route.cost == math.fsum(works.weights[edge] for edge in found.route.edges)
    taken = Walk(works, edges, vertices)
    assert (taken.leaves, taken.rejoins) == (found.leaves, found.rejoins)
    assert taken.worst == min(walk.worst for walk in walks) and found.fit == (not taken.worst)
    walks = [walk for walk in walks if walk.worst == taken.worst]
    clear = [walk for walk in walks if not walk.touches]
    least = min(walk.cost for walk in clear or walks)
    if not clear:
        assert taken.cost == least
        return "crossing"
    assert not taken.touches
    assert taken.rank == min(walk.rank for walk in clear if walk.cost <= 3 * least)
    early = ", from an earlier junction" * (found.leaves < works.first)
    return f"fit{early}" if found.fit else "unfit"


def test_a_route_crosses_the_road_if_the_turn_onto_it_is_banned():
    # From 0 the turn to 5 is banned, so traffic goes round the block 3, 4 and straight over.
    tails, heads = [0, 1, 1, 3, 4, 1, 5], [1, 2, 3, 4, 1, 5, 2]
    graph = checked_graph(tails, heads, directed=True, turn_ban_sizes=[2], turn_ban_edges=[0, 5])
    closed = np.array([1], np.int32)
    found = find_detour(graph, closed, checked_road(graph, closed, "road", 0, [0, 1]))
    assert found.route.vertices.tolist() == [1, 3, 4, 1, 5, 2]


@pytest.mark.parametrize(
    ("source", "edges", "message"),
    [
        (1, [0, 1], r"road.edges\[0\] is 0, which does not start at vertex 1"),
        (0, [0], "has none of the closed edges"),
        (0, [0, 1, 2], "come to vertex 0 twice"),
        (9, [1], "road.source is 9"),
    ],
)
def test_a_road_that_is_no_way_through_the_works_is_refused(source, edges, message):
    graph = checked_graph([0, 1, 2], [1, 2, 0], directed=True)
    with pytest.raises(InvalidInput, match=message):
        checked_road(graph, np.array([1], np.int32), "road", source, edges)
