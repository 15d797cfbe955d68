"""`oddpath plan` and `oddpath check`."""

from oddpath_client.cli.asking import asks
from oddpath_client.cli.options import EDGE, flag, street
from oddpath_client.cli.session import Session
from oddpath_client.questions.check import CheckQuestion
from oddpath_client.questions.plan import SITES_RANKED, PlanQuestion
from oddpath_client.reports.sites import DEFAULT_MARGIN

_RANKING = "Ranking sites, without --via"
_CHECKPOINT_EDGE = flag("The street of a checkpoint, by an edge's id.", "ID")


@asks(
    PlanQuestion,
    costs=True,
    via=street(
        f"The street of a checkpoint: {EDGE}. Of a whole street, the best stretch is taken."
    ),
    via_edges=_CHECKPOINT_EDGE,
    time_limit=flag("How long to search.", "SECONDS", min=0, show_default="2"),
    top=flag("How many.", "N", min=1, show_default=str(SITES_RANKED), rich_help_panel=_RANKING),
    margin=flag(
        "Leave out sites nearer to either end than this share of the trip.",
        "SHARE",
        show_default=str(DEFAULT_MARGIN),
        rich_help_panel=_RANKING,
    ),
)
def plan(session: Session) -> None:
    """Find the fewest barriers that bring all traffic past checkpoints.

    There is no way round the checkpoints, there is a legal route there and back, and nobody is cut
    off. Without --via, it ranks the best sites for a checkpoint. Ctrl-C ends a long search with
    the best plan so far.
    """
    # Most plans are proven sooner than this, and their interim costs would only be noise.
    session.progress.patience = 0.5
    session.answer()


@asks(
    CheckQuestion,
    costs=True,
    via=street(f"The street of a checkpoint: {EDGE}."),
    via_edges=_CHECKPOINT_EDGE,
)
def check(session: Session) -> None:
    """Check your own closures, and report their impact.

    If traffic can get round the checkpoints, it shows the route that leaks.
    The exit code is 0 if the plan holds, and 1 if it does not.
    """
    session.answer()
