"""Where must the barriers go, so that all traffic between two places passes a checkpoint?"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from oddpath_client import wording
from oddpath_client.errors import InvalidInputError
from oddpath_client.keywords import keyword
from oddpath_client.places.trips import Trip
from oddpath_client.plans import Plan, Remedy
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.asking.fields import Keys, Streets
from oddpath_client.questions.asking.inquiry import Inquiry
from oddpath_client.questions.asking.question import check_margin
from oddpath_client.questions.planning import settlements
from oddpath_client.questions.planning.consequences import BarrierQuestion, Consequences
from oddpath_client.questions.planning.remedies import Adviser
from oddpath_client.reports.sites import DEFAULT_MARGIN, SitesReport

SITES_RANKED = 5
_FOR_ONE_PLAN = ("max_barriers", "alternatives", "bus_gates", "emergency", "trips")


@dataclass(frozen=True, kw_only=True)
class PlanQuestion(BarrierQuestion):
    """The fewest barriers that bring all traffic past checkpoints, and leave the town drivable.

    `close` gives the streets that are closed already. With neither `via` nor `checkpoints`, it
    ranks the best sites for a checkpoint. Where there is no plan, each of the report's `remedies`
    has a `question` that does have one.

    >>> from oddpath_client import read_graph
    >>> town = read_graph("examples/riverton.osm")
    >>> PlanQuestion("Station", "Hospital", via="Mill Bridge").ask(town, client)
    <Answer: Put up 4 barriers: proven optimal>
    """

    command = "plan"
    takes_measures = {"existing": "close"}  # noqa: RUF012

    via: Streets = ()
    """The checkpoints. Of a whole street, the best stretch is taken."""
    via_edges: Keys = ()
    checkpoints: int | None = None
    """The most checkpoints in all. Those that are named are kept, and the rest are chosen."""
    max_barriers: int | None = None
    alternatives: int = 1
    """The most plans to give, each really different and within two barriers of the fewest."""
    protect: Streets = ()
    """Streets to keep open."""
    protect_edges: Keys = ()
    keep_bus_routes: bool = False
    """Whether to protect the streets of the bus and tram lines."""
    allow_stranding: bool = False
    """Whether junctions may be cut off."""
    time_limit: float | None = None
    """Seconds to search; 2 by default."""
    seed: int = 0
    top: int | None = None
    """How many sites to rank."""
    margin: float | None = None
    """Leaves out sites that are nearer to either end than this share of the trip."""
    allow_unsafe_sites: bool = False
    """Whether a site may be in a tunnel, or on a motorway, slip road or roundabout."""

    @property
    def ranks_sites(self) -> bool:
        return not self.via and not self.via_edges and self.checkpoints is None

    def check_fields(self) -> None:
        for name in ("checkpoints", "alternatives"):
            if getattr(self, name) == 0:
                raise InvalidInputError(f"`{name}` is 0, but must be 1 or more", name)
        if self.ranks_sites:
            for name in filter(self.given.__contains__, _FOR_ONE_PLAN):
                message = f"`{name}` is for a plan, not a ranking: give `via` or `checkpoints`"
                raise InvalidInputError(message, name)
        elif self.checkpoints is None and (self.top is not None or self.margin is not None):
            raise InvalidInputError("`top` and `margin` are for ranking sites: leave out `via`")
        elif self.top is not None:
            raise InvalidInputError("`top` is for ranking sites: leave out `checkpoints`", "top")
        elif self.checkpoints is None and self.allow_unsafe_sites:
            raise InvalidInputError(
                "`allow_unsafe_sites` is for sites that are chosen: add `checkpoints`, or leave "
                "out `via`"
            )
        if self.keep_bus_routes and self.bus_gates:
            raise InvalidInputError("`keep_bus_routes` leaves no barrier for `bus_gates`: give one")
        check_margin(self.margin)
        self.check_traffic(estimates=self.alternatives > 1)

    def put(self, inquiry: Inquiry) -> Answer:
        trip = self.look_up(inquiry)
        after = Consequences(self, inquiry, trip, estimates=self.alternatives > 1)
        adviser = Adviser(self, trip, lines := after.services.line_edges)
        if self.keep_bus_routes:
            trip.protected.extend(lines)
        if self.ranks_sites:
            return self._rank(inquiry, trip, adviser)
        plan = self.search(
            inquiry, trip, lambda better: inquiry.improved(after.answer(after.outline(better)))
        )
        report = after.report(plan, remedies=adviser.remedies(plan))
        warnings = settlements.warnings(report)
        if warnings:
            report = replace(report, remedies=settlements.advice(self, inquiry, report))
        if plan.holds and len(plan.alternatives) + 1 < self.alternatives:
            found = wording.counted(len(plan.alternatives), "other plan was", "other plans were")
            remark = f"{found} found within two barriers of this one that are really different."
            report = replace(report, remarks=[*report.remarks, remark])
        return after.answer(report, *warnings)

    def look_up(self, inquiry: Inquiry) -> Trip:
        """The question's places, with the existing closures as the trip's `closed`."""
        trip = inquiry.trip(
            via=self.via,
            via_edges=self.via_edges,
            protect=self.protect,
            protect_edges=self.protect_edges,
            **inquiry.closures(),
            choose=True,
        )
        trip.check_open(trip.closed, "close")
        if self.checkpoints is not None and self.checkpoints < len(trip.named_checkpoints):
            raise InvalidInputError(
                f"{keyword('checkpoints', self.checkpoints)} is the number in all, but "
                f"{len(trip.named_checkpoints)} are named",
                "checkpoints",
            )
        return trip

    def search(
        self, inquiry: Inquiry, trip: Trip, improved: Callable[[Plan], object] | None = None
    ) -> Plan:
        """The server's answer. A divided road goes as one site, so that a remedy keeps it whole."""
        named = [each.sites for each in trip.named_checkpoints]
        alone = [sites for sites in named if list(map(len, sites)) == [1]]
        return inquiry.upload("Finding the plan").plan(
            trip.sources,
            trip.targets,
            [sites[0][0] for sites in alone],
            choices=[sites for sites in named if sites not in alone],
            gates=0 if self.checkpoints is None else self.checkpoints - len(named),
            margin=self.margin,
            allow_unsafe_sites=self.allow_unsafe_sites,
            protected=trip.protected,
            closed=trip.closed,
            max_barriers=self.max_barriers,
            exits=trip.exits,
            allow_stranding=self.allow_stranding,
            alternatives=self.alternatives,
            remedies=True,
            time_limit=self.time_limit,
            seed=self.seed,
            on_improvement=improved,
        )

    def _rank(self, inquiry: Inquiry, trip: Trip, adviser: Adviser) -> Answer:
        plans = inquiry.upload("Ranking sites").rank_sites(
            trip.sources,
            trip.targets,
            top=SITES_RANKED if self.top is None else self.top,
            margin=self.margin,
            allow_unsafe_sites=self.allow_unsafe_sites,
            protected=trip.protected,
            closed=trip.closed,
            exits=trip.exits,
            allow_stranding=self.allow_stranding,
            time_limit=self.time_limit,
            seed=self.seed,
        )
        plans[:] = map(inquiry.marked, plans)
        remedies = []
        if not any(plan.holds for plan in plans):
            plan = replace(self, checkpoints=1, top=None).search(inquiry, trip)
            own = [adviser.changing(Remedy([], [], [], plan))] if plan.holds else []
            remedies = own or adviser.remedies(plan)
        margin = DEFAULT_MARGIN if self.margin is None else self.margin
        return inquiry.answer(SitesReport(trip, plans, margin, remedies), plans)
