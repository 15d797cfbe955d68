"""A lower bound and a model cut from the diversion solver, which ignores one-way streets.

Take one checkpoint, and let every other street that may be one cost nothing. Each plan is then a
diversion of the undirected streets, so the ring bound and the other bounds on diversions hold.
"""

import math
from contextlib import suppress

import numpy as np

from oddpath_solver.errors import Cancelled
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import label_components
from oddpath_solver.planning.search.portfolio import PlanSearch
from oddpath_solver.planning.trip import ORIGIN, Trip
from oddpath_solver.results import Diversion, Status
from oddpath_solver.runtime.budget import Budget

_MOST_VIAS = 3
"""The checkpoints that get a quick diversion each. Any one of them gives a true bound."""


class DiversionRelaxation:
    """The diversions for a search's given checkpoints. It passes their bounds and cuts on."""

    def __init__(self, trip: Trip, search: PlanSearch, seed: int) -> None:
        self._trip, self._search, self._seed = trip, search, seed
        instance, start = search.instance, trip.streets.start
        sites, cost = instance.sites, instance.network.cost.copy()
        given = int(np.count_nonzero(np.diff(sites.first_site) == 1))
        self._vias = np.unique(sites.street[: sites.first_street[given]]).tolist()[:_MOST_VIAS]
        cost[sites.street] = 0
        # Each area is held together by its own streets, and by links between their pieces.
        area = np.full(trip.graph.num_vertices, -1)
        area[trip.areas[0]], area[trip.areas[1]] = 0, 1
        tails, heads = start[0::2], start[1::2]
        inside = (area[tails] == area[heads]) & (area[tails] >= 0)
        piece = label_components(len(area), tails[inside], heads[inside])
        leaders = [one[np.unique(piece[one], return_index=True)[1]] for one in trip.areas]
        tails = np.concatenate([tails, *(one[:-1] for one in leaders)])
        heads = np.concatenate([heads, *(one[1:] for one in leaders)])
        cost = np.append(np.where(inside, np.inf, cost), np.full(len(tails) - len(cost), np.inf))
        self._protected = np.flatnonzero(cost == np.inf)
        cost[self._protected] = 0
        self._graph = Graph(len(area), tails, heads, cost, coordinates=trip.graph.coordinates)

    def sketch(self, budget: Budget) -> None:
        """Find a quick diversion for each checkpoint, and keep the checkpoint with the dearest."""
        found = [self._divert(via, 0.0, budget) for via in self._vias]
        if answers := [each for each in found if each is not None and each.cost is not None]:
            dearest = max(answers, key=lambda each: each.cost or 0.0)
            self._vias = [dearest.via]
            self._suggest(dearest)

    def solve(self, seconds: float, budget: Budget) -> None:
        """Work on one diversion until it is solved, or can teach the search no more."""
        found = self._divert(self._vias[0], seconds, budget) if self._vias else None
        if found is not None and found.cost is not None:
            self._suggest(found)

    def _divert(self, via: int, seconds: float, budget: Budget) -> Diversion | None:
        from oddpath_solver.diversion.solve import divert

        search, (source, target) = self._search, (int(area[0]) for area in self._trip.areas)
        with suppress(Cancelled), budget.limited() as limited:

            def stop_if_useless(better: Diversion) -> None:
                is_proof = (better.lower_bound or 0.0) >= search.threshold
                if seconds and (is_proof or (better.cost or 0.0) <= search.bound):
                    limited.cancel()

            found = divert(
                self._graph,
                source,
                target,
                via,
                protected=self._protected,
                time_limit=seconds,
                seed=self._seed,
                on_improvement=stop_if_useless,
                budget=limited,
            )
            bound = math.inf if found.status is Status.INFEASIBLE else found.lower_bound or 0.0
            search.bound = max(search.bound, bound)
            return found
        return None

    def _suggest(self, found: Diversion) -> None:
        graph = self._graph
        is_open = np.ones(graph.num_edges, np.bool_)
        is_open[found.edges] = is_open[found.via] = False
        piece = label_components(graph.num_vertices, graph.tails[is_open], graph.heads[is_open])
        self._search.suggest((piece != piece[self._trip.areas[ORIGIN][0]]).view(np.uint8))
