"""From closed streets to closed roads: where each flow of traffic comes from, and goes on to."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np

from oddpath_client.graph import Access, RoadClass
from oddpath_client.places.carriageways import other_carriageway
from oddpath_client.places.roadworks.driving import Driving, Leg, compass_point

# A road is followed for this many open edges each way, which on a main road is 10 to 30 km.
_MOST_LEGS = 400
# Works on one road that are less than this many metres apart share a detour.
_SHORT_GAP = 300
# A road that meets itself within this many metres is no ring road, and may be signed the other way.
_LONGEST_CRESCENT = 1000
# A road bends back once it is within this share of its greatest distance from the works.
_RETURNING = 0.8
# In degrees: a road goes straight on within the first, and doubles back beyond the second.
_STRAIGHT, _SHARP = 40, 125
# Two carriageways lie within so many metres, at an angle whose cosine is below this.
_WIDEST_MEDIAN, _OPPOSED = 60, -0.7


class Flow(NamedTuple):
    """One direction of a closed road."""

    legs: list[Leg]
    first: int
    """The position of the first closed leg."""
    beyond: int
    """The position after the last."""
    lowest_class: RoadClass
    avoided: list[int]
    bearing: float
    """From one end of the works to the other."""

    @property
    def works(self) -> list[Leg]:
        return self.legs[self.first : self.beyond]

    @property
    def heading(self) -> str:
        return compass_point(self.bearing)


def main_part(driving: Driving, flow: Flow) -> Flow:
    """The flow without the ends of its road that few of its drivers take.

    Past a fit side road, a road is over once it drops below the fit class, or once it bends back
    towards the works under another name.
    """
    before = _carried(driving, flow, [leg.back for leg in reversed(flow.legs[: flow.first + 1])])
    after = _carried(driving, flow, flow.legs[flow.beyond - 1 :])
    start = flow.first - before
    legs = flow.legs[start : flow.beyond + after]
    return flow._replace(legs=legs, first=before, beyond=flow.beyond - start)


def _carried(driving: Driving, flow: Flow, legs: list[Leg]) -> int:
    """How many of `legs` are the road itself, after the first, which is closed."""
    measure, streets = driving.index.measure, driving.index.streets.ids
    own = {streets[leg.edge] for leg in flow.legs}
    names, furthest, has_way_off = driving.names(legs[0]), 0.0, False
    for count, leg in enumerate(legs[1:]):
        others = (*driving.leaving(leg.start), *driving.arriving(leg.start))
        has_way_off |= any(
            driving.road_class(each) <= flow.lowest_class and streets[each.edge] not in own
            for each in others
        )
        turns_back = False
        if measure.has_positions:
            away = float(measure.away(measure.points[leg.end], measure.points[legs[0].start]))
            turns_back, furthest = away < _RETURNING * furthest, max(furthest, away)
        is_lesser = driving.road_class(leg) > flow.lowest_class
        is_over = is_lesser or (turns_back and not names & driving.names(leg))
        if has_way_off and is_over and not driving.is_roundabout(leg):
            return count
    return len(legs) - 1


def fit_class(closed: RoadClass) -> RoadClass:
    """The lowest class of road that can take a closed road's traffic.

    >>> [fit_class(RoadClass[name]).name for name in ("MOTORWAY", "PRIMARY", "RESIDENTIAL")]
    ['PRIMARY', 'SECONDARY', 'RESIDENTIAL']
    """
    if closed in (RoadClass.RESIDENTIAL, RoadClass.LIVING_STREET, RoadClass.SERVICE):
        return closed
    if closed == RoadClass.FERRY:
        return RoadClass.UNCLASSIFIED
    return RoadClass(min(max(closed + 1, RoadClass.PRIMARY), RoadClass.PATH))


def closed_legs(driving: Driving, closed: Sequence[int]) -> list[Leg]:
    """The legal directions of these edges. Loops lead nowhere, and are left out."""
    graph, legal = driving.graph, driving.index.streets.is_legal
    legs = [Leg(e, int(graph.tails[e]), int(graph.heads[e])) for e in closed if legal[e]]
    legs += [] if graph.directed else [leg.back for leg in legs]
    return [leg for leg in legs if leg.start != leg.end]


def flows_through(
    driving: Driving, closed: Sequence[int], lowest_class: RoadClass | None = None
) -> list[Flow]:
    """A flow for each direction of each road that the edges `closed` are on."""
    follower, done, flows = _Follower(driving, set(closed)), set[Leg](), []
    for seed in sorted(closed_legs(driving, closed), key=driving.is_roundabout):
        if seed not in done:
            flows.append(flow := follower.flow(seed, lowest_class))
            done.update(flow.works)
    return flows


class _Follower:
    def __init__(self, driving: Driving, closed: set[int]) -> None:
        self._driving, self._closed = driving, closed
        self._access = driving.graph.road_column("access")
        self._longest_ban = int(np.max(driving.graph.roads.turn_ban_sizes, initial=0))

    def flow(self, seed: Leg, lowest_class: RoadClass | None) -> Flow:
        driving, (legs, further) = self._driving, self._road(seed)
        lowest_class = lowest_class or fit_class(driving.road_class(seed))
        at = [at for at, leg in enumerate(legs) if leg.edge in self._closed]
        gaps = [
            (one + 1, other)
            for one, other in pairwise(at)
            if self._lets_traffic_back(legs[one + 1 : other], lowest_class)
        ]
        here = legs.index(seed)
        start, first = max((gap for gap in gaps if gap[1] <= here), default=(0, at[0]))
        beyond, end = min((gap for gap in gaps if gap[0] > here), default=(at[-1] + 1, len(legs)))
        legs, first, beyond = legs[start:end], first - start, beyond - start
        # Traffic that comes along the road could take these only by turning round.
        back = [*further, *self._other_carriageway(seed, legs)]
        avoided = {int(e) for leg in back for e in driving.index.streets.edges_of(leg.edge)}
        chord = legs[first].start, driving.point_along(legs[beyond - 1], math.inf, 1)
        return Flow(legs, first, beyond, lowest_class, sorted(avoided), driving.bearing_to(*chord))

    def _lets_traffic_back(self, gap: list[Leg], lowest_class: RoadClass) -> bool:
        """Whether a detour could end in the gap between two works, and another start there."""
        driving, own = self._driving, {leg.end for leg in gap}
        if not gap or driving.length(gap) < driving.index.measure.typical(_SHORT_GAP):
            return False
        ways_off = (each for leg in gap for each in driving.leaving(leg.end))
        return any(
            driving.road_class(each) <= lowest_class
            and each.edge not in self._closed
            and each.end not in (*own, gap[0].start)
            for each in ways_off
        )

    def _other_carriageway(self, seed: Leg, legs: list[Leg]) -> list[Leg]:
        driving, graph = self._driving, self._driving.graph
        if not (divided := [leg for leg in legs if self._is_carriageway(leg)]):
            return []
        back = [leg for leg in driving.leaving(seed.end) if leg.end == seed.start]
        if not back and (edge := other_carriageway(driving.index, seed.edge)) is not None:
            back = [Leg(edge, int(graph.tails[edge]), int(graph.heads[edge]))]
        opposite = self._road(back[0])[0] if back else []
        return [leg for leg in opposite if self._runs_back_beside(leg, divided)]

    def _is_carriageway(self, leg: Leg) -> bool:
        return not self._driving.is_roundabout(leg) and self._driving.is_one_way(leg)

    def _runs_back_beside(self, leg: Leg, carriageways: list[Leg]) -> bool:
        driving, measure = self._driving, self._driving.index.measure
        if not (carriageways and measure.has_positions and self._is_carriageway(leg)):
            return False
        if np.isnan(middle := measure.middle(leg.edge)).any():
            return False
        among = np.array([each.edge for each in carriageways])
        near, _ = measure.edges_near(middle, among, measure.typical(_WIDEST_MEDIAN))
        heading = measure.point_on(leg.edge, middle).heading
        return any(
            driving.names(Leg(edge, 0, 0)) == driving.names(leg)
            and heading @ measure.point_on(edge, middle).heading < _OPPOSED
            for edge in near.tolist()
        )

    def _road(self, seed: Leg) -> tuple[list[Leg], list[Leg]]:
        """The road through a leg, and the legs on which it goes on beyond what was followed.

        Both ends grow in turn, so that on a ring road they meet on the far side.
        """
        driving = self._driving
        legs, seen, further = [seed], {seed.start, seed.end}, list[Leg]()

        def grow(forwards: bool) -> Iterator[None]:
            count, divided = 0, list[Leg]()
            while step := self._way_on(legs, forwards):
                # The legs just before may be the other side of a hairpin bend.
                returns = self._runs_back_beside(step[-1], divided[:-3])
                divided += filter(self._is_carriageway, step)
                if returns or count > _MOST_LEGS or any(leg.end in seen for leg in step):
                    if not any(self._closes_crescent(legs, leg.end, forwards) for leg in step):
                        further.extend(leg for leg in step if not driving.is_roundabout(leg))
                    return
                seen.update(leg.end for leg in step)
                count += sum(leg.edge not in self._closed for leg in step)
                if forwards:
                    legs.extend(step)
                else:
                    legs[:0] = [leg.back for leg in reversed(step)]
                yield

        for _ in zip_longest(grow(True), grow(False)):
            pass
        return legs, further

    def _closes_crescent(self, legs: list[Leg], vertex: int, forwards: bool) -> bool:
        """Whether going on to `vertex` would bring the road back to itself in a small loop."""
        vertices, driving = [legs[0].start, *(leg.end for leg in legs)], self._driving
        if vertex not in vertices:
            return False
        loop = legs[vertices.index(vertex) :] if forwards else legs[: vertices.index(vertex)]
        return driving.length(loop) < driving.index.measure.typical(_LONGEST_CRESCENT)

    def _way_on(self, legs: list[Leg], forwards: bool) -> list[Leg]:
        """The next leg, or the way over a roundabout. Backwards, all legs are turned round."""
        driving, last = self._driving, legs[-1] if forwards else legs[0].back
        ways = [way for way in self._ways(last, forwards) if self._allows(legs, way, forwards)]
        if len(ways) == 1 and len(ways[0]) == 1:
            return ways[0]
        own_class, own_names = driving.road_class(last), driving.names(last)
        ranked = []
        for way in ways:
            leg, turn = way[-1], abs(driving.turn(last, way[-1]))
            if not (turn > _SHARP and driving.is_one_way(leg) and driving.is_one_way(last)):
                is_lesser = driving.road_class(leg) > own_class
                changes_form = driving.is_slip_road(leg) != driving.is_slip_road(last)
                is_other = not driving.names(leg) & own_names
                ranked.append((is_lesser, changes_form, is_other, np.nan_to_num(turn, nan=90), way))
        if not ranked:
            return []
        is_lesser, _, is_other, turn, way = min(ranked)
        is_the_main_way = own_class <= RoadClass.TERTIARY and sum(not e[0] for e in ranked) == 1
        goes_on = not is_other or is_the_main_way or (turn <= _STRAIGHT and not is_lesser)
        return way if goes_on else []

    def _ways(self, last: Leg, forwards: bool) -> Iterator[list[Leg]]:
        driving, ring = self._driving, list[Leg]()
        while True:
            at, behind = (ring or [last])[-1].end, (ring or [last])[-1].start
            legs = driving.leaving(at) if forwards else [e.back for e in driving.arriving(at)]
            legs = [leg for leg in legs if leg.end not in (behind, last.start)]
            yield from ([*ring, leg] for leg in legs if not driving.is_roundabout(leg))
            passed = {last.end, *(leg.end for leg in ring)}
            onward = [leg for leg in legs if driving.is_roundabout(leg) and leg.end not in passed]
            if not onward:
                return
            ring.append(onward[0])

    def _allows(self, legs: list[Leg], way: list[Leg], forwards: bool) -> bool:
        memory = self._longest_ban + 1
        edges = [leg.edge for leg in (legs[-memory:] if forwards else legs[:memory])]
        for leg in way:
            edges = [*edges, leg.edge] if forwards else [leg.edge, *edges]
            is_open = self._access[leg.edge] == Access.OPEN or leg.edge in self._closed
            if not is_open or self._driving.is_banned(edges):
                return False
        return True
