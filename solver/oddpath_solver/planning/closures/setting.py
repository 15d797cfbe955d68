"""A trip on a network in which some streets are closed already."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from oddpath_solver.arrays import Ids
from oddpath_solver.errors import InvalidInput
from oddpath_solver.graph import Graph
from oddpath_solver.graph.validation import checked_ids
from oddpath_solver.planning.closures.networks import without_streets
from oddpath_solver.planning.closures.survey import by_edge
from oddpath_solver.planning.closures.treatments import StreetTreater
from oddpath_solver.planning.impact import stranded_edges
from oddpath_solver.planning.results import Closures, Plan
from oddpath_solver.planning.trip import Mask, checked_trip


class Setting:
    """Gives searches a `trip` that lacks the existing closures, and treats the plans found on it.

    So those closures cost nothing, and whoever they cut off had no route to lose.
    """

    def __init__(
        self, graph: Graph, sources: ArrayLike, targets: ArrayLike, existing: ArrayLike
    ) -> None:
        edges = checked_ids("existing_closures", existing, graph.num_edges, "edges")
        self.trip = self._whole = whole = checked_trip(graph, sources, targets)
        self._existing = whole.streets.one_edge_each(edges)
        self._is_closed = whole.streets.marked(edges)
        if len(edges):
            is_gone = self._is_closed[whole.streets.of_edge] != 0
            self.trip = checked_trip(without_streets(graph, whole.streets, is_gone), *whole.areas)
            self._stranded = whole.stranded(self._is_closed)
            self._stranded_edges = stranded_edges(whole, self._is_closed)

    def is_closed(self, edges: Ids) -> Mask:
        """For each edge, whether its street is closed already."""
        return self._is_closed[self._whole.streets.of_edge[edges]] != 0

    def check_open(self, name: str, edges: Ids) -> None:
        if (shut := self.is_closed(edges)).any():
            at = int(shut.argmax())
            message = f"{name}[{at}] is {edges[at]}, whose street is among the existing closures"
            raise InvalidInput(name, message)

    def protected(self, edges: ArrayLike) -> Ids:
        """An edge of each protected street of `trip`. Protection goes past an end in mid-street."""
        whole = self._whole
        given = checked_ids("protected_edges", edges, whole.graph.num_edges, "edges")
        return whole.streets.barrier[whole.whole_streets(given)] if len(given) else given

    def treated(self, plan: Plan, *, moves_barriers: bool = True) -> Plan:
        """The plan and all those within it, with their treatments and the existing closures."""
        streets, count = self._whole.streets, len(plan.edges)
        plan = replace(
            plan,
            with_stranding=plan.with_stranding and self.treated(plan.with_stranding),
            over_budget=plan.over_budget and self.treated(plan.over_budget),
            by_gates=tuple(map(self.treated, plan.by_gates)),
            alternatives=tuple(map(self.treated, plan.alternatives)),
            remedies=tuple(each._replace(plan=self.treated(each.plan)) for each in plan.remedies),
        )
        if not len(edges := np.r_[plan.edges, self._existing]):
            return plan
        found = StreetTreater(self._whole, streets.marked(edges)).treat(edges)
        if len(self._existing):
            existing = Closures(by_edge(found[count:]), self._stranded, self._stranded_edges)
            plan = replace(plan, existing=existing)
        if not moves_barriers:
            return replace(plan, treatments=tuple(found[:count]))
        treatments = by_edge(found[:count])
        moved = np.array([each.edge for each in treatments], np.int32)
        return replace(plan, edges=moved, treatments=treatments)
