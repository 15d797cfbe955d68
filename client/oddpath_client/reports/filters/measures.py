"""A scheme's measures as a crew's work: its filters, and the streets that are made two-way."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from oddpath_client import wording
from oddpath_client.drawing import style
from oddpath_client.drawing.scene import Layer, Stop, Stroke
from oddpath_client.filter_schemes import FilterScheme
from oddpath_client.reports import parts
from oddpath_client.reports.barriers import Barriers
from oddpath_client.reports.filters.setting import Setting
from oddpath_client.reports.plans.existing import ExistingClosures
from oddpath_client.reports.spots import Spots
from oddpath_client.reports.text import Text
from oddpath_client.wording import counted

_BEHIND_A_FILTER = Stroke(style.INK, 1.0, (1.0, 2.0))
_GAP = "Leave a gap for cycles and wheelchairs."
_SIGNS = "TWO-WAY TRAFFIC at both ends"
_CHANGE = "The street stays open, and becomes two-way: cover its ONE WAY and NO ENTRY signs."
_WIDTH = "The map does not say whether the street is wide enough for two-way traffic."


class _Filters(Barriers):
    sign = "NO MOTOR VEHICLES"


class Measures:
    """`bus_gates` has the positions of the filters that let buses through."""

    def __init__(self, setting: Setting, scheme: FilterScheme, bus_gates: Collection[int]) -> None:
        self._setting, self._streets = setting, scheme.two_way_streets
        self.filters = _Filters(setting.places, scheme.treatments, bus_gates=bus_gates)
        self.two_way = Spots(setting.places, setting.graph, scheme.two_way)
        self.existing = ExistingClosures(setting.places, setting.existing)
        self.count = len(self.filters) + len(self.two_way)

    @property
    def size(self) -> str:
        """Such as "3 filters and 1 street made two-way". It is empty if there is no measure."""
        return self._in_words("{}", "{} made two-way")

    @property
    def work(self) -> str:
        """Such as "put up 3 filters and make 1 street two-way"."""
        return self._in_words("put up {}", "make {} two-way")

    def _in_words(self, filters: str, two_way: str) -> str:
        kinds = (filters, self.filters, "filter"), (two_way, self.two_way, "street")
        return " and ".join(form.format(counted(len(e), noun)) for form, e, noun in kinds if len(e))

    def say(self, text: Text) -> None:
        if len(self.filters):
            text.say()
            text.say("The filters:")
            text.table(self.filters.table(), parts.NUMBERS)
        if count := len(spots := self.two_way):
            text.say()
            text.say("These one-way streets stay open, and become two-way:")
            columns = {"Street": spots.titles, "Between": spots.between, "ID": spots.ids}
            text.table({"No.": range(1, count + 1)} | columns, parts.NUMBERS)
        self.existing.say(text)

    def json(self) -> dict[str, Any]:
        graph, filters = self._setting.graph, self.filters
        whole = ({"edges": wording.edge_ids(graph, edges)} for edges in self._streets)
        costs = ({"cost": cost} for cost in filters.costs)
        return {
            "edges": filters.ids,
            "edge_details": [a | b for a, b in zip(filters.details(), costs, strict=True)],
            "treatments": filters.json(),
            "two_way": self.two_way.ids,
            "two_way_details": [a | b for a, b in zip(self.two_way.details(), whole, strict=True)],
            "existing": self.existing.json(),
        }

    def layers(self) -> list[Layer]:
        turned, filters = self.filters.layers("filter", "Filter")
        changed = [edge for edges in self._streets for edge in edges]
        return [
            *self.existing.layers(),
            replace(turned, label="Two-way behind its filter", stroke=_BEHIND_A_FILTER),
            parts.edge_layer("two_way", "Open, and made two-way", changed),
            # The street keeps the colour of its cell.
            replace(filters, stroke=Stroke(style.GREEN, 0)),
        ]

    def work_order(self) -> dict[str, list[Any]]:
        """The columns of the CSV: a row for each filter, and then for each change of direction."""
        spots, count = self.two_way, len(self.two_way)
        filters = self.filters.work_order("number")
        changes = spots.columns() | wording.edge_columns(self._setting.graph, spots.edges)
        changes |= {"number": list(range(1, count + 1)), "class": spots.classes}
        words = {"signs": _SIGNS, "direction_change": _CHANGE, "cautions": _WIDTH}
        changes |= {name: [text] * count for name, text in words.items()}
        return {"measure": ["filter"] * len(self.filters) + ["two-way"] * count} | {
            name: cells + changes.get(name, [None] * count) for name, cells in filters.items()
        }

    def stops(self) -> list[Stop]:
        changes = self.two_way.stops("Two-way street", Signs=_SIGNS, Direction=_CHANGE)
        return self.filters.stops("Filter", Cycles=_GAP) + [
            stop._replace(cautions=[*stop.cautions, _WIDTH]) for stop in changes
        ]
