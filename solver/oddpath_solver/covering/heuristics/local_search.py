"""Iterated local search: make moves until none gains, then kick the tour and try again.

A kick swaps stretches of the tour between legs that are near each other. If the moves that follow
do not make up for it, it is undone.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Flags, Ids, Longs, Reals
from oddpath_solver.covering.heuristics.lin_kernighan import (
    JOURNALLED,
    QUEUED,
    LinKernighan,
    Near,
    dequeue,
    fill_row,
    has_room,
    improve,
    new_lin_kernighan,
    reverse_on_record,
    undo,
)
from oddpath_solver.covering.heuristics.nearby import Ball
from oddpath_solver.covering.heuristics.tour import FIXED, Tour, shifted
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, step, stopped

_CUTS = 4
"""A kick cuts this many legs: the double bridge, which no chain of exchanges undoes."""
_SPREAD = 24
"""A kick cuts legs among this many nodes nearest to its centre. A wider kick escapes further, and
takes longer to mend."""
_LONGEST_KICK = 5000
"""The most nodes that a kick moves, so that its time does not grow with the tour."""
_PATIENCE = 30
"""Kicks in a row without gain, for each node, after which a part has converged. More would find a
little more, and make a small graph wait longer for its answer."""


class Convergence(NamedTuple):
    """How near each part's search is to its end."""

    cost: Reals
    """Of its first tour. No kick may lose more, or rounding errors would hide later gains."""
    slack: Reals
    """How far its tour is above its bound."""
    noise: Reals
    """A gain or a slack below this is no real one."""
    patience: Longs
    """After this many kicks in a row that gain nothing, it counts as converged."""
    kicks_left: Longs


def polish(
    tour: Tour,
    ball: Ball,
    tolls: Reals,
    reach: int,
    cost: Reals,
    least: Reals,
    noise: Reals,
    seed: int,
    budget: Budget,
) -> None:
    """Improve the tour until it converges, each part costs the `least` it can, or time runs out."""
    search = new_lin_kernighan(tour, tolls, reach)
    patience = _PATIENCE * np.diff(tour.first).astype(np.int64)
    convergence = Convergence(cost, cost - least, noise, patience, patience.copy())
    random = np.random.SeedSequence(seed).generate_state(1, np.uint64).view(np.int64)
    _iterate(search, tour, ball, convergence, random, budget.flag)


@kernel
def _iterate(
    search: LinKernighan,
    tour: Tour,
    ball: Ball,
    convergence: Convergence,
    random: Longs,
    flag: Flags,
) -> None:
    legs, lengths = np.empty(_CUTS, np.int32), np.empty(_CUTS)
    while search.counts[QUEUED] and not stopped(flag):
        anchor = dequeue(search)
        part = tour.part_of[anchor]
        search.counts[JOURNALLED] = 0
        convergence.slack[part] -= improve(search, tour, ball, anchor, convergence.noise[part])
    busy = True
    while busy:
        busy = False
        for part in range(len(tour.door)):
            size, noise = tour.first[part + 1] - tour.first[part], convergence.noise[part]
            for _ in range(min(size, 1000)):
                if stopped(flag):
                    return
                if convergence.kicks_left[part] <= 0 or convergence.slack[part] <= noise:
                    break
                busy = True
                convergence.kicks_left[part] -= 1
                search.counts[JOURNALLED] = 0
                gain = _kick(
                    search, tour, ball, part, convergence.cost[part], random, legs, lengths
                )
                while search.counts[QUEUED]:
                    anchor = dequeue(search)
                    if has_room(search):
                        gain += improve(search, tour, ball, anchor, noise)
                if gain < -noise:
                    undo(search, tour, part)
                    continue
                convergence.slack[part] -= gain
                if gain > noise:
                    convergence.kicks_left[part] = convergence.patience[part]


@step
def _kick(
    search: LinKernighan,
    tour: Tour,
    ball: Ball,
    part: int,
    most_lost: float,
    random: Longs,
    legs: Ids,
    lengths: Reals,
) -> float:
    """Cut some legs near a random vertex, and join the stretches in the opposite order."""
    size = tour.first[part + 1] - tour.first[part]
    for _ in range(10):
        if not _choose_legs(search.near, tour, ball, part, random, legs):
            continue
        # The longest stretch stays in place: it is the one before legs[stay].
        stay, longest = 0, legs[0] + size - legs[_CUTS - 1]
        for cut in range(1, _CUTS):
            if legs[cut] - legs[cut - 1] > longest:
                stay, longest = cut, legs[cut] - legs[cut - 1]
        if size - longest > _LONGEST_KICK:
            continue
        gain = 0.0
        for cut in range(_CUTS):
            # The node before each cut joins the one after the last cut but one.
            one = tour.order[legs[cut]]
            other = tour.order[shifted(tour, part, legs[(cut + _CUTS - 2) % _CUTS], 1)]
            lengths[cut] = _known_distance(search.near, tour, ball, one, other)
            gain += tour.length[legs[cut]] - lengths[cut]
        if gain < -most_lost:
            continue
        left = shifted(tour, part, legs[stay], 1)
        reverse_on_record(search, tour, part, left, size - longest, 0.0, 0.0)
        before = lengths[stay]
        for back in range(1, _CUTS):
            cut = (stay + _CUTS - back) % _CUTS
            count = (legs[cut] - legs[(cut + _CUTS - 1) % _CUTS]) % size
            reverse_on_record(search, tour, part, left, count, before, lengths[cut])
            left, before = shifted(tour, part, left, count), lengths[cut]
        return gain
    return 0.0


@step
def _choose_legs(near: Near, tour: Tour, ball: Ball, part: int, random: Longs, legs: Ids) -> bool:
    """Fill `legs` with different positions, ascending, of legs that may be removed."""
    centre = tour.order[tour.first[part] + _draw(random, tour.first[part + 1] - tour.first[part])]
    known = min(fill_row(near, tour, ball, centre), _SPREAD)
    count = 0
    for _ in range(3 * _CUTS * (known > 0)):
        at = tour.position[near.nodes[centre, _draw(random, known)]]
        leg = shifted(tour, part, at, -_draw(random, 2))
        usable = tour.length[leg] != FIXED
        for earlier in range(count):
            usable &= legs[earlier] != leg
        if usable:
            legs[count] = leg
            for place in range(count, 0, -1):
                low, high = min(legs[place - 1], legs[place]), max(legs[place - 1], legs[place])
                legs[place - 1], legs[place] = low, high
            count += 1
            if count == _CUTS:
                return True
    return False


@step
def _known_distance(near: Near, tour: Tour, ball: Ball, one: int, other: int) -> float:
    for _ in range(2):
        for rank in range(fill_row(near, tour, ball, one)):
            if near.nodes[one, rank] == other:
                return near.distances[one, rank]
        one, other = other, one
    return np.inf


@step
def _draw(random: Longs, count: int) -> int:
    """A number below `count`, from the high bits of Knuth's 64-bit congruential generator."""
    state = np.uint64(random[0]) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    random[0] = np.int64(state)
    return int(np.int64((state >> np.uint64(32)) * np.uint64(count) >> np.uint64(32)))
