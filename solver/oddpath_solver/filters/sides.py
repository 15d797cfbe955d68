"""The sides of one block: those that matter to it, with roads that bend round it in several."""

import numpy as np

from oddpath_solver.arrays import Reals
from oddpath_solver.filters.network import Mask

SHORTCUT = 0.9
"""A route through the block that is under this share of the way along the main roads is a short
cut. Up to 1, a slight curve in a road would turn each street beside it into one."""


def without_spare_sides(sides: Mask) -> Mask:
    """Leaves out each side whose entrances all have some one other side. The largest is first."""
    sides = sides[np.argsort(-sides.sum(axis=1), kind="stable")]
    counts = sides.astype(np.float32)
    is_within = counts @ (1 - counts).T == 0
    return sides[sides.any(axis=1) & ~np.tril(is_within, -1).any(axis=1)]


def split_at_bends(sides: Mask, through: Reals, around: Reals) -> Mask:
    """Split each side into stretches within which the block offers no short cut.

    `through` and `around` have the distances between entrances, by the block and by the main roads.
    Each stretch is as long as it can be, so neighbours overlap, as roads do at a corner.
    """
    is_shortcut = through < SHORTCUT * around
    stretches = []
    for side in sides:
        clashes = is_shortcut & side & side[:, None]
        if not clashes.any():
            stretches.append(side)
            continue
        left = side.copy()
        while left.any():
            # An entrance with many short cuts lies at an end of the road.
            first = int(np.argmax(np.where(left, clashes.sum(axis=1), -1)))
            stretch = side & ~clashes[first]
            for entrance in np.argsort(around[first], kind="stable"):
                if stretch[entrance]:
                    stretch &= ~clashes[entrance]
            stretches.append(stretch)
            left &= ~stretch
    return np.array(stretches, np.bool_).reshape(-1, sides.shape[1])
