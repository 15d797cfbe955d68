"""What is in this file? Is it planar?"""

from dataclasses import dataclass
from pathlib import Path

from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.asking.inquiry import Inquiry
from oddpath_client.questions.asking.question import Question
from oddpath_client.reports.graphs.embedding import EmbeddingReport
from oddpath_client.reports.graphs.network import NetworkReport


@dataclass(frozen=True)
class InfoQuestion(Question):
    """How a file was read, and how its graph is put together."""

    command = "info"

    def put(self, inquiry: Inquiry) -> Answer:
        graph, remote = inquiry.graph, inquiry.upload("Analysing")
        structure = remote.structure()
        title = Path(graph.labels.read_with.get("path", "The network")).name
        return inquiry.answer(NetworkReport(graph, structure, remote.id, title), structure)


@dataclass(frozen=True, kw_only=True)
class EmbedQuestion(Question):
    """Whether the graph is planar, with its faces and dual. Direction is ignored."""

    command = "embed"

    kuratowski: bool = False
    """Whether to find the edges that prove that it is not planar."""

    def put(self, inquiry: Inquiry) -> Answer:
        inquiry.use_whole_streets()
        summary_only = inquiry.forms is not None and not any(inquiry.forms)
        remote = inquiry.upload("Embedding")
        found = remote.embedding(kuratowski=self.kuratowski, summary_only=summary_only)
        return inquiry.answer(EmbeddingReport(inquiry.graph, found), found)
