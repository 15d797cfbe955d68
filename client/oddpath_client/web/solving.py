"""The page's question as one of `questions`, and asking it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from oddpath_client.graph import Graph
from oddpath_client.places.finding import Places
from oddpath_client.places.words import naming_option
from oddpath_client.questions import question_type
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.asking.inquiry import Inquiry, Listener
from oddpath_client.web.question import HEAT_SITES, KINDS, Question

if TYPE_CHECKING:
    from oddpath_client.client import Client
    from oddpath_client.remote import RemoteGraph

ABOUT_PLANS = ("plan", "check", "sites")

_FIXED: dict[str, dict[str, Any]] = {
    "sites": {"top": HEAT_SITES},
    "odd": {"parity": "odd"},
    "even": {"parity": "even"},
    "apart": {"vertex_disjoint": True},
    **{kind: {"snap_to": "street"} for kind in ("divert", "path", "through")},
}


def answer(
    question: Question,
    graph: Graph,
    client: "Client",
    uploaded: "Callable[[Graph, RemoteGraph], None]",
    on_improvement: Callable[[Answer], None],
) -> Answer:
    kind = KINDS[question.kind]
    fields = {name: getattr(question, name) for name in kind.takes} | _FIXED.get(question.kind, {})
    if "close" in fields:  # the page names no files
        fields["close"] = [(text,) for text in question.close]

    class Page(Listener):
        def improved(self, answer: Answer) -> None:
            on_improvement(answer)

    class Watched(Inquiry):
        def upload(self, next_stage: str) -> "RemoteGraph":
            uploaded(self.graph, remote := super().upload(next_stage))
            return remote

    asked = question_type(kind.command[0])(**fields)
    inquiry = Watched(asked, graph, lambda: client, Page())
    if kind.whole_streets:
        inquiry.use(graph.cached(Graph.undirected))
    return asked.put(inquiry)


def check_places(question: Question, graph: Graph) -> None:
    """Refuse a place that can't be found, though the question is not yet whole."""
    places = Places(graph)
    for field in ("source", "target"):
        if (text := getattr(question, field)) is not None:
            with naming_option(field, places, []):
                places.waypoint(text)
    for field in ("via", "protect", "close"):
        for text in getattr(question, field):
            with naming_option(field, places, []):
                places.stretch(text, for_plan=True)
