"""Questions about plans that are often hard, drawn from real maps in a planner's own terms.

Each family turns a seed into the arguments of `Graph.trip`. Every plan is put through the tests'
checker, which shares no code with the solver.
"""

import statistics
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from benchmarks.harness import data_folder, duration, report, timed
from benchmarks.plans import PROVEN, load_kernels
from oddpath_client import Client, Graph, Plan, Status, read_graph
from tests.support.plans import Rulebook, Town

_METRES_PER_DEGREE = 111_195
_ANDORRA_LA_VELLA = 1.5250, 42.5075


class StreetMap:
    """A graph's junctions and the middles of its edges, in metres."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        latitude = np.radians(graph.coordinates[:, 1].mean())
        self.scale = _METRES_PER_DEGREE * np.array([np.cos(latitude), 1])
        self.points = graph.coordinates * self.scale
        self.middles = (self.points[graph.tails] + self.points[graph.heads]) / 2
        self.names = np.array([name or "" for name in graph.labels.edge_names])

    def position(self, point: np.ndarray) -> tuple[float, float]:
        return tuple(np.round(point / self.scale, 6).tolist())

    def two_places(self, random: np.random.Generator, least: float, most: float) -> np.ndarray:
        while True:
            ends = random.choice(self.points, 2)
            if least <= np.hypot(*(ends[1] - ends[0])) <= most:
                return ends

    def edges_between(self, ends: np.ndarray) -> np.ndarray:
        """Those in the middle third of the way, and at most half of its length to either side."""
        way = ends[1] - ends[0]
        offset = (self.middles - ends.mean(axis=0)) / (way @ way)
        along, across = offset @ way, offset @ [-way[1], way[0]]
        return np.flatnonzero((np.abs(along) < 1 / 6) & (np.abs(across) < 1 / 2))


def named_streets(town: StreetMap, random: np.random.Generator) -> dict[str, Any]:
    """Three or four whole streets between two areas. Longer streets are named more often."""
    while True:
        ends = town.two_places(random, 800, 2500)
        names = dict.fromkeys(random.permutation(town.names[town.edges_between(ends)]).tolist())
        if len(names := [name for name in names if name]) >= 4:
            break
    return {
        "source": town.position(ends[0]),
        "target": town.position(ends[1]),
        "source_radius": int(random.choice([100, 200, 300])),
        "target_radius": int(random.choice([100, 200, 300])),
        "via": names[: random.integers(3, 5)],
    }


def central_checkpoint(town: StreetMap, random: np.random.Generator) -> dict[str, Any]:
    """A trip anywhere in Andorra, by way of a street in the middle of its capital."""
    away = np.hypot(*(town.middles - _ANDORRA_LA_VELLA * town.scale).T)
    ends = town.two_places(random, 1000, np.inf)
    return {
        "source": town.position(ends[0]),
        "target": town.position(ends[1]),
        "via": [town.position(random.choice(town.middles[away < 800]))],
    }


def cordon(town: StreetMap, random: np.random.Generator) -> dict[str, Any]:
    """A ring round a district, with two or three gates. In a city it takes over 16 barriers."""
    while True:
        centre, radius = random.choice(town.points), int(random.choice([300, 500, 700]))
        away = np.hypot(*(town.middles - centre).T)
        if len(ring := town.middles[(radius + 100 < away) & (away < radius + 400)]) >= 100:
            break
    return {
        "source": town.position(centre),
        "source_radius": radius,
        "target_outside": 500,
        "via": [town.position(point) for point in random.choice(ring, random.integers(2, 4))],
    }


def two_districts(town: StreetMap, random: np.random.Generator) -> dict[str, Any]:
    """Two squares or districts of a city, with one to three checkpoints between them."""
    while not len(between := town.edges_between(ends := town.two_places(random, 2000, 4000))):
        pass
    gates = random.choice(town.middles[between], random.integers(1, 4))
    return {
        "source": town.position(ends[0]),
        "target": town.position(ends[1]),
        "source_radius": int(random.choice([100, 300, 500])),
        "target_radius": int(random.choice([100, 300, 500])),
        "via": [town.position(point) for point in gates],
    }


class Family(NamedTuple):
    file: str
    draw: Callable[[StreetMap, np.random.Generator], dict[str, Any]]
    slow_seeds: str
    """Those that release 0.2.0 decided, but in more than 0.25 s."""
    open_seeds: str
    """Those that it left with no proof after 2 s."""

    def question(self, town: StreetMap, seed: int) -> dict[str, Any]:
        return self.draw(town, np.random.default_rng(seed))


FAMILIES = {
    "Named streets in Monaco": Family(
        "monaco.osm.gz",
        named_streets,
        "0 6 24 32 41 44 71 109 121 125 131 138 152 179 202 236 238 240 268 312 317 327 332 345"
        " 354 356 364 379 382 427 432 442 462 481 497",
        "",
    ),
    "Central Andorra la Vella": Family(
        "andorra.osm.pbf",
        central_checkpoint,
        "383",
        "94 151",
    ),
    "Cordons in Campo Grande": Family(
        "campo-grande.osm.gz",
        cordon,
        "24",
        "",
    ),
    "Districts of Campo Grande": Family(
        "campo-grande.osm.gz",
        two_districts,
        "2 7 8 12 30 37 41 51 53 56 62 63 65",
        "5 9 22 44 55 59 67 87 90",
    ),
    "Named streets in Campo Grande": Family(
        "campo-grande.osm.gz",
        named_streets,
        "0 2 3 5 7 8 10 11 18 19 22 24 37 44 45 50 55 58 61 65 73 78",
        "6 20 21 23 26 27 29 30 31 33 34 36 39 41 42 49 53 54 56 57 59 60 62 67 70 72 77",
    ),
}
"""The seeds come from the first 500, 400, 60, 100 and 80 of the families, in this order."""


def checked_plan(client: Client, town: StreetMap, question: dict[str, Any]) -> tuple[float, Plan]:
    trip = town.graph.trip(**question)
    remote = client.upload(trip.graph)
    seconds, plan = timed(partial(remote.plan, **trip.to_plan))
    if plan.holds:
        rules = Rulebook(Town.of(trip.graph), trip.sources, trip.targets)
        chosen, closed = (rules.streets(edges) for edges in (plan.checkpoints, plan.edges))
        assert not list(rules.broken(chosen, closed, False))
    return seconds, plan


def main() -> None:
    towns = {
        each.file: StreetMap(read_graph(data_folder() / "osm" / each.file))
        for each in FAMILIES.values()
    }
    were_open, statuses = [], []
    with Client() as client:
        load_kernels(client)
        for name, family in FAMILIES.items():
            town, opened = towns[family.file], family.open_seeds.split()
            seeds = map(int, [*opened, *family.slow_seeds.split()])
            results = [checked_plan(client, town, family.question(town, seed)) for seed in seeds]
            statuses += [plan.status for _, plan in results]
            proven = [plan.status in PROVEN for _, plan in results]
            were_open += proven[: len(opened)]
            median = duration(statistics.median(seconds for seconds, _ in results))
            detail = f"of {len(results)}; {len(opened)} were open; median {median}"
            report(f"{name}: decided within 2 s", sum(proven), detail)
    detail = f"{sum(were_open)} of {len(were_open)}"
    report(
        "Share of the open questions that are decided", np.mean(were_open), detail, at_least=0.75
    )
    unknown = statuses.count(Status.UNKNOWN)
    report("Questions with no plan and no proof", unknown, f"of {len(statuses)}", at_most=0)


if __name__ == "__main__":
    main()
