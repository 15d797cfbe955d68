"""The one union-find, over an array in which a root is its own parent.

A caller joins two sets by pointing one root at the other, so it decides which root survives.
"""

from oddpath_solver.arrays import Ids
from oddpath_solver.runtime.jit import step


@step
def find(parent: Ids, member: int) -> int:
    """The root of the member's set, halving the path on the way."""
    while parent[member] != member:
        parent[member] = parent[parent[member]]
        member = parent[member]
    return member
