"""What closures do to people: the trip there and back, detours, and streets that lose access."""

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Reals, no_ids
from oddpath_solver.graph.legal import legal_network
from oddpath_solver.planning.moves import UNREACHED, count_moves
from oddpath_solver.planning.results import Detours, Impact
from oddpath_solver.planning.routes import RouteFinder, RouteTree
from oddpath_solver.planning.trip import DESTINATION, ORIGIN, Mask, Trip, join_areas
from oddpath_solver.runtime.budget import Budget

_CROSSING_WORK = 4000
"""Trips across barriers are compared until their searches have settled this many states more than
one full search would. That covers about every barrier in a small town, and in a city those that
look worst, for a quarter of the report's time."""


class ImpactMeter:
    """Compares any number of closures with the network as it is."""

    def __init__(self, trip: Trip, budget: Budget) -> None:
        self.trip = trip
        self._finder = RouteFinder(trip, True, budget)
        self._before = self.trees(None)
        self.there, self.back = (self._before[end].route(trip.parts[end ^ 1]) for end in (0, 1))

    def trees(self, closed: Flags | None) -> list[RouteTree]:
        """The legal routes from each end."""
        return [self._finder.tree(part, closed) for part in self.trip.parts]

    def impact(self, closed: Flags, checkpoints: Ids, stranded: Ids) -> Impact:
        """`closed` has a flag for each street, and `checkpoints` are streets."""
        trip, after = self.trip, self.trees(closed)
        lost = no_ids()
        if len(stranded) or trip.graph.has_rules or len(trip.graph.zones):
            lost = stranded_edges(trip, closed)
        return Impact(
            self.there,
            after[ORIGIN].route(trip.parts[DESTINATION]),
            self.back,
            after[DESTINATION].route(trip.parts[ORIGIN]),
            lost,
            self._detours(after, closed, checkpoints),
        )

    def _detours(self, after: list[RouteTree], closed: Flags, checkpoints: Ids) -> Detours:
        """Over the trips from each end to each junction on the other side, and across barriers."""
        trip, is_open = self.trip, closed == 0
        is_open[checkpoints] = False
        piece = join_areas(trip, is_open)
        added, targets = [], []
        for end in (ORIGIN, DESTINATION):
            ours, theirs = piece[trip.areas[end][0]], piece[trip.areas[end ^ 1][0]]
            far: Ids = trip.parts[end ^ 1]
            if ours != theirs:
                far = np.flatnonzero((piece == theirs) & trip.streets.is_junction).astype(np.int32)
            far = far[after[end].distances(far) < np.inf]
            added.append(after[end].distances(far) - self._before[end].distances(far))
            targets.append(far)
        crossings, across = self._crossings(after, closed, piece)
        lengths = np.concatenate([*added, across])
        if not len(lengths):
            return Detours()
        worst, from_ends = int(lengths.argmax()), np.concatenate(targets)
        if worst < len(from_ends):
            target = from_ends[worst : worst + 1]
            ends = after[int(worst >= len(targets[ORIGIN]))].route(target).vertices[[0, -1]]
        else:
            ends = crossings[worst - len(from_ends)]
        middle = [(len(lengths) - 1) // 2, len(lengths) // 2]
        typical = float(np.partition(lengths, middle)[middle].mean())
        return Detours(len(lengths), typical, float(lengths[worst]), int(ends[0]), int(ends[1]))

    def _crossings(self, after: list[RouteTree], closed: Flags, piece: Ids) -> tuple[Ids, Reals]:
        """Trips between the two junctions of a closed street, and the length added to each.

        They are taken farthest from the checkpoints first, as the routes from the two ends show.
        """
        trip, finder = self.trip, self._finder
        pairs = trip.streets.start.reshape(-1, 2)[closed != 0]
        turned = piece[pairs[:, 0]] != piece[trip.areas[ORIGIN][0]]
        pairs[turned] = pairs[turned, ::-1]
        round_trip = after[ORIGIN].distances(pairs[:, 1]) + after[DESTINATION].distances(
            pairs[:, 0]
        )
        order = np.argsort(-np.nan_to_num(round_trip, posinf=-1.0), kind="stable")
        trips = np.stack([pairs[order], pairs[order, ::-1]], axis=1).reshape(-1, 2)
        trips = trips[trips[:, 0] != trips[:, 1]]
        now = finder.lengths(trips, closed, _CROSSING_WORK + len(finder.vertex))
        trips, now = trips[: len(now)][now < np.inf], now[now < np.inf]
        return trips, now - finder.lengths(trips, finder.all_open, UNREACHED)


def stranded_edges(trip: Trip, closed: Flags) -> Ids:
    """The open edges of the streets that a round trip from the origin could use, and now can't."""
    after = count_moves(trip.moves, trip.homes(ORIGIN), closed)
    lost = _served_streets(trip, trip.hops[ORIGIN]) & ~_served_streets(trip, after) & (closed == 0)
    if not lost.any():
        return no_ids()
    darts = legal_network(trip.graph).dart
    is_legal = np.zeros(trip.graph.num_edges, np.bool_)
    is_legal[darts[darts != NONE] >> 1] = True
    is_legal &= np.isfinite(trip.graph.weights)  # which leaves out the roads beyond the map
    return np.flatnonzero(lost[trip.streets.of_edge] & is_legal).astype(np.int32)


def _served_streets(trip: Trip, hops: Ids) -> Mask:
    """For each street, whether a route takes it from the origin to a served junction, or back."""
    moves = trip.moves
    position = np.repeat(np.arange(len(hops), dtype=np.int32), np.diff(moves.first_out))
    used = (hops[position] < UNREACHED) & (moves.way != NONE)
    used &= trip.round_trips(hops)[moves.junction[moves.head >> 1]]
    streets = np.zeros(len(trip.streets.cost), np.bool_)
    streets[moves.way[used] >> 1] = True
    return streets
