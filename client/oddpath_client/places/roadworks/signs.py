"""The signs of a detour: where a driver could go wrong, and which way each arrow points."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from oddpath_client import wording
from oddpath_client.geo.edge_lines import Points
from oddpath_client.graph import RoadClass
from oddpath_client.places.roadworks.driving import Driving, Leg

ROAD_CLOSED, DIVERSION, DIVERSION_ENDS = "Road closed", "Diversion", "Diversion ends"
CLOSED_AHEAD = "Road ahead closed"

ARROWS = {
    "ahead": "↑",
    "bear left": "↖",
    "bear right": "↗",
    "left": "←",
    "right": "→",
    "sharp left": "↙",
    "sharp right": "↘",
}

# In metres: before the junction for a sign that directs, and into the works for one that stops.
_ADVANCE, _SET_BACK = 25, 5
# In degrees. Up to the first a road goes ahead, and two that are so near each other make a fork.
_AHEAD, _BEARS, _TURNS = 25, 55, 135


class Sign(NamedTuple):
    text: str
    arrow: str
    """One of `ARROWS`, or empty."""
    into: str
    """Where it sends drivers, such as "Mill Lane" or "exit 2, Mill Lane"."""
    junction: str
    leg: Leg
    """Where it stands. It faces the traffic that travels this way."""
    point: Points | None
    bearing: float


def arrow_for(turn: float) -> str:
    """For a turn in degrees to the right.

    >>> arrow_for(10), arrow_for(-40), arrow_for(90), arrow_for(math.nan)
    ('ahead', 'bear left', 'right', '')
    """
    if not abs(turn) > _AHEAD:
        return "" if math.isnan(turn) else "ahead"
    side = "right" if turn > 0 else "left"
    return (
        f"bear {side}" if abs(turn) <= _BEARS else side if abs(turn) <= _TURNS else f"sharp {side}"
    )


class Signer:
    """Places the signs round the edges that are `closed`."""

    def __init__(self, driving: Driving, closed: Sequence[int]) -> None:
        self._driving, self._closed = driving, set(closed)
        self._onward: list[Leg] = []
        """The route in hand, and the road after it."""

    def closing(self, legs: Sequence[Leg]) -> list[Sign]:
        """A sign wherever traffic could drive into one of these closed legs."""
        driving = self._driving
        return [
            Sign(
                ROAD_CLOSED,
                "",
                "",
                self.junction(leg.start, leg),
                leg,
                driving.point_along(leg, _SET_BACK),
                driving.bearing(leg),
            )
            for leg in legs
            if self._open(driving.arriving(leg.start))
        ]

    def directing(self, before: list[Leg], route: list[Leg], after: list[Leg]) -> list[Sign]:
        """The signs along `route`, in driving order, between the legs of the road itself."""
        driving = self._driving
        # A sign stands before a roundabout, and names the exit.
        lead_in = self._to_first_street(before[::-1])[::-1]
        legs = [*lead_in, *route, *self._to_first_street(after)]
        streets = [at for at, leg in enumerate(legs) if not driving.is_roundabout(leg)]
        turns = [legs[one : other + 1] for one, other in pairwise(streets)]
        self._onward = legs + after
        if lead_in and not driving.is_roundabout(lead_in[0]) and turns:
            signs = [self._sign(f"{CLOSED_AHEAD}. {DIVERSION}", turns.pop(0))]
        else:
            signs = list(self._on_each_arm(legs[: streets[0] + 1] if streets else legs))
        ends_with_turn = bool(after and turns) and not driving.is_roundabout(legs[-1])
        last = turns.pop() if ends_with_turn else None
        signs += [self._sign(DIVERSION, turn) for turn in turns if self._needs_sign(turn)]
        if last is not None:
            return [*signs, self._sign(DIVERSION_ENDS, last)]
        leg = legs[streets[-1]] if streets else legs[-1]
        return [*signs, self._before_junction(DIVERSION_ENDS, "", "", leg, leg)]

    def junction(self, vertex: int, *legs: Leg) -> str:
        """The streets that meet there, those of `legs` first."""
        driving = self._driving
        own = wording.vertex_name(driving.graph, vertex)
        if not own.lstrip("-").isdigit():
            return own
        at = [*legs, *driving.leaving(vertex), *driving.arriving(vertex)]
        names = list(dict.fromkeys(driving.title(leg) for leg in at if driving.names(leg)))
        if len(names) > 1:
            return " & ".join(names[:2])
        behind, ahead = driving.index.streets.cross_streets(legs[0].edge)
        near = behind if driving.graph.tails[legs[0].edge] == vertex else ahead
        if near in names or near.lstrip("-").isdigit():
            return f"junction {own}" + (f" on {names[0]}" if names else "")
        return f"{names[0] if names else 'junction'} near {near}"

    def _to_first_street(self, legs: list[Leg]) -> list[Leg]:
        is_street = (not self._driving.is_roundabout(leg) for leg in legs)
        return legs[: next((at for at, found in enumerate(is_street, 1) if found), len(legs))]

    def _open(self, legs: list[Leg]) -> list[Leg]:
        return [leg for leg in legs if leg.edge not in self._closed]

    def _on_each_arm(self, way: list[Leg]) -> Iterator[Sign]:
        """Where the closed road starts at a junction, its traffic comes from every other arm."""
        driving, first, text = self._driving, way[0], f"{CLOSED_AHEAD}. {DIVERSION}"
        arms = [
            leg
            for leg in self._open(driving.arriving(first.start))
            if leg.start != first.end and not driving.is_banned([leg.edge, first.edge])
        ]
        arms = [leg for leg in arms if driving.road_class(leg) < RoadClass.SERVICE] or arms
        if driving.is_roundabout(first) or any(map(driving.is_roundabout, arms)):
            words = f"the exit for {self._destination(way[-1])}"
            yield from (self._before_junction(text, "", words, leg, way[-1]) for leg in arms)
        elif arms:
            yield from (self._sign(text, [leg, first]) for leg in arms)
        else:
            bearing, point = driving.bearing(first), driving.point_along(first, _SET_BACK)
            words = self._destination(first)
            yield Sign(
                text, "ahead", words, self.junction(first.start, first), first, point, bearing
            )

    def _rivals(self, one: Leg, other: Leg) -> list[Leg]:
        """The other streets that a driver might take."""
        driving = self._driving
        lowest = max(driving.road_class(other), RoadClass.LIVING_STREET)
        return [
            leg
            for leg in self._open(driving.leaving(one.end))
            if leg != other and leg.end != one.start and driving.road_class(leg) <= lowest
            if not driving.is_banned([one.edge, leg.edge])
        ]

    def _needs_sign(self, turn: list[Leg]) -> bool:
        driving, one, other = self._driving, turn[0], turn[-1]
        if len(turn) > 2:
            return True
        names, own_class = driving.names(one), driving.road_class(other)
        stays = bool(names & driving.names(other)) or names == driving.names(other)
        stays &= driving.road_class(one) == own_class
        for rival in self._rivals(one, other):
            if stays and driving.road_class(rival) > own_class:
                continue
            angle = abs(driving.turn(one, other))
            is_plain = angle <= _BEARS and abs(driving.turn(one, rival)) > angle + _AHEAD
            # A link through the median has the class of its road, but no name.
            is_major = bool(driving.names(rival)) and (
                driving.road_class(rival) <= max(own_class - 1, min(own_class, RoadClass.TERTIARY))
            )
            if not is_plain or is_major or (not stays and names & driving.names(rival)):
                return True
        return False

    def _sign(self, text: str, turn: list[Leg]) -> Sign:
        """`turn` is two legs, with those of any roundabout between them."""
        driving, one, other = self._driving, turn[0], turn[-1]
        angle, street = driving.turn(one, other), self._destination(other)
        arrow = arrow_for(angle)
        if len(turn) > 2:
            passed = sum(len(self._exits(leg.end)) for leg in turn[1:-2])
            return self._before_junction(text, arrow, f"exit {passed + 1}, {street}", one, other)
        apart = [angle - driving.turn(one, rival) for rival in self._rivals(one, other)]
        if arrow == "ahead" and len(forks := [e for e in apart if abs(e) <= _AHEAD + 10]) == 1:
            arrow = "bear right" if forks[0] > 0 else "bear left"
        return self._before_junction(text, arrow, street, one, other)

    def _destination(self, leg: Leg) -> str:
        """Its street or, if that has no name, the next that has."""
        driving = self._driving
        named = next(filter(driving.names, self._onward[self._onward.index(leg) :]), leg)
        return driving.title(leg) if named == leg else f"towards {driving.title(named)}"

    def _exits(self, vertex: int) -> list[Leg]:
        """Drivers count a closed exit too."""
        return [
            leg for leg in self._driving.leaving(vertex) if not self._driving.is_roundabout(leg)
        ]

    def _before_junction(self, text: str, arrow: str, words: str, leg: Leg, onto: Leg) -> Sign:
        point = self._driving.point_along(leg.back, _ADVANCE)
        junction = self.junction(leg.end, leg, onto)
        return Sign(text, arrow, words, junction, leg, point, self._driving.final_bearing(leg))
