"""Trips between the vertices of one graph."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from oddpath_client import wording
from oddpath_client.assignments import Demand
from oddpath_client.geo.edge_lines import Ids
from oddpath_client.graph import Graph
from oddpath_client.places.demand.homes import drawn, frontage
from oddpath_client.places.index import index_of

ESTIMATED_TRIPS = 1000
"""The total of an estimate, whose flows are thus for every thousand trips."""

_PAIRS = 20_000
"""Of an estimate. A share of the trips is then good to about half a percentage point."""
_CANDIDATES = 200_000
_DECAY = 5000.0
"""In metres. Two places this much further apart have 1/e of the trips between them."""


@dataclass(frozen=True, eq=False)
class Trips:
    demand: Demand
    file: str = ""
    """Empty for an estimate."""
    zones: Sequence[str] = ()
    origins: Ids | None = None
    """For each pair of `demand`, a position in `zones`. A zone may have several vertices."""
    destinations: Ids | None = None
    placing: str = ""
    """How the zones were put on the map, if they are not just its vertices or places."""

    @property
    def is_estimate(self) -> bool:
        return not self.file

    @property
    def total(self) -> float:
        return float(self.demand.trips.sum())

    def ends(self, graph: Graph, pair: int) -> tuple[str, str]:
        """The names of a pair's origin and destination."""
        if self.origins is not None and self.destinations is not None:
            return self.zones[self.origins[pair]], self.zones[self.destinations[pair]]
        start, end = int(self.demand.sources[pair]), int(self.demand.targets[pair])
        return wording.junction_name(graph, start), wording.junction_name(graph, end)


def estimated_trips(graph: Graph) -> Trips:
    """A gravity model: by the frontage at both ends, and fewer as the distance grows.

    A transport model's own zones are all alike. The same graph always gives the same trips.
    """
    if len(graph.zones) > 1:
        weights = np.bincount(graph.zones, minlength=graph.num_vertices).astype(float)
    else:
        weights = graph.cached(frontage)
    homes = np.flatnonzero(weights)
    if len(homes) ** 2 <= _CANDIDATES:
        sources, targets = np.repeat(homes, len(homes)), np.tile(homes, len(homes))
        trips = weights[sources] * weights[targets]
    else:
        each = np.searchsorted(
            weights.cumsum(), (np.arange(_CANDIDATES) + 0.5) * weights.sum() / _CANDIDATES
        )
        # NumPy keeps this generator's numbers the same from release to release.
        sources, targets = each, np.random.RandomState(0).permutation(each)
        trips = np.ones(_CANDIDATES)
    trips[sources == targets] = 0
    measure = index_of(graph).measure
    if measure.has_positions and measure.reference.on_earth:
        points = measure.around(measure.points, np.mean(measure.bounds, axis=0))
        apart = np.nan_to_num(np.hypot(*(points[sources] - points[targets]).T), nan=_DECAY)
        trips *= np.exp(-np.minimum(apart / _DECAY, 500))
    pairs, shares = drawn(trips, _PAIRS)
    return Trips(Demand(sources[pairs], targets[pairs], ESTIMATED_TRIPS * shares))
