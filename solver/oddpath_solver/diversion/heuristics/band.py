"""A small instance around the cut of an answer, in which the rest of each side is contracted."""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Ids
from oddpath_solver.diversion.instance import Instance, Solution
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import label_components
from oddpath_solver.runtime.budget import Budget

_WIDTHS = (6, 40)
"""The least and the most vertices of a band for each link of the cut. A narrow band makes quick
moves and a wide one long ones, so the width is drawn at random."""
_LEAST_VERTICES = 600
"""A smaller band makes moves no quicker, since their fixed cost in Python then dominates."""
_WORTH_IT = 4
"""A band is used if the graph has this many times its vertices. Otherwise building the band costs
more than its moves save."""


class Band(NamedTuple):
    instance: Instance
    group: Ids
    """For each vertex of the whole, the band's."""

    def restrict(self, solution: Solution, budget: Budget) -> Solution:
        """The answer around which the band was made, in the band's own vertices."""
        side = np.empty(self.instance.graph.num_vertices, np.uint8)
        side[self.group] = solution.side
        halves = self.instance.route_within(side, budget)
        assert halves is not None
        return Solution(solution.cost, side, halves)


def band_around(instance: Instance, solution: Solution, rng: np.random.Generator) -> Band | None:
    """A band of random width, or None if it would hold much of the graph."""
    core, graph = instance.core, instance.graph
    if graph.num_vertices < _WORTH_IT * _LEAST_VERTICES:
        return None
    darts = instance.darts_cut(solution.side)
    size = max(_LEAST_VERTICES, int(len(darts) * rng.uniform(*_WIDTHS)))
    if graph.num_vertices < _WORTH_IT * size:
        return None
    inside = instance.close_to(np.append(darts >> 1, instance.via), size)
    # Only two-way links are contracted, so that traffic can go anywhere within a group.
    is_two_way = core.passable[0::2] & core.passable[1::2]
    joined = is_two_way > (inside.take(graph.tails) | inside.take(graph.heads))
    group = label_components(graph.num_vertices, graph.tails[joined], graph.heads[joined])
    tails, heads = group.take(graph.tails), group.take(graph.heads)
    links = np.flatnonzero(tails != heads)
    via = int(np.searchsorted(links, instance.via))
    small = core._replace(
        graph=Graph(int(group.max()) + 1, tails[links], heads[links], np.ones(len(links))),
        cost=core.cost.reshape(-1, 2)[links].ravel(),
        passable=core.passable.reshape(-1, 2)[links].ravel(),
        source=int(group[core.source]),
        target=int(group[core.target]),
        vias=np.array([via], np.int32),
    )
    return Band(Instance(small, via), group)
