"""The report of some closures by themselves: who is cut off, and what becomes of the traffic."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from oddpath_client import wording
from oddpath_client.assignments import Harm
from oddpath_client.drawing.scene import Mark, Scene
from oddpath_client.graph import Graph
from oddpath_client.places.finding import Places
from oddpath_client.plans import Closures
from oddpath_client.reports import impact, parts
from oddpath_client.reports.barriers import Barriers
from oddpath_client.reports.plans.existing import ExistingClosures
from oddpath_client.reports.services import Services
from oddpath_client.reports.spots import Spots
from oddpath_client.reports.text import Text
from oddpath_client.reports.traffic.changes import Changes
from oddpath_client.reports.traffic.harm import harm_json, harm_summary, say_harm
from oddpath_client.reports.traffic.model import Traffic
from oddpath_client.wording import counted


@dataclass(frozen=True, eq=False)
class ImpactReport:
    """Ids are those of `places`, on the graph for planning. Only flows go by `traffic.graph`."""

    places: Places
    traffic: Traffic
    harm: Harm
    closures: Closures
    services: Services
    two_way: list[int] = field(default_factory=list)
    """An edge of each one-way street that is made two-way with no barrier on it."""
    checkpoints: list[int] = field(default_factory=list)
    toll: float | None = None
    existing: Closures | None = None

    found = True

    @property
    def graph(self) -> Graph:
        return self.places.index.graph

    @cached_property
    def barriers(self) -> Barriers:
        return Barriers(self.places, self.closures.treatments, bus_gates=self.services.bus_gates)

    @cached_property
    def changes(self) -> Changes:
        assert self.harm.after is not None
        return Changes(self.traffic, self.harm.before, self.harm.after)

    @property
    def largest_change(self) -> float:
        """Of a link's flow."""
        return self.changes.largest

    @property
    def title(self) -> str:
        names = list(dict.fromkeys(self.barriers.streets))
        closed = counted(len(self.barriers), "street")
        if 0 < len(names) <= 2 and all(names):
            closed = wording.listed(names)
        elif len(self.barriers) == 1 and " and " in (between := self.barriers.between[0]):
            closed = f"the street between {between}"
        measures = [
            f"{closed} closed" * bool(names),
            f"{counted(len(self.two_way), 'street')} made two-way" * bool(self.two_way),
            f"a toll worth {self.traffic.time(self.toll or 0)}" * (self.toll is not None),
        ]
        return f"With {wording.listed(list(filter(None, measures))) or 'no closures'}"

    @property
    def summary(self) -> str:
        return f"{self.title}, {harm_summary(self.traffic, self.harm)}"

    def text(self) -> Text:
        text = Text()
        text.headline(f"{self.summary}.")
        if len(self.barriers):
            text.say()
            text.table(self.barriers.table(), parts.NUMBERS, most=20)
        self._existing.say(text)
        if self.two_way:
            text.say()
            text.say("Made two-way:")
            text.listing(self._spots(self.two_way).descriptions)
        say_harm(text, self.traffic, self.harm, basis=False)
        if self._checkpoints:
            text.say()
            text.say("The traffic at the checkpoints, in both directions:")
            text.table(self.changes.rows(self._checkpoints), ("Before", "After", "Change"))
        self.changes.say(text)
        text.say()
        impact.say_cut_off(text, self.graph, self.closures.stranded, self.closures.stranded_edges)
        self.services.say(text)
        self.traffic.say_basis(text, self.harm.before)
        if not self.traffic.trips.is_estimate:
            gaps = f"{self.harm.before.relative_gap:.1e} before, {self.harm.relative_gap:.1e} after"
            text.say(f"Relative gap: {gaps}   Time: {parts.duration(self._seconds)}", "aside")
        if len(self.barriers) and self.graph.labels.street_map:
            text.say("For a route to sign round roadworks: a detour with `close`.", "aside")
        return text

    def json(self) -> dict[str, Any]:
        graph, closures, harm = self.graph, self.closures, harm_json(self.traffic, self.harm)
        return {
            **self.traffic.json(self.harm.before),
            "harm": harm,
            "relative_gap": harm["relative_gap"],
            "seconds": self._seconds,
            "edges": self.barriers.ids,
            "treatments": self.barriers.json(),
            "existing": self._existing.json(),
            "two_way": self._spots(self.two_way).details(),
            "checkpoints": self.changes.details(self._checkpoints),
            "toll": self.toll,
            "stranded": wording.vertex_names(graph, closures.stranded),
            **impact.lost_access_json(graph, closures.stranded_edges),
            **self.services.json(),
            **self.changes.json(),
        }

    def scene(self, widest: float | None = None) -> Scene:
        """`widest` is the change in flow that sets the bands' scale; by default the largest."""
        graph, closures = self.graph, self.closures
        stranded = impact.each_once(graph, closures.stranded_edges)
        layers = [
            *self.changes.layers(graph, widest),
            parts.edge_layer("stranded", "Street that loses access", stranded),
            *self._existing.layers(),
            self._spots(self.two_way).layer("two_way", "Made two-way"),
            self._spots(self.checkpoints).layer(
                "checkpoint", "Toll" if self.toll else "Checkpoint"
            ),
            *self.barriers.layers(),
        ]
        summary = harm_summary(self.traffic, self.harm)
        return Scene(
            graph,
            f"{self.title}: the change in traffic",
            f"{summary[0].upper()}{summary[1:]}.",
            [layer for layer in layers if len(layer.edges)],
            [Mark("stranded_junction", "Junction cut off", closures.stranded)]
            * bool(closures.stranded),
            table=self.changes.table(),
            stops=self.barriers.stops(),
        )

    @property
    def _existing(self) -> ExistingClosures:
        return ExistingClosures(self.places, self.existing)

    @property
    def _seconds(self) -> float:
        return self.changes.after.seconds

    @property
    def _checkpoints(self) -> list[int]:
        edges = self.traffic.edges_of(self.graph, self.checkpoints)
        return edges[edges >= 0].tolist()

    def _spots(self, edges: list[int]) -> Spots:
        return Spots(self.places, self.graph, edges)
