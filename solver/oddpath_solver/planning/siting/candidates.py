"""The sites that are worth trying for a checkpoint, when the caller names none."""

from itertools import pairwise

import numpy as np

from oddpath_solver.arrays import NONE, Ids, Reals
from oddpath_solver.errors import InvalidInput
from oddpath_solver.graph import Graph
from oddpath_solver.graph.flow import SOURCE, max_flow
from oddpath_solver.planning.impact import ImpactMeter
from oddpath_solver.planning.problem import may_be_checkpoints
from oddpath_solver.planning.routes import RouteFinder
from oddpath_solver.planning.search.instance import PlanInstance
from oddpath_solver.planning.siting.safety import unsafe_sites
from oddpath_solver.planning.trip import DESTINATION, ORIGIN, Mask, Trip
from oddpath_solver.runtime.budget import Budget

DEFAULT_MARGIN = 0.2

_MOST_SITES = 400
"""More would find a cheaper site now and then, but leave less time to prove the best ones."""

_BANDS = 5
"""The stretches of the trip in each of which the narrowest cut is sought, at one flow each."""

_CARRIAGEWAYS_APART = 0.15
"""Two opposite one-way streets make one site if they are within this share of the trip."""


def checked_margin(margin: float | None) -> float:
    margin = DEFAULT_MARGIN if margin is None else margin
    if not 0 <= margin <= 0.5:
        raise InvalidInput("margin", f"margin is {margin}, but must be from 0 to 0.5")
    return margin


class SiteSurvey:
    """Where each street lies between the ends, along the streets and whatever their direction."""

    def __init__(self, trip: Trip, margin: float, allow_unsafe: bool, budget: Budget) -> None:
        self._trip, self._margin, self._budget = trip, margin, budget
        self._finder = RouteFinder(trip, False, budget)
        graph, edges = trip.graph, trip.streets.barrier
        trees = [self._finder.tree(area) for area in trip.areas]
        self.length = float(trees[ORIGIN].distances(trip.areas[DESTINATION]).min())
        self._to_junction = [tree.distances(trip.streets.start) for tree in trees]
        nearer = [
            np.minimum(tree.distances(graph.tails[edges]), tree.distances(graph.heads[edges]))
            for tree in trees
        ]
        self.distance: Reals = np.stack(nearer) + graph.weights[edges] / 2
        """A row for each end: how far the middle of each street's barrier edge is from it."""
        least = margin * self.length if margin else 0.0
        self.is_clear: Mask = self.distance.min(axis=0, initial=np.inf) >= least
        """For each street, whether it is outside the margin of both ends."""
        self.may_be_chosen = self.is_clear if allow_unsafe else self.is_clear & ~unsafe_sites(trip)

    def sites(self, bare: PlanInstance, meter: ImpactMeter) -> list[Ids]:
        """Those on narrow cuts, then those on the direct routes, then the least out of the way."""
        trip = self._trip
        streets = np.arange(len(trip.streets.cost), dtype=np.int32)
        usable = self.may_be_chosen & may_be_checkpoints(trip, bare, streets)
        if not usable.any():
            return []
        runs = trip.streets.legal_edge.reshape(-1, 2) != NONE
        suffices = usable & (runs.all(axis=1) | (not bare.demands.needs_route.all()))
        there, back = (trip.streets.of_edge[route.edges] for route in (meter.there, meter.back))
        found: list[tuple[int, ...]] = []
        for forward, backward in [*self._narrow_cuts(bare), (there, back)]:
            found += [(street,) for street in np.r_[forward, backward].tolist() if suffices[street]]
            found += self._divided_roads(
                *(one[(usable & ~suffices)[one]] for one in (forward, backward))
            )
        rest = streets[suffices]
        rest = rest[np.argsort(self.distance[:, rest].sum(axis=0), kind="stable")[:_MOST_SITES]]
        found += [(street,) for street in rest.tolist()]
        return [np.array(site, np.int32) for site in dict.fromkeys(found)][:_MOST_SITES]

    def _narrow_cuts(self, bare: PlanInstance) -> list[tuple[Ids, Ids]]:
        """For each band's minimum cut, the streets that lead there, and those that lead back."""
        node_of_start, margin = bare.demands.node[self._trip.streets.start], self._margin
        tails, heads = node_of_start[0::2].copy(), node_of_start[1::2].copy()
        nodes = Graph(bare.num_nodes, tails, heads, self._trip.streets.cost)
        tip = np.column_stack([heads, tails]).ravel()
        marks = np.linspace(margin, 1 - margin, _BANDS + 1)
        cuts = []
        for near, far in [(margin, 1 - margin), *pairwise(marks)]:
            side = np.full(bare.num_nodes, NONE)
            side[node_of_start[self._to_junction[DESTINATION] < (1 - far) * self.length]] = 1
            side[node_of_start[self._to_junction[ORIGIN] < near * self.length]] = 0
            side[:2] = 0, 1
            ends = np.flatnonzero(side == 0), np.flatnonzero(side == 1)
            flow = max_flow(nodes, *ends, budget=self._budget)
            leaves = (flow.side[node_of_start] == SOURCE) & (flow.side[tip] != SOURCE)
            ways = np.flatnonzero(leaves).astype(np.int32)
            runs = self._trip.streets.legal_edge != NONE
            cuts.append((flow.value, ways[runs[ways]] >> 1, ways[runs[ways ^ 1]] >> 1))
        return [cut[1:] for cut in sorted(cuts, key=lambda cut: cut[0])]

    def _divided_roads(self, forward: Ids, backward: Ids) -> list[tuple[int, ...]]:
        """Each one-way street that leads there, with the nearest that leads back."""
        if not len(forward) or not len(backward):
            return []
        graph, barrier = self._trip.graph, self._trip.streets.barrier
        # The spot where one carriageway starts is beside the spot where the other ends.
        anchors = graph.heads[barrier[backward]]
        street_at = dict(zip(anchors.tolist(), backward.tolist(), strict=True))
        tree, pairs = self._finder.tree(anchors), []
        for street in dict.fromkeys(forward[:_MOST_SITES].tolist()):
            route = tree.route(graph.tails[barrier[street : street + 1]])
            if route.cost is not None and route.cost <= _CARRIAGEWAYS_APART * self.length:
                pairs.append(tuple(sorted({street, street_at[int(route.vertices[0])]})))
        return pairs
