"""Modal filters: whole towns, single blocks and hard blocks, beside the plain integer program."""

import csv
import random
import statistics
import sys
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import highspy

from benchmarks.harness import data_folder, duration, report, running_server, timed
from oddpath_client import Client, Graph, Roads
from tests.support import filters as rules
from tests.support.filters import SmallTown, Street

TOWNS = ("monaco", "bayreuth", "campo-grande")
TIME_LIMIT = 10.0


def graph_of(town: SmallTown) -> Graph:
    columns = town.columns
    ends = [columns[name] for name in ("tails", "heads", "weights")]
    return Graph(*ends, directed=True, roads=Roads(streets=columns["streets"]))


def blocks_of(town: SmallTown) -> Iterator[tuple[int, SmallTown]]:
    """For each block with a way through: its first street, and a town of it and its main roads."""
    main = [street for street in town.streets if street.side is not None]
    for streets in sorted(map(sorted, rules.leaking_cells(town, ()))):
        ends = {end for number in streets for end in town.streets[number][:2]}
        beside = [street for street in main if not ends.isdisjoint(street[:2])]
        yield streets[0], SmallTown([*beside, *(town.streets[number] for number in streets)])


def check(town: SmallTown, scheme) -> None:
    filtered, two_way = town.streets_of(scheme.edges), town.streets_of(scheme.two_way)
    assert not rules.faults(town, filtered, two_way)
    assert scheme.cost == len(filtered) + len(two_way)


def plain_program(block: SmallTown, seconds: float) -> tuple[float, int | None]:
    """A side for each junction, and a constraint for each island that a solution strands.

    Returns the seconds in HiGHS, and the optimum if it was proven in time.
    """
    highs, entrances, minor = highspy.Highs(), block.entrances, block.minor
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(name, value)
    ends = {end for number in minor for end in block.streets[number][:2]}
    sides = sorted({side for end in ends & entrances.keys() for side in entrances[end]})
    has = {end: {side: highs.addBinary() for side in sides} for end in ends - entrances.keys()}
    filtered = {number: highs.addBinary(obj=1) for number in minor}
    turned = {number: highs.addBinary(obj=1) for number in rules.reversible(block)}
    for own in has.values():
        highs.addConstr(highs.qsum(own.values()) == 1)
    for number in minor:
        one, other = sorted(block.streets[number][:2], key=lambda end: end in entrances)
        if one in entrances:
            highs.addConstr(filtered[number] >= 1)
        elif other in entrances:
            highs.addConstr(
                filtered[number] + highs.qsum(has[one][s] for s in entrances[other]) >= 1
            )
        elif one != other:
            for side in sides:
                highs.addConstr(filtered[number] >= has[one][side] - has[other][side])
        if number in turned:
            highs.addConstr(filtered[number] + turned[number] <= 1)
    served, spent = rules.round_trips(block).keys(), 0.0
    while spent < seconds:
        highs.setOptionValue("time_limit", seconds - spent)
        spent += timed(highs.run)[0]
        if highs.getModelStatus().name != "kOptimal":
            break
        values = highs.getSolution().col_value
        chosen = [
            {n for n, x in each.items() if values[x.index] > 0.5} for each in (filtered, turned)
        ]
        islands = list(_islands(block, served, *chosen))
        if not islands:
            return spent, sum(map(len, chosen))
        for ways in islands:
            highs.addConstr(
                highs.qsum(1 - filtered[n] if runs else turned[n] for n, runs in ways) >= 1
            )
    return spent, None


def _islands(block: SmallTown, served, filtered: set[int], turned: set[int]) -> Iterator[list]:
    """For each smallest set that can't be entered, or can't be left: the ways that could help."""
    entrances = block.entrances
    for inwards in (True, False):
        ways = defaultdict(list)
        for number in block.minor:
            street = block.streets[number]
            near, far = street[:2] if inwards else street[1::-1]
            ways[far].append((near, number, True))
            ways[near].append((far, number, not street.one_way))
        found = set()
        for junction in served:
            island, waiting = {junction}, [junction]
            while waiting and waiting[-1] not in entrances:
                for other, number, runs in ways[waiting.pop()]:
                    if (
                        other not in island
                        and number not in filtered
                        and (runs or number in turned)
                    ):
                        island.add(other)
                        waiting.append(other)
                waiting.sort(key=lambda each: each in entrances)
            if not waiting:
                found.add(frozenset(island))
        for island in found:
            if not any(other < island for other in found):
                yield [way[1:] for each in island for way in ways[each] if way[0] not in island]


def whole_town(client: Client, name: str) -> None:
    town = rules.real_town(data_folder() / "filters" / f"{name}.edges.csv")
    with open(data_folder() / "filters" / "answers.csv") as file:
        known = sum(int(row["optimum"]) for row in csv.DictReader(file) if row["town"] == name)
    graph, roads = graph_of(town), town.main_roads
    seconds, scheme = timed(lambda: client.upload(graph).filters(roads), 3)
    check(town, scheme)
    assert (scheme.status, scheme.cost) == ("OPTIMAL", known)
    peers = [plain_program(block, TIME_LIMIT) for _, block in blocks_of(town)]
    costs = [cost for _, cost in peers]
    assert None in costs or sum(costs) == known
    peer = sum(spent for spent, _ in peers)
    detail = f"{len(town.streets):,} streets, {len(peers)} blocks, {known} measures"
    report(f"Filters for all of {name}, proven: seconds", seconds, detail, at_most=5)
    unproven = f", with {costs.count(None)} unproven" * (None in costs)
    report("The plain program's time over ours", peer / seconds, duration(peer) + unproven)


def clicks(client: Client) -> None:
    """Each block is asked for by itself, on the whole town, as the map does."""
    town = rules.real_town(data_folder() / "filters" / "campo-grande.edges.csv")
    remote, roads, times = client.upload(graph_of(town)), town.main_roads, []
    for first, block in blocks_of(town):
        if 70 <= len(block.minor) <= 140:
            within = [town.edge(first)]
            seconds, scheme = timed(lambda within=within: remote.filters(roads, within=within), 3)
            assert scheme.status == "OPTIMAL"
            times.append(1000 * seconds)
    detail = f"{len(times)} blocks of 70 to 140 streets; the slowest {max(times):.0f} ms"
    report("One block of campo-grande: median ms", statistics.median(times), detail, at_most=50)


def with_one_ways(town: SmallTown, names: list[str], share: float) -> SmallTown:
    """The minor streets with this share of the names become one-way, each name in one direction."""
    rng = random.Random(0)
    turned = {name: rng.random() < 0.5 for name in sorted(set(names)) if rng.random() < share}

    def changed(street: Street, name: str) -> Street:
        if street.side is not None or street.one_way or name not in turned:
            return street
        tail, head = street[1::-1] if turned[name] else street[:2]
        return street._replace(tail=tail, head=head, one_way=True)

    return SmallTown(list(map(changed, town.streets, names)))


def hard_blocks() -> Iterator[SmallTown]:
    """Those of 240 to 700 streets, where fewer roads are main or more streets are one-way."""
    for name, lowest, column, share in (
        ("monaco", "primary", "id", 0),
        ("campo-grande", "tertiary", "id", 0.5),
        ("campo-grande", "tertiary", "name", 0.9),
    ):
        path = data_folder() / "filters" / f"{name}.edges.csv"
        with open(path, encoding="utf-8") as file:
            names = [row[column] for row in csv.DictReader(file)]
        town = with_one_ways(rules.real_town(path, lowest), names, share)
        yield from (block for _, block in blocks_of(town) if 240 <= len(block.minor) <= 700)


def hard(client: Client) -> None:
    """The plain program mostly runs to its limit, so it gets only every third block."""
    firsts, proofs, peers = [], [], []
    for at, block in enumerate(hard_blocks()):
        ask = partial(client.upload(graph_of(block)).filters, block.main_roads)
        seconds, scheme = timed(partial(ask, time_limit=0))
        check(block, scheme)
        firsts.append(seconds)
        seconds, scheme = timed(partial(ask, time_limit=TIME_LIMIT))
        check(block, scheme)
        proofs.append((seconds, scheme.status == "OPTIMAL"))
        if at % 3 == 0:
            seconds, cost = plain_program(block, TIME_LIMIT)
            assert cost is None or scheme.lower_bound <= cost <= scheme.cost
            peers.append((seconds, cost is not None))
    report(f"The slowest first scheme of {len(firsts)} hard blocks: seconds", max(firsts))
    for who, runs, least in (
        ("oddpath", proofs, len(proofs)),
        ("oddpath", proofs[::3], None),
        ("the plain program", peers, None),
    ):
        times, proven = zip(*runs, strict=True)
        what = f"Of {len(runs)} of those, proven within {TIME_LIMIT:g} s by {who}"
        detail = f"median {duration(statistics.median(times))}, slowest {duration(max(times))}"
        report(what, sum(proven), detail, at_least=least)


def main(parts: list[str]) -> None:
    with running_server() as server, Client(server.address) as client:
        if "towns" in parts:
            for name in TOWNS:
                whole_town(client, name)
            clicks(client)
        if "hard" in parts:
            hard(client)


if __name__ == "__main__":
    main(sys.argv[1:] or ["towns", "hard"])
