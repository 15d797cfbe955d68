"""`oddpath divert`."""

from dataclasses import replace

from oddpath_client.cli import options
from oddpath_client.cli.input_options import Input
from oddpath_client.cli.progress import Improvements
from oddpath_client.cli.session import Session
from oddpath_client.errors import FormatError
from oddpath_client.graph import Graph
from oddpath_client.reports.diversion import DiversionReport, obstacle_to_diversion
from oddpath_client.reports.one_way import one_way_warnings
from oddpath_client.results import Diversion, Status

_STAGE = "Finding the diversion"
# A second reading of this many edges takes about 0.1 s. A street map is read again at any size.
_MOST_READ_AGAIN = 200_000


def divert(
    input: Input,
    output: options.Output,
    server: options.Server,
    source: options.Source,
    target: options.Target,
    via: options.Via = None,
    via_edge: options.ViaEdge = None,
    protect: options.Protect = None,
    protect_edge: options.ProtectEdge = None,
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    snap_to: options.SnapTo = "junction",
) -> None:
    """Find the cheapest closures that force all traffic over one edge.

    Closing an edge costs its weight. For closures that people must still drive round, with one-way
    streets, use plan. Ctrl-C ends a long search with the best answer so far.
    """
    with Session(input, output, server, whole_streets=True) as session:
        start, end = session.ends(source, target, snap_to, distinct=True)
        edge = session.via(via, via_edge)
        protected = session.edges("--protect", protect, protect_edge)

        def report_of(found: Diversion) -> DiversionReport:
            return DiversionReport(session.graph, session.marked(found), start, end, protected)

        remote = session.upload(_STAGE)
        improvements = Improvements[Diversion](session.progress, _STAGE)
        try:
            found = remote.divert(
                start, end, edge, protected, time_limit, seed=seed, on_improvement=improvements.add
            )
        except KeyboardInterrupt:
            if improvements.best is not None:
                session.answer(report_of(improvements.best))
            raise
        report = report_of(found)
        if found.status is Status.INFEASIBLE:
            report = replace(report, obstacle=obstacle_to_diversion(remote, report))
        warnings = []
        if found.edges and (legal := _legal_map(session.as_read, input)) is not None:
            session.progress.stage("Checking the one-way streets")
            warnings = one_way_warnings(session.client, legal, session.graph, found)
        session.answer(report, warnings)


def _legal_map(graph: Graph, input: Input) -> Graph | None:
    """The map with its directions, which takes a second reading after --undirected."""
    if input.directed is not False:
        return graph
    if not graph.labels.street_map and graph.num_edges > _MOST_READ_AGAIN:
        return None
    if not (input.file.is_file() or input.file.is_dir()):
        return None  # A pipe can't be read again.
    try:
        return input.read(directed=None)
    except FormatError:
        return None
