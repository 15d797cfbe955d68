"""Where must the barriers go, so that all traffic between two places passes a checkpoint?"""

from dataclasses import dataclass

from oddpath_client.errors import InvalidInputError
from oddpath_client.places.trips import Trip
from oddpath_client.plans import Plan
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.asking.fields import Keys, Streets
from oddpath_client.questions.asking.inquiry import Inquiry
from oddpath_client.questions.asking.question import TripQuestion, check_margin
from oddpath_client.reports.plan import PlanReport
from oddpath_client.reports.sites import DEFAULT_MARGIN, SitesReport

SITES_RANKED = 5


@dataclass(frozen=True, kw_only=True)
class PlanQuestion(TripQuestion):
    """The fewest barriers that bring all traffic past checkpoints, and leave the town drivable.

    Without a checkpoint, it ranks the best sites for one.

    >>> from oddpath_client import read_graph
    >>> town = read_graph("examples/riverton.osm")
    >>> PlanQuestion("Station", "Hospital", via="Mill Bridge").ask(town, client)
    <Answer: Put up 4 barriers: proven optimal>
    """

    command = "plan"

    via: Streets = ()
    """The checkpoints. Of a whole street, the best stretch is taken."""
    via_edges: Keys = ()
    protect: Streets = ()
    """Streets to keep open."""
    protect_edges: Keys = ()
    allow_stranding: bool = False
    """Whether junctions may be cut off."""
    time_limit: float | None = None
    """Seconds to search; 2 by default."""
    seed: int = 0
    top: int | None = None
    """How many sites to rank."""
    margin: float | None = None
    """Leaves out sites that are nearer to either end than this share of the trip."""

    @property
    def ranks_sites(self) -> bool:
        return not self.via and not self.via_edges

    def check_fields(self) -> None:
        if not self.ranks_sites and (self.top is not None or self.margin is not None):
            raise InvalidInputError("`top` and `margin` are for ranking sites: leave out `via`")
        check_margin(self.margin)

    def put(self, inquiry: Inquiry) -> Answer:
        trip = inquiry.trip(
            via=self.via,
            via_edges=self.via_edges,
            protect=self.protect,
            protect_edges=self.protect_edges,
        )
        return self._rank(inquiry, trip) if self.ranks_sites else self._plan(inquiry, trip)

    def _plan(self, inquiry: Inquiry, trip: Trip) -> Answer:
        def answer(plan: Plan) -> Answer:
            return inquiry.answer(PlanReport(trip, inquiry.marked(plan)), plan)

        found = inquiry.upload("Finding the plan").plan(
            trip.sources,
            trip.targets,
            trip.checkpoints,
            choices=trip.choices,
            protected=trip.protected,
            allow_stranding=self.allow_stranding,
            time_limit=self.time_limit,
            seed=self.seed,
            on_improvement=lambda better: inquiry.improved(answer(better)),
        )
        return answer(found)

    def _rank(self, inquiry: Inquiry, trip: Trip) -> Answer:
        plans = inquiry.upload("Ranking sites").rank_sites(
            trip.sources,
            trip.targets,
            top=SITES_RANKED if self.top is None else self.top,
            margin=self.margin,
            protected=trip.protected,
            allow_stranding=self.allow_stranding,
            time_limit=self.time_limit,
            seed=self.seed,
        )
        margin = DEFAULT_MARGIN if self.margin is None else self.margin
        return inquiry.answer(SitesReport(trip, list(map(inquiry.marked, plans)), margin), plans)
