"""`oddpath detour`."""

from oddpath_client.cli.asking import asks
from oddpath_client.cli.options import flag
from oddpath_client.cli.session import Session
from oddpath_client.questions.detour import DetourQuestion


@asks(
    DetourQuestion,
    lowest_class=flag(
        "The lowest class of road that is fit for the traffic, such as tertiary or residential.",
        "CLASS",
        show_default="one below the closed road's",
    ),
    heading=flag("Close only the direction that heads this way.", "north|east|south|west"),
)
def detour(session: Session) -> None:
    """Find the signed diversion round roadworks, and list its signs.

    Each direction of a closed road gets a route on fit roads, with no U-turn, that leaves the
    road at the last junction where it can. For lorries, add --profile hgv.
    The exit code is 1 if some direction has no fit route.
    """
    session.answer()
