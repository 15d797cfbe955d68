"""`oddpath assign`, `oddpath impact` and `oddpath critical`."""

from oddpath_client.cli import terminal
from oddpath_client.cli.asking import asks
from oddpath_client.cli.options import EDGE, flag, street
from oddpath_client.cli.session import Session
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.traffic.assign import AssignQuestion
from oddpath_client.questions.traffic.critical import CriticalQuestion
from oddpath_client.questions.traffic.impact import ImpactQuestion
from oddpath_client.reports.traffic.critical import SHOWN_BY_DEFAULT

_TIME_LIMIT = flag("The time for each equilibrium. By default there is none.", "SECONDS", min=0)
_TWO_WAY = street("A one-way street to open in both directions.")
_BY_ID = flag("The same, by an edge's id.", "ID")


@asks(AssignQuestion, two_way=_TWO_WAY, two_way_edges=_BY_ID, time_limit=_TIME_LIMIT)
def assign(session: Session) -> None:
    """Find the traffic on each link, when no trip has a quicker route than its own.

    That is the user equilibrium. A table from --output has a row for each link.
    """
    session.answer()


@asks(
    ImpactQuestion,
    existing=street("A street that was closed before, or a file of them. Its harm is not counted."),
    existing_edges=_BY_ID,
    two_way=_TWO_WAY,
    two_way_edges=_BY_ID,
    via=street(f"A checkpoint, whose traffic is reported: {EDGE}."),
    via_edges=_BY_ID,
    toll=flag(
        "A toll at the checkpoints, as the time that drivers count for it.", "MINUTES", min=0
    ),
    time_limit=_TIME_LIMIT,
)
def impact(session: Session) -> None:
    """Show what closures do: who is cut off, which trips get longer, and where the traffic goes.

    Name the streets with --close, or give a scheme in place of the map. With --trips, it compares
    the equilibria before and after. Without, it estimates the trips and ignores congestion.
    """
    session.answer()


@asks(
    CriticalQuestion,
    cluster=True,
    close=street(f"Try only this street: {EDGE}. Or a file that lists streets."),
    close_edges=_BY_ID,
    busiest=flag("Try only the N streets with the most traffic.", "N", min=1),
    top=flag(
        f"Print the N worst. By default {SHOWN_BY_DEFAULT}, and with --json every street as it is "
        "solved. Files get all.",
        "N",
        min=1,
    ),
    time_limit=_TIME_LIMIT,
)
def critical(session: Session) -> None:
    """Rank the streets by the delay that closing each would cause.

    That is: which street can least be spared? The busiest are tried first, and Ctrl-C ranks those
    done so far. Without --trips, it estimates the trips and ignores congestion.
    """

    def a_line_each(answer: Answer) -> None:
        for each in answer.json()["ranked"] if answer.question.top else ():
            terminal.say_json(each)

    session.progress.prints_items = session.json
    session.answer(a_line_each if session.json else None)
