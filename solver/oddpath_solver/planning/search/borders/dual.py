"""The lines that a plan's border can follow, in the dual of a drawing of the nodes.

Each side of a plan without superfluous barriers is connected. So the border between them is one
closed line, which keeps the origin's side on one hand, passes every checkpoint, and crosses a path
from the origin to the destination once more in one direction than in the other. Where no streets
cross, it enters each face at most once.

Where a street of one side crosses one of the other, the line passes both arms of one of them for
nothing. By Euler's formula, each such crossing lets it enter one face a second time. It passes an
arm between any two visits to a face, since a loop without one would enclose a whole side.
"""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Ids, Reals, no_ids
from oddpath_solver.diversion.drawing.planarisation import Drawing
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import label_components, sorted_arcs
from oddpath_solver.graph.locality import tree_path
from oddpath_solver.planning.search.instance import PlanInstance
from oddpath_solver.planning.trip import DESTINATION, ORIGIN

WINDINGS = 3
"""The net crossings of the path are counted modulo this, which tells a line from its reverse."""

MOST_STOPS = 5
"""Each doubles the states of a walk. Further given checkpoints are merely free to pass."""


class Arcs(NamedTuple):
    """Steps from face to face."""

    tail: Ids
    head: Ids
    winding: Ids
    weight: Reals
    stop: Ids
    """The bit of the stop that the arc makes, or 0."""
    way: Ids
    """The way that it cuts, from the origin's side to the destination's; NONE at a crossing."""
    site: Ids
    """The site that it chooses, or NONE."""
    crossing: Ids
    arm: Ids
    other_arm: Ids
    """For an arc that passes an arm of a crossing: a number for it, and for its partner."""

    def take(self, which: np.ndarray) -> "Arcs":
        return Arcs(*(column[which] for column in self))


class Dual(NamedTuple):
    """A *stop* is a given checkpoint, a choice, or the first or last arm that a line passes.

    A *state* is `(face * num_masks + mask) * WINDINGS + winding`. Its mask has the stops so far.
    """

    arcs: Arcs
    """In the order of their tails."""
    first_out: Ids
    first_in: Ids
    entering: Ids
    """The arcs in the order of their heads."""
    num_masks: int
    first_arm: int
    """That stop's bit, or 0. The last arm has the next."""


class Borders(NamedTuple):
    """The borders that pass a crossing, or those that pass none."""

    dual: Dual
    starts: Arcs
    """Those that make the first stop, which has no bit."""
    surplus: float
    """A border's arcs weigh at most so much more than its plan costs."""
    num_crossings: int


class Stop(NamedTuple):
    """For each of its sites."""

    street: Ids
    """The one at which a border chooses it."""
    site: Ids
    rebate: Reals
    """What the border pays for the site's other streets."""


def list_stops(instance: PlanInstance) -> tuple[list[Stop], Reals] | None:
    """The stops, smallest first, and each street's weight. None if too many, or overlapping."""
    sites, weight = instance.sites, instance.network.cost.copy()
    # A site's further streets are paid for and then given back, so their weights must be finite.
    further = np.delete(sites.street, sites.first_street[:-1])
    weight[further] = np.minimum(weight[further], weight[weight < np.inf].max(initial=0.0))
    choices = [np.arange(*ends, dtype=np.int32) for ends in pairwise(sites.first_site[:-1])]
    single = [each for each in choices if len(each) == 1]
    given = sites.streets_of(np.concatenate(single)) if single else no_ids()
    weight[given] = 0.0
    stops, of_entry = [], weight[sites.street]
    of_entry[sites.first_street[:-1]] = 0.0
    rebates = np.bincount(sites.site, of_entry).astype(np.float64)
    for each in choices[len(single) :]:
        first = sites.street[sites.first_street[each]]
        stops.append(Stop(first, each, rebates[each]))
    room, no_site = MOST_STOPS - len(stops), np.full(1, NONE, np.int32)
    stops = [Stop(street, no_site, np.zeros(1)) for street in given[: max(room, 0), None]] + stops
    firsts = np.concatenate([np.unique(stop.street) for stop in stops])
    return (stops, weight) if room >= 0 and len(np.unique(firsts)) == len(firsts) else None


def list_borders(
    nodes: Graph, streets: Ids, drawing: Drawing, stops: list[Stop], weight: Reals
) -> list[Borders]:
    """`streets` has the instance's street for each edge of `nodes`."""
    cuts = _cutting_arcs(nodes, streets, drawing, weight)
    tails = np.column_stack([nodes.tails, nodes.heads])[drawing.owner]
    is_possible = (tails.ravel() != DESTINATION) & (tails[:, ::-1].ravel() != ORIGIN)
    possible = cuts.take(is_possible)
    paid = possible.take(possible.weight < np.inf)
    stopping = [_stopping_arcs(possible, stop, (1 << at) >> 1) for at, stop in enumerate(stops)]
    given = [stop.street[0] for stop in stops if stop.site[0] == NONE]
    parts = [paid.take(~np.isin(paid.way >> 1, given)), *stopping[1:]]
    surplus, masks = sum(float(stop.rebate.max()) for stop in stops), 1 << len(stops) - 1
    faces = int(cuts.tail.max()) + 1
    found = [Borders(_indexed(parts, faces, masks, 0), stopping[0], surplus, 0)]
    if crossings := drawing.num_crossings(nodes):
        free = _free_arcs(cuts, drawing, nodes.num_vertices)
        parts += [free._replace(stop=free.stop + bit) for bit in (0, masks, 2 * masks)]
        dual = _indexed(parts, faces, 4 * masks, masks)
        found.append(Borders(dual, stopping[0], surplus, crossings))
    return found


def _cutting_arcs(nodes: Graph, streets: Ids, drawing: Drawing, weight: Reals) -> Arcs:
    """One for each dart of the drawing."""
    darts = np.arange(len(drawing.turn), dtype=np.int32)
    face = label_components(len(darts), darts ^ 1, drawing.turn)
    along = 2 * drawing.owner[darts >> 1] + (darts & 1)
    winding, path = np.zeros(2 * nodes.num_edges, np.int32), _path(nodes)
    winding[path], winding[path ^ 1] = 1, WINDINGS - 1
    way, none = 2 * streets[along >> 1] + (darts & 1), np.full_like(darts, NONE)
    stop = np.zeros_like(darts)
    return Arcs(face, face[darts ^ 1], winding[along], weight[way >> 1], stop, way, *[none] * 4)


def _path(nodes: Graph) -> Ids:
    """The darts of a path from the origin to the destination."""
    edges = tree_path(nodes, ORIGIN, DESTINATION)
    leaving = defaultdict(list)
    for edge, tail, head in np.column_stack(
        [edges, nodes.tails[edges], nodes.heads[edges]]
    ).tolist():
        leaving[tail].append((2 * edge, head))
        leaving[head].append((2 * edge + 1, tail))
    darts, node = [NONE], ORIGIN
    while node != DESTINATION:
        dart, node = next(each for each in leaving[node] if each[0] != darts[-1] ^ 1)
        darts.append(dart)
    return np.array(darts[1:], np.int32)


def _stopping_arcs(cuts: Arcs, stop: Stop, bit: int) -> Arcs:
    near = cuts.take(np.isin(cuts.way >> 1, stop.street))
    arc, at = np.nonzero(near.way[:, None] >> 1 == stop.street)
    weight, bits = stop.rebate.max() - stop.rebate[at], np.full(len(arc), bit, np.int32)
    return near.take(arc)._replace(weight=weight, stop=bits, site=stop.site[at])


def _free_arcs(cuts: Arcs, drawing: Drawing, num_nodes: int) -> Arcs:
    """Across each arm of each crossing, with the crossing on the origin's side or on the other."""
    leaving = np.flatnonzero(drawing.origin >= num_nodes).astype(np.int32)
    opposite = drawing.turn[drawing.turn[leaving]]
    free = cuts.take(np.r_[leaving, leaving ^ 1])
    return free._replace(
        weight=np.zeros(len(free.way)),
        way=np.full_like(free.way, NONE),
        crossing=np.tile(drawing.origin[leaving] - num_nodes, 2),
        arm=np.r_[2 * leaving, 2 * leaving + 1],
        other_arm=np.r_[2 * opposite, 2 * opposite + 1],
    )


def _indexed(parts: list[Arcs], num_faces: int, num_masks: int, first_arm: int) -> Dual:
    arcs = Arcs(*map(np.concatenate, zip(*parts, strict=True)))
    first_out, rows = sorted_arcs(num_faces, arcs.tail, arcs.head, True, False)
    arcs = arcs.take(rows[:, 1] >> 1)
    first_in, rows = sorted_arcs(num_faces, arcs.head, arcs.tail, True, False)
    return Dual(arcs, first_out, first_in, rows[:, 1] >> 1, num_masks, first_arm)
