"""A signed diversion: the route for each direction of a closed road, and its signs."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from oddpath_client import wording
from oddpath_client.calls.detours import Detour
from oddpath_client.drawing import style
from oddpath_client.drawing.scene import Layer, Scene, Stop, Stroke
from oddpath_client.geo.crs import Georeference
from oddpath_client.graph import RoadClass
from oddpath_client.keywords import keyword
from oddpath_client.places.finding import Places
from oddpath_client.places.roadworks.driving import Driving, Leg, compass_point
from oddpath_client.places.roadworks.following import Flow, closed_legs
from oddpath_client.places.roadworks.signs import ARROWS, Sign, Signer
from oddpath_client.reports.parts import NUMBERS
from oddpath_client.reports.spots import Spots
from oddpath_client.reports.text import Text
from oddpath_client.roads.cautions import gate_cautions
from oddpath_client.wording import counted

_VEHICLES = {
    "drive": "cars",
    "hgv": "lorries",
    "bus": "buses",
    "bike": "bicycles",
    "walk": "walkers",
}
# Blue comes late, as the printed order has blue arrows of its own.
_COLOURS = ("#009e73", "#8e5bb5", style.REPEATED, "#7a6a00", "#56b4e9", style.BLUE)


def _class_name(road_class: RoadClass) -> str:
    return road_class.name.lower()


class Direction:
    """One direction of a closed road, with the route that takes its place."""

    def __init__(self, driving: Driving, flow: Flow, detour: Detour) -> None:
        self._driving, self.flow, self.detour = driving, flow, detour
        route = detour.route
        self.legs = list(map(Leg, route.edges, route.vertices, route.vertices[1:]))
        self.before, self.after = flow.legs[: detour.leaves], flow.legs[detour.rejoins :]
        self.length = driving.length(self.legs)
        self.added = self.length - driving.length(flow.legs[detour.leaves : detour.rejoins])

    @cached_property
    def road(self) -> str:
        return _streets_along(self._driving, self.flow.works)[0]

    @property
    def name(self) -> str:
        """Such as "Mill Bridge northbound"."""
        end = wording.junction_name(self._driving.graph, self.flow.works[-1].end)
        heading = self.flow.heading
        return f"{self.road} {heading}bound" if heading else f"{self.road} towards {end}"

    @cached_property
    def weakest(self) -> tuple[RoadClass, str]:
        """The lowest class on the route, and the street of that class that it takes furthest."""
        driving = self._driving
        lowest = max(map(driving.road_class, self.legs))
        runs = groupby(self.legs, lambda leg: (driving.road_class(leg), driving.title(leg)))
        longest = max((list(run) for key, run in runs if key[0] == lowest), key=driving.length)
        if driving.names(longest[0]):
            return lowest, driving.title(longest[0])
        return lowest, driving.index.streets.describe(longest[0].edge)

    @property
    def unfit(self) -> list[Leg]:
        return [e for e in self.legs if self._driving.road_class(e) > self.flow.lowest_class]


def _streets_along(driving: Driving, legs: Sequence[Leg]) -> list[str]:
    streets = [leg for leg in legs if not driving.is_roundabout(leg)] or legs
    named = [leg for leg in streets if driving.names(leg)] or streets
    return [title for title, _ in groupby(map(driving.title, named))]


class DetourReport:
    """`shortcuts` are the routes that residential streets would allow, one for each flow."""

    def __init__(
        self,
        driving: Driving,
        closed: Sequence[int],
        flows: Sequence[Flow],
        detours: Sequence[Detour],
        shortcuts: Sequence[Detour],
    ) -> None:
        self.graph, self._driving, self._closed = driving.graph, driving, closed
        self._signer = signer = Signer(driving, closed)
        self._has_classes = bool(self.graph.road_column("road_classes").any())
        self.directions, self._shortcuts = (
            [Direction(driving, *pair) for pair in zip(flows, found, strict=True)]
            for found in (detours, shortcuts)
        )
        self.signs: list[tuple[Direction | None, Sign]] = [
            (each, sign)
            for each in self._routed
            for sign in signer.directing(each.before, each.legs, each.after)
        ]
        """In the order of the work: the road is closed once its detours are signed."""
        shut = {leg for flow in flows for leg in flow.works}
        legs = [leg for leg in closed_legs(driving, closed) if leg in shut]
        self.signs += [(None, sign) for sign in signer.closing(legs)]

    @property
    def _routed(self) -> list[Direction]:
        return [each for each in self.directions if each.legs]

    @property
    def found(self) -> bool:
        return all(each.detour.fit for each in self.directions)

    @property
    def summary(self) -> str:
        lacking = [each.name for each in self.directions if not each.detour.fit]
        if not self._routed:
            return f"There is no way round {self._roads}"
        if lacking:
            which = self._roads if len(lacking) == len(self.directions) else _few(lacking)
            return f"There is no fit detour for {which}"
        detours = counted(len(self.directions), "detour")
        return f"Sign {detours} round {self._roads}, with {counted(len(self.signs), 'sign')}"

    @property
    def _roads(self) -> str:
        return _few(list(dict.fromkeys(each.road for each in self.directions)))

    @property
    def warnings(self) -> list[str]:
        edges = [leg.edge for each in self._routed for leg in each.legs]
        return list(dict.fromkeys(gate_cautions(self.graph, edges)))

    def text(self) -> Text:
        text = Text()
        text.headline(f"{self.summary}.", self.found)
        for direction, shortcut in zip(self.directions, self._shortcuts, strict=True):
            text.say()
            text.say(f"{_capital(direction.name)}: {self._outcome(direction)}.")
            if direction.legs:
                text.listing(self._itinerary(direction))
                for remark in self._remarks(direction, shortcut):
                    text.say(f"  {remark}")
                self._say_signs(text, direction)
        if any(direction is None for direction, _ in self.signs):
            text.say()
            text.say("Then close the road:")
            self._say_signs(text, None)
        text.say()
        text.say(self._basis, "aside")
        if self._has_classes and self._profile == "drive":
            text.say(f"For lorries, ask again with {keyword('profile', 'hgv')}.", "aside")
        return text

    def _outcome(self, direction: Direction) -> str:
        if not direction.legs:
            return "no route for through traffic leads round the works without a U-turn"
        length = self._driving.index.measure.length
        more = f"{length(abs(direction.added))} {'less' if direction.added < 0 else 'more'}"
        size = f"{length(direction.length)}, which is {more} than by the road"
        if direction.detour.fit:
            return f"a detour of {size}"
        fit = _class_name(direction.flow.lowest_class)
        return f"no route keeps to {fit} roads or better. The best is {size}"

    def _itinerary(self, direction: Direction) -> list[str]:
        first, *others = _streets_along(self._driving, direction.legs)
        leaves, rejoins = self._junctions(direction)
        return [f"from {leaves}", f"along {first}", *others, f"to {rejoins}"]

    def _junctions(self, direction: Direction) -> tuple[str, str]:
        legs, (leaves, rejoins) = (
            direction.legs,
            (direction.detour.leaves, direction.detour.rejoins),
        )
        road, junction = direction.flow.legs, self._signer.junction
        streets = [leg for leg in legs if not self._driving.is_roundabout(leg)] or legs
        return (
            junction(legs[0].start, road[leaves], streets[0]),
            junction(legs[-1].end, road[rejoins - 1], streets[-1]),
        )

    def _remarks(self, direction: Direction, shortcut: Direction) -> list[str]:
        driving, flow, remarks = self._driving, direction.flow, []
        length = driving.index.measure.length
        if self._has_classes:
            lowest, street = direction.weakest
            remarks.append(f"Its weakest street is {street} ({_class_name(lowest)}).")
        if not direction.detour.fit:
            accept = keyword("lowest_class", _class_name(direction.weakest[0]))
            unfit = length(driving.length(direction.unfit))
            remarks.append(f"{unfit} of it is unfit. To sign a route on such roads, give {accept}.")
        early = flow.legs[direction.detour.leaves : flow.first]
        if early := [leg for leg in early if not driving.is_roundabout(leg)]:
            remarks.append(
                f"The last {length(driving.length(early))} to the works are access only."
            )
        if shortcut.detour.fit and 2 * max(shortcut.added, 0) < direction.added:
            lowest, street = shortcut.weakest
            if lowest > direction.weakest[0]:
                remarks.append(
                    f"Drivers who know {street} ({_class_name(lowest)}) can save "
                    f"{length(direction.added - shortcut.added)}."
                )
        return remarks

    @property
    def _basis(self) -> str:
        if not self._has_classes:
            return "The map has no road classes, so every road was taken to be fit."
        vehicles = _VEHICLES.get(self._profile, f"the profile {self._profile}")
        return f"Routes keep to the map's limits for {vehicles}. Widths and bends are not checked."

    @property
    def _profile(self) -> str:
        read = self.graph.labels.read_with
        is_sized = read.get("vehicle_weight") or read.get("vehicle_height")
        return str(read.get("profile") or ("hgv" if is_sized else "drive"))

    def _say_signs(self, text: Text, direction: Direction | None) -> None:
        own = [(at, sign) for at, (each, sign) in enumerate(self.signs, 1) if each is direction]
        signs = [sign for _, sign in own]
        columns: dict[str, Sequence[object]] = {
            "No.": [at for at, _ in own],
            "Junction": [sign.junction for sign in signs],
            "Faces": [_bound(sign) for sign in signs],
            "Arrow": [sign.arrow for sign in signs],
            "Into": [sign.into for sign in signs],
            "Sign": [sign.text for sign in signs],
        }
        text.table(columns, NUMBERS)

    @cached_property
    def _points(self) -> Any:
        points = [sign.point for _, sign in self.signs]
        return None if not points or any(each is None for each in points) else np.array(points)

    @cached_property
    def _sign_columns(self) -> dict[str, list[Any]]:
        signs, reference = [sign for _, sign in self.signs], Georeference.of(self.graph.labels)
        columns: dict[str, list[Any]] = {
            "sign": list(range(1, len(signs) + 1)),
            "detour": [direction.name if direction else "" for direction, _ in self.signs],
            "junction": [sign.junction for sign in signs],
            "text": [sign.text for sign in signs],
            "arrow": [sign.arrow for sign in signs],
            "into": [sign.into for sign in signs],
            "street": [wording.street_name(self.graph, sign.leg.edge) for sign in signs],
            "faces": list(map(_bound, signs)),
        }
        if self._points is not None and reference.on_earth:
            degrees = reference.to_lonlat(self._points).round(7).T.tolist()
            columns |= dict(zip(("longitude", "latitude"), degrees, strict=True))
        if self._points is not None and not self.graph.labels.geographic:
            columns |= dict(zip("xy", self._points.T.tolist(), strict=True))
        return columns | {"edge": wording.edge_ids(self.graph, [sign.leg.edge for sign in signs])}

    @cached_property
    def _works(self) -> Spots:
        edges = self._driving.index.streets.one_each(self._closed)
        return Spots(Places(self.graph), self.graph, edges)

    def json(self) -> dict[str, Any]:
        return {
            "fit": self.found,
            "edges": self._works.ids,
            "detours": list(map(self._direction_json, self.directions)),
            "signs": wording.records(self._sign_columns),
        }

    def _direction_json(self, direction: Direction) -> dict[str, Any]:
        graph, route, has_route = self.graph, direction.detour.route, bool(direction.legs)
        lowest, street = direction.weakest if has_route and self._has_classes else (None, None)
        leaves, rejoins = self._junctions(direction) if has_route else (None, None)
        return {
            "name": direction.name,
            "heading": direction.flow.heading or None,
            "closed_edges": wording.edge_ids(graph, [leg.edge for leg in direction.flow.works]),
            "status": route.status,
            "fit": direction.detour.fit,
            "lowest_class": _class_name(direction.flow.lowest_class) if self._has_classes else None,
            "weakest_street": street,
            "weakest_class": lowest and _class_name(lowest),
            "leaves_at": leaves,
            "rejoins_at": rejoins,
            "cost": route.cost,
            "length": direction.length if has_route else None,
            "added_length": direction.added if has_route else None,
            "streets": _streets_along(self._driving, direction.legs),
            "edges": wording.edge_ids(graph, route.edges),
            "vertices": wording.vertex_names(graph, route.vertices),
        }

    def scene(self) -> Scene:
        layers = [Layer("works", "", np.array(self._closed))]
        for at, each in enumerate(self._routed):
            stroke = Stroke(_COLOURS[at % len(_COLOURS)], 2.4, offset=-2.0)
            edges, starts, _ = np.array(each.legs).T
            label = f"Detour: {each.name}" if len(self._routed) <= len(_COLOURS) else "Detour"
            columns = {"detour": [each.name] * len(edges)}
            layers.append(Layer("detour", label, edges, starts, columns, stroke=stroke))
        if unfit := [leg.edge for each in self._routed for leg in each.unfit]:
            layers.insert(1, Layer("unfit", "Not fit for this traffic", np.unique(unfit)))
        edges = np.array([sign.leg.edge for _, sign in self.signs], int)
        columns = {name: self._sign_columns[name] for name in ("sign", "text", "arrow", "junction")}
        layers.append(self._works.layer("barrier", "Closed"))
        layers.append(Layer("sign", "Sign", edges, columns=columns, positions=self._points))
        outcomes = [f"{_capital(each.name)}: {self._outcome(each)}." for each in self.directions]
        is_sound = bool(self._routed) and all(each.detour.fit for each in self._routed)
        return Scene(
            self.graph,
            self.summary,
            " ".join([*outcomes[:2], self._basis] if len(outcomes) <= 2 else [self._basis]),
            layers,
            table=self._table(),
            stops=[self._stop(at, *each) for at, each in enumerate(self.signs, 1)],
            refusal="" if is_sound else self.summary[0].lower() + self.summary[1:],
        )

    def _table(self) -> dict[str, list[Any]]:
        """The signs, and then the closed streets, so that the file can be read as closures."""
        signs, works = self._sign_columns, self._works.columns() | {"edge": self._works.ids}
        roles = ["sign"] * len(self.signs) + ["closed"] * len(self._works)
        blank = [None] * len(self._works)
        return {"role": roles} | {name: [*signs[name], *works.get(name, blank)] for name in signs}

    def _stop(self, number: int, direction: Direction | None, sign: Sign) -> Stop:
        measure = self._driving.index.measure
        facts = {
            "Sign": sign.text,
            "Arrow": sign.arrow and f"{ARROWS[sign.arrow]}  {sign.arrow}",
            "Into": sign.into,
            "Faces": f"{_bound(sign)} traffic on {self._driving.title(sign.leg)}".strip(),
            "Detour": direction.name if direction else "",
            "Position": "" if sign.point is None else measure.written(sign.point),
        }
        bearing = None if math.isnan(sign.bearing) else sign.bearing
        beside = [
            str(at)
            for at, (other, each) in enumerate(self.signs, 1)
            if direction and other and other is not direction and each.leg == sign.leg
        ]
        cautions = [f"Sign {wording.listed(beside)} stands here too: name each one's route on it."]
        place = f"{sign.junction}: {sign.arrow or sign.text.lower()}"
        return Stop(
            f"Sign {number}",
            place,
            sign.leg.edge,
            sign.point,
            facts,
            cautions[: len(beside)],
            bearing,
        )


def _bound(sign: Sign) -> str:
    return (point := compass_point(sign.bearing)) and f"{point}bound"


def _few(names: Sequence[str]) -> str:
    more = [f"{len(names) - 2:,} more"] if len(names) > 3 else names[2:]
    return wording.listed([*names[:2], *more])


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
