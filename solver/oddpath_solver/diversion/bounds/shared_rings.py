"""Bounds for many via links from the rings that were packed for one of them.

A ring counts for every via link that it separates from the source and the target. Most rings round
one link also surround its neighbours, so a scan gets their bounds from one packing.
"""

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Reals
from oddpath_solver.diversion.bounds.packing import Packing
from oddpath_solver.diversion.bounds.separators import OUTER, RingGraph
from oddpath_solver.runtime.jit import kernel, stopped


@kernel
def losses(graph: RingGraph, packing: Packing, vias: Ids, flag: Flags) -> Reals:
    """For each of the distinct via links, the most by which the packing's bound fails to hold.

    That is the worth of the rings that do not separate it, and the load of the others on the link
    itself, which is free as a via link.
    """
    arcs, first, shift = graph.arcs, packing.first, 1 - graph.directed
    lost, position = np.zeros(len(vias)), np.full(len(packing.load), NONE, np.int32)
    for each in range(len(vias)):
        position[2 * vias[each] >> shift] = each
    # A vertex's stamp is twice the ring's number if it is on it, and one more if it is outside.
    stamp, waiting = np.full(len(graph.role), NONE, np.int32), np.empty(len(graph.role), np.int32)
    for ring in range(packing.num_rings[0]):
        amount, on, outside = packing.amount[ring], 2 * ring, 2 * ring + 1
        if amount == 0 or stopped(flag):
            continue
        for member in packing.members[first[2 * ring] : first[2 * ring + 2]]:
            stamp[graph.origin[member << shift]] = stamp[graph.origin[member << shift ^ 1]] = on
        done = count = 0
        for terminal in graph.terminals:
            if graph.role[terminal] & OUTER and stamp[terminal] < on:
                stamp[terminal], waiting[count] = outside, terminal
                count += 1
        while done < count:
            for arc in range(arcs.first_out[waiting[done]], arcs.first_out[waiting[done] + 1]):
                if stamp[arcs.head[arc]] < on:
                    stamp[arcs.head[arc]], waiting[count] = outside, arcs.head[arc]
                    count += 1
            done += 1
        for each in range(len(vias)):
            tail, head = graph.origin[2 * vias[each]], graph.origin[2 * vias[each] + 1]
            if not packing.is_separator[ring] or max(stamp[tail], stamp[head]) == outside:
                lost[each] += packing.worth * amount
        for slot in range(first[2 * ring], first[2 * ring + 2] * packing.is_separator[ring]):
            if position[packing.members[slot]] != NONE:
                lost[position[packing.members[slot]]] += amount * (
                    1 + (slot >= first[2 * ring + 1])
                )
    return lost
