"""Plans and closures as messages that stay under 4 MiB."""

from collections.abc import Iterator, Sequence
from itertools import islice
from operator import attrgetter
from typing import Any

from oddpath.v1 import planning_pb2 as wire
from oddpath_server.rpcs.replies import set_outcome
from oddpath_solver.arrays import Ids
from oddpath_solver.planning.results import Closures, Plan, Treatment
from oddpath_solver.results import Route
from oddpath_wire.columns import CHUNK, encode, fill, split

_MOST_INNER_EDGES = 10_000
"""A violation or treatment travels whole in one message, so its lists are cut short at this."""

_NUMBERS_PER_TREATMENT = 4
"""What its single fields take, counted as entries of a column."""


class Reply:
    """A response that is filled with plans and closures, and then sent in parts."""

    def __init__(self, head: Any) -> None:
        self.head = head
        self.columns: dict[str, Ids] = {}
        self._treatments: dict[str, Sequence[Treatment]] = {}

    def add_plan(self, path: str, found: Plan, seconds: float) -> "Reply":
        message = attrgetter(path)(self.head)
        set_outcome(message.outcome, found, seconds)
        for rule, explanation, edges in found.violations:
            violation = message.violations.add(rule=rule.value, explanation=explanation)
            fill(violation, {"edges": edges[:_MOST_INNER_EDGES]})
        for name in ("edges", "checkpoints", "stranded"):
            self.columns[f"{path}.{name}"] = getattr(found, name)
        for site in found.gates:
            message.gates.add(edges=site.tolist())
        self._treatments[path] = found.treatments
        if found.existing is not None:
            self.add_closures(f"{path}.existing", found.existing)
        if found.leak is not None:
            self._add_route(f"{path}.leak", found.leak)
        if (impact := found.impact) is not None:
            for trip in ("there_before", "there_after", "back_before", "back_after"):
                self._add_route(f"{path}.impact.{trip}", getattr(impact, trip))
            message.impact.detours.CopyFrom(wire.Detours(**impact.detours._asdict()))
            self.columns[f"{path}.impact.stranded_edges"] = impact.stranded_edges
        return self

    def add_closures(self, path: str, closures: Closures) -> "Reply":
        attrgetter(path)(self.head).SetInParent()
        self.columns[f"{path}.stranded"] = closures.stranded
        self.columns[f"{path}.stranded_edges"] = closures.stranded_edges
        return self.add_treatments(path, closures.treatments)

    def add_treatments(self, path: str, treatments: Sequence[Treatment]) -> "Reply":
        self._treatments[path] = treatments
        return self

    def _add_route(self, path: str, route: Route) -> None:
        set_outcome(attrgetter(path)(self.head).outcome, route, 0.0)
        self.columns[f"{path}.edges"], self.columns[f"{path}.vertices"] = (
            route.edges,
            route.vertices,
        )

    def outline(self) -> bytes:
        """One message, without the treatments or even the columns if they don't fit."""
        bare = encode(self.head, self.columns if self._size <= CHUNK else {})
        whole, *rest = islice(self.parts(), 2)
        return bare if rest else whole

    def parts(self) -> Iterator[bytes]:
        """The treatments come in the first part as far as they fit, and else after the columns."""
        heads, room = [self.head], CHUNK - self._size
        for path, treatments in self._treatments.items():
            for each in treatments:
                size = _NUMBERS_PER_TREATMENT + 2 * min(len(each.edges), _MOST_INNER_EDGES)
                if size > room:
                    heads.append(type(self.head)())
                    room = CHUNK
                attrgetter(path)(heads[-1]).treatments.append(treatment_message(each))
                room -= size
        yield from split(self.head, self.columns)
        yield from (head.SerializeToString() for head in heads[1:])

    @property
    def _size(self) -> int:
        return sum(map(len, self.columns.values()))


def treatment_message(treatment: Treatment) -> wire.Treatment:
    return wire.Treatment(
        kind=wire.TreatmentKind.Value(f"TREATMENT_KIND_{treatment.kind.name}"),
        edge=treatment.edge,
        junction=treatment.junction,
        open_end=treatment.open_end,
        edges=treatment.edges[:_MOST_INNER_EDGES].tolist(),
        two_way_edges=treatment.two_way_edges[:_MOST_INNER_EDGES].tolist(),
        lifts_turn_bans=treatment.lifts_turn_bans,
        cut_off=treatment.cut_off,
    )
