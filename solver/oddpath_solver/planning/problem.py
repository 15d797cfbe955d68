"""A plan problem, with the checks that show at once that it has no answer."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from oddpath_solver.arrays import NONE, Ids, no_ids
from oddpath_solver.errors import InvalidInput
from oddpath_solver.graph.validation import checked_ids
from oddpath_solver.planning.impact import ImpactMeter
from oddpath_solver.planning.moves import UNREACHED
from oddpath_solver.planning.results import Plan
from oddpath_solver.planning.search.contraction import contracted
from oddpath_solver.planning.search.dominators import lifelines
from oddpath_solver.planning.search.instance import PlanInstance, build_instance, merge_junctions
from oddpath_solver.planning.search.portfolio import PlanSearch, Standing
from oddpath_solver.planning.search.sites import Choices, GateSites, list_sites
from oddpath_solver.planning.trip import Mask, Trip
from oddpath_solver.results import Status

METHOD = "side branching"

_WORTH_CONTRACTING = 4000
"""Contracting pays where so many more streets lie within nodes than between them."""

_NO_GATES = GateSites()


@dataclass(frozen=True, eq=False)
class PlanProblem:
    trip: Trip
    choices: Choices
    protected: Mask
    """For each street."""
    allow_stranding: bool
    needs_routes: tuple[bool, bool] = (True, True)
    """Whether the way there and the way back are demanded. Only explanations drop them."""
    gates: GateSites = _NO_GATES

    @property
    def site_streets(self) -> Ids:
        """The streets that may become checkpoints, ascending."""
        is_site = np.zeros(len(self.protected), np.bool_)
        named = [site for choice in self.choices for site in choice]
        is_site[np.concatenate([*named, self.gates.streets[self.gates.streets != NONE]])] = True
        return np.flatnonzero(is_site).astype(np.int32)

    @property
    def num_checkpoints(self) -> int:
        """How many there are if each choice falls on its first site."""
        return sum(len(choice[0]) for choice in self.choices)

    def search(self, seed: int) -> PlanSearch | None:
        """A search that has not begun, or None if it is plain that there is no plan."""
        bare = self.without_sites()
        instance = bare and with_sites(self.trip, bare, self.choices, self.gates)
        return instance and PlanSearch(instance, seed)

    def plan_of(self, standing: Standing, named: Ids, meter: ImpactMeter | None = None) -> Plan:
        """`named` has an edge for each street, and `meter` adds the impact."""
        best, bound = standing
        if best is None and bound == math.inf:
            return Plan(Status.INFEASIBLE, METHOD)
        if best is None:
            return Plan(Status.UNKNOWN, METHOD, lower_bound=bound)
        streets = self.trip.streets
        edges = np.sort(streets.barrier[best.barriers])
        closed = streets.marked(edges)
        stranded = self.trip.stranded(closed) if self.allow_stranding else no_ids()
        is_proven = bound >= best.threshold
        return Plan(
            Status.OPTIMAL if is_proven else Status.FEASIBLE,
            METHOD,
            best.cost,
            best.cost if is_proven else bound,
            edges,
            named[best.checkpoints],
            stranded,
            meter.impact(closed, best.checkpoints, stranded) if meter else None,
            gates=tuple(named[gate] for gate in best.gates),
        )

    def without_sites(self) -> PlanInstance | None:
        """An instance that any of the problem's sites can be put into."""
        trip = self.trip
        is_site = np.zeros(len(self.protected), np.bool_)
        is_site[self.site_streets] = True
        kept_open = self.protected if self.allow_stranding else self.protected | lifelines(trip)
        node = merge_junctions(trip, kept_open & ~is_site)
        if node is None:
            return None
        needs_route = [self.needs_routes[end] and trip.has_route(trip.hops, end) for end in (0, 1)]
        instance = build_instance(trip, node, kept_open, needs_route, self.allow_stranding)
        between = len(instance.network.way) // 2
        within = len(is_site) - between
        return contracted(instance) if within - between >= _WORTH_CONTRACTING else instance


def with_sites(
    trip: Trip, bare: PlanInstance, choices: Choices, gates: GateSites = _NO_GATES
) -> PlanInstance | None:
    """Leaves out the sites that can't be used, and tries first those nearest the direct route."""
    kept = []
    for choice in choices:
        streets = np.concatenate(choice)
        firsts = np.cumsum([0, *map(len, choice[:-1])])
        usable = np.logical_and.reduceat(may_be_checkpoints(trip, bare, streets), firsts)
        if not usable.any():
            return None
        order = np.argsort(np.maximum.reduceat(_moves_by_way_of(trip, streets), firsts))
        kept.append([bare.own(choice[site]) for site in order[usable[order]]])
    kept.sort(key=len)
    if len(gates.streets):
        first, last = gates.streets[:, 0], gates.streets.max(axis=1)
        gates = gates.only(
            may_be_checkpoints(trip, bare, first) & may_be_checkpoints(trip, bare, last)
        )
        own = np.where(gates.streets == NONE, gates.streets, bare.own(gates.streets))
        gates = gates._replace(streets=own)
    return bare._replace(sites=list_sites(kept, gates, bare.network.cost))


def may_be_checkpoints(trip: Trip, instance: PlanInstance, streets: Ids) -> Mask:
    """For each street, whether it can lie between the sides, and be used with nothing closed."""
    nodes = instance.demands.node[trip.streets.start.reshape(-1, 2)[streets]]
    runs = (trip.streets.legal_edge.reshape(-1, 2)[streets] != NONE).any(axis=1)
    is_dead = trip.dead_ways(trip.hops, streets).any(axis=1)
    return (nodes[:, 0] != nodes[:, 1]) & runs & ~is_dead


def _moves_by_way_of(trip: Trip, streets: Ids) -> Ids:
    position = trip.moves.home[2 * trip.streets.start[2 * streets]]
    hops = np.minimum(trip.hops[:, position], trip.hops[:, position ^ 1])
    return np.minimum(hops, UNREACHED // 2).sum(axis=0, dtype=np.int32)


def checked_sites(trip: Trip, name: str, sites: Sequence[ArrayLike], named: Ids) -> list[Ids]:
    """The streets of each site. `named` gets an edge for each street that has none yet."""
    found = []
    for at, site in enumerate(sites):
        place = f"{name}[{at}].edges"
        edges = checked_ids(place, site, trip.graph.num_edges, "edges")
        if not len(edges):
            raise InvalidInput(place, f"{place} is empty, but a site needs an edge of each street")
        found.append(name_streets(trip, edges, named))
    return found


def name_streets(trip: Trip, edges: Ids, named: Ids) -> Ids:
    """The edges' streets, each once. `named` gets the edge for each street that has none yet."""
    edges = trip.streets.one_edge_each(edges) if len(edges) > 1 else edges
    streets = trip.streets.of_edge[edges]
    named[streets] = np.where(named[streets] == NONE, edges, named[streets])
    return streets
