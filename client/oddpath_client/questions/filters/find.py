"""Which are the fewest filters that keep through traffic on the main roads?"""

from dataclasses import dataclass

from oddpath_client.errors import InvalidInputError
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.asking.fields import Keys, Streets
from oddpath_client.questions.asking.inquiry import Inquiry
from oddpath_client.questions.filters.blocks import BlockQuestion, answer

_STAGE = "Placing filters"


@dataclass(frozen=True, kw_only=True)
class FiltersQuestion(BlockQuestion):
    """The cheapest modal filters that leave no rat runs, and everyone able to come and go.

    `close` has the streets that are closed already.

    >>> from oddpath_client import read_graph
    >>> FiltersQuestion().ask(read_graph("examples/riverton.osm"), client)
    <Answer: Put up 24 filters: proven optimal>
    """

    command = "filters"
    takes_measures = {"existing": "close"}  # noqa: RUF012

    protect: Streets = ()
    """Streets that may not be filtered."""
    protect_edges: Keys = ()
    keep_bus_routes: bool = False
    """Whether to protect the streets of the bus and tram lines."""
    keep_one_way: bool = False
    """Forbids making open one-way streets two-way."""
    max_barriers: int | None = None
    """The most filters in all. They go where they remove most through traffic."""
    time_limit: float | None = None
    """Seconds to search, for all the blocks together; 30 by default."""

    def check_fields(self) -> None:
        super().check_fields()
        if self.keep_one_way and self.two_way_cost is not None:
            raise InvalidInputError("`two_way_cost` has no use with `keep_one_way`")
        if self.keep_bus_routes and self.bus_gates:
            raise InvalidInputError("`keep_bus_routes` leaves no filter for `bus_gates`: give one")

    def put(self, inquiry: Inquiry) -> Answer:
        setting, services = self.setting(inquiry, "close"), self.services(inquiry)
        protected = self.streets(inquiry, "protect")
        if self.keep_bus_routes:
            protected += services.line_edges
        remote = inquiry.upload(_STAGE)
        found = remote.filters(
            **self.arguments(inquiry, setting, _STAGE),
            protected=protected,
            closed=setting.closed,
            keep_one_way=self.keep_one_way,
            max_barriers=self.max_barriers,
            time_limit=self.time_limit,
        )
        setting = setting._replace(protected=protected, keeps_bus_routes=self.keep_bus_routes)
        return answer(inquiry, remote, setting, services, found)
