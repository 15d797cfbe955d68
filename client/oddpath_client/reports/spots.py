"""Where things stand: on which street, between which others, and at what position."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing.scene import EdgeRole, Layer, Stop
from oddpath_client.geo.crs import Georeference
from oddpath_client.geo.edge_lines import Points, edge_lines, midpoints
from oddpath_client.graph import Graph, RoadClass, RoadForm, Shapes
from oddpath_client.places.finding import Places
from oddpath_client.places.streets import located

# Seven decimals of a degree are about a centimetre, which is what OpenStreetMap keeps.
_DECIMALS = 7
_NOUNS = ("way", "track", "link", "street", "road", "path", "aisle", "ferry")
_BACK = ":back"
_HAZARDS = {
    RoadForm.TUNNEL: "in a tunnel",
    RoadForm.SLIP_ROAD: "on a slip road",
    RoadForm.ROUNDABOUT: "on a roundabout",
}
# From this limit in km/h, drivers need warning well before the stop.
_FAST = 60


class Spots:
    """Things that each stand half way along an edge.

    Args:
        places: those of the graph.
        graph: the graph that the plan was made on.
        edges: an edge for each. Of a two-way street, either arc will do.
    """

    def __init__(self, places: Places, graph: Graph, edges: Sequence[int]) -> None:
        self._places, self._graph = places, graph
        self.edges = as_in_the_file(graph, edges)
        self.ids = wording.edge_ids(graph, self.edges)
        self.streets = [wording.street_name(graph, edge) for edge in self.edges]
        self.cross_streets = [places.streets.cross_streets(edge) for edge in self.edges]

    def __len__(self) -> int:
        return len(self.edges)

    @property
    def costs(self) -> list[float]:
        costs = self._graph.roads.closure_costs
        return costs[self.edges].tolist() if len(costs) else [1.0] * len(self)

    @cached_property
    def classes(self) -> list[str]:
        classes = self._graph.labels.edge_classes
        return ["" if classes is None else classes[edge] for edge in self.edges]

    @cached_property
    def titles(self) -> list[str]:
        """Each street's name, or else what kind of way it is, if that is known."""
        return [
            street or (kind and f"unnamed {_kind_of_way(kind)}")
            for street, kind in zip(self.streets, self.classes, strict=True)
        ]

    @cached_property
    def names(self) -> list[str]:
        """The titles, with an id where there is none."""
        return [title or f"street {key}" for title, key in zip(self.titles, self.ids, strict=True)]

    @property
    def between(self) -> list[str]:
        return [" and ".join(_crossing(pair)) for pair in self.cross_streets]

    @property
    def descriptions(self) -> list[str]:
        """Such as "High Street between Mill Lane and Church Road"."""
        pairs = zip(self.names, self.cross_streets, strict=True)
        return [f"{name} {located(pair)}".rstrip() for name, pair in pairs]

    @cached_property
    def hazards(self) -> list[str]:
        """Such as "in a tunnel", for each that stands where a crew is not safe. Otherwise empty."""
        forms, classes = (
            self._graph.road_column(name)[self.edges].tolist()
            for name in ("road_forms", "road_classes")
        )
        return [
            wording.listed(
                ["on a motorway"] * (kind == RoadClass.MOTORWAY)
                + [words for flag, words in _HAZARDS.items() if form & flag]
            )
            for form, kind in zip(forms, classes, strict=True)
        ]

    @cached_property
    def cautions(self) -> list[list[str]]:
        """What a crew should know before it goes to each."""
        graph, found = self._graph, list[list[str]]()
        forms, classes = graph.road_column("road_forms"), graph.road_column("road_classes")
        for edge, hazard, limit in zip(self.edges, self.hazards, self._limits, strict=True):
            own = [f"It stands {hazard}."] if hazard else []
            own += ["It stands on a bridge."] * bool(forms[edge] & RoadForm.BRIDGE)
            if limit >= _FAST:
                own.append(f"The speed limit is {limit:.0f} km/h: warn drivers well ahead.")
            elif classes[edge] in (RoadClass.MOTORWAY, RoadClass.TRUNK) and np.isnan(limit):
                own.append("This is a fast road, and the map gives no speed limit.")
            found.append(own)
        return found

    @property
    def _limits(self) -> list[float]:
        limits = self._graph.labels.speed_limits
        return [np.nan] * len(self) if limits is None else limits[self.edges].tolist()

    @cached_property
    def points(self) -> Points | None:
        """In the graph's coordinates. None if any is not known."""
        graph = self._graph
        if graph.coordinates is None or not len(self):
            return None
        lines = edge_lines(graph, graph.coordinates, graph.labels.shapes, np.array(self.edges))
        if np.isnan(lines.points).any():
            return None
        flat = Georeference.of(graph.labels).local_projection(lines.points)
        middles, _ = midpoints(Shapes(lines.first_point, flat.to_metres(lines.points)))
        return flat.from_metres(middles)

    @cached_property
    def positions(self) -> dict[str, list[float | None]]:
        """Columns of longitude and latitude, and of x and y too for a map in other units."""
        labels, unknown = self._graph.labels, np.full((len(self), 2), None)
        reference, points = Georeference.of(labels), self.points
        degrees = unknown
        if points is not None and reference.on_earth:
            degrees = reference.to_lonlat(points).round(_DECIMALS)
            degrees = degrees if np.isfinite(degrees).all() else unknown
        columns = dict(zip(("longitude", "latitude"), degrees.T.tolist(), strict=True))
        if points is not None and not labels.geographic:
            columns |= dict(zip("xy", points.T.tolist(), strict=True))
        return columns

    @property
    def written_positions(self) -> list[str]:
        """As a command takes them. Empty where none is known."""
        columns = self.positions
        if None not in columns["longitude"]:
            pairs = zip(columns["longitude"], columns["latitude"], strict=True)
            return [f"{longitude:.5f},{latitude:.5f}" for longitude, latitude in pairs]
        if self.points is None:
            return [""] * len(self)
        return [f"{x:.7g},{y:.7g}" for x, y in self.points.tolist()]

    def columns(self) -> dict[str, list[Any]]:
        """What a crew needs to find each."""
        return {
            "street": self.streets,
            "cross_street_1": [pair[0] for pair in self.cross_streets],
            "cross_street_2": [pair[1] for pair in self.cross_streets],
            **self.positions,
        }

    def details(self) -> list[dict[str, Any]]:
        """For JSON."""
        about = wording.edge_columns(self._graph, self.edges) | {
            "cross_streets": [list(pair) for pair in self.cross_streets]
        }
        return wording.records(about | self.positions)

    def layer(self, role: EdgeRole, label: str, **columns: list[Any]) -> Layer:
        known = {name: cells for name, cells in self.columns().items() if "cross" in name}
        edges = np.array(self.edges, int)
        return Layer(role, label, edges, columns=columns | known, positions=self.points)

    def stops(self, label: str, **facts: str) -> list[Stop]:
        """For the printed order: "`label` 1" and so on, each with these facts after its own."""
        positions, places = self.written_positions, self.descriptions
        return [
            Stop(
                f"{label} {at + 1}",
                places[at],
                self.edges[at],
                None if self.points is None else self.points[at],
                {
                    "Position": positions[at],
                    **facts,
                    "Speed limit": "" if np.isnan(limit) else f"{limit:.0f} km/h",
                    "ID": str(self.ids[at]),
                },
                self.cautions[at],
            )
            for at, limit in enumerate(self._limits)
        ]


def _kind_of_way(road_class: str) -> str:
    words = road_class.replace("_", " ")
    return words if words.endswith(_NOUNS) else f"{words} road"


def _crossing(pair: tuple[str, str]) -> list[str]:
    """The cross streets for a sentence, in which a bare number would be a riddle."""
    names = dict.fromkeys(filter(None, pair))
    return [f"junction {name}" if name.lstrip("-").isdigit() else name for name in names]


def as_in_the_file(graph: Graph, edges: Sequence[int]) -> list[int]:
    """Each edge or, if it is the way back along a two-way street, the arc that the file holds."""
    streets = graph.roads.streets if len(graph.roads.streets) else graph.labels.street_ids
    if not graph.directed or streets is None or not len(edges):
        return list(edges)
    near = np.flatnonzero(np.isin(streets, streets[list(edges)]))
    arcs: dict[tuple[int, int, int], list[int]] = {}
    for arc in near.tolist():
        arcs.setdefault((streets[arc], graph.tails[arc], graph.heads[arc]), []).append(arc)

    def forward(edge: int) -> int:
        key = str(graph.edge_key(edge))
        opposites = arcs.get((streets[edge], graph.heads[edge], graph.tails[edge]), [])
        if graph.labels.edge_keys is None:
            return min([edge, *opposites[:1]])
        if _BACK not in key:
            return edge
        keys = {str(graph.edge_key(arc)): arc for arc in opposites}
        others = (arc for other, arc in keys.items() if _BACK not in other)
        return keys.get(key.replace(_BACK, ""), next(others, edge))

    return [forward(edge) for edge in edges]
