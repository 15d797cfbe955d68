"""User equilibrium by its definition: random problems, and a check of the flows alone."""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from tests.support.graphs import Plain
from tests.support.legal_routes import Rules, legal_distances, random_rules


class Case(NamedTuple):
    rules: Rules
    pairs: list[tuple[int, int, float]]
    links: dict[str, list[float]]

    @property
    def demand(self):
        return [[pair[column] for pair in self.pairs] for column in range(3)]


def random_case(rng):
    """With free links, constant links, powers below 1, repeated pairs and pairs without trips."""
    rules = random_rules(rng)
    count, vertices = len(rules.plain.edges), range(rules.plain.num_vertices)
    pairs = [
        (rng.choice(vertices), rng.choice(vertices), rng.choice([0, 1, 7, 20 * rng.random()]))
        for _ in range(rng.randint(1, 10))
    ]
    links = {
        "capacities": rng.choices([0.5, 2, 10, math.inf], k=count),
        "b": rng.choices([0, 0.15, 1], [1, 3, 3], k=count),
        "powers": rng.choices(rng.choice([[4], [1], [0, 0.5, 1, 2.3, 4]]), k=count),
        "charges": rng.choices(rng.choice([[0], [0, 0, 0.5, 3]]), k=count),
    }
    return Case(rules, pairs, links if rng.random() < 0.8 else {"charges": links["charges"]})


def link_time(case, edge, flow):
    free = case.rules.plain.edges[edge][2]
    if "b" not in case.links or case.links["capacities"][edge] == math.inf:
        return free
    b, capacity, power = (case.links[name][edge] for name in ("b", "capacities", "powers"))
    return free * (1 + b * (flow / capacity) ** power)


def checked_gap(case, found, closed=(), two_way=(), tolls=None):
    """The relative gap of an assignment, once its flows are seen to carry the trips."""
    plain, access, bans, zones = case.rules
    backwards = two_way if plain.directed else range(len(plain.edges))
    arcs = [(edge, u, v, found.flows, found.times) for edge, (u, v, _) in enumerate(plain.edges)]
    arcs += [(e, *plain.edges[e][1::-1], found.back_flows, found.back_times) for e in backwards]
    priced, paid, balance = [], 0.0, [0.0] * plain.num_vertices
    for edge, tail, head, flows, times in arcs:
        time, flow = link_time(case, edge, flows[edge]), flows[edge]
        assert flow >= 0 and (flow == 0 or edge not in closed)
        assert math.isclose(times[edge], math.inf if edge in closed else time, rel_tol=1e-9)
        cost = time + case.links["charges"][edge] + (tolls or {}).get(edge, 0)
        priced.append((tail, head, cost))
        paid += flow * cost
        balance[tail] -= flow
        balance[head] += flow
    shut = {at for at, arc in enumerate(arcs) if arc[0] in closed}
    kinds = [access[arc[0]] for arc in arcs]
    rules = Rules(Plain(plain.num_vertices, priced, True), kinds, bans, zones)
    least = 0.0
    for (source, target, trips), time in zip(case.pairs, found.pair_times, strict=True):
        cost = legal_distances(rules, source, shut)[target]
        assert (cost == math.inf) == (time == math.inf)
        if cost < math.inf:
            least += trips * cost
            balance[source] += trips
            balance[target] -= trips
    assert max(map(abs, balance)) < 1e-9
    return 1 - least / paid if paid else 0.0


def plain_gap(graph, demand, flows, costs):
    """The same by SciPy, for a large directed graph whose only rule is its zones."""
    count = graph.num_vertices
    arrival = np.arange(count)
    arrival[graph.zones] += count
    # SciPy would add up parallel links, so only the cheapest of each is given.
    order = np.argsort(costs)
    ends = np.column_stack([graph.tails, arrival[graph.heads]])[order]
    ends, first = np.unique(ends, axis=0, return_index=True)
    matrix = csr_array((costs[order][first], tuple(ends.T.astype(np.int32))), (2 * count,) * 2)
    origins, row = np.unique(demand.sources, return_inverse=True)
    least = dijkstra(matrix, indices=origins)[row, arrival[demand.targets]]
    moving = demand.sources != demand.targets
    net = np.bincount(graph.heads, flows, count) - np.bincount(graph.tails, flows, count)
    ending, starting = (
        np.bincount(v, demand.trips, count) for v in (demand.targets, demand.sources)
    )
    assert np.allclose(net, ending - starting, atol=1e-6)
    return 1 - (demand.trips * least)[moving].sum() / (flows * costs).sum()
