"""The streets that were closed before a plan, and whom they cut off."""

from typing import Any

from oddpath_client import wording
from oddpath_client.drawing.scene import Layer
from oddpath_client.places.finding import Places
from oddpath_client.plans import Closures
from oddpath_client.reports import impact, parts
from oddpath_client.reports.barriers import Barriers
from oddpath_client.reports.text import Text


class ExistingClosures:
    """A part of a report, which is empty if `closures` is None."""

    def __init__(self, places: Places, closures: Closures | None) -> None:
        self._graph, self._closures = places.index.graph, closures or Closures([], [], [])
        self.barriers = Barriers(places, self._closures.treatments)

    def say(self, text: Text) -> None:
        closures = self._closures
        if not closures.treatments:
            return
        text.say()
        text.say("These streets are closed already, and are not counted:")
        text.listing(self.barriers.descriptions)
        if closures.stranded or closures.stranded_edges:
            text.say("Without any new barrier:")
            impact.say_cut_off(text, self._graph, closures.stranded, closures.stranded_edges)

    def json(self) -> dict[str, Any] | None:
        graph, closures = self._graph, self._closures
        if not closures.treatments:
            return None
        return {
            "edges": self.barriers.ids,
            "treatments": self.barriers.json(),
            "stranded": wording.vertex_names(graph, closures.stranded),
            **impact.lost_access_json(graph, closures.stranded_edges),
        }

    def layers(self) -> list[Layer]:
        if not self._closures.treatments:
            return []
        lost = impact.each_once(self._graph, self._closures.stranded_edges)
        return [
            parts.edge_layer("stranded", "Street that has lost access already", lost),
            self.barriers.layer("existing", "Closed already"),
        ]
