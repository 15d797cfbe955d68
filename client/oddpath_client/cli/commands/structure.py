"""`oddpath info` and `oddpath embed`."""

from oddpath_client.cli.asking import asks
from oddpath_client.cli.options import flag
from oddpath_client.cli.session import Session
from oddpath_client.questions.graphs.structure import EmbedQuestion, InfoQuestion


@asks(InfoQuestion)
def info(session: Session) -> None:
    """Show how a file was read and how its graph is put together.

    --output draws the network.
    """
    session.answer()


@asks(EmbedQuestion, kuratowski=flag("If it is not planar, find the edges that prove it."))
def embed(session: Session) -> None:
    """Test whether the graph is planar, and find its faces and dual.

    Direction is ignored. The exit code is 1 if it is not planar.
    """
    session.answer()
