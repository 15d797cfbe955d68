"""What a traffic assignment is given, and what it finds."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Reals = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Demand:
    """`trips[i]` vehicles travel from vertex `sources[i]` to `targets[i]`. Each `i` is a pair."""

    sources: Any
    targets: Any
    trips: Any


@dataclass(frozen=True, eq=False)
class Links:
    """How long each edge takes: `free_time * (1 + b * (flow / capacity) ** power)`.

    Each is a number for each edge, or one for all. The two directions of an undirected edge each
    have a flow of their own, and the whole capacity.

    Args:
        free_times: by default the graph's weights.
        capacities: in the unit of the trips. Without them there is no congestion.
        b: by default 0.15.
        powers: by default 4.
        charges: what drivers count on top of the time, in the same unit: tolls and distance.
    """

    free_times: ArrayLike | None = None
    capacities: ArrayLike | None = None
    b: ArrayLike | None = None
    powers: ArrayLike | None = None
    charges: ArrayLike | None = None


@dataclass(frozen=True, eq=False)
class Measures:
    """Changes to a network.

    Args:
        closed: edges that no route may use.
        two_way: one-way edges that may be travelled backwards too.
        tolls: for some edges, a further charge, in the unit of time.
    """

    closed: Iterable[Hashable] = ()
    two_way: Iterable[Hashable] = ()
    tolls: Mapping[Any, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Assignment:
    """Flows under which no trip has a cheaper route than the one that it takes, within a gap."""

    flows: Reals = field(repr=False)
    """For each edge, the trips that travel it from tail to head."""
    back_flows: Reals = field(repr=False)
    """From head to tail. They are 0 on a directed graph, but for edges that were made two-way."""
    times: Reals = field(repr=False)
    """For each edge, its time at its flow. Infinite if it is closed."""
    back_times: Reals = field(repr=False)
    pair_times: Reals = field(repr=False)
    """For each pair, the mean time of its trips. Infinite if it has no route."""
    relative_gap: float
    """1 less the cost of all trips on their cheapest routes, over the sum of flow times cost."""
    converged: bool
    """Whether that is within the gap asked for. If not, time ran out or it stopped falling."""
    rounds: int
    objective: float
    """Beckmann's: the sum over the edges of the integral of cost by flow."""
    total_time: float
    """The sum of flow times time."""
    seconds: float

    @property
    def unrouted(self) -> NDArray[np.intp]:
        """The pairs that have no route."""
        return np.flatnonzero(np.isinf(self.pair_times))


@dataclass(frozen=True, eq=False)
class Harm:
    """What some measures do to the trips that have a route on the open network."""

    scenario: int
    """The position of the measures among those asked about."""
    trips: float
    trips_cut_off: float
    """Those that have no route now. The figures below leave them out."""
    trips_longer: float
    """Those whose time rose by more than a thousandth."""
    trips_shorter: float
    time_before: float
    """Of all the trips together."""
    delay: float
    """How much longer they take now. It can be negative."""
    typical_added: float
    """The median of the time added to the longer trips."""
    worst_added: float
    worst_pair: int | None
    relative_gap: float
    converged: bool
    before: Assignment = field(repr=False)
    after: Assignment | None = field(repr=False)
    """None if flows were not asked for."""

    @property
    def share_longer(self) -> float:
        return self.trips_longer / self.trips if self.trips else 0.0

    @property
    def share_cut_off(self) -> float:
        return self.trips_cut_off / self.trips if self.trips else 0.0

    @property
    def share_added(self) -> float:
        """The delay, as a share of the time that the same trips took before."""
        return self.delay / self.time_before if self.time_before else 0.0
