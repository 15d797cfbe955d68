"""Costs and bounds that stay true in floating point."""

import math

import numpy as np

from oddpath_solver.arrays import Flags, Reals
from oddpath_solver.graph import Graph
from oddpath_solver.runtime.jit import kernel

ROUNDING = 1e-11
"""The share of a bound that its rounding errors stay within."""


def has_whole_weights(graph: Graph) -> bool:
    return graph.derived(
        "whole weights", lambda: np.array_equal(graph.weights, np.rint(graph.weights))
    )


def proven(graph: Graph, bound: float, cost: float) -> float:
    """The bound, made safe against rounding, and whole if the weights are.

    It is the cost itself if they agree but for the last digits.
    """
    if bound >= cost * (1 - ROUNDING / 100):
        return cost
    bound = max(0.0, bound * (1 - ROUNDING))
    return float(math.ceil(bound)) if has_whole_weights(graph) else bound


@kernel
def weigh(weights: Reals, uses: Flags) -> float:
    """The walk's cost. The rounding errors are summed too, to get the last digit right."""
    total = error = 0.0
    for edge in range(len(weights)):
        term = weights[edge] * uses[edge]
        rounded = total + term
        error += (max(total, term) - rounded) + min(total, term)
        total = rounded
    return total + error
