"""Where a crew should not have to stand, and how good a road is for a gate."""

import numpy as np

from oddpath_solver.arrays import NONE, Ids
from oddpath_solver.graph.roads import RoadClass, RoadForm
from oddpath_solver.planning.trip import Mask, Trip


def unsafe_sites(trip: Trip) -> Mask:
    """For each street, whether any of it is a tunnel, a motorway, a slip road or a roundabout."""
    edges = _unsafe_edges(trip, RoadForm.TUNNEL | RoadForm.SLIP_ROAD | RoadForm.ROUNDABOUT)
    return trip.streets.marked(edges) != 0


def unsafe_barriers(trip: Trip) -> Mask:
    """For each street, whether its barrier would stand in a tunnel or on a motorway.

    That stands at the entry of a one-way street, and at either end of any other.
    """
    streets, edges = trip.streets, _unsafe_edges(trip, RoadForm.TUNNEL)
    is_unsafe = np.zeros(len(streets.start), np.bool_)
    for ways in (2 * streets.of_edge[edges], 2 * streets.of_edge[edges] + 1):
        start = streets.start[ways]
        is_unsafe[ways[(trip.graph.tails[edges] == start) | (trip.graph.heads[edges] == start)]] = 1
    first, second = streets.legal_edge[0::2] != NONE, streets.legal_edge[1::2] != NONE
    return (is_unsafe[0::2] | (second & ~first)) & (is_unsafe[1::2] | (first & ~second))


def road_ranks(trip: Trip, streets: Ids) -> Ids:
    """Each street's class, which is lower for a better road."""
    classes = trip.graph.road_column("road_classes")[trip.streets.barrier[streets]]
    return np.where(classes == RoadClass.UNKNOWN, np.int32(RoadClass.UNCLASSIFIED), classes)


def _unsafe_edges(trip: Trip, forms: RoadForm) -> Ids:
    is_unsafe = trip.graph.road_column("road_forms") & int(forms) != 0
    is_unsafe |= trip.graph.road_column("road_classes") == int(RoadClass.MOTORWAY)
    return np.flatnonzero(is_unsafe).astype(np.int32)
