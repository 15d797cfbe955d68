"""Proofs on metropolitan networks with motorways, read as undirected, against the 0.1.0 release.

By default, all 20 trips are run with both kinds of cost and both time limits. A trip ends at its
proof, and one that is proven within the shorter limit is not run again with the longer.
With `--directed`, the networks keep their one-way links. With `--random`, the ends and the via edge
of each trip are drawn afresh, so that no setting of the solver can have been chosen to suit them.
"""

import argparse
import csv
import statistics
from functools import cache, partial

import numpy as np

from benchmarks.diversion_roads import Outcome, check_valid
from benchmarks.harness import data_folder, duration, report, running_server, timed
from oddpath_client import Client, Graph, read_graph

MOST_GAP = {2.0: 2, 60.0: 1}
"""For each time limit in seconds, the target for the mean gap in percent."""


@cache
def network(name: str, costs: str, directed: bool) -> Graph:
    weight = "unit" if costs == "unit" else None
    return read_graph(data_folder() / name, directed=directed, weight=weight)


def solve(client: Client, graph: Graph, trip: dict[str, str], limit: float) -> Outcome:
    columns = ("source", "target", "via_from", "via_to")
    source, target, *ends = (graph.vertex(trip[column]) for column in columns)
    joins = np.isin(graph.tails, ends) & np.isin(graph.heads, ends)
    forwards = joins & (graph.tails == ends[0])
    via = int(np.argmax(forwards if graph.directed and forwards.any() else joins))
    roads = client.upload(graph)
    seconds, answer = timed(lambda: roads.divert(source, target, via, time_limit=limit))
    check_valid(graph, source, target, via, answer)
    return Outcome(answer.cost, answer.lower_bound, seconds)


def solve_at_random(client: Client, graph: Graph, seed: int, limit: float) -> Outcome:
    """Draws again until there is a diversion to find."""
    rng, roads = np.random.default_rng(seed), client.upload(graph)
    places = np.setdiff1d(np.arange(graph.num_vertices), graph.zones)
    while True:
        question = (
            *rng.choice(places, 2, replace=False).tolist(),
            int(rng.integers(graph.num_edges)),
        )
        seconds, answer = timed(partial(roads.divert, *question, time_limit=limit))
        if answer.status == "UNKNOWN":
            return Outcome(np.inf, answer.lower_bound, seconds)
        if answer.status != "INFEASIBLE":
            check_valid(graph, *question, answer)
            return Outcome(answer.cost, answer.lower_bound, seconds)


def report_trips(title: str, outcomes: list[Outcome], limit: float) -> None:
    gaps = [100 * (1 - outcome.bound / outcome.cost if outcome.cost else 0) for outcome in outcomes]
    widest = f"widest {max(gaps):.1f}%"
    report(f"{title}: mean gap in %", statistics.mean(gaps), widest, at_most=MOST_GAP.get(limit))
    seconds = [outcome.seconds for outcome in outcomes]
    report(
        f"{title}: trips proven",
        sum(outcome.is_proven for outcome in outcomes),
        f"of {len(outcomes)}; median time {duration(statistics.median(seconds))}, "
        f"longest {duration(max(seconds))}",
        at_least=0.9 * len(outcomes),
    )


def compare_with_release(title: str, trips: list[dict[str, str]], outcomes: list[Outcome]) -> None:
    costs = [float(trip["cost"]) for trip in trips]
    pairs = list(zip(costs, outcomes, strict=True))
    assert all(outcome.bound <= cost for cost, outcome in pairs)
    gap = statistics.mean(1 - float(trip["lower_bound"]) / float(trip["cost"]) for trip in trips)
    report(
        f"{title}: costs above the release's",
        sum(outcome.cost > cost for cost, outcome in pairs),
        f"{sum(outcome.cost < cost for cost, outcome in pairs)} below; its mean gap was {gap:.0%}",
        at_most=0,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limits", nargs="+", type=float, default=list(MOST_GAP), help="seconds")
    parser.add_argument(
        "--costs", nargs="+", choices=["unit", "length"], default=["unit", "length"]
    )
    parser.add_argument("--trips", nargs="+", type=int, help="rows of trips.csv, counted from 0")
    parser.add_argument("--directed", action="store_true")
    parser.add_argument("--random", action="store_true")
    options = parser.parse_args()
    with (data_folder() / "metro" / "trips.csv").open(newline="") as file:
        trips = list(csv.DictReader(file))
    trips = [trips[row] for row in options.trips or range(len(trips))]
    with running_server() as server, Client(server.address) as client:
        for costs in options.costs:
            outcomes: dict[int, Outcome] = {}
            for limit in sorted(options.limits):
                for row, trip in enumerate(trips):
                    if row not in outcomes or not outcomes[row].is_proven:
                        graph = network(trip["network"], costs, options.directed)
                        outcomes[row] = (
                            solve_at_random(client, graph, row, limit)
                            if options.random
                            else solve(client, graph, trip, limit)
                        )
                title = f"Metro, {costs} costs, {limit:g} s"
                report_trips(title, list(outcomes.values()), limit)
                if costs == "unit" and not options.directed and not options.random:
                    compare_with_release(title, trips, list(outcomes.values()))


if __name__ == "__main__":
    main()
