"""Spends too few filters where they remove most through traffic.

Each block offers a partial scheme for each number of filters. Some come from opening its full
scheme's filters one by one, and some from closing its busiest streets. These are heuristics. The
numbers are then shared out among the blocks exactly, as in a knapsack.
"""

import heapq
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from oddpath_solver.filters.blocks import Block, Measures
from oddpath_solver.filters.rat_runs import TrafficMeter
from oddpath_solver.filters.search.repair import serving
from oddpath_solver.runtime.clock import Clock

_BUSIEST = 8
"""Streets that are tried for each further filter. Each try takes a search from every entrance."""
_MOST_CLOSED = 6
"""Filters that are placed one by one. Beyond a few, the full scheme's own filters do better."""


class Offer(NamedTuple):
    measures: Measures
    volume: float
    """The through traffic that is left."""


def offers(
    block: Block, meter: TrafficMeter, full: Measures, most: int, clock: Clock
) -> dict[int, Offer]:
    """The best partial scheme found for each number of filters, up to `most`."""
    size = int(full.filtered.sum())
    best = {
        0: Offer(block.untouched, meter.measure(block.untouched)[0].volume),
        size: Offer(full, 0),
    }
    if size > 1 and most:
        closed = _by_closing(block, meter, min(size - 1, most, _MOST_CLOSED), clock)
        for offer in (*_by_opening(block, meter, full, clock), *closed):
            count = int(offer.measures.filtered.sum())
            if count not in best or offer.volume < best[count].volume:
                best[count] = offer
    return {count: best[count] for count in sorted(best) if count <= most}


def share_out(choices: Sequence[dict[int, Offer]], most: int) -> list[Measures]:
    """An offer of each block, so that the least traffic is left. Of equals, the fewest filters."""
    left, taken = np.zeros(most + 1), []
    for offered in choices:
        counts = np.array(list(offered))
        table = np.full((len(counts), most + 1), np.inf)
        for row, (count, offer) in enumerate(offered.items()):
            table[row, count:] = left[: most + 1 - count] + offer.volume
        taken.append(counts[table.argmin(axis=0)].astype(np.min_scalar_type(counts.max())))
        left = table.min(axis=0)
    spent, chosen = int(left.argmin()), []
    for offered, counts in zip(choices[::-1], taken[::-1], strict=True):
        chosen.append(offered[int(counts[spent])].measures)
        spent -= int(counts[spent])
    return chosen[::-1]


def _by_opening(block: Block, meter: TrafficMeter, full: Measures, clock: Clock) -> Iterator[Offer]:
    """Opens the filter that lets least through. A stale figure is renewed only when it is least."""
    current = Offer(full, 0.0)
    waiting = [(0.0, int(street)) for street in np.flatnonzero(full.filtered)]
    fresh: dict[int, Offer] = {}
    while len(waiting) > 1:
        street = waiting[0][1]
        if street not in fresh:
            filtered = current.measures.filtered.copy()
            filtered[street] = False
            measures = block.without_spare_two_way(Measures(filtered, current.measures.two_way))
            fresh[street] = Offer(measures, meter.measure(measures)[0].volume)
            if clock.remaining():
                heapq.heapreplace(waiting, (fresh[street].volume - current.volume, street))
            continue
        heapq.heappop(waiting)
        current, fresh = fresh[street], {}
        yield current


def _by_closing(block: Block, meter: TrafficMeter, count: int, clock: Clock) -> Iterator[Offer]:
    current = block.untouched
    for _ in range(count):
        loads = np.where(np.isfinite(block.cost), meter.measure(current)[1], 0)
        tried = []
        for street in np.argsort(-loads, kind="stable")[:_BUSIEST]:
            filtered = current.filtered.copy()
            filtered[street] = True
            if loads[street] and clock.remaining():
                found = serving(block, Measures(filtered, current.two_way), block.is_reversible)
                if found is not None:
                    tried.append(Offer(found, meter.measure(found)[0].volume))
        if not tried:
            return
        best = min(tried, key=lambda each: (each.volume, each.measures.two_way.sum()))
        current = best.measures
        yield best
