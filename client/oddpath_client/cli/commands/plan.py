"""`oddpath plan` and `oddpath check`."""

from oddpath_client.cli import terminal
from oddpath_client.cli.asking import asks
from oddpath_client.cli.commands.filters import BLOCK_FLAGS
from oddpath_client.cli.flags import with_flags
from oddpath_client.cli.options import EDGE, flag, street
from oddpath_client.cli.session import Session
from oddpath_client.keywords import keyword
from oddpath_client.places.saved import Measure
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.check import CheckQuestion
from oddpath_client.questions.plan import SITES_RANKED, PlanQuestion
from oddpath_client.reports.plans.advice import plain
from oddpath_client.reports.sites import DEFAULT_MARGIN
from oddpath_client.shell import shell_line

_SITES = "Sites that oddpath chooses: with --checkpoints, or ranked without --via"
_EXISTING = f"A street that is closed already: {EDGE}. Or a file that lists such streets."
_EXISTING_EDGE = flag("A street that is closed already, by an edge's id.", "ID")
_CHECKPOINT_EDGE = flag("The street of a checkpoint, by an edge's id.", "ID")


@asks(
    PlanQuestion,
    costs=True,
    via=street(
        f"The street of a checkpoint: {EDGE}. Of a whole street, the best stretch is taken."
    ),
    via_edges=_CHECKPOINT_EDGE,
    checkpoints=flag("Allow so many checkpoints in all, and choose those not named.", "K", min=1),
    max_barriers=flag("Use no more barriers than this.", "N", min=0),
    alternatives=flag("Give up to so many really different plans, with their harm.", "N", min=1),
    close=street(_EXISTING),
    close_edges=_EXISTING_EDGE,
    keep_bus_routes=flag("Keep the streets of bus and tram lines open."),
    allow_unsafe_sites=flag(
        "Allow a site in a tunnel, or on a motorway, slip road or roundabout.",
        rich_help_panel=_SITES,
    ),
    time_limit=flag("How long to search.", "SECONDS", min=0, show_default="2"),
    top=flag(
        "How many to rank.", "N", min=1, show_default=str(SITES_RANKED), rich_help_panel=_SITES
    ),
    margin=flag(
        "Leave out sites nearer to either end than this share of the trip.",
        "SHARE",
        show_default=str(DEFAULT_MARGIN),
        rich_help_panel=_SITES,
    ),
)
def plan(session: Session) -> None:
    """Find the fewest barriers that bring all traffic past checkpoints.

    There is no way round the checkpoints, there is a legal route there and back, and nobody is cut
    off. With neither --via nor --checkpoints, it ranks the best sites for a checkpoint. Where there
    is no plan, it gives the nearest questions that have one. Ctrl-C ends a long search with the
    best plan so far.
    """
    # Most plans are proven sooner than this, and their interim costs would only be noise.
    session.progress.patience = 0.5

    def show(answer: Answer) -> None:
        session.show(answer)
        remedies = getattr(answer.report, "remedies", ())
        if remedies and not session.json and (line := _command(answer, remedies[0].question)):
            terminal.say()
            terminal.say("To ask the first of those:" if remedies[1:] else "To ask that:")
            terminal.say(f"  {line}")

    session.answer(show)


def _command(answer: Answer, question: PlanQuestion) -> str | None:
    """The command that asks a question of the answer's map, if all of it can be typed."""
    options = dict(answer.graph.labels.read_with) | question.given
    path = str(options.pop("path", "-"))
    values = [e for v in options.values() for e in (v if isinstance(v, tuple | list) else [v])]
    if path == "-" or any(isinstance(each, Measure | dict) for each in values):
        return None
    flags = " ".join(keyword(name, plain(value)) for name, value in options.items())
    return None if "`" in with_flags(flags) else f"oddpath plan {shell_line([path])} {flags}"


@asks(
    CheckQuestion,
    costs=True,
    via=street(f"The street of a checkpoint: {EDGE}."),
    via_edges=_CHECKPOINT_EDGE,
    existing=street(_EXISTING),
    existing_edges=_EXISTING_EDGE,
    **BLOCK_FLAGS,
    two_way=street("With modal filters: an open one-way street that is made two-way."),
    two_way_edges=flag("The same, by an edge's id.", "ID"),
)
def check(session: Session) -> None:
    """Check your own closures, and report their treatments and impact.

    If traffic can get round the checkpoints, it shows the route that leaks. Without a trip and a
    checkpoint, the closures are modal filters, and it shows the rat runs that are left.
    The exit code is 0 if the plan holds, and 1 if it does not.
    """
    session.answer()
