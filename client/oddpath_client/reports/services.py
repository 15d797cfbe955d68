"""What closures do to buses, trams and emergency vehicles."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing.scene import Layer
from oddpath_client.formats.transit import TransitLine
from oddpath_client.graph import Graph
from oddpath_client.reports import impact
from oddpath_client.reports.text import Text
from oddpath_client.wording import counted


class CutLine(NamedTuple):
    line: TransitLine
    barriers: list[int]
    """The positions of the barriers that stand in its way."""

    @property
    def title(self) -> str:
        return f"{self.line.mode} {self.line.name}"


class Response(NamedTuple):
    """How much later help comes from one place, or from the nearest of several of one kind."""

    origin: str
    added: float
    """The most that is added to a trip from there to any vertex that can still be reached."""
    before: float
    """What that trip took."""
    vertex: int | None
    """Where it ends, if any trip gets longer."""
    unreachable: int
    """The number of vertices that could be reached, and now can't."""


@dataclass(frozen=True)
class Services:
    """A part of a report.

    Args:
        graph: the graph that all the ids refer to.
        num_lines: how many bus and tram lines are known.
        cut: those that meet a barrier.
        gated: whether such barriers are bus gates.
        responses: for the emergency stations and the places that were named.
        in_seconds: whether those are times. If not, they are in the graph's weights.
    """

    graph: Graph
    num_lines: int = 0
    cut: Sequence[CutLine] = ()
    gated: bool = False
    responses: Sequence[Response] = ()
    in_seconds: bool = True

    @property
    def bus_gates(self) -> set[int]:
        """The positions of the barriers that let buses through."""
        return {at for each in self.cut for at in each.barriers} if self.gated else set()

    def say(self, text: Text, noun: str = "barrier") -> None:
        if lines := [*self.about_lines(noun), *self.about_responses()]:
            text.say()
        for line in lines:
            text.say(line)

    def about_lines(self, noun: str = "barrier") -> list[str]:
        if not self.cut:
            known = counted(self.num_lines, "line is known", "lines are known")
            return [f"No bus or tram line is cut ({known})."] if self.num_lines else []
        count, is_one = counted(len(self.cut), "bus or tram line"), len(self.cut) == 1
        if self.gated:
            said = [f"{count} {'passes' if is_one else 'pass'} through bus gates:"]
        else:
            said = [f"{count} {'is' if is_one else 'are'} cut:"]
        groups: dict[tuple[int, ...], list[str]] = {}
        for each in self.cut:
            groups.setdefault(tuple(each.barriers), []).append(each.title)
        for barriers, titles in groups.items():
            numbers = wording.listed([str(at + 1) for at in barriers])
            said.append(
                f"  {wording.listed(titles)}, at {noun}{'s' * (len(barriers) > 1)} {numbers}"
            )
        return said

    def about_responses(self) -> list[str]:
        if not self.responses:
            return []
        passing = " but not at bus gates" * bool(self.bus_gates)
        said = [f"For emergency vehicles, which stop at barriers{passing}:"]
        for origin, added, before, vertex, unreachable in self.responses:
            words = "no trip gets longer"
            if vertex is not None:
                words = (
                    f"at worst {self._amount(added)} more, on a trip of {self._amount(before)} "
                    f"to {wording.junction_name(self.graph, vertex)}"
                )
            if unreachable:
                words += f"; {counted(unreachable, 'junction')} can't be reached"
            said.append(f"  From {origin}: {words}.")
        return said

    def _amount(self, value: float) -> str:
        return impact.duration(value) if self.in_seconds else impact.amount(self.graph, value)

    def json(self) -> dict[str, Any]:
        return {
            "bus_lines": [
                {
                    "name": line.name,
                    "mode": line.mode,
                    "barriers": [at + 1 for at in barriers],
                    "passes": self.gated,
                }
                for line, barriers in self.cut
            ],
            "emergency": [
                {
                    "from": each.origin,
                    "added": each.added,
                    "before": each.before,
                    "unit": "seconds" if self.in_seconds else "weight",
                    "to": None if each.vertex is None else self.graph.vertex_name(each.vertex),
                    "unreachable": each.unreachable,
                }
                for each in self.responses
            ],
        }

    def layers(self) -> list[Layer]:
        if not self.cut:
            return []
        edges = impact.each_once(self.graph, [e for each in self.cut for e in each.line.edges])
        label = "Bus or tram line " + ("through a gate" if self.gated else "that is cut")
        return [Layer("bus_line", label, np.array(edges, int))]
