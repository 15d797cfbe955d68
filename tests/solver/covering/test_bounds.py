"""Each lower bound for large blocks, tried on small ones against the optimum for all ends."""

import math
import random

import numpy as np
import pytest

from oddpath_solver.covering.bounds.parity_bound import parity_bound
from oddpath_solver.covering.bounds.tree_bound import relax
from oddpath_solver.covering.core import large_blocks
from oddpath_solver.covering.terms import Terms
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock
from tests.solver import solver_graph
from tests.support.covering import covering_costs, random_block
from tests.support.graphs import seeds


def by_tree(large, clock=None):
    anywhere = Terms(np.ones(1, np.uint8), np.zeros((2, len(large.vertices))))
    return relax(large, anywhere, clock or Clock(math.inf), Budget())[0].bound


def by_parity(large):
    return parity_bound(large.core)


@pytest.mark.parametrize(("find", "cases", "least"), [(by_tree, 60, 0.9), (by_parity, 400, 0.6)])
def test_the_bound_is_true_for_all_ends_and_not_far_off(find, cases, least):
    shares = []
    for seed in seeds(cases):
        rng = random.Random(seed)
        plain = random_block(rng, rng.randint(5, 9), rng.choice([1, 1, 2, 3, 6]))
        large = large_blocks(solver_graph(plain), np.zeros(1, np.int32))
        costs = covering_costs(plain)[np.ix_(large.vertices, large.vertices)]
        bound = find(large)
        claimed = bound.base + bound.penalties + bound.penalties[:, None]
        np.fill_diagonal(claimed, bound.closed)
        assert (claimed <= costs + 1e-12 * costs.max() + 1e-15).all(), seed
        if costs.min() > 0:
            shares.append(max(claimed.min() / costs.min(), claimed[0, 0] / costs[0, 0]))
    assert np.mean(shares) >= least


def test_a_slow_first_round_does_not_end_the_ascent():
    class HeldUp(Clock):
        """A third of the time passes during the first round, and none after."""

        looks = 0

        def elapsed(self):
            self.looks += 1
            return self.seconds / 3 if self.looks > 1 else 0.0

    plain = random_block(random.Random(3), 200, 150)
    large = large_blocks(solver_graph(plain), np.zeros(1, np.int32))
    one_round, held_up, ample = (
        by_tree(large, clock).closed[0] for clock in (Clock(0), HeldUp(1), Clock(math.inf))
    )
    assert held_up - one_round > 0.7 * (ample - one_round) > 0
