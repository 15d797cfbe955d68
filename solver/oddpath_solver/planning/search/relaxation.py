"""A lower bound and a model cut from the diversion solver, which ignores one-way streets.

Take one checkpoint, and let every other street that may be one cost only its share. Each plan is
then a diversion between the nodes, so the ring bound and the other bounds on diversions hold.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from oddpath_solver.arrays import Ids
from oddpath_solver.errors import Cancelled
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import label_components
from oddpath_solver.planning.search.instance import PlanInstance
from oddpath_solver.planning.search.portfolio import PlanSearch
from oddpath_solver.planning.trip import DESTINATION, ORIGIN, Trip
from oddpath_solver.results import Diversion, Status
from oddpath_solver.runtime.budget import Budget

_MOST_VIAS = 3
"""The checkpoints that get a quick diversion each. Any one of them gives a true bound."""


def node_graph(trip: Trip, instance: PlanInstance) -> tuple[Graph, Ids]:
    """The streets between nodes as an undirected graph, and the instance's street for each edge."""
    tip, points = instance.network.tip, trip.graph.coordinates
    streets = np.flatnonzero(tip[0::2] != tip[1::2]).astype(np.int32)
    tails, heads = tip[2 * streets + 1], tip[2 * streets]
    if points is not None:
        junction = np.zeros(instance.num_nodes, np.int32)
        junction[tails] = instance.demands.start[2 * streets]
        junction[heads] = instance.demands.start[2 * streets + 1]
        points = points[junction]
    nodes = Graph(instance.num_nodes, tails, heads, np.ones(len(streets)), coordinates=points)
    return nodes, streets


class DiversionRelaxation:
    """The diversions for a search's given checkpoints. It passes their bounds and cuts on."""

    def __init__(self, trip: Trip, search: PlanSearch, seed: int) -> None:
        self._search, self._seed = search, seed
        sites, cost = search.instance.sites, search.instance.network.cost.copy()
        np.minimum.at(cost, sites.street, sites.share)
        self._credit = sites.credit * int(sites.most[-1])
        nodes, streets = node_graph(trip, search.instance)
        given = int(np.count_nonzero(np.diff(sites.first_site[:-1]) == 1))
        vias = np.unique(sites.street[: sites.first_street[given]])[:_MOST_VIAS]
        self._vias: list[int] = np.searchsorted(streets, vias).tolist()
        self._protected = np.flatnonzero(cost[streets] == np.inf)
        self._graph = replace(nodes, weights=np.nan_to_num(cost[streets], posinf=0.0))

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

        search, credit = self._search, self._credit
        with suppress(Cancelled), budget.limited() as limited:

            def stop_if_useless(better: Diversion) -> None:
                is_proof = (better.lower_bound or 0.0) - credit >= search.threshold
                if seconds and (is_proof or (better.cost or 0.0) - credit <= search.bound):
                    limited.cancel()

            found = divert(
                self._graph,
                ORIGIN,
                DESTINATION,
                via,
                protected=self._protected,
                time_limit=seconds,
                seed=self._seed,
                on_improvement=stop_if_useless,
                budget=limited,
            )
            bound = math.inf if found.status is Status.INFEASIBLE else found.lower_bound or 0.0
            search.bound = max(search.bound, bound - credit)
            return found
        return None

    def _suggest(self, found: Diversion) -> None:
        graph = self._graph
        is_open = np.ones(graph.num_edges, np.bool_)
        is_open[found.edges] = is_open[found.via] = False
        piece = label_components(graph.num_vertices, graph.tails[is_open], graph.heads[is_open])
        self._search.suggest(
            (piece != piece[ORIGIN]).view(np.uint8)[self._search.instance.demands.node]
        )
