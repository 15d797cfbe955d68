"""Barriers as a crew puts them up: at which end of the street, facing where, with which signs."""

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing.scene import EdgeRole, Layer, Stop
from oddpath_client.geo.edge_lines import Points
from oddpath_client.graph import RoadClass, RoadForm
from oddpath_client.places.finding import Places
from oddpath_client.places.names.gazetteer import names_in
from oddpath_client.plans import Treatment, TreatmentKind
from oddpath_client.reports.spots import Spots

__all__ = ["Barriers", "Spots"]

# Metres from the middle of the junction. Any nearer would be in the cross street, and any further
# would lead drivers in. On a short edge it is a third of the length, so that its end is plain.
_SETBACK = 8.0
_COMPASS = (
    *("north", "north-east", "east", "south-east"),
    *("south", "south-west", "west", "north-west"),
)
_KINDS = {
    TreatmentKind.DEAD_END: "dead end",
    TreatmentKind.MADE_TWO_WAY: "made two-way",
    TreatmentKind.EMPTY: "empty",
}


class _Instructions(NamedTuple):
    """What is done for one barrier, in words. They are the last columns of a work order."""

    treatment: str = ""
    stands: str = ""
    faces: str = ""
    behind: str = ""
    signs: str = ""
    direction_change: str = ""


class Barriers(Spots):
    """Closed streets, each with its barrier beside a junction.

    Args:
        places: those of the graph that the treatments were worked out on.
        treatments: one for each barrier.
        edges: where there are no treatments, as from an older server, the edge of each barrier.
        bus_gates: the positions in `treatments` of those that let buses through.
    """

    sign = "ROAD CLOSED"

    def __init__(
        self,
        places: Places,
        treatments: Sequence[Treatment],
        edges: Sequence[int] = (),
        bus_gates: Collection[int] = (),
    ) -> None:
        super().__init__(places, places.index.graph, [each.edge for each in treatments] or edges)
        self.treatments = treatments
        self.is_bus_gate = [at in bus_gates for at in range(len(self))]

    @cached_property
    def points(self) -> Points | None:
        if self._stands is None:
            return super().points
        return np.array([point for point, _ in self._stands])

    @cached_property
    def bearings(self) -> list[float | None]:
        """Of the traffic that drives up to each, in degrees clockwise from north."""
        if self._stands is None or not self._places.measure.reference.on_earth:
            return [None] * len(self)
        return [round(bearing) % 360 for _, bearing in self._stands]

    @cached_property
    def _stands(self) -> list[tuple[Points, float]] | None:
        if not self.treatments or not self._places.measure.has_positions:
            return None
        found = list(map(self._stand, self.treatments))
        return None if np.isnan([point for point, _ in found]).any() else found

    def _stand(self, treatment: Treatment) -> tuple[Points, float]:
        measure = self._places.measure
        line = measure.lines.line(treatment.edge)
        line = line if self._graph.tails[treatment.edge] == treatment.junction else line[::-1]
        flat = measure.around(line, line[0])
        along = np.r_[0, np.cumsum(np.hypot(*np.diff(flat, axis=0).T))]
        setback = min(measure.typical(_SETBACK), along[-1] / 3)
        east, north = (np.interp(setback, along, axis) for axis in flat.T)
        bearing = float(np.degrees(np.arctan2(east, north)))
        return measure.offset(line[0], np.array([east, north])), bearing

    @cached_property
    def instructions(self) -> list[_Instructions]:
        if not self.treatments:
            return [_Instructions()] * len(self)
        return [self._instructions(at, each) for at, each in enumerate(self.treatments)]

    def _instructions(self, at: int, treatment: Treatment) -> _Instructions:
        edge, junction, bearing = self.edges[at], treatment.junction, self.bearings[at]
        is_turned = self._graph.tails[edge] != junction
        near, far = self.cross_streets[at][:: -1 if is_turned else 1]
        faces = "" if bearing is None else _compass(bearing + 180)
        is_inside = junction not in self._places.streets.ends(edge)
        stands = "part of the way along" if is_inside else self._end(treatment, junction, near)
        open_end = self._end(treatment, treatment.open_end, "" if far == near else far)
        if open_end == stands and self._side(treatment, junction):
            stands += f" ({self._side(treatment, junction)})"
            open_end += f" ({self._side(treatment, treatment.open_end)})"
        is_gate = self.is_bus_gate[at]
        signs = ["NO MOTOR VEHICLES, EXCEPT BUSES" if is_gate else self.sign]
        signs[0] += " on the barrier"
        if treatment.kind is TreatmentKind.EMPTY:
            behind = f"Nobody{' but buses' * is_gate} drives on this one-way road."
        elif treatment.cut_off:
            behind = "The street can't be reached."
        else:
            behind = f"A dead end, entered {open_end}."
            signs[0] += ", on both sides"
            signs.append(f"NO THROUGH ROAD {'at both ends' if is_inside else open_end}")
        if self._is_fast(edge):
            signs.append("ROAD AHEAD CLOSED before the last turning off")
        changes = []
        if treatment.two_way_edges and not treatment.cut_off:
            signs.append(f"TWO-WAY TRAFFIC {open_end}")
            changes.append("The street becomes two-way: cover its ONE WAY and NO ENTRY signs.")
        if treatment.lifts_turn_bans:
            changes.append("Lift the turn bans into and out of the street.")
        kind = "cut off" if treatment.cut_off else _KINDS[treatment.kind]
        kind = f"bus gate, {kind}" if is_gate else kind
        return _Instructions(kind, stands, faces, behind, "; ".join(signs), " ".join(changes))

    def _end(self, treatment: Treatment, vertex: int, beyond: str) -> str:
        """An end of a street: by the street that meets it there, or else by one further on."""
        graph, streets = self._graph, self._places.streets
        own = {name for e in treatment.edges for name in names_in(wording.street_name(graph, e))}
        others = [name for name in streets.names_at(vertex) if name not in own]
        name, side = wording.vertex_name(graph, vertex), self._side(treatment, vertex)
        towards = f", towards {beyond}" * (beyond not in own and any(map(str.isalpha, beyond)))
        if (graph.road_column("road_forms")[streets.edges_at(vertex)] & RoadForm.ROUNDABOUT).any():
            ours = f" at its {side}" * bool(side)
            return (
                f"at the roundabout with {others[0]}"
                if others
                else f"at the roundabout{ours}{towards}"
            )
        if others or any(map(str.isalpha, name)):
            return f"at {others[0] if others else name}"
        return (
            f"at its {side}{towards}" if side and graph.labels.street_map else f"at junction {name}"
        )

    def _side(self, treatment: Treatment, vertex: int) -> str:
        """Such as "north end", for one of a treatment's two vertices, if the graph is a map."""
        measure, other = self._places.measure, treatment.junction + treatment.open_end - vertex
        if self._stands is None or not measure.reference.on_earth:
            return ""
        east, north = measure.around(measure.points[vertex], measure.points[other])
        is_known = np.hypot(east, north) > 0
        return f"{_compass(np.degrees(np.arctan2(east, north)))} end" if is_known else ""

    def _is_fast(self, edge: int) -> bool:
        kind = self._graph.road_column("road_classes")[edge]
        return kind in (RoadClass.MOTORWAY, RoadClass.TRUNK)

    @cached_property
    def cautions(self) -> list[list[str]]:
        found, forms = super().cautions, self._graph.road_column("road_forms")
        for own, treatment, is_gate in zip(found, self.treatments, self.is_bus_gate, strict=False):
            own += ["It shuts in those who live on this street."] * treatment.cut_off
            in_tunnel = forms[treatment.edges] & RoadForm.TUNNEL > 0
            if treatment.two_way_edges and in_tunnel.any():
                own.append("The street that becomes two-way has a tunnel: check its width.")
            elif treatment.kind is TreatmentKind.EMPTY and 0 < in_tunnel.sum() < len(in_tunnel):
                own.append("Check that no property has its entrance on the tunnel's approaches.")
            streets = self._places.streets
            has_turning = len(streets.one_each(streets.edges_at(treatment.junction))) > 2
            if self._graph.labels.street_map and not has_turning:
                own.append("No other road branches off here: check that drivers can turn round.")
            own += ["A bus gate needs staff or a camera, or cars will use it."] * is_gate
        return found

    @property
    def unsafe(self) -> list[str]:
        """A sentence for each barrier that stands in a tunnel or on a motorway."""
        graph = self._graph
        is_unsafe = graph.road_column("road_forms")[self.edges] & RoadForm.TUNNEL > 0
        is_unsafe |= graph.road_column("road_classes")[self.edges] == RoadClass.MOTORWAY
        return [
            f"Barrier {at + 1} ({self.names[at]}) stands {self.hazards[at]}."
            for at in np.flatnonzero(is_unsafe).tolist()
        ]

    def work(self) -> dict[str, list[Any]]:
        """Columns of what is to be done for each."""
        columns = {
            name: [each[at] for each in self.instructions]
            for at, name in enumerate(_Instructions._fields)
        }
        return columns | {"cautions": [" ".join(each) for each in self.cautions]}

    def work_order(self, number: str = "barrier") -> dict[str, list[Any]]:
        """The columns of the CSV: a row for each barrier, counted under the heading `number`."""
        edges = wording.edge_columns(self._graph, self.edges)
        return {
            number: list(range(1, len(self) + 1)),
            **self.columns(),
            "class": self.classes,
            "cost": [int(cost) if cost.is_integer() else cost for cost in self.costs],
            **{name: edges[name] for name in ("edge", "from", "to")},
            **self.work(),
        }

    def table(self) -> dict[str, Sequence[object]]:
        """The work order, for reading on a screen."""
        priced = len(self._graph.roads.closure_costs) > 0
        where = {"Stands": [each.stands for each in self.instructions]}
        return {
            "No.": range(1, len(self) + 1),
            "Street": self.titles,
            **(where if self.treatments else {"Between": self.between}),
            "Behind it": [each.treatment for each in self.instructions],
            "Position": self.written_positions,
            "ID": self.ids,
            "Cost": [wording.number(cost) if priced else "" for cost in self.costs],
        }

    def json(self) -> list[dict[str, Any]]:
        """A record for each treatment."""
        graph = self._graph
        columns = {"edge": self.ids, "name": self.streets, **self.positions, **self.work()}
        columns |= {"bearing": self.bearings, "bus_gate": self.is_bus_gate}
        return [
            record
            | {
                "kind": each.kind,
                "junction": graph.vertex_name(each.junction),
                "open_end": graph.vertex_name(each.open_end),
                "edges": wording.edge_ids(graph, each.edges),
                "two_way_edges": wording.edge_ids(graph, each.two_way_edges),
                "lifts_turn_bans": each.lifts_turn_bans,
                "cut_off": each.cut_off,
                "cautions": cautions,
            }
            for record, each, cautions in zip(
                wording.records(columns), self.treatments, self.cautions, strict=False
            )
        ]

    def layers(self, role: EdgeRole = "barrier", label: str = "Barrier") -> list[Layer]:
        """The streets that become two-way, and above them the barriers, numbered under `role`."""
        turned = {
            edge: number
            for number, each in enumerate(self.treatments, 1)
            for edge in (() if each.cut_off else each.two_way_edges)
        }
        numbers = {} if role == "existing" else {role: list(range(1, len(self) + 1))}
        behind = {"behind_barrier": list(turned.values())}
        return [
            Layer("two_way", "Made two-way", np.array(list(turned), int), columns=behind),
            self.layer(role, label, **numbers, cost=self.costs, **self.work()),
        ]

    def stops(self, label: str = "Barrier", **facts: str) -> list[Stop]:
        found = []
        for at, stop in enumerate(super().stops(label, **facts)):
            work = self.instructions[at]
            own = {
                "Position": "",
                "Faces": work.faces and f"{work.faces.capitalize()}, towards the junction",
                "Signs": work.signs,
                "Behind it": work.behind,
                "Direction": work.direction_change,
            }
            place = f"{self.names[at]} {work.stands}" if work.stands else stop.place
            found.append(
                stop._replace(place=place, facts=own | dict(stop.facts), bearing=self.bearings[at])
            )
        return found


def _compass(bearing: float) -> str:
    return _COMPASS[round(bearing / 45) % 8]
