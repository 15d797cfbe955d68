"""What a route relies on that the map does not settle."""

from typing import Any

import numpy as np

from oddpath_client.geo.edge_lines import shape_points_at
from oddpath_client.graph import Graph

_LARGE = {"hgv": "lorry", "bus": "bus"}


def gate_cautions(graph: Graph, edges: Any) -> list[str]:
    """A sentence for each untagged lift gate on these edges."""
    cautions, labels = [], graph.labels
    edges = np.asarray(edges, np.int64)
    if labels.lift_gates is not None:
        gates, on = shape_points_at(graph, labels.lift_gates.points, edges)
        for gate, edge in zip(gates.tolist(), on.tolist(), strict=True):
            street = labels.edge_names and labels.edge_names[edge]
            cautions.append(
                f"The route passes a lift gate on {street or 'an unnamed road'} "
                f"({labels.lift_gates.names[gate]}). The map does not say who may pass it, "
                "and such a gate is often private."
            )
    return cautions


def route_cautions(graph: Graph, edges: Any) -> list[str]:
    """Sentences for the report of a route over these edges."""
    cautions, labels = gate_cautions(graph, edges), graph.labels
    given = labels.read_with
    sized = "hgv" if given.get("vehicle_weight") or given.get("vehicle_height") else ""
    if len(edges) and (vehicle := _LARGE.get(given.get("profile") or sized)):
        least = "quickest" if "time" in (labels.weight_name or "") else "shortest"
        cautions.append(
            f"This is the {least} route that the signs allow a {vehicle}, not the most suitable: "
            "it does not keep to main roads, and no street's width or bends were checked."
        )
    return cautions
