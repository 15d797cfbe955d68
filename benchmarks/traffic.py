"""The user equilibrium beside AequilibraE's, a network ten times as large, and closures.

AEQUILIBRAE_PYTHON names the Python of an environment that has AequilibraE 2.0. The arguments
choose among the parts: `peer`, `large` and `closures`.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.harness import data_folder, duration, peak_memory, report, running_server, timed
from oddpath_client import (
    Assignment,
    Client,
    CriticalQuestion,
    Demand,
    Graph,
    ImpactQuestion,
    Links,
    read_graph,
)
from oddpath_client.formats.filetypes.trips import read_trip_table
from oddpath_client.places.demand.zones import located
from oddpath_client.places.finding import Places
from oddpath_client.roads.links import link_model
from tests.support.traffic import plain_gap

GAP, PEER_GAP = 1e-10, 1e-5
NETWORKS = {"Chicago Sketch": "ChicagoSketch", "Berlin Center": "berlin-center"}
ACROSS, UP = 5, 2
"""The copies of Berlin Center in the large network."""
ROADS_BETWEEN = 20
"""Two-way roads from a copy to each neighbour."""
LEAVING = 0.1
"""The share of pairs whose destination moves to the same place in a neighbouring copy."""


class Problem(NamedTuple):
    graph: Graph
    demand: Demand
    links: Links

    def gap(self, flows: np.ndarray) -> float:
        """Worked out from the flows alone, with SciPy's searches."""
        links = self.links
        times = links.free_times * (1 + links.b * (flows / links.capacities) ** links.powers)
        return plain_gap(self.graph, self.demand, flows, times)


def published(name: str) -> Problem:
    graph = read_graph(data_folder() / f"tntp/{name}_net.tntp")
    trips = located(read_trip_table(data_folder() / f"tntp/{name}_trips.tntp"), Places(graph))
    return Problem(graph, trips.demand, link_model(graph, 1.0).links)


def solve(problem: Problem) -> tuple[float, Assignment, int]:
    """The seconds at the client, with the upload, on a server that has not seen the graph."""
    with running_server("--no-warm-up") as server, Client(server.address) as client:
        # A small problem loads the kernels.
        graph, demand, links = published("SiouxFalls")
        client.upload(graph).assign(demand, links, gap=GAP)
        graph, demand, links = problem
        seconds, found = timed(lambda: client.upload(graph).assign(demand, links, gap=GAP))
        assert found.converged and not len(found.unrouted)
        return seconds, found, peak_memory(server)


def solve_by_peer(problem: Problem) -> dict[str, np.ndarray]:
    python = os.environ.get("AEQUILIBRAE_PYTHON")
    if not python:
        sys.exit("This benchmark needs AEQUILIBRAE_PYTHON to name a Python with AequilibraE 2.0.")
    graph, demand, links = problem
    columns = {name: each for name, each in vars(links).items() if each is not None}
    with tempfile.TemporaryDirectory() as folder:
        given, result = Path(folder, "problem.npz"), Path(folder, "result.npz")
        np.savez(
            given,
            tails=graph.tails,
            heads=graph.heads,
            zones=graph.zones,
            **vars(demand),
            **columns,
        )
        script = Path(__file__).with_name("traffic_peer.py")
        command = [python, "-I", script, given, str(PEER_GAP), result]
        subprocess.run(
            command, check=True, cwd=folder, env=os.environ | {"AEQ_SHOW_PROGRESS": "FALSE"}
        )
        return dict(np.load(result))


def beside_the_peer() -> None:
    for title, name in NETWORKS.items():
        problem = published(name)
        seconds, found, memory = solve(problem)
        peer = solve_by_peer(problem)
        own_gap, peer_gap = problem.gap(found.flows), problem.gap(peer["flows"])
        assert own_gap <= 1.01 * GAP and peer_gap <= 3 * PEER_GAP
        # Where time does not rise with flow, as on connectors, the flows are not unique.
        rising = problem.links.b * problem.links.free_times > 0
        apart = np.abs(found.flows - peer["flows"])[rising]
        report(
            f"{title}: time to a gap of {GAP:g}, over AequilibraE's to {PEER_GAP:g}",
            seconds / peer["seconds"],
            f"{duration(seconds)} and {found.rounds} rounds, against "
            f"{duration(peer['seconds'])} and {peer['rounds']}; "
            f"checked gaps {own_gap:.1e} and {peer_gap:.1e}; "
            f"flows differ by at most {apart.max():.0f}",
            at_most=0.25,
        )
        report(f"{title}: the server's peak memory in MB", memory / 1e6, at_most=1000)


def tiled(one: Problem) -> Problem:
    """Copies side by side, with roads between their outermost junctions."""
    graph, demand, links = one
    size, copies, rng = graph.num_vertices, np.arange(ACROSS * UP), np.random.default_rng(0)
    is_main = (links.capacities < 1e5) & (links.capacities >= np.median(links.capacities))
    junctions = np.intersect1d(graph.tails[is_main], graph.heads[is_main])
    one_side, other_side = [], []
    for axis, step, lower in (
        (0, 1, copies[copies % ACROSS < ACROSS - 1]),
        (1, ACROSS, copies[:-ACROSS]),
    ):
        along = junctions[np.argsort(graph.coordinates[junctions, 1 - axis])]
        for band in np.array_split(along, ROADS_BETWEEN):
            reach = graph.coordinates[band, axis]
            one_side += list(lower * size + band[reach.argmax()])
            other_side += list((lower + step) * size + band[reach.argmin()])

    def copied(vertices: np.ndarray) -> np.ndarray:
        return (copies[:, None] * size + vertices).ravel()

    def with_new_roads(column: np.ndarray) -> np.ndarray:
        typical = np.full(2 * len(one_side), np.median(column[is_main]))
        return np.r_[np.tile(column, len(copies)), typical]

    tails = np.r_[copied(graph.tails), one_side, other_side]
    heads = np.r_[copied(graph.heads), other_side, one_side]
    sources, targets = copied(demand.sources), copied(demand.targets)
    shift = np.where(targets // size % ACROSS < ACROSS - 1, size, -size)
    targets += shift * (rng.random(len(targets)) < LEAVING)
    return Problem(
        Graph(tails, heads, directed=True, zones=copied(graph.zones)),
        Demand(sources, targets, np.tile(demand.trips, len(copies))),
        Links(*map(with_new_roads, (links.free_times, links.capacities, links.b, links.powers))),
    )


def large() -> None:
    problem = tiled(published(NETWORKS["Berlin Center"]))
    seconds, found, memory = solve(problem)
    graph = problem.graph
    report(
        f"Ten joined copies of Berlin Center: seconds to a gap of {GAP:g}",
        seconds,
        f"{graph.num_edges:,} links, {len(graph.zones):,} zones, {len(found.pair_times):,} pairs; "
        f"{found.rounds} rounds",
    )
    report("The same: the server's peak memory in MB", memory / 1e6)


def closures() -> None:
    andorra = data_folder() / "osm/andorra.osm.pbf"
    chicago = {part: data_folder() / f"tntp/ChicagoSketch_{part}.tntp" for part in ("net", "trips")}
    with running_server("--no-warm-up") as server, Client(server.address) as client:
        # A small ranking loads the kernels.
        CriticalQuestion(trips=chicago["trips"], busiest=1).ask(read_graph(chicago["net"]), client)
        seconds, ranking = timed(lambda: CriticalQuestion().ask(read_graph(andorra), client))
        report("Andorra: seconds to rank all streets, by an estimate", seconds, ranking.summary)
        worst = ranking.graph.edge_key(ranking.result[0].edge)
        question = ImpactQuestion(close_edges=[worst])
        seconds, _ = timed(lambda: str(question.ask(read_graph(andorra), client)), 5)
        report(
            "Andorra: seconds to read the map, and report the worst one's impact",
            seconds,
            at_most=1,
        )
        question = CriticalQuestion(trips=chicago["trips"], busiest=40)
        seconds, _ = timed(lambda: question.ask(read_graph(chicago["net"]), client))
        report("Chicago Sketch: seconds to rank the 40 busiest streets", seconds)
    command = [Path(sys.executable).with_name("oddpath"), "impact", andorra, "--close-edge", worst]
    seconds, _ = timed(lambda: subprocess.run(command, check=True, capture_output=True), 3)
    report(
        "Andorra: seconds for the whole `oddpath impact` command", seconds, "with its own server"
    )


PARTS = {"peer": beside_the_peer, "large": large, "closures": closures}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
