"""`oddpath path`, `walk`, `disjoint` and `cover`."""

from oddpath_client.cli.asking import asks
from oddpath_client.cli.options import PLACE, flag
from oddpath_client.cli.session import Session
from oddpath_client.questions.graphs import routes

_PARITY = flag("What the number of edges is to be.", "odd|even")


@asks(routes.PathQuestion, parity=_PARITY)
def path(session: Session) -> None:
    """Find the shortest path: any, odd, even, or over a given edge.

    A path repeats no vertex. --parity and --via need an undirected graph.
    """
    session.answer()


@asks(routes.WalkQuestion, parity=_PARITY)
def walk(session: Session) -> None:
    """Find the shortest walk with an odd or an even number of edges.

    A walk may repeat vertices and edges, and the graph may be directed.
    """
    session.answer()


@asks(
    routes.DisjointQuestion,
    vertex_disjoint=flag("Share no vertex but the two ends."),
    count=flag("Find K paths of least total weight instead.", "K", min=1),
    method=flag("Force a method for the most edge-disjoint paths.", "planar|flow"),
)
def disjoint(session: Session) -> None:
    """Find the most paths that share no edge, and their bottleneck."""
    session.answer()


@asks(
    routes.CoverQuestion,
    source=flag(f"Where to start: {PLACE}.", "PLACE"),
    target=flag("Where to end, likewise.", "PLACE"),
    closed=flag("End where the walk starts."),
)
def cover(session: Session) -> None:
    """Find the shortest walk that visits every vertex.

    An end that is not given is chosen freely. The graph must be undirected.
    """
    session.answer()
