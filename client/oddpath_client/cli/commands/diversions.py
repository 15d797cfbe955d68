"""`oddpath divert` and `oddpath scan`."""

from oddpath_client.cli import terminal
from oddpath_client.cli.asking import asks
from oddpath_client.cli.options import EDGE, flag, street
from oddpath_client.cli.session import Session
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.graphs.divert import DivertQuestion
from oddpath_client.questions.graphs.scan import ScanQuestion
from oddpath_client.reports.graphs.scan import SHOWN_BY_DEFAULT


@asks(DivertQuestion)
def divert(session: Session) -> None:
    """Find the cheapest closures that force all traffic over one edge.

    Closing an edge costs its weight. For closures that people must still drive round, with one-way
    streets, use plan. Ctrl-C ends a long search with the best answer so far.
    """
    session.answer()


@asks(
    ScanQuestion,
    cluster=True,
    top=flag(
        f"Print the N cheapest. By default {SHOWN_BY_DEFAULT}, and with --json every edge as it "
        "is solved. Files get all.",
        "N",
        min=1,
    ),
    via=street(f"Try only this edge: {EDGE}."),
    via_edges=flag("The same, by its id.", "ID"),
    time_limit=flag(
        "The time for each edge where there is no quick exact method. By default, a quick "
        "heuristic alone.",
        "SECONDS",
        min=0,
    ),
    routes=flag("With --json, give each open route too (slower)."),
    margin=flag(
        "Leave out edges nearer to either end than this share of the trip, such as 0.2.", "SHARE"
    ),
)
def scan(session: Session) -> None:
    """Rank the edges by the cost of diverting all traffic over them.

    That is: where is the cheapest place for a checkpoint? Ctrl-C ranks the edges done so far.
    """

    def a_line_each(answer: Answer) -> None:
        for each in answer.json()["ranked"] if answer.question.top else ():
            terminal.say_json(each)

    session.progress.prints_items = session.json
    session.answer(a_line_each if session.json else None)
