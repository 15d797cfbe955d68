"""On which edge is a diversion cheapest?"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from oddpath_client.errors import InvalidInputError
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.asking.fields import Keys, Streets
from oddpath_client.questions.asking.inquiry import Forms, Inquiry, by_id
from oddpath_client.questions.asking.question import RouteQuestion, check_margin
from oddpath_client.reports.graphs.scan import SHOWN_BY_DEFAULT, Ranking, ScanReport, scanned_json
from oddpath_client.wording import counted


@dataclass(frozen=True, kw_only=True)
class ScanQuestion(RouteQuestion):
    """The edges in order of the cost of diverting all traffic over them."""

    command = "scan"
    own_fields = ("via", "via_edges", "top", "time_limit")

    top: int | None = None
    """How many of the cheapest to list. Files get all."""
    via: Streets = ()
    """The edges to try. By default all."""
    via_edges: Keys = ()
    protect: Streets = ()
    protect_edges: Keys = ()
    time_limit: float | None = None
    """Seconds for each edge where there is no quick exact method. By default, a heuristic alone."""
    routes: bool = False
    """Whether the JSON has each open route too, which is slower."""
    margin: float | None = None
    """Leaves out edges that are nearer to either end than this share of the trip."""
    seed: int = 0

    def check_fields(self) -> None:
        check_margin(self.margin)

    def put(self, inquiry: Inquiry) -> Answer:
        inquiry.use_whole_streets()
        start, end = inquiry.ends(distinct=True)
        graph, vias, protected = inquiry.graph, inquiry.edges("via"), inquiry.edges("protect")
        json, files = inquiry.forms or Forms(True, [".csv"])
        remote = inquiry.upload("Scanning")
        if self.margin:
            vias = _away_from_the_ends(inquiry, start, end, self.margin, vias)
        stream = remote.scan(
            start,
            end,
            vias or None,
            protected=protected,
            time_limit=self.time_limit,
            seed=self.seed,
            routes=self.routes and json,
            # The table's last line counts all the edges, and files hold them all.
            top=self.top if json and not files else None,
        )
        ranking = Ranking(
            len(vias) or graph.num_edges, None if files else self.top or SHOWN_BY_DEFAULT
        )
        answer = inquiry.answer(
            ScanReport(graph, ranking, start, end, protected, self.top), ranking
        )
        with stream:
            for count, found in enumerate(stream, 1):
                ranking.add(inquiry.marked(found))
                inquiry.best = answer
                inquiry.listener.stage("Scanning", count / ranking.total)
                if self.top is None:
                    inquiry.listener.item(partial(scanned_json, graph, found))
        return answer


def _away_from_the_ends(
    inquiry: Inquiry, start: int, end: int, margin: float, vias: list[int]
) -> list[int]:
    """Those of `vias`, or of all edges, that are far enough along the network from both ends."""
    graph = inquiry.graph
    distances = inquiry.client.upload(by_id(graph.undirected())).matrix([start, end])
    edges = np.array(vias) if vias else np.arange(graph.num_edges)
    if np.isinf(trip := distances[0, end]):
        return edges.tolist()
    nearer_end = np.minimum(distances[:, graph.tails[edges]], distances[:, graph.heads[edges]])
    kept = edges[(nearer_end + graph.weights[edges] / 2).min(axis=0) >= margin * trip]
    if not len(kept):
        raise InvalidInputError(f"`margin={margin:g}` leaves no edge to try: give a smaller share")
    left_out = counted(len(edges) - len(kept), "edge")
    inquiry.note(f"Leaving out {left_out} within {margin:.0%} of the trip from an end.")
    return kept.tolist()
