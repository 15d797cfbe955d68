"""Random diversion problems: small and dense, or like a town with bridges."""

import itertools
import math
import random
from typing import NamedTuple

from tests.support.graphs import Plain, random_multigraph, random_weights


class Case(NamedTuple):
    graph: Plain
    source: int
    target: int
    via: int
    protected: list[int]


def random_case(seed, directed, protect, max_vertices=9):
    """Some have weights of wildly different magnitudes, and some are sparse or fall apart."""
    rng = random.Random(seed)
    if rng.random() < 0.25:
        graph = random_multigraph(rng, max_vertices, 3 * max_vertices, directed)
    else:
        n = rng.randint(6, max_vertices)
        pairs = list((itertools.permutations if directed else itertools.combinations)(range(n), 2))
        ends = rng.sample(pairs, min(len(pairs), rng.randint(2 * n, (3 + directed) * n)))
        ends += rng.choices(ends, k=rng.randint(0, 2))
        weights = random_weights(rng, len(ends))
        graph = Plain(n, [(*pair, w) for pair, w in zip(ends, weights, strict=True)], directed)
    if rng.random() < 0.2:
        scales = rng.choice([(1e-9, 1), (1, 1e7), (1e-12, 1, 1e12), (1e-300, 1e250), (1e-200,)])
        graph = graph._replace(edges=[(a, b, w * rng.choice(scales)) for a, b, w in graph.edges])
    edges = range(len(graph.edges))
    protected = rng.choices(edges, k=rng.randint(1, 1 + len(edges) // 4)) if protect else []
    return Case(graph, *rng.sample(range(graph.num_vertices), 2), rng.choice(edges), protected)


def town_case(seed, size, bridges, directed=False, protect=False):
    """A grid with streets missing, some one-way, and bridges over a block or two."""
    rng = random.Random(seed)
    n = size * size
    ends = [(v, v + 1) for v in range(n) if (v + 1) % size]
    ends += [(v, v + size) for v in range(n - size)]
    ends = [pair for pair in ends if rng.random() < 0.93]
    for _ in range(bridges):
        rows, columns = rng.choice([(1, 2), (2, 1), (2, 3), (1, 3)])
        start = rng.randrange(size - rows) * size + rng.randrange(size - columns)
        ends.append((start, start + rows * size + columns))
    weights = random_weights(rng, len(ends))
    edges = [(*pair[:: rng.choice([1, -1])], w) for pair, w in zip(ends, weights, strict=True)]
    if directed:
        edges += [(head, tail, weight) for tail, head, weight in edges if rng.random() < 0.8]
    protected = rng.sample(range(len(edges)), len(edges) // 12 if protect else 0)
    question = *rng.sample(range(n), 2), rng.randrange(len(edges)), protected
    return Case(Plain(n, edges, directed), *question)


def bridged_town(size, directed=False, diagonals=False):
    """A town with real weights and its ends far apart. Crossing diagonals make a proof hard."""
    streets = [edge[:2] for edge in town_case(3, size, size * size // 5, directed).graph.edges]
    if diagonals:
        cells = [v for v in range(size * size - size) if (v + 1) % size]
        crossing = [pair for v in cells for pair in ((v, v + size + 1), (v + 1, v + size))]
        streets += crossing + [(b, a) for a, b in crossing if directed]
    rng, quarter = random.Random(0), size // 4
    plain = Plain(size * size, [(*street, 1 + rng.random()) for street in streets], directed)
    via = next(e for e, (tail, _) in enumerate(streets) if tail == size * 3 * quarter + 2 * quarter)
    return Case(plain, size * quarter + quarter, size * quarter + 3 * quarter, via, [])


def town_points(size):
    return [divmod(vertex, size) for vertex in range(size * size)]


def untidy_points(rng: random.Random, count):
    """None, or points that coincide, lie on one line, are partly missing or are extreme."""
    draw = rng.choice(
        [
            None,
            lambda: (rng.random(), rng.random()),
            lambda: (rng.randint(0, 1), rng.randint(0, 2)),
            lambda: (rng.randint(0, 5), 0),
            lambda: (3, 3),
            lambda: (rng.random(), rng.random()) if rng.random() < 0.7 else (math.nan, math.nan),
            lambda: (math.nan, math.nan),
            lambda: (rng.uniform(-1, 1) * 1.7e308, rng.random() * 1e-320),
        ]
    )
    return draw and [draw() for _ in range(count)]
