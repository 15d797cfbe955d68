from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from oddpath_solver.errors import Cancelled, InvalidInput
from oddpath_solver.graph.validation import checked_graph
from oddpath_solver.routing import queries
from oddpath_solver.routing.hierarchy import prepare, prepared, restore, to_arrays
from oddpath_solver.runtime.budget import Budget
from tests.support.routing import check_distances, gathered, grid_edges, scipy_rows


def grid(side, **extras):
    return checked_graph(*grid_edges(side, np.random.default_rng(0)), **extras)


def check_some_distances(graph):
    rng = np.random.default_rng(1)
    sources, targets = rng.integers(graph.num_vertices, size=(2, 12))
    expected = scipy_rows(graph, sources)
    check_distances(gathered(queries.matrix(graph, sources)), expected.ravel())
    pairs = queries.distances(graph, sources, targets)
    assert pairs.method == "hierarchy"
    check_distances(gathered(pairs), expected[np.arange(12), targets])


@pytest.mark.parametrize(
    ("directed", "order", "shortcuts"),
    [
        (False, [1, 2, 3, 4, 0], 0),
        (False, [0, 1, 2, 3, 4], 6),
        (True, [1, 2, 3, 4, 0], 0),
        (True, [0, 1, 2, 3, 4], 4),
    ],
)
def test_the_callers_order_decides_the_shortcuts(directed, order, shortcuts):
    star = checked_graph([1, 2, 0, 0], [0, 0, 3, 4], directed=directed)
    built = prepare(star, order)
    assert (built.num_shortcuts, built.core_size) == (shortcuts, 0)


def test_a_witness_of_equal_length_spares_the_shortcut():
    square = checked_graph([0, 1, 2, 3], [1, 2, 3, 0])
    assert prepare(square, [0, 1, 2, 3]).num_shortcuts == 0


def test_importance_needs_fewer_shortcuts_than_a_random_order():
    graph = grid(30)
    by_importance = prepare(graph)
    at_random = prepare(graph, np.random.default_rng(0).permutation(900))
    assert by_importance.num_shortcuts < 0.75 * at_random.num_shortcuts
    assert by_importance.core_size == 0


def test_a_hierarchy_is_kept_until_an_order_replaces_it():
    graph = grid(40)
    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(lambda _: prepare(graph), range(4))
    assert all(other is first for other in others)
    second = prepare(graph, np.arange(1600))
    assert second is not first and prepare(graph) is second
    check_some_distances(graph)


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ([0, 1, 1], r"order\[2\] is 1, and so is order\[1\]"),
        ([0, 2], "leaves out vertex 1"),
        ([0, 1, 3], r"order\[2\] is 3"),
        ([0.0, 1.5, 2.0], "whole numbers"),
    ],
)
def test_a_bad_order_is_refused_and_loses_nothing(order, message):
    graph = checked_graph([0, 1], [1, 2])
    built = prepare(graph)
    with pytest.raises(InvalidInput, match=message):
        prepare(graph, order)
    assert prepared(graph) is built


@pytest.mark.parametrize("num_vertices", [0, 1, 3])
def test_graphs_without_edges(num_vertices):
    graph = checked_graph([], [], num_vertices=num_vertices)
    built = restore(graph, to_arrays(prepare(graph)))
    assert (built.num_shortcuts, built.core_size) == (0, 0)
    found = gathered(queries.matrix(graph, np.arange(num_vertices)))
    check_distances(found, np.where(np.eye(num_vertices), 0, np.inf).ravel())


def test_progress_rises_to_the_end():
    shares = []
    prepare(grid(120), budget=Budget(lambda stage, done: shares.append(done)))
    assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 1) and len(shares) > 2


def test_a_cancelled_build_keeps_nothing():
    graph, shares = grid(120), []

    def cancel_midway(stage, done):
        shares.append(done)
        if done > 0:
            budget.cancel()

    budget = Budget(cancel_midway)
    with pytest.raises(Cancelled):
        prepare(graph, budget=budget)
    assert prepared(graph) is None and shares[-1] < 1
    prepare(graph)
    check_some_distances(graph)


def test_a_call_that_waits_for_anothers_build_can_be_cancelled():
    graph, impatient = grid(5), Budget()
    impatient.cancel()

    def ask_meanwhile(stage, done):
        with pytest.raises(Cancelled):
            prepare(graph, budget=impatient)

    assert prepare(graph, budget=Budget(ask_meanwhile)) is prepared(graph)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("num_vertices", "num_edges"), [(5000, 40_000), (400, 60_000), (400, 8000)]
)
def test_a_random_graph_keeps_a_core(num_vertices, num_edges, directed):
    rng = np.random.default_rng(0)
    ends = rng.integers(num_vertices, size=(2, num_edges))
    graph = checked_graph(*ends, 1 + rng.random(num_edges), directed=directed)
    built = prepare(graph)
    assert built.core_size > 0 and built.num_shortcuts < 2 * num_edges
    check_some_distances(graph)


@pytest.mark.parametrize("hubs", [1, 2])
def test_hubs_that_are_ordered_first_stay_in_the_core(hubs):
    leaves = np.arange(hubs, 20_000)
    graph = checked_graph(np.repeat(np.arange(hubs), len(leaves)), np.tile(leaves, hubs))
    built = prepare(graph, np.arange(20_000))
    assert built.core_size >= hubs and built.num_shortcuts == 0
    check_some_distances(graph)


def test_shortcuts_nested_as_deep_as_the_graph_unpack():
    count = 50_000
    line = checked_graph(np.arange(count), np.arange(count) + 1, np.zeros(count))
    prepare(line, np.r_[1:count, 0, count])
    assert queries.route(line, count, 0).edges.tolist() == list(range(count))[::-1]


@pytest.mark.parametrize("extras", [{}, {"directed": True}, {"zones": [0, 7, 14]}])
def test_stored_arrays_give_the_same_hierarchy(extras):
    built, fresh = prepare(grid(9, **extras)), grid(9, **extras)
    arrays = {name: np.frombuffer(a.tobytes(), a.dtype) for name, a in to_arrays(built).items()}
    restored = restore(fresh, arrays)
    assert prepared(fresh) is restored
    assert (restored.num_shortcuts, restored.core_size) == (built.num_shortcuts, built.core_size)
    check_some_distances(fresh)


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("start", lambda values: values[1:]),
        ("end", lambda values: values + 1),
        ("first_core", lambda values: values + 1),
        ("up_first_out", lambda values: values[::-1]),
        ("up_head", np.zeros_like),
        ("down_head", lambda values: values.astype(np.int64)),
        ("down_dart", lambda values: np.full_like(values, ~30)),
        ("up_weight", lambda values: values * np.nan),
        ("down_weight", lambda values: None),
    ],
)
def test_arrays_that_do_not_fit_are_refused(name, damage):
    arrays, fresh = to_arrays(prepare(grid(6, directed=True))), grid(6, directed=True)
    with pytest.raises(InvalidInput, match="the stored hierarchy's"):
        restore(fresh, arrays | {name: damage(arrays[name])})
    assert prepared(fresh) is None
