"""The report of a planar embedding, or of the proof that there is none."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing.scene import Faces, Mark, Scene
from oddpath_client.graph import Graph
from oddpath_client.lazy import Groups, Ids
from oddpath_client.reports import parts
from oddpath_client.reports.text import Text
from oddpath_client.results import Embedding, Status
from oddpath_client.wording import counted


@dataclass(frozen=True)
class EmbeddingReport:
    """The `embedding` of `graph`, with its faces and dual."""

    graph: Graph
    embedding: Embedding

    @property
    def found(self) -> bool:
        return self.embedding.is_planar

    @property
    def summary(self) -> str:
        if self.found:
            return f"The graph is planar, with {counted(self.embedding.num_faces, 'face')}"
        if not self.embedding.kuratowski_edges:
            return "The graph is not planar"
        shape = "K5" if len(self._branch_vertices()) == 5 else "K3,3"
        edges = counted(len(self.embedding.kuratowski_edges), "edge")
        return f"The graph is not planar: {edges} form a subdivision of {shape}"

    def text(self) -> Text:
        graph, embedding, text = self.graph, self.embedding, Text()
        text.headline(f"{self.summary}.", self.found)
        if embedding.kuratowski_edges:
            text.say("Its branch vertices:")
            text.listing([wording.vertex_name(graph, each) for each in self._branch_vertices()])
            text.say()
            parts.say_edges(text, graph, embedding.kuratowski_edges)
        elif self.found:
            text.say("`json()` lists the rotation, the faces and the dual; `write()` draws them.")
        else:
            text.say("`kuratowski` finds the edges that prove it.")
        text.say()
        text.say(f"Method: {embedding.method}   Time: {parts.duration(embedding.seconds)}", "aside")
        return text

    def json(self) -> dict[str, Any]:
        graph, embedding = self.graph, self.embedding
        answer = {
            "status": Status.OPTIMAL if self.found else Status.INFEASIBLE,
            "is_planar": self.found,
            "num_faces": embedding.num_faces if self.found else None,
            "method": embedding.method,
            "seconds": embedding.seconds,
            "kuratowski_edges": wording.edge_ids(graph, embedding.kuratowski_edges),
        }
        if embedding.dual is None or not isinstance(embedding.rotation, Groups):
            return answer | {"rotation": [], "faces": [], "dual": []}
        origins = np.column_stack([graph.tails, graph.heads]).ravel()

        def edges(groups: Groups) -> list[list[Any]]:
            return _listed(groups, lambda darts: wording.edge_ids(graph, darts // 2))

        faces = embedding.faces
        corners = _listed(faces, lambda darts: wording.vertex_names(graph, origins[darts]))
        vertices = wording.vertex_names(graph, np.arange(graph.num_vertices))
        dual = {
            "edge": wording.edge_ids(graph, np.arange(graph.num_edges)),
            "left": embedding.dual.tails.tolist(),
            "right": embedding.dual.heads.tolist(),
        }
        return answer | {
            "rotation": wording.records({"vertex": vertices, "edges": edges(embedding.rotation)}),
            "faces": wording.records({"edges": edges(faces), "vertices": corners}),
            "dual": wording.records(dual),
        }

    def scene(self) -> Scene:
        graph, embedding, subtitle = self.graph, self.embedding, f"{self.summary}."
        if embedding.dual is None:
            proof = parts.edge_layer(
                "kuratowski", "Kuratowski subgraph", embedding.kuratowski_edges
            )
            branches = Mark("branch", "Branch vertices", self._branch_vertices())
            return Scene(graph, "No planar embedding", subtitle, [proof], [branches])
        faces = Faces(
            embedding.faces.sizes,
            embedding.faces.darts,
            embedding.dual.tails,
            embedding.dual.heads,
            follows_coordinates=embedding.method == "coordinates",
        )
        return Scene(graph, "Planar embedding and its dual", subtitle, faces=faces)

    def _branch_vertices(self) -> list[int]:
        edges = np.array(self.embedding.kuratowski_edges, int)
        degrees = np.bincount(np.r_[self.graph.tails[edges], self.graph.heads[edges]])
        return np.flatnonzero(degrees > 2).tolist()


def _listed(groups: Groups, names: Callable[[Ids], list[Any]]) -> list[list[Any]]:
    return Groups(groups.sizes, groups.darts, names).tolist()
