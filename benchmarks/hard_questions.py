"""Questions about plans that are often hard, drawn from real maps in a planner's own terms.

Each family turns a seed into the arguments of `Graph.trip`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from oddpath_client import Graph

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

    def question(self, town: StreetMap, seed: int) -> dict[str, Any]:
        return self.draw(town, np.random.default_rng(seed))


FAMILIES = {
    "Named streets in Monaco": Family("monaco.osm.gz", named_streets),
    "Central Andorra la Vella": Family("andorra.osm.pbf", central_checkpoint),
    "Cordons in Campo Grande": Family("campo-grande.osm.gz", cordon),
    "Districts of Campo Grande": Family("campo-grande.osm.gz", two_districts),
    "Named streets in Campo Grande": Family("campo-grande.osm.gz", named_streets),
}
