"""Which rat runs do these filters leave, and whom do they cut off?"""

from dataclasses import dataclass

import numpy as np

from oddpath_client.errors import InvalidInputError
from oddpath_client.graph import Access, RoadForm
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.asking.fields import Closures, Keys, Streets
from oddpath_client.questions.asking.inquiry import Inquiry
from oddpath_client.questions.asking.question import CLOSING
from oddpath_client.questions.filters.blocks import BlockQuestion, answer
from oddpath_client.reports.filters.setting import Setting

_STAGE = "Checking the filters"
_ALWAYS_ONE_WAY = int(RoadForm.SLIP_ROAD | RoadForm.ROUNDABOUT)


@dataclass(frozen=True, kw_only=True)
class FilterCheckQuestion(BlockQuestion):
    """The cells that your own filters make, the rat runs that are left, and who is cut off.

    `close` has the filters. `CheckQuestion` asks this when it has no trip and no checkpoint.

    >>> from oddpath_client import read_graph
    >>> FilterCheckQuestion().ask(read_graph("examples/riverton.osm"), client).found
    False
    """

    command = "check"
    takes_measures = CLOSING | {"two-way": "two_way", "existing": "existing"}

    two_way: Streets = ()
    """Open one-way streets that are made two-way."""
    two_way_edges: Keys = ()
    existing: Closures = ()
    """Streets that were closed before, like `close`. Whoever they cut off does not count."""
    existing_edges: Keys = ()

    def put(self, inquiry: Inquiry) -> Answer:
        setting, services = self.setting(inquiry, "existing"), self.services(inquiry)
        filters = _filters(inquiry, setting, self.closed(inquiry, "close"))
        two_way = _two_way(
            inquiry, setting, self.streets(inquiry, "two_way"), [*filters, *setting.closed]
        )
        remote = inquiry.upload(_STAGE)
        found = remote.check_filters(
            **self.arguments(inquiry, setting, _STAGE),
            closed=filters,
            two_way=two_way,
            existing=setting.closed,
        )
        return answer(inquiry, remote, setting, services, found, checked=True)


def _filters(inquiry: Inquiry, setting: Setting, closed: list[int]) -> list[int]:
    """Those of the closures that stop cars which may drive there today."""
    streets = inquiry.places.streets
    for edge in closed:
        if setting.roads.is_main[edge]:
            why = (
                "joins main roads that nothing else joins"
                if edge in setting.roads.links
                else "is a main road"
            )
            raise InvalidInputError(
                f"`close`: {streets.describe(edge)} {why}, so it takes no filter. "
                "Name it with `demote` too, or with `existing` if it is closed for works"
            )
    is_open = streets.is_legal & ~np.isin(streets.ids, streets.ids[list(setting.closed)])
    needless = [edge for edge in closed if not is_open[streets.edges_of(edge)].all()]
    for edge in needless:
        inquiry.warnings.append(f"{streets.describe(edge)} is closed to cars already")
    return [edge for edge in closed if edge not in needless]


def _two_way(inquiry: Inquiry, setting: Setting, named: list[int], filters: list[int]) -> list[int]:
    """An edge of each named street that can be changed. A name may cover stretches that can't."""
    graph, streets = inquiry.graph, inquiry.places.streets
    edges = np.array(streets.one_each(named), int)
    faults = {
        "is a main road": setting.roads.is_main[edges],
        "is closed, which makes it a dead end": np.isin(streets.ids[edges], streets.ids[filters]),
        "is two-way already": np.array([not streets.is_one_way(each) for each in edges], bool),
        "is closed to through traffic": graph.road_column("access")[edges] != Access.OPEN,
        "is a loop": np.array([len(set(streets.ends(each))) == 1 for each in edges], bool),
        "is a roundabout or a slip road": graph.road_column("road_forms")[edges] & _ALWAYS_ONE_WAY
        != 0,
    }
    is_left = np.ones(len(edges), np.bool_)
    for cause, is_at_fault in faults.items():
        if len(found := edges[is_at_fault & is_left]):
            more = f", like {len(found) - 1:,} more" * (len(found) > 1)
            inquiry.warnings.append(
                f"`two_way`: {streets.describe(found[0])} {cause}, and is left as it is{more}"
            )
        is_left &= ~is_at_fault
    return [int(edge) for edge in edges[is_left]]
