"""Modal filters by their definition: small towns, a checker, and a search of every scheme.

Nothing here is shared with the solver.
"""

import csv
import heapq
import itertools
import math
from collections import defaultdict
from typing import NamedTuple

OPEN, DESTINATION, PASSABLE = range(3)


class Street(NamedTuple):
    tail: int
    head: int
    one_way: bool = False
    length: float = 1.0
    side: str | None = None
    """Only a main road has one."""
    cost: float = 1.0
    access: int = OPEN


class SmallTown(NamedTuple):
    streets: list[Street]
    bans: frozenset = frozenset()
    """Pairs of arcs. An arc is a street's number, and whether it is taken backwards."""
    protected: frozenset = frozenset()
    keep_one_way: bool = False
    two_way_cost: float = 1.0

    @property
    def arcs(self):
        """The graph's edges, in order."""
        return [
            (number, backwards)
            for number, street in enumerate(self.streets)
            for backwards in (False, True)[: 2 - street.one_way]
        ]

    def ends(self, arc):
        street = self.streets[arc[0]]
        return (street.head, street.tail) if arc[1] else (street.tail, street.head)

    def edge(self, street):
        return self.arcs.index((street, False))

    def streets_of(self, edges):
        arcs = self.arcs
        return {arcs[edge][0] for edge in edges}

    @property
    def columns(self):
        """The keywords of the solver's `checked_graph`."""
        arcs, bans = self.arcs, sorted(self.bans)
        streets = [self.streets[number] for number, _ in arcs]
        return {
            "tails": [self.ends(arc)[0] for arc in arcs],
            "heads": [self.ends(arc)[1] for arc in arcs],
            "weights": [street.length for street in streets],
            "directed": True,
            "streets": [number for number, _ in arcs],
            "closure_costs": [street.cost for street in streets],
            "access": [street.access for street in streets],
            "turn_ban_sizes": [2] * len(bans),
            "turn_ban_edges": [arcs.index(arc) for ban in bans for arc in ban],
        }

    @property
    def main_roads(self):
        """For each side, its edges."""
        roads = defaultdict(list)
        for edge, (number, _) in enumerate(self.arcs):
            if self.streets[number].side is not None:
                roads[self.streets[number].side].append(edge)
        return dict(roads)

    @property
    def entrances(self):
        """For each, its sides."""
        sides = defaultdict(set)
        for street in self.streets:
            if street.side is not None:
                sides[street.tail].add(street.side)
                sides[street.head].add(street.side)
        return dict(sides)

    @property
    def minor(self):
        return [number for number, street in enumerate(self.streets) if street.side is None]


def random_town(rng, *, rules=False, most_streets=9):
    """A ring of main roads with corner junctions, round streets that may be parallel or loops."""
    ring, inner = rng.randint(3, 7), rng.randint(1, 5)
    names = sorted(rng.choices("ABCDE", k=ring))
    streets = [
        Street(at, (at + 1) % ring, False, rng.randint(1, 5), names[at]) for at in range(ring)
    ]
    one_way = rng.choice([0, 0.4, 0.8])
    costs = rng.choice([[1], [1], [0, 1, 2, 5], [0.3, 0.7, 1.1]])
    kinds = [OPEN] * 6 + [DESTINATION, PASSABLE] if rules else [OPEN]
    for _ in range(rng.randint(3, most_streets)):
        ends = [ring + rng.randrange(inner), rng.randrange(ring + inner)]
        if rng.random() < 0.05:
            ends = rng.sample(range(ring), 2)
        rng.shuffle(ends)
        is_one_way = rng.random() < one_way or ends[0] == ends[1]
        streets.append(
            Street(*ends, is_one_way, rng.randint(0, 9), None, rng.choice(costs), rng.choice(kinds))
        )
    town = SmallTown(streets)
    turns = [(a, b) for a in town.arcs for b in town.arcs if town.ends(a)[1] == town.ends(b)[0]]
    return town._replace(
        bans=frozenset(turn for turn in turns if rules and rng.random() < 0.15),
        protected=frozenset(number for number in town.minor if rng.random() < 0.08),
        keep_one_way=rng.random() < 0.2,
        two_way_cost=rng.choice([1, 1, 1, 0, 2.5]),
    )


def cells(town, filtered):
    """Each cell's streets and entrances."""
    entrances, at_junction, found = town.entrances, defaultdict(set), []
    left = {n for n in town.minor if n not in filtered and town.streets[n].access == OPEN}
    for number in left:
        for end in town.streets[number][:2]:
            at_junction[end].add(number)
    while left:
        streets = [left.pop()]
        for number in streets:
            for end in (each for each in town.streets[number][:2] if each not in entrances):
                streets += at_junction[end] & left
                left -= at_junction[end]
        ends = {end for number in streets for end in town.streets[number][:2]}
        found.append((set(streets), {end for end in ends if end in entrances}))
    return found


def leaking_cells(town, filtered):
    sides = town.entrances
    return [
        streets
        for streets, ends in cells(town, filtered)
        if ends and not set.intersection(*(sides[each] for each in ends))
    ]


def round_trips(town, filtered=(), two_way=()):
    """For each junction that is served, the drive from the main roads plus the drive to them."""
    there, back = (_drives(town, filtered, two_way, inwards) for inwards in (True, False))
    return {junction: there[junction] + back[junction] for junction in there.keys() & back.keys()}


def _drives(town, filtered, two_way, inwards):
    """Grows routes away from the main roads. Once on a destination-only street, they stay so."""
    entrances, onward = town.entrances, defaultdict(list)
    near, far = (0, 1) if inwards else (1, 0)
    waiting, seen, best = [], set(), {}
    for arc in town.arcs + [(number, True) for number in two_way]:
        street = town.streets[arc[0]]
        if street.side is not None:
            waiting.append((0.0, arc, False))
        elif arc[0] not in filtered and street.access != PASSABLE:
            onward[town.ends(arc)[near]].append(arc)
    # Where the map ends, a main road may only come or only go. It is taken to carry on.
    for entrance in entrances.keys() - {town.ends(arc)[far] for _, arc, _ in waiting}:
        for arc in onward[entrance]:
            street = town.streets[arc[0]]
            waiting.append((street.length, arc, street.access == DESTINATION))
    heapq.heapify(waiting)
    while waiting:
        length, arc, is_limited = heapq.heappop(waiting)
        junction = town.ends(arc)[far]
        if (arc, is_limited) in seen or (junction in entrances and not town.streets[arc[0]].side):
            continue
        seen.add((arc, is_limited))
        if junction not in entrances:
            best.setdefault(junction, length)
        for other in onward[junction]:
            street, turn = town.streets[other[0]], (arc, other) if inwards else (other, arc)
            if turn not in town.bans and (street.access == DESTINATION or not is_limited):
                further = length + street.length, other, street.access == DESTINATION
                heapq.heappush(waiting, further)
    return best


def cost_of(town, filtered, two_way):
    return math.fsum(town.streets[each].cost for each in filtered) + town.two_way_cost * len(
        two_way
    )


def reversible(town):
    return [
        number
        for number in town.minor
        if (street := town.streets[number]).one_way
        and street.access == OPEN
        and street.tail != street.head
        and not town.keep_one_way
    ]


def faults(town, filtered, two_way):
    """The rules that the measures break, in words."""
    checks = {
        "a main road or a protected street is filtered": set(filtered)
        - (set(town.minor) - town.protected),
        "a street may not be made two-way": set(two_way) - (set(reversible(town)) - set(filtered)),
        "through traffic is left": leaking_cells(town, filtered),
        "somebody is cut off": round_trips(town).keys() - round_trips(town, filtered, two_way),
    }
    return [words for words, found in checks.items() if found]


def subsets(things):
    for size in range(len(things) + 1):
        yield from map(set, itertools.combinations(things, size))


def best_scheme(town):
    """The least cost, and the least driving at that cost; None if there is no scheme.

    A change of direction that nobody needs is never made, even if it is free.
    """
    served, best = round_trips(town), None
    closable = [each for each in town.minor if each not in town.protected]
    for filtered in subsets([each for each in closable if town.streets[each].access == OPEN]):
        if (best and cost_of(town, filtered, ()) > best[0] + 1e-6) or leaking_cells(town, filtered):
            continue
        for two_way in subsets([each for each in reversible(town) if each not in filtered]):
            cost = round(cost_of(town, filtered, two_way), 9)
            if best and cost > best[0]:
                continue
            trips = round_trips(town, filtered, two_way)
            fewer = (round_trips(town, filtered, two_way - {each}) for each in two_way)
            if served.keys() <= trips.keys() and not any(served.keys() <= e.keys() for e in fewer):
                found = cost, sum(trips[junction] for junction in served)
                best = min(best or found, found)
    return best


def grid_town(rng, size, one_way):
    """A square of streets with a main road along each edge. This share of the others is one-way."""
    streets = []
    for row, step in itertools.product(range(size), range(size - 1)):
        along = row * size + step, row * size + step + 1
        down = step * size + row, (step + 1) * size + row
        for ends, names in ((along, "NS"), (down, "WE")):
            side = {0: names[0], size - 1: names[1]}.get(row)
            is_one_way = side is None and rng.random() < one_way
            streets.append(Street(*rng.sample(ends, 2), is_one_way, rng.randint(80, 120), side))
    return SmallTown(streets)


MAIN_CLASSES = ("motorway", "trunk", "primary", "secondary", "tertiary")


def real_town(path, lowest="tertiary"):
    """A town from a table of streets, with its sides by name. A street's number is its row."""
    main = MAIN_CLASSES[: MAIN_CLASSES.index(lowest) + 1]
    with open(path, encoding="utf-8") as file:
        return SmallTown(
            [
                Street(
                    int(row["from"]),
                    int(row["to"]),
                    row["oneway"] == "yes",
                    float(row["length"]),
                    row["name"] if row["highway"].removesuffix("_link") in main else None,
                )
                for row in csv.DictReader(file)
            ]
        )
