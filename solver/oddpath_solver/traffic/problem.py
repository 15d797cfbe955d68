"""What an assignment is given, checked before any kernel sees it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from oddpath_solver.arrays import Ids, Reals, for_kernels, no_ids
from oddpath_solver.errors import InvalidInput
from oddpath_solver.graph import Graph
from oddpath_solver.graph.validation import checked_ids
from oddpath_solver.traffic.delay import Curves

USUAL_B, USUAL_POWER = 0.15, 4.0
"""The curve of the US Bureau of Public Roads."""

_LARGEST = 1e100
"""Of a number of trips or a link's cost, so that their products and sums stay finite."""


class Demand(NamedTuple):
    """`trips[i]` vehicles travel from `sources[i]` to `targets[i]`. Each `i` is a *pair*."""

    sources: Ids
    targets: Ids
    trips: Reals

    def take(self, pairs: Ids) -> "Demand":
        return Demand(self.sources[pairs], self.targets[pairs], self.trips[pairs])


class Problem(NamedTuple):
    demand: Demand
    curves: Curves
    charges: Reals
    """For each link, what drivers count on top of its time. Infinite if it is closed."""
    two_way: Ids = no_ids()
    """The one-way edges that may be travelled backwards too, ascending."""


class Measures(NamedTuple):
    """Changes to the network, as `Measures` in traffic.proto defines them."""

    closed_edges: Ids = no_ids()
    two_way_edges: Ids = no_ids()
    tolled_edges: Ids = no_ids()
    tolls: Reals = np.empty(0)

    def applied_to(self, problem: Problem) -> Problem:
        charges = problem.charges.reshape(2, -1).copy()
        np.add.at(charges.T, self.tolled_edges, self.tolls[:, None])
        charges[:, self.closed_edges] = np.inf
        two_way = np.union1d(problem.two_way, self.two_way_edges)
        return problem._replace(charges=charges.ravel(), two_way=two_way)


def checked_problem(
    graph: Graph,
    sources: ArrayLike,
    targets: ArrayLike,
    trips: ArrayLike,
    *,
    free_times: ArrayLike = (),
    capacities: ArrayLike = (),
    b: ArrayLike = (),
    powers: ArrayLike = (),
    charges: ArrayLike = (),
) -> Problem:
    """The arguments are the columns of `Demand` and `Links` in traffic.proto."""
    starts = checked_ids("demand.sources", sources, graph.num_vertices, "vertices")
    ends = checked_ids("demand.targets", targets, graph.num_vertices, "vertices")
    _check_length("demand.targets", len(ends), len(starts), "sources")
    demand = Demand(starts, ends, _amounts("demand.trips", trips, len(starts), "sources"))

    def column(name: str, values: ArrayLike, default: ArrayLike, most: float = _LARGEST) -> Reals:
        if not np.size(values):
            values = np.broadcast_to(default, graph.num_edges)
        return np.tile(_amounts(f"links.{name}", values, graph.num_edges, "edges", most), 2)

    for name, given in (("b", b), ("powers", powers)):
        if np.size(given) and not np.size(capacities):
            raise InvalidInput(f"links.{name}", f"links.{name} needs links.capacities")
    curves = _curves(
        column("free_times", free_times, graph.weights),
        column("capacities", capacities, math.inf, math.inf),
        column("b", b, USUAL_B),
        column("powers", powers, USUAL_POWER),
    )
    _check_fullest(curves, float(demand.trips.sum()))
    return Problem(demand, curves, column("charges", charges, 0.0))


def checked_measures(graph: Graph, name: str, **columns: ArrayLike) -> Measures:
    """`columns` are those of `Measures`, and `name` is its place in the request."""
    closed, two_way, tolled = (
        checked_ids(f"{name}.{field}", columns.get(field, ()), graph.num_edges, "edges")
        for field in Measures._fields[:3]
    )
    if len(two_way) and not graph.directed:
        field = f"{name}.two_way_edges"
        raise InvalidInput(field, f"{field} is given, but an undirected graph has no one-way edges")
    tolls = _amounts(f"{name}.tolls", columns.get("tolls", ()), len(tolled), "tolled edges")
    return Measures(closed, np.unique(two_way), tolled, tolls)


def check_gap(gap: float) -> None:
    if not 0 <= gap < 1:
        raise InvalidInput("gap", f"gap is {gap}, but must be 0 or more, and less than 1")


def _curves(free: Reals, capacity: Reals, b: Reals, power: Reals) -> Curves:
    rise = np.where(capacity < math.inf, free * b, 0.0)
    # Any load to the power of 0 is 1.
    base, rise = free + np.where(power == 0, rise, 0.0), np.where(power == 0, 0.0, rise)
    if ((capacity == 0) & (rise > 0)).any():
        at = int(np.argmax((capacity == 0) & (rise > 0)))
        raise InvalidInput(
            "links.capacities",
            f"links.capacities[{at}] is 0, but must be above 0 where the time depends on the flow",
        )
    with np.errstate(over="ignore"):
        per_capacity = np.divide(1, capacity, out=np.zeros(len(rise)), where=rise > 0)
    return Curves(base, rise, per_capacity, power)


def _check_fullest(curves: Curves, total: float) -> None:
    with np.errstate(all="ignore"):
        bearable = curves.rise * (total * curves.per_capacity) ** curves.power <= _LARGEST
    if not bearable.all():
        at = int(bearable.argmin())
        raise InvalidInput(
            "links.capacities",
            f"with all {total:g} trips on it, edge {at} would take longer than {_LARGEST:g}: "
            "its capacity is too low, or its power too high",
        )


def _amounts(
    name: str, values: ArrayLike, count: int, things: str, most: float = _LARGEST
) -> Reals:
    amounts = for_kernels(values, np.float64)
    _check_length(name, len(amounts), count, things)
    if not (valid := (amounts >= 0) & (amounts <= most)).all():
        at = int(valid.argmin())
        bounds = "0 or more" if most == math.inf else f"from 0 to {most:g}"
        raise InvalidInput(name, f"{name}[{at}] is {amounts[at]}, but must be {bounds}")
    return amounts


def _check_length(name: str, length: int, count: int, things: str) -> None:
    if length != count:
        raise InvalidInput(name, f"{name} has {length} entries, but there are {count} {things}")
