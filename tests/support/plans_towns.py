"""Seeded small towns, and questions about them."""

from itertools import pairwise
from typing import NamedTuple

from tests.support.graphs import random_weights
from tests.support.plans import DESTINATION, OPEN, PASSABLE, Town

BRIDGES = "0-1 1-2 3-4 4-5 0-3 1-4 2>5"
"""For `sketch`: two banks of a river and three bridges, of which the last is one-way."""


class Question(NamedTuple):
    sources: list
    targets: list
    checkpoints: list
    choices: list
    protected: list
    allow_stranding: bool

    @property
    def demands(self):
        """What `cheapest_plan` and `assert_plan_holds` take after the rules and the plan."""
        return self[2:]


def solver_graph(town):
    from oddpath_solver.graph.validation import checked_graph

    return checked_graph(
        town.tails,
        town.heads,
        town.weights,
        num_vertices=town.num_vertices,
        directed=town.directed,
        zones=town.zones,
        coordinates=town.points or None,
        streets=town.streets,
        closure_costs=town.closure_costs,
        access=town.access,
        turn_ban_sizes=[len(ban) for ban in town.bans],
        turn_ban_edges=[edge for ban in town.bans for edge in ban],
    )


def sketch(text, **columns):
    """A town from streets such as `0-1` (two-way) and `1>2` (one-way), each 1 long.

    Street `k` has edge `k`, and the ways back come after all of those.
    """
    streets = [(*map(int, word.replace(">", "-").split("-")), "-" in word) for word in text.split()]
    arcs = [(a, b, k) for k, (a, b, _) in enumerate(streets)]
    arcs += [(b, a, k) for k, (a, b, is_two_way) in enumerate(streets) if is_two_way]
    tails, heads, numbers = map(list, zip(*arcs, strict=True))
    return Town(max(tails + heads) + 1, tails, heads, [1.0] * len(arcs), streets=numbers, **columns)


def grid_town(side):
    """Two-way streets between `side` rows of `side` junctions."""
    across = [f"{v}-{v + 1}" for v in range(side * side) if (v + 1) % side]
    down = [f"{v}-{v + side}" for v in range(side * side - side)]
    return sketch(" ".join(across + down))


def random_town(rng, most_junctions=10):
    """A ragged grid with flyovers, parallel streets and loops. Some streets have several edges."""
    n, width = rng.randint(4, most_junctions), rng.choice([2, 3, 3])
    width *= 1 + n // 20
    pairs = [(v, v + 1) for v in range(n - 1) if (v + 1) % width]
    pairs += [(v, v + width) for v in range(n - width)]
    pairs = [pair for pair in pairs if rng.random() < 0.93]
    pairs += [(rng.randrange(n), rng.randrange(n)) for _ in range(rng.randint(1, 6))]
    directed, one_way = rng.random() < 0.88, rng.choice([0, 0.15, 0.3, 0.5])
    bends, kinds = (
        rng.choice([0, 0, 0.3]),
        [OPEN] * rng.choice([6, 14, 999]) + [DESTINATION, PASSABLE],
    )
    arcs = []
    for street, pair in enumerate(pairs):
        start, finish = rng.sample(pair, 2)
        inner = list(range(n, n + rng.randint(1, 2))) if rng.random() < bends else []
        n += len(inner)
        is_two_way, kind = directed and rng.random() >= one_way, rng.choice(kinds)
        for tail, head in pairwise([start, *inner, finish]):
            arcs.append((tail, head, street, kind if rng.random() < 0.97 else rng.choice(kinds)))
            if is_two_way and rng.random() < 0.98:
                arcs.append((head, tail, street, kind))
    rng.shuffle(arcs)
    tails, heads, streets, access = map(list, zip(*arcs, strict=True))
    if rng.random() < 0.05:
        streets = rng.choice([[], [street // 3 for street in streets]])
    bans = []
    for _ in range(rng.choice([0, 0, 3, 8, 16]) if directed else 0):
        ban = [rng.randrange(len(arcs))]
        for _ in range(rng.choice([1, 1, 1, 2])):
            if onward := [edge for edge, tail in enumerate(tails) if tail == heads[ban[-1]]]:
                ban.append(rng.choice(onward))
        if len(ban) > 1:
            bans.append(tuple(ban))
    weights = [float(weight) for weight in random_weights(rng, len(arcs))]
    costs = [float(cost) for cost in random_weights(rng, len(arcs))] if rng.random() < 0.6 else []
    zones = rng.sample(range(n), rng.choice([0] * 7 + [1]))
    return Town(n, tails, heads, weights, directed, streets, costs, access, bans, zones)


def random_question(rng, town):
    vertices, edges = (
        rng.sample(range(town.num_vertices), town.num_vertices),
        range(len(town.tails)),
    )
    sizes = rng.choices([1, 1, 1, 2, 3], k=2) if town.num_vertices > 6 else (1, 1)
    choices = [
        [rng.choices(edges, k=rng.choice([1, 1, 2])) for _ in range(rng.randint(1, 4))]
        for _ in range(rng.choice([0, 0, 0, 1, 1, 2]))
    ]
    return Question(
        vertices[: sizes[0]],
        vertices[-sizes[1] :],
        rng.choices(edges, k=rng.choice([0, 0, 1] if choices else [1, 1, 1, 2, 2, 3])),
        choices,
        rng.choices(edges, k=rng.choice([0, 0, 0, 1, 3])),
        rng.random() < 0.35,
    )
