"""Legal routes by their definition: random rules, a check of a walk, and the best of all walks."""

import heapq
import math
from typing import NamedTuple

from tests.support.graphs import Plain, random_multigraph

OPEN, DESTINATION, PASSABLE = range(3)


class Rules(NamedTuple):
    plain: Plain
    access: list[int]
    bans: list[tuple[int, ...]]
    zones: list[int]

    @property
    def columns(self):
        """The keywords of the solver's `checked_graph`."""
        return {
            "num_vertices": self.plain.num_vertices,
            "directed": self.plain.directed,
            "zones": self.zones,
            "access": self.access,
            "turn_ban_sizes": [len(ban) for ban in self.bans],
            "turn_ban_edges": [edge for ban in self.bans for edge in ban],
        }


def random_rules(rng):
    """Bans overlap, nest and repeat, since each is a random walk in a small graph."""
    plain = random_multigraph(rng, 6, 16, directed=rng.random() < 0.8)
    kinds = rng.choice([[OPEN], [OPEN, OPEN, DESTINATION], [OPEN] * 4 + [DESTINATION, PASSABLE]])
    bans = []
    for _ in range(rng.choice([0, 2, 6, 15]) if plain.directed else 0):
        ban = [rng.randrange(len(plain.edges))]
        for _ in range(rng.choice([1, 1, 2, 3])):
            if onward := [edge for edge, _ in _moves(plain, plain.edges[ban[-1]][1])]:
                ban.append(rng.choice(onward))
        if len(ban) > 1:
            bans.append(tuple(ban))
    zones = rng.sample(range(plain.num_vertices), rng.choice([0, 0, 1, 2]))
    return Rules(plain, rng.choices(kinds, k=len(plain.edges)), bans, zones)


def _moves(plain, vertex):
    for edge, (tail, head, _) in enumerate(plain.edges):
        if tail == vertex:
            yield edge, head
        elif head == vertex and not plain.directed:
            yield edge, tail


def is_legal(rules, edges, vertices):
    edges = tuple(edges)
    kinds = "".join(str(rules.access[edge]) for edge in edges)
    return (
        set(kinds.strip(str(DESTINATION))) <= {str(OPEN)}
        and set(rules.zones).isdisjoint(vertices[1:-1])
        and not any(
            edges[at : at + len(ban)] == ban for ban in rules.bans for at in range(len(edges))
        )
    )


def legal_distances(rules, source, closed=()):
    """Tries walks by length. Two that end alike and have the same kinds of access are one."""
    best, seen = [math.inf] * rules.plain.num_vertices, set()
    memory = max(map(len, rules.bans), default=2) - 1
    waiting = [(0.0, (), (source,))]
    while waiting:
        length, edges, vertices = heapq.heappop(waiting)
        left_home = any(rules.access[edge] == OPEN for edge in edges)
        if (state := (vertices[-1], edges[-memory:], left_home)) in seen:
            continue
        seen.add(state)
        best[vertices[-1]] = min(best[vertices[-1]], length)
        for edge, head in _moves(rules.plain, vertices[-1]):
            longer = (*edges, edge), (*vertices, head)
            if edge not in closed and is_legal(rules, *longer):
                heapq.heappush(waiting, (length + rules.plain.edges[edge][2], *longer))
    return best
