"""Which edges of a graph force all traffic over one edge, most cheaply?"""

from dataclasses import dataclass, replace
from pathlib import Path

from oddpath_client.errors import FormatError
from oddpath_client.formats import read_graph
from oddpath_client.graph import Graph
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.asking.fields import Keys, Streets
from oddpath_client.questions.asking.inquiry import Inquiry, by_id
from oddpath_client.questions.asking.question import RouteQuestion, check_one_via
from oddpath_client.reports.graphs.diversion import DiversionReport, obstacle_to_diversion
from oddpath_client.reports.graphs.one_way import one_way_warnings
from oddpath_client.results import Diversion, Status

# A second reading of this many edges takes about 0.1 s. A street map is read again at any size.
_MOST_READ_AGAIN = 200_000


@dataclass(frozen=True, kw_only=True)
class DivertQuestion(RouteQuestion):
    """The cheapest edges to close, so that all traffic crosses one. Each costs its weight."""

    command = "divert"

    via: Streets = ()
    """The one edge to cross."""
    via_edges: Keys = ()
    protect: Streets = ()
    """Edges, or whole streets, to keep open."""
    protect_edges: Keys = ()
    time_limit: float | None = None
    """Seconds to search where there is no quick exact method; 2 by default."""
    seed: int = 0

    def check_fields(self) -> None:
        check_one_via(self.via, self.via_edges)

    def put(self, inquiry: Inquiry) -> Answer:
        inquiry.use_whole_streets()
        start, end = inquiry.ends(distinct=True)
        edge, protected = inquiry.via(), inquiry.edges("protect")

        def report_of(found: Diversion) -> DiversionReport:
            return DiversionReport(inquiry.graph, inquiry.marked(found), start, end, protected)

        def improved(better: Diversion) -> None:
            inquiry.improved(inquiry.answer(report_of(better), better))

        remote = inquiry.upload("Finding the diversion")
        found = remote.divert(
            start, end, edge, protected, self.time_limit, seed=self.seed, on_improvement=improved
        )
        report = report_of(found)
        if found.status is Status.INFEASIBLE:
            report = replace(report, obstacle=obstacle_to_diversion(remote, report))
        if found.edges and (legal := _with_directions(inquiry.as_read)) is not None:
            inquiry.listener.stage("Checking the one-way streets")
            inquiry.warnings += one_way_warnings(inquiry.client, by_id(legal), inquiry.graph, found)
        return inquiry.answer(report, found)


def _with_directions(graph: Graph) -> Graph | None:
    """The map with its directions, which takes a second reading if it was read as undirected."""
    read_with = graph.labels.read_with
    if read_with.get("directed") is not False:
        return graph
    if not graph.labels.street_map and graph.num_edges > _MOST_READ_AGAIN:
        return None
    if not (Path(read_with["path"]).is_file() or Path(read_with["path"]).is_dir()):
        return None  # A pipe can't be read again.
    try:
        return read_graph(**{name: each for name, each in read_with.items() if name != "directed"})
    except FormatError:
        return None
