"""Answers as people read them: text, JSON and a scene, all in the file's own names.

The commands, the map and notebooks share these. Nothing here prints or writes.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from oddpath_client.graph import Graph
    from oddpath_client.reports.parts import Report
    from oddpath_client.results import Embedding, Result


def report_of(result: "Result | Embedding", graph: "Graph | None" = None) -> "Report":
    """The report of any answer, as far as the answer alone tells of its question.

    Args:
        result: what a `RemoteGraph` returned.
        graph: the graph that it is about. By default, `result.graph`.
    """
    from oddpath_client.reports.inferring import inferred_report

    return inferred_report(result, graph)
