"""Closure plans on real towns: known optima, proofs, large networks, turn bans, impact and growth.

Calls go through the embedded server. Every plan is put through the tests' checker, which shares no
code with the solver. Name parts to run only those: towns, cities, clicks, bans, growth.
"""

import statistics
import sys
import time
import tracemalloc
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.harness import data_folder, duration, report, timed
from oddpath_client import Client, Graph, RemoteGraph, Roads, Status, generate, read_graph
from tests.support.plans import Rulebook, Town, assert_plan_holds
from tests.support.plans_data import known_trips, read_town

PROVEN = (Status.OPTIMAL, Status.INFEASIBLE)


def upload(client: Client, town: Town, points) -> RemoteGraph:
    roads = Roads(town.streets, town.closure_costs, town.access).with_turn_bans(town.bans)
    graph = Graph(
        town.tails,
        town.heads,
        town.weights,
        num_vertices=town.num_vertices,
        directed=town.directed,
        coordinates=points,
        zones=town.zones,
        roads=roads,
    )
    return client.upload(graph)


def checked_plan(remote, town, source, target, checkpoints, allow_stranding=False, **options):
    ask = partial(remote.plan, source, target, checkpoints, allow_stranding=allow_stranding)
    seconds, plan = timed(partial(ask, **options))
    for found, strands in ((plan, allow_stranding), (plan.with_stranding, True)):
        if found is not None and found.holds:
            rules = Rulebook(town, [source], [target])
            assert_plan_holds(rules, found, checkpoints, allow_stranding=strands)
    return seconds, plan


def load_kernels(client: Client) -> None:
    """A trip that takes every method, so that none is loaded while another is timed."""
    town, points = read_town(data_folder(), "campo-grande")
    upload(client, town, points).plan(3434, 2246, 3070)


def towns(client: Client) -> None:
    trips = known_trips(data_folder())
    read = {name: read_town(data_folder(), name) for name in {trip.town for trip in trips}}
    remotes = {name: upload(client, *read[name]) for name in read}
    seconds, proven, wrong, shares = [], 0, 0, []
    for trip in trips:
        remote, question = remotes[trip.town], (trip.source, trip.target, trip.checkpoints)
        statuses = []
        for allow_stranding, known in zip((False, True), trip.known, strict=True):
            taken, plan = checked_plan(remote, read[trip.town][0], *question, allow_stranding)
            answer = "-" if plan.status is Status.INFEASIBLE else f"{plan.cost or 0:g}"
            wrong += known not in ("", answer)
            seconds.append(taken)
            statuses.append(plan.status)
        proven += all(status in PROVEN for status in statuses)
        if plan.holds and taken < 0.1:
            ask = partial(remote.plan, *question, allow_stranding=True)
            shares.append(timed(ask, 5)[0] / timed(partial(ask, impact=False), 5)[0] - 1)
    report("Known optima that are not matched", wrong, f"{len(trips)} trips, both modes", at_most=0)
    report("Trips proven in both modes within 2 s", proven, f"of {len(trips)}", at_least=40)
    median, slowest = statistics.median(seconds), duration(max(seconds))
    report("Median time of a plan, in ms", 1000 * median, f"at worst {slowest}", at_most=50)
    detail = f"median of the {len(shares)} quickest trips; at worst {max(shares):.2f}"
    report("Time that the impact adds, as a share", statistics.median(shares), detail, at_most=0.5)


def two_way_edges(town: Town) -> np.ndarray:
    n, tails, heads = town.num_vertices, np.array(town.tails), np.array(town.heads)
    return np.isin(tails * n + heads, heads * n + tails)


def random_trips(remote: RemoteGraph, town: Town, count: int):
    """Trips between random vertices, each with a two-way street near the middle of its route."""
    random, is_two_way = np.random.default_rng(0), two_way_edges(town)
    while count:
        source, target = random.choice(town.num_vertices, 2, replace=False).tolist()
        route = np.array(remote.path(source, target).edges, np.int64)
        middle = route[len(route) // 3 : 2 * len(route) // 3]
        if is_two_way[middle].any() and remote.path(target, source).cost is not None:
            yield source, target, [int(random.choice(middle[is_two_way[middle]]))]
            count -= 1


def network(client: Client, file: str) -> tuple[RemoteGraph, Town]:
    graph = read_graph(data_folder() / file).for_planning()
    town = Town.of(graph)
    return upload(client, town, graph.coordinates), town


def cities(client: Client) -> None:
    for name, file, count in (
        ("Sydney", "tntp/Sydney_net.tntp", 5),
        ("Andorra", "osm/andorra.osm.pbf", 200),
    ):
        remote, town = network(client, file)
        results = [checked_plan(remote, town, *trip) for trip in random_trips(remote, town, count)]
        plans = [plan for _, plan in results]
        open_gaps = [1 - p.lower_bound / p.cost for p in plans if p.status is Status.FEASIBLE]
        detail = (
            f"of {count}; {sum(plan.status is Status.OPTIMAL for plan in plans)} optimal, "
            f"{sum(plan.status is Status.INFEASIBLE for plan in plans)} proven to have none; "
            f"widest gap {max(open_gaps, default=0):.0%}; "
            f"slowest {duration(max(seconds for seconds, _ in results))}"
        )
        unknown = sum(plan.status is Status.UNKNOWN for plan in plans)
        report(f"{name}: trips with no plan and no proof after 2 s", unknown, detail, at_most=0)


def clicks(client: Client) -> None:
    """A checkpoint anywhere, as on the map, and the time until there is something to show."""
    remote, town = network(client, "osm/andorra.osm.pbf")
    random, waits = np.random.default_rng(0), []
    for source, target, _ in random_trips(remote, town, 100):
        heard, began = [], time.perf_counter()
        edge = int(random.integers(len(town.tails)))
        remote.plan(
            source, target, edge, on_improvement=lambda _, at=heard: at.append(time.perf_counter())
        )
        waits.append((heard[0] if heard else time.perf_counter()) - began)
    detail = f"100 random streets; median {duration(statistics.median(waits))}"
    report(
        "Andorra: longest wait for a first answer, in ms", 1000 * max(waits), detail, at_most=300
    )


def with_bans(town: Town, share: float) -> Town:
    """At this share of the junctions with four arms, one turn is banned."""
    random, into = np.random.default_rng(0), {}
    for edge, head in enumerate(town.heads):
        into.setdefault(head, []).append(edge)
    bans = [
        (int(random.choice(edges)), int(random.choice([e for e, _ in town.legal_arcs[vertex]])))
        for vertex, edges in into.items()
        if len(edges) >= 4 and town.legal_arcs[vertex] and random.random() < share
    ]
    return replace(town, bans=bans)


def bans(client: Client) -> None:
    plain, points = read_town(data_folder(), "campo-grande")
    banned = with_bans(plain, 0.1)
    remotes = [(upload(client, town, points), town) for town in (plain, banned)]
    planning, checking = [], []
    for trip in known_trips(data_folder()):
        if trip.town == "campo-grande":
            question = trip.source, trip.target, trip.checkpoints
            (without, plan), (with_them, _) = (checked_plan(*each, *question) for each in remotes)
            planning.append(with_them / without)
            checks = [
                timed(partial(each.check, *question, plan.edges), 3)[0] for each, _ in remotes
            ]
            checking.append(checks[1] / checks[0])
    for name, ratios in (("Plan", planning), ("Check", checking)):
        detail = (
            f"median of {len(ratios)} trips, {len(banned.bans)} bans; at worst {max(ratios):.2f}"
        )
        what = f"{name}: time with turn bans over time without"
        report(what, statistics.median(ratios), detail, at_most=2)


def one_way_city(side: int) -> tuple[Graph, tuple[int, int, int]]:
    """A grid in which every fourth street is one-way, and a trip of 12 blocks in its middle."""
    grid = generate.grid(side, side)
    tails, heads, streets = grid.tails, grid.heads, np.arange(grid.num_edges)
    line = np.where(np.abs(heads - tails) == 1, tails // side, tails % side) - side // 2
    is_inner = np.abs(line) < side // 2 - 1
    there, back = ~is_inner | (line % 8 != 2), ~is_inner | (line % 8 != 6)
    graph = Graph(
        np.r_[tails[there], heads[back]],
        np.r_[heads[there], tails[back]],
        np.r_[grid.weights[there], grid.weights[back]],
        directed=True,
        coordinates=grid.coordinates,
        roads=Roads(np.r_[streets[there], streets[back]]),
    )
    source = side * (side // 2) + side // 2
    via = np.flatnonzero((graph.tails == source + 3) & (graph.heads == source + 4))[0]
    return graph, (source, source + 12, int(via))


def growth(client: Client) -> None:
    """The first call after an upload, so that all that is derived from the graph counts."""
    figures = []
    for side in (100, 316):
        graph, question = one_way_city(side)
        measured = []
        for traces in (True, False, False):
            remote = client.upload(graph)
            if traces:
                tracemalloc.start()
            began = time.process_time()
            plan = remote.plan(*question, time_limit=30)
            measured.append(
                tracemalloc.get_traced_memory()[1] if traces else time.process_time() - began
            )
            tracemalloc.stop()
            client.delete(remote.id)
        assert plan.status is Status.OPTIMAL
        assert_plan_holds(Rulebook(Town.of(graph), question[:1], question[1:2]), plan, question[2:])
        figures.append((min(measured[1:]), measured[0]))
    (quick, little), (slow, much) = figures
    detail = f"{duration(quick)}, then {duration(slow)}; {plan.cost:g} barriers"
    report(
        "Time of a proof at 100,000 junctions over that at 10,000", slow / quick, detail, at_most=15
    )
    detail = f"{little / 2**20:,.1f} MiB, then {much / 2**20:,.1f} MiB"
    report("Memory likewise", much / little, detail, at_most=15)


def main(names: list[str]) -> None:
    parts = {part.__name__: part for part in (towns, cities, clicks, bans, growth)}
    if unknown := [name for name in names if name not in parts]:
        sys.exit(f"There is no part {unknown[0]!r}: choose from {', '.join(parts)}.")
    with Client() as client:
        load_kernels(client)
        for name in names or parts:
            parts[name](client)


if __name__ == "__main__":
    main(sys.argv[1:])
