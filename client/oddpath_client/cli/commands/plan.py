"""`oddpath plan`."""

from typing import Annotated

import typer

from oddpath_client.cli import options
from oddpath_client.cli.command import EDGE_METAVAR, words
from oddpath_client.cli.input_options import ClosureCosts, Input
from oddpath_client.cli.progress import Improvements
from oddpath_client.cli.session import Session
from oddpath_client.errors import InvalidInputError
from oddpath_client.plans import Plan
from oddpath_client.reports.plan import PlanReport
from oddpath_client.reports.sites import DEFAULT_MARGIN, SitesReport

_STAGE = "Finding the plan"
_RANKING = "Ranking sites, without --via"
_SITES = 5
# Most plans are proven sooner than this, and their interim costs would only be noise.
_QUIET_SECONDS = 0.5


def plan(
    input: Input,
    ends: options.Ends,
    costs: ClosureCosts,
    output: options.Output,
    server: options.Server,
    via: Annotated[
        list[str] | None,
        typer.Option(
            metavar=EDGE_METAVAR,
            help=f"The street of a checkpoint: {options.EDGE}. Of a whole street, the best "
            "stretch is taken. Repeatable.",
        ),
    ] = None,
    via_edge: options.CheckpointEdge = None,
    protect: options.Protect = None,
    protect_edge: options.ProtectEdge = None,
    allow_stranding: options.AllowStranding = False,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", min=0, show_default="2", help="How long to search."),
    ] = None,
    seed: options.Seed = 0,
    top: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, show_default=str(_SITES), help="How many.", rich_help_panel=_RANKING
        ),
    ] = None,
    margin: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE",
            show_default=str(DEFAULT_MARGIN),
            help="Leave out sites nearer to either end than this share of the trip.",
            rich_help_panel=_RANKING,
        ),
    ] = None,
) -> None:
    """Find the fewest barriers that bring all traffic past checkpoints.

    There is no way round the checkpoints, there is a legal route there and back, and nobody is cut
    off. Without --via, it ranks the best sites for a checkpoint. Ctrl-C ends a long search with
    the best plan so far.
    """
    ranking = not via and not via_edge
    if not ranking and (top is not None or margin is not None):
        raise InvalidInputError("--top and --margin are for ranking sites: leave out --via")
    options.check_margin(margin)
    with Session(input, output, server, costs=costs, other_inputs=ends.files) as session:
        trip = session.trip(
            ends,
            via=words(via),
            via_edges=via_edge or (),
            protect=words(protect),
            protect_edges=protect_edge or (),
        )
        remote = session.upload("Ranking sites" if ranking else _STAGE)
        if ranking:
            plans = remote.rank_sites(
                trip.sources,
                trip.targets,
                top=top or _SITES,
                margin=margin,
                protected=trip.protected,
                allow_stranding=allow_stranding,
                time_limit=time_limit,
                seed=seed,
            )
            plans = [session.marked(each) for each in plans]
            session.answer(SitesReport(trip, plans, DEFAULT_MARGIN if margin is None else margin))
            return
        improvements = Improvements[Plan](session.progress, _STAGE, _QUIET_SECONDS)
        try:
            found = remote.plan(
                trip.sources,
                trip.targets,
                trip.checkpoints,
                choices=trip.choices,
                protected=trip.protected,
                allow_stranding=allow_stranding,
                time_limit=time_limit,
                seed=seed,
                on_improvement=improvements.add,
            )
        except KeyboardInterrupt:
            if improvements.best is not None:
                session.answer(PlanReport(trip, session.marked(improvements.best)))
            raise
        session.answer(PlanReport(trip, session.marked(found)))
