"""Diversion on real road networks that are not planar, against the plain integer program.

With the argument `proofs`, each case gets 10 s instead.
"""

import csv
import multiprocessing
import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse.csgraph import breadth_first_order, dijkstra

from benchmarks.harness import data_folder, duration, report, running_server, scipy_matrix, timed
from oddpath_client import Client, Diversion, Graph, RemoteGraph, Status, read_graph

QUICK_SECONDS, PROOF_SECONDS, PROGRAM_SECONDS = 1, 10, 8
CORES = 2


class Case(NamedTuple):
    graph: Graph
    source: int
    target: int
    via: int
    best_known: float
    is_proven: bool


class Outcome(NamedTuple):
    cost: float
    """Infinite if there is no answer."""
    bound: float
    seconds: float

    @property
    def is_proven(self) -> bool:
        return self.bound >= self.cost


def road_cases() -> list[Case]:
    folder, graphs, cases = data_folder() / "roads", {}, []
    with (folder / "diversions.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            name = row["network"]
            if name not in graphs:
                graphs[name] = read_graph(folder / f"{name}.edges.csv")
            graph = graphs[name]
            columns = ("source", "target", "via_from", "via_to")
            source, target, *ends = (graph.vertex(row[column]) for column in columns)
            via = int(np.argmax(np.isin(graph.tails, ends) & np.isin(graph.heads, ends)))
            known = float(row["fewest_closures_known"]), row["proven_optimal"] == "yes"
            cases.append(Case(graph, source, target, via, *known))
    return cases


def check_valid(graph: Graph, source: int, target: int, via: int, answer: Diversion) -> None:
    """The closures leave a way over the via edge, and no other."""
    is_open = ~(np.isin(graph.tails, graph.zones) | np.isin(graph.heads, graph.zones))

    def connects(closed: list[int]) -> bool:
        kept = is_open.copy()
        kept[closed] = False
        ends = graph.tails[kept], graph.heads[kept]
        matrix = sparse.coo_array((np.ones(kept.sum()), ends), (graph.num_vertices,) * 2)
        return target in breadth_first_order(matrix, source, graph.directed, False)

    assert connects(answer.edges) and not connects([*answer.edges, via])
    assert np.isclose(answer.cost, graph.weights[answer.edges].sum())


def solve(client: Client, case: Case, limit: float) -> Outcome:
    roads = client.upload(case.graph)
    seconds, answer = timed(lambda: roads.divert(*case[1:4], time_limit=limit))
    check_valid(*case[:4], answer)
    assert answer.lower_bound <= case.best_known
    assert not case.is_proven or answer.cost >= case.best_known
    return Outcome(answer.cost, answer.lower_bound, seconds)


def plain_program(
    tails: np.ndarray, heads: np.ndarray, source: int, target: int, via: int
) -> Outcome:
    """A side for each vertex, a closure for each edge, and a unit flow within each side."""
    n, m = int(max(tails.max(), heads.max())) + 1, len(tails)
    vertex, edge = sparse.eye_array(n, format="csr"), sparse.eye_array(m)
    leaves, enters = vertex[np.r_[tails, heads]].T, vertex[np.r_[heads, tails]].T
    across = vertex[tails] - vertex[heads]
    at_via, at_source, at_target = np.zeros((3, n))
    at_via[[tails[via], heads[via]]] = at_source[source] = at_target[target] = 1
    net, via_side = enters - leaves, sparse.diags_array(at_via)
    rows = [
        ([across, -edge, None, None], np.full(m, -np.inf), np.zeros(m)),
        ([-across, -edge, None, None], np.full(m, -np.inf), np.zeros(m)),
        ([via_side, None, net, None], at_via - at_source, at_via - at_source),
        ([via_side, None, None, net], at_target, at_target),
        ([vertex, None, enters, None], np.zeros(n), np.ones(n)),
        ([vertex, None, None, -enters], np.zeros(n), np.ones(n)),
        ([sparse.csr_array([at_via]), None, None, None], [1], [1]),
    ]
    blocks, least, most = zip(*rows, strict=True)
    matrix = sparse.block_array(blocks)
    cost = np.r_[np.zeros(n), np.arange(m) != via, np.zeros(4 * m)]
    seconds, result = timed(
        lambda: milp(
            cost,
            integrality=np.arange(len(cost)) < n + m,
            bounds=Bounds(np.r_[at_target, np.zeros(5 * m)], np.r_[1 - at_source, np.ones(5 * m)]),
            constraints=LinearConstraint(matrix, np.concatenate(least), np.concatenate(most)),
            options={"time_limit": PROGRAM_SECONDS, "mip_rel_gap": 0},
        )
    )
    found = np.inf if result.x is None else round(result.fun)
    return Outcome(found, np.ceil(max(result.get("mip_dual_bound") or 0, 0) - 1e-6), seconds)


def report_cases(title: str, cases: list[Case], outcomes: list[Outcome], **target: int) -> None:
    pairs = list(zip(cases, outcomes, strict=True))
    answered = [outcome for outcome in outcomes if outcome.cost < np.inf]
    report(
        f"{title}: cases at or below the best known",
        sum(outcome.cost <= case.best_known for case, outcome in pairs),
        f"of {len(cases)}; {len(answered)} have an answer, and "
        f"{sum(outcome.cost < case.best_known for case, outcome in pairs)} a better one",
        **target,
    )
    gaps = [1 - outcome.bound / outcome.cost for outcome in outcomes]
    seconds = [outcome.seconds for outcome in outcomes]
    report(
        f"{title}: cases proven",
        sum(outcome.is_proven for outcome in outcomes),
        f"mean gap {statistics.mean(gaps):.1%}; median time {duration(statistics.median(seconds))}"
        f", longest {duration(max(seconds))}",
    )


def compare_with_program(cases: list[Case], ours: list[Outcome]) -> None:
    columns = zip(*((c.graph.tails, c.graph.heads, *c[1:4]) for c in cases), strict=True)
    with ProcessPoolExecutor(CORES, multiprocessing.get_context("spawn")) as pool:
        theirs = list(pool.map(plain_program, *columns))
    report_cases(f"Plain integer program, {PROGRAM_SECONDS} s each", cases, theirs)
    pairs = list(zip(ours, theirs, strict=True))
    assert all(one.bound <= other.cost and other.bound <= one.cost for one, other in pairs)
    both = [
        other.seconds / one.seconds for one, other in pairs if one.is_proven and other.is_proven
    ]
    if both:
        detail = f"median of the {len(both)} cases that both prove"
        report("Time to a proof, plain program ÷ oddpath", statistics.median(both), detail)
    ratios = [other.cost / one.cost for one, other in pairs if other.cost < np.inf]
    if ratios:
        detail = f"median of the {len(ratios)} cases that it answers; least {min(ratios):.3g}"
        report("Cost, plain program ÷ oddpath", statistics.median(ratios), detail)


def first_answer(roads: RemoteGraph, graph: Graph, question: list[int]) -> float:
    """The seconds until the client holds a valid answer."""
    heard = []

    def listen(answer: Diversion) -> None:
        heard.append((time.perf_counter() - start, answer))

    start = time.perf_counter()
    listen(roads.divert(*question, time_limit=0.5, on_improvement=listen))
    check_valid(graph, *question, heard[0][1])
    return heard[0][0]


def sydney(client: Client) -> None:
    path = data_folder() / "tntp" / "Sydney_net.tntp"
    graph, rng, questions = read_graph(path, directed=False), np.random.default_rng(0), []
    # Questions that have an answer are picked on a twin, so that the graph itself stays unprepared.
    twin = client.upload(read_graph(path, directed=False, weight="unit"))
    junctions = np.setdiff1d(np.arange(graph.num_vertices), graph.zones)
    while len(questions) < 9:
        question = [*rng.choice(junctions, 2, replace=False), rng.integers(graph.num_edges)]
        if twin.divert(*question, time_limit=0).status != Status.INFEASIBLE:
            questions.append(question)
    matrix = scipy_matrix(graph)
    peer, _ = timed(lambda: dijkstra(matrix, indices=questions[0][0]), 15)
    roads = client.upload(graph)
    cold, *warm = (first_answer(roads, graph, question) for question in questions)
    for what, seconds in (("first question", cold), ("later ones", statistics.median(warm))):
        detail = f"{duration(seconds)} against {duration(peer)}"
        report(f"Sydney, first answer ÷ SciPy Dijkstra, {what}", seconds / peer, detail, at_most=50)


def main() -> None:
    cases = road_cases()
    with running_server() as server, Client(server.address) as client:
        ours = [solve(client, case, QUICK_SECONDS) for case in cases]
        report_cases(f"Roads, {QUICK_SECONDS} s each", cases, ours, at_least=29)
        sydney(client)
    compare_with_program(cases, ours)


def proofs() -> None:
    cases = road_cases()
    with running_server() as server, Client(server.address) as client:
        ours = [solve(client, case, PROOF_SECONDS) for case in cases]
    report_cases(f"Roads, {PROOF_SECONDS} s each", cases, ours, at_least=29)
    marked = [one.is_proven for case, one in zip(cases, ours, strict=True) if case.is_proven]
    others = [one.is_proven for case, one in zip(cases, ours, strict=True) if not case.is_proven]
    report("Known optima proven", sum(marked), f"of {len(marked)}", at_least=len(marked))
    report("Other cases proven", sum(others), f"of {len(others)}", at_least=len(others))


if __name__ == "__main__":
    if sys.argv[1:] not in ([], ["proofs"]):
        sys.exit("The only argument is `proofs`.")
    proofs() if sys.argv[1:] else main()
