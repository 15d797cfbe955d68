"""The report of how a file was read, and how its graph is put together."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing.scene import Scene
from oddpath_client.geo.crs import WGS84, display_name
from oddpath_client.graph import Graph
from oddpath_client.places.finding import format_position
from oddpath_client.reports import parts
from oddpath_client.reports.text import Text
from oddpath_client.results import GraphStructure
from oddpath_client.wording import counted, number

_EXAMPLES = 4


@dataclass(frozen=True)
class NetworkReport:
    graph: Graph
    structure: GraphStructure
    id: str
    title: str
    found = True

    @property
    def summary(self) -> str:
        return parts.size(self.graph)

    def text(self) -> Text:
        text = Text()
        text.facts(_facts(self.graph, self.structure) | {"Id": self.id})
        if counts := self.graph.labels.counts:
            text.say()
            columns = {"Count": [f"{n:,}" for n in counts.values()], "In the file": list(counts)}
            text.table(columns, ["Count"])
        return text

    def json(self) -> dict[str, Any]:
        return {"id": self.id} | _json(self.graph, self.structure)

    def scene(self) -> Scene:
        return Scene(self.graph, self.title, f"{self.summary}.")


def _placed(graph: Graph) -> np.ndarray:
    points = np.empty((0, 2)) if graph.coordinates is None else graph.coordinates
    return points[np.isfinite(points).all(axis=1)]


def _json(graph: Graph, structure: GraphStructure) -> dict[str, Any]:
    points = _placed(graph)
    return {
        "num_vertices": graph.num_vertices,
        "num_edges": graph.num_edges,
        "num_zones": len(graph.zones),
        "has_coordinates": bool(len(points)),
        "geographic": graph.labels.geographic,
        "bounds": [*points.min(axis=0), *points.max(axis=0)] if len(points) else None,
        "crs": _crs(graph),
        "num_turn_bans": len(graph.roads.turn_ban_sizes),
        "counts": dict(graph.labels.counts),
        **asdict(structure),
        "warnings": graph.labels.warnings,
    }


def _facts(graph: Graph, structure: GraphStructure) -> dict[str, object]:
    examples = [wording.vertex_name(graph, v) for v in range(min(_EXAMPLES, graph.num_vertices))]
    examples += ["..."] * (graph.num_vertices > _EXAMPLES)
    weight = parts.weight_name(graph)
    if graph.num_edges and weight != "unit":
        weight += f", from {number(graph.weights.min())} to {number(graph.weights.max())}"
    components = f"{structure.num_components:,}"
    if structure.num_components > 1:
        components += f"; the largest has {_vertices(structure.largest_component)}"
    facts: dict[str, object] = {
        "Files": ", ".join(map(str, graph.labels.files)) or "standard input",
        "Vertices": f"{graph.num_vertices:,} ({', '.join(examples) or 'none'})",
        "Edges": f"{graph.num_edges:,} ({counted(structure.num_loops, 'loop')}, "
        f"{structure.num_parallel_edges:,} parallel)",
        "Directed": wording.yes_or_no(graph.directed),
        "Weight": weight,
        "Coordinates": _coordinates(graph),
        **({"CRS": display_name(crs)} if (crs := _crs(graph)) else {}),
        "Components": components,
        "Planar": wording.yes_or_no(structure.is_planar),
        "Cactus": wording.yes_or_no(structure.is_cactus),
        "Blocks": f"{structure.num_blocks:,} ({counted(structure.num_bridges, 'bridge')}, "
        f"{counted(structure.num_cycle_blocks, 'cycle')}); "
        f"the largest has {_vertices(structure.largest_block)}",
        "Cut vertices": f"{structure.num_cut_vertices:,}",
    }
    if graph.directed:
        facts["Directed"] = "yes; below, each arc counts as an edge (`directed=False` merges pairs)"
    if len(graph.zones):
        facts["Zones"] = f"{len(graph.zones):,}, which no route passes through"
    if bans := len(graph.roads.turn_ban_sizes):
        facts["Turn bans"] = f"{bans:,}"
    return facts


def _crs(graph: Graph) -> str | None:
    return graph.labels.crs or (WGS84 if graph.labels.geographic else None)


def _coordinates(graph: Graph) -> str:
    points = _placed(graph)
    if not len(points):
        return "none"
    kind = "longitude,latitude" if graph.labels.geographic else "x,y"
    low, high = format_position(points.min(axis=0)), format_position(points.max(axis=0))
    missing = graph.num_vertices - len(points)
    return f"{kind} from {low} to {high}" + (f"; none for {_vertices(missing)}" if missing else "")


def _vertices(count: int) -> str:
    return counted(count, "vertex", "vertices")
