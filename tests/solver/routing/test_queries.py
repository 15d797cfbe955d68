import pickle

import numpy as np
import pytest

from oddpath_solver.errors import Cancelled, InvalidInput
from oddpath_solver.graph.validation import checked_graph
from oddpath_solver.routing import queries
from oddpath_solver.routing.hierarchy import prepare, prepared
from oddpath_solver.runtime.budget import Budget
from tests.support.routing import check_distances, gathered, grid_edges, scipy_rows

each_method = pytest.mark.parametrize("method", queries.METHODS)


@pytest.fixture
def town():
    return checked_graph(*grid_edges(30, np.random.default_rng(0)), zones=[0, 31, 465])


def random_pairs(graph, count):
    return np.random.default_rng(1).integers(graph.num_vertices, size=(2, count))


def test_a_hierarchy_is_used_once_it_exists(town):
    def methods():
        return [
            queries.route(town, 1, 2).method,
            queries.distances(town, [1, 2], [3, 4]).method,
            queries.distances(town, [1, 1, 1], [2, 3, 4]).method,
            queries.matrix(town, [1, 2]).method,
        ]

    assert methods() == ["dijkstra", "bidirectional", "dijkstra", "dijkstra"]
    assert prepared(town) is None
    prepare(town)
    assert methods() == ["hierarchy"] * 4


def test_a_large_batch_builds_the_hierarchy_and_keeps_its_tables(town):
    sources, targets = random_pairs(town, 40_000)
    found = queries.distances(town, sources, targets)
    assert found.method == "hierarchy"
    check_distances(gathered(found), scipy_rows(town, np.arange(900))[sources, targets])
    assert prepared(town).transit_nodes_for(town, 1, Budget()) is not None


@each_method
def test_a_zone_is_an_end_but_no_way_through(method):
    graph = checked_graph([0, 1, 0, 1], [1, 2, 2, 3], [1, 1, 5, 1], zones=[1])
    assert queries.route(graph, 0, 2, method=method).edges == [2]
    found = gathered(queries.matrix(graph, [0, 1], method=method))
    assert found.tolist() == [0, 1, 5, np.inf, 1, 0, 1, 1]


@each_method
def test_nothing_asked_gives_nothing(town, method):
    assert not list(queries.distances(town, [], [], method=method).chunks)
    assert not list(queries.matrix(town, [], method=method).chunks)
    assert not list(queries.matrix(town, [1], [], method=method).chunks)


@each_method
def test_tasks_can_run_in_another_process(town, method):
    elsewhere, counts = pickle.loads(pickle.dumps(town)), []

    def runner(graph, work, tasks, budget):
        sent = [pickle.dumps((work, task)) for task in tasks]
        counts.append(len(sent))
        for work, task in map(pickle.loads, sent):
            yield work(elsewhere, task, Budget())

    sources, targets = random_pairs(town, 1200)
    expected = scipy_rows(town, sources)
    pairs = queries.distances(town, sources, targets, method=method, runner=runner)
    check_distances(gathered(pairs), expected[np.arange(1200), targets])
    matrix = queries.matrix(town, sources, targets[:3], method=method, runner=runner)
    check_distances(gathered(matrix), expected[:, targets[:3]].ravel())
    assert min(counts) > 1


@pytest.mark.parametrize("method", ["dijkstra", "hierarchy"])
def test_a_long_row_comes_in_chunks(method):
    count = queries.MAX_CHUNK + 10
    line = checked_graph(np.arange(count - 1), np.arange(1, count))
    chunks = list(queries.matrix(line, [0], method=method).chunks)
    assert [len(chunk) for chunk in chunks] == [queries.MAX_CHUNK, 10]
    assert np.array_equal(np.concatenate(chunks), np.arange(count))


def test_a_matrix_keeps_to_its_hierarchy_when_another_replaces_it(town):
    def runner(graph, work, tasks, budget):
        for task in tasks:
            yield work(graph, task, budget)
            prepare(graph, np.arange(900))

    sources, targets = random_pairs(town, 1200)
    found = queries.matrix(town, sources, targets[:5], method="hierarchy", runner=runner)
    check_distances(gathered(found), scipy_rows(town, sources)[:, targets[:5]].ravel())


@each_method
def test_progress_rises_to_the_end(town, method):
    reports = []
    budget = Budget(lambda *report: reports.append(report))
    gathered(queries.distances(town, *random_pairs(town, 2000), method=method, budget=budget))
    shares = [done for stage, done in reports if stage == "finding distances"]
    assert shares == sorted(shares) and shares[0] < shares[-1] == 1


@each_method
@pytest.mark.parametrize("query", [queries.distances, queries.matrix])
def test_a_cancelled_batch_stops_and_spoils_nothing(town, query, method):
    sources, targets = random_pairs(town, 3000)
    budget = Budget()
    chunks = query(town, sources, targets, method=method, budget=budget).chunks
    next(chunks)
    budget.cancel()
    with pytest.raises(Cancelled):
        next(chunks)
    with pytest.raises(Cancelled):
        queries.route(town, 1, 899, method=method, budget=budget)
    again = queries.distances(town, sources[:50], targets[:50], method=method)
    check_distances(gathered(again), scipy_rows(town, sources[:50])[np.arange(50), targets[:50]])


def test_tables_that_were_cancelled_are_built_again(town):
    built, budget = prepare(town), Budget()
    budget.cancel()
    with pytest.raises(Cancelled):
        built.transit_nodes_for(town, 10**6, budget)
    assert built.transit_nodes_for(town, 1, Budget()) is None
    assert built.transit_nodes_for(town, 10**6, Budget()) is not None


@pytest.mark.parametrize(
    ("query", "arguments", "method", "message"),
    [
        (queries.route, (0, 900), "hierarchy", "target is 900"),
        (queries.route, (-1, 0), "bidirectional", "source is -1"),
        (queries.route, (0, 1), "astar", "one of dijkstra, bidirectional, hierarchy"),
        (queries.distances, ([0, 1], [2]), None, "targets has 1 entries, but sources has 2"),
        (queries.distances, ([0, 2**32], [1, 2]), None, r"sources\[1\] is 4294967296"),
        (queries.matrix, ([0], [1, -1]), "hierarchy", r"targets\[1\] is -1"),
    ],
)
def test_bad_arguments_are_refused_before_any_work(town, query, arguments, method, message):
    with pytest.raises(InvalidInput, match=message):
        query(town, *arguments, method=method)
    assert prepared(town) is None
