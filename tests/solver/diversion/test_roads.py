"""Diversion on real road networks."""

import csv

import numpy as np

from oddpath_client import read_graph
from oddpath_solver.diversion.solve import divert
from oddpath_solver.graph.validation import checked_graph
from oddpath_solver.results import Status
from oddpath_solver.runtime.budget import Budget
from tests.support.checkers import check_optimum


def for_solver(graph):
    return checked_graph(
        graph.tails,
        graph.heads,
        graph.weights,
        num_vertices=graph.num_vertices,
        directed=graph.directed,
        coordinates=graph.coordinates,
    )


def test_every_known_optimum_is_proven(data):
    rows = csv.DictReader((data / "roads/diversions.csv").read_text().splitlines())
    proven = [row for row in rows if row["proven_optimal"] == "yes"]
    assert proven
    for row in proven:
        graph = read_graph(data / f"roads/{row['network']}.edges.csv")
        columns = ("source", "target", "via_from", "via_to")
        source, target, *ends = (graph.vertex(row[column]) for column in columns)
        via = int(np.argmax(np.isin(graph.tails, ends) & np.isin(graph.heads, ends)))
        answer = divert(for_solver(graph), source, target, via, time_limit=60)
        check_optimum(answer, int(row["fewest_closures_known"]))


def first_answer(graph, *question):
    budget = Budget()
    return divert(
        graph, *question, time_limit=20, on_improvement=lambda _: budget.cancel(), budget=budget
    )


def test_one_way_streets_leave_no_question_unknown(data):
    graph = for_solver(read_graph(data / "osm/andorra.osm.pbf"))
    rng, answers = np.random.default_rng(0), []
    for _ in range(60):
        source, target = rng.choice(graph.num_vertices, 2, replace=False).tolist()
        via = int(rng.integers(graph.num_edges))
        answers.append(first_answer(graph, source, target, via))
    assert Status.UNKNOWN not in {answer.status for answer in answers}
    assert "route branching" in {answer.method for answer in answers}
