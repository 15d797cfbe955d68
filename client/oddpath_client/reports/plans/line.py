"""The line between a plan's two sides, and what crosses it that the rules do not see."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oddpath_client.places.trips import Trip
from oddpath_client.places.trips.settlements import Settlement
from oddpath_client.plans import Plan
from oddpath_client.reports.text import Text
from oddpath_client.roads.cordons import Crossing, exits, paths_across, pieces_without
from oddpath_client.wording import counted

_ORIGIN, _DESTINATION = 1, 2


class Line:
    """A part of a report. Closures that do not hold have no line, and it says nothing of them."""

    def __init__(self, trip: Trip, plan: Plan) -> None:
        self._trip, self._holds = trip, plan.holds and bool(trip.sources)
        existing = plan.existing.edges if plan.existing else ()
        self._cut = [*plan.edges, *plan.checkpoints, *existing]
        self._stands = [(each.edge, each.junction) for each in plan.treatments]

    @cached_property
    def _sides(self) -> NDArray[np.int8]:
        """For each vertex its side, or 0 if it is joined to neither end."""
        trip, graph = self._trip, self._trip.graph
        sides = np.zeros(graph.num_vertices, np.int8)
        if not self._holds:
            return sides
        piece = pieces_without(graph, self._cut, trip.places.streets.ids)
        sides[piece[trip.sources]], sides[piece[trip.targets]] = _ORIGIN, _DESTINATION
        return sides[piece]

    @cached_property
    def _exits(self) -> tuple[int, int]:
        """How many roads run off the map on each side."""
        leaving = exits(self._trip.graph)
        counts = np.bincount(self._sides[leaving] if leaving else [0], minlength=3)
        return int(counts[_ORIGIN]), int(counts[_DESTINATION])

    @property
    def warnings(self) -> list[str]:
        ours, theirs = self._exits
        if ours and self._trip.outside:
            return [
                f"the origin's area reaches the edge of the map, where {counted(ours, 'road')} "
                "can't be closed: use a larger map"
            ]
        if ours and theirs:
            return [
                f"the edge of the map is part of what keeps the two sides apart: {ours:,} of the "
                f"roads that run off it are on the origin's side and {theirs:,} on the "
                "destination's, and they may meet beyond it"
            ]
        return []

    @cached_property
    def paths(self) -> list[Crossing] | None:
        """The footways, cycleways and paths across it, if the map has a record of those."""
        trip = self._trip
        if not self._holds:
            return None
        return paths_across(trip.graph, self._cut, trip.sources, trip.targets, self._stands)

    @property
    def divided(self) -> list[Settlement]:
        """The ends that name a town or a village, part of which is on the other side."""
        found, measure = [], self._trip.places.measure
        for each in self._trip.settlements if self._holds else ():
            other = _DESTINATION if each.option == "source" else _ORIGIN
            inside = measure.away(measure.points, each.centre) <= each.radius
            found += [each] * bool((self._sides[inside] == other).any())
        return found

    def say(self, text: Text) -> None:
        if self._holds and self._trip.exits:
            roads = counted(len(self._trip.exits), "road runs", "roads run")
            text.say(f"{roads} off the map. The plan takes each to lead outside the cordon.")
        if self.paths:
            count = counted(len(self.paths), "footway, cycleway or path crosses", _SEVERAL)
            text.say(f"{count} the line, and stay{'s' * (len(self.paths) == 1)} open: see `seal`.")

    def json(self) -> dict[str, Any]:
        return {
            "paths_across": self.paths and [each._asdict() for each in self.paths],
            "relies_on_map_edge": bool(self.warnings),
        }


_SEVERAL = "footways, cycleways or paths cross"
