"""The network where the page draws it. A graph without coordinates is drawn as a layout."""

import copy
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from oddpath_client.drawing.page.frame import Frame
from oddpath_client.drawing.page.network import NetworkDrawing
from oddpath_client.drawing.page.overlay import overlay_of
from oddpath_client.drawing.scene import Scene
from oddpath_client.graph import Graph
from oddpath_client.places.finding import Places


class Canvas:
    """`graph` is the one for planning, which has all the ways."""

    def __init__(self, graph: Graph) -> None:
        geometry = Scene(graph, "", "").geometry
        self._layout = geometry.points if geometry.caveat else None
        self._is_all_made_up = geometry.is_layout
        self.graph = self.drawn(graph)
        self.frame = Frame(geometry)
        self.network = NetworkDrawing(self.graph, geometry, self.frame)

    @property
    def is_layout(self) -> bool:
        """Whether some positions are made up, and so mean nothing to a question."""
        return self._layout is not None

    def drawn(self, graph: Graph) -> Graph:
        """The graph with made-up positions where it has none. No report or file may hold those."""
        if self._layout is None:
            return graph
        drawn, own = copy.copy(graph), graph.coordinates
        if own is not None and not self._is_all_made_up:
            made_up = np.resize(self._layout, own.shape)
            drawn.coordinates = np.where(np.isnan(own), made_up, own)
        else:
            drawn.coordinates = self._layout[: graph.num_vertices]
            drawn.labels = replace(graph.labels, geographic=False, crs=None, shapes=None)
        return drawn

    def overlay(self, scene: Scene) -> dict[str, Any]:
        return overlay_of(replace(scene, graph=self.drawn(scene.graph)), self.frame)

    def streets(self, places: Places, edges: Iterable[int]) -> list[Any]:
        """The lines of the whole streets that these edges of a drawn graph are part of."""
        whole = [np.empty(0, int), *map(places.streets.edges_of, edges)]
        return self.frame.lines(places.measure.lines.take(np.unique(np.concatenate(whole))))
