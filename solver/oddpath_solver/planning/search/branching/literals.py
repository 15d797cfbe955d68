"""Statements about a plan, each as one integer.

The variables are the nodes and then the sites. A literal says that a node is on a side, that a
site is chosen, or that it is not.
"""

from typing import Any

import numpy as np

from oddpath_solver.arrays import Ids
from oddpath_solver.runtime.jit import step

UNCHOSEN, CHOSEN = 0, 1
"""The values of a site."""

FREE = 2
"""Neither value, or neither side."""


@step
def literal_of(variable: int, value: int) -> int:
    return 2 * variable + value


@step
def variable_of(literal: int) -> int:
    return literal >> 1


@step
def value_of(literal: int) -> int:
    return literal & 1


@step
def negation(literal: int) -> int:
    return literal ^ 1


def literals_of(variables: Any, values: Any) -> Ids:
    """`literal_of` for arrays, outside the kernel."""
    return (2 * np.asarray(variables, np.int32) + values).astype(np.int32)
