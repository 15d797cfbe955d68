"""Every site that could be a gate: a street, or the two carriageways of a divided road."""

import numpy as np
from scipy.spatial import KDTree

from oddpath_solver.arrays import NONE, Ids, Reals
from oddpath_solver.planning.search.sites import GateSites
from oddpath_solver.planning.siting.candidates import SiteSurvey
from oddpath_solver.planning.siting.safety import road_ranks
from oddpath_solver.planning.trip import Mask, Trip

_WIDEST_MEDIAN = 0.5
"""Carriageways lie within this share of the map's median street length of each other. Opposite
one-way streets with a block between them lie further apart."""

_OPPOSITE = -0.8
"""The cosine of the angle between two carriageways is below this."""

_NEIGHBOURS = 12
"""The one-way edges around a street's middle among which its other carriageway is sought."""


def gate_sites(trip: Trip, survey: SiteSurvey, most: int) -> GateSites:
    """Those that carry both directions come first, and then those that are least out of the way."""
    runs = trip.streets.legal_edge.reshape(-1, 2) != NONE
    streets = np.flatnonzero(survey.may_be_chosen & runs.any(axis=1)).astype(np.int32)
    is_one_way = ~runs[streets].all(axis=1)
    pairs = divided_roads(trip, streets[is_one_way])
    rows = np.r_[np.column_stack([streets, np.full_like(streets, NONE)]), pairs]
    is_one_way = np.r_[is_one_way, np.zeros(len(pairs), np.bool_)]
    by_way_of = survey.distance[:, rows[:, 0]].sum(axis=0)
    order = np.lexsort((by_way_of, is_one_way))
    rows, is_one_way = rows[order], is_one_way[order]
    detour = np.searchsorted(np.sort(by_way_of), by_way_of[order]) / max(len(rows), 1)
    return GateSites(most, rows, road_ranks(trip, rows[:, 0]), detour, is_one_way)


def divided_roads(trip: Trip, one_way: Ids) -> Ids:
    """Rows of two of these streets, of one class, that run side by side in opposite directions.

    Without coordinates, only streets between the same two junctions are known to.
    """
    points = trip.graph.coordinates
    pairs = _twins(trip, one_way) if points is None else _side_by_side(trip, one_way, points)
    is_alike: Mask = road_ranks(trip, pairs[:, 0]) == road_ranks(trip, pairs[:, 1])
    return np.unique(np.sort(pairs[is_alike], axis=1), axis=0).astype(np.int32)


def _twins(trip: Trip, one_way: Ids) -> Ids:
    ways = 2 * one_way + (trip.streets.legal_edge[2 * one_way] == NONE)
    tails, heads = (trip.streets.start[each].astype(np.int64) for each in (ways, ways ^ 1))
    there, back = (a * trip.graph.num_vertices + b for a, b in ((tails, heads), (heads, tails)))
    _, one, other = np.intersect1d(there, back, return_indices=True)
    return np.column_stack([one_way[one], one_way[other]])[one != other]


def _side_by_side(trip: Trip, one_way: Ids, points: Reals) -> Ids:
    graph, streets = trip.graph, trip.streets
    is_one_way = np.zeros(len(streets.cost), np.bool_)
    is_one_way[one_way] = True
    along = points[graph.heads] - points[graph.tails]
    length = np.hypot(*along.T)
    edges = np.flatnonzero(is_one_way[streets.of_edge] & (length > 0))
    own = streets.legal_edge.reshape(-1, 2)[one_way].max(axis=1)
    own = own[length[own] > 0]
    if len(edges) < 2:
        return np.empty((0, 2), np.int32)
    middle = points[graph.tails] + along / 2
    nearest = KDTree(middle[edges]).query(middle[own], min(_NEIGHBOURS, len(edges)))[1]
    near = edges[nearest]
    heading, apart = (along[own] / length[own, None])[:, None], middle[near] - middle[own, None]
    ahead = np.abs((apart * heading).sum(axis=2))
    aside = np.abs(apart[..., 0] * heading[..., 1] - apart[..., 1] * heading[..., 0])
    chords = np.hypot(*(points[streets.start[0::2]] - points[streets.start[1::2]]).T)
    fits = (along[near] * heading).sum(axis=2) < _OPPOSITE * length[near]
    fits &= ahead < (length[own, None] + length[near]) / 2
    fits &= aside <= _WIDEST_MEDIAN * np.nanmedian(chords)
    fits &= streets.of_edge[near] != streets.of_edge[own, None]
    other = near[np.arange(len(own)), fits.argmax(axis=1)]
    return streets.of_edge[np.column_stack([own, other])[fits.any(axis=1)]]
