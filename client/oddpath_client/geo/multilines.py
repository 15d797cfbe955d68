"""One line from the parts of a multiple line, for an edge that has to be drawn with one."""

from collections import deque
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from oddpath_client.graph.checks import Reals

# Sorting takes time by the square of the number of parts. With more, they stay in their order.
_MOST_SORTED = 500


def merged_line(parts: Sequence[Reals]) -> tuple[Reals, Reals]:
    """The parts end to end, in whatever order and direction they fit best, and the gaps.

    Each gap is a pair of points, between which the line jumps from one part to the next.

    >>> line, gaps = merged_line(np.array([[[0, 0], [1, 0]], [[5, 0], [2, 0]], [[1, 0], [2, 0]]]))
    >>> line[:, 0].tolist(), len(gaps)
    ([0, 1, 2, 5], 0)
    """
    if len(parts) < 2:
        return parts[0] if len(parts) else np.empty((0, 2)), np.empty((0, 2, 2))
    joints = _joints(parts)
    if len(parts) <= _MOST_SORTED and (joints[:, 0] != joints[:, 1]).any():
        parts = _in_order(parts)
        joints = _joints(parts)
    touch = (joints[:, 0].round(9) == joints[:, 1].round(9)).all(axis=1)
    rest = (part[int(touches) :] for part, touches in zip(parts[1:], touch, strict=True))
    return np.concatenate([parts[0], *rest]), joints[~touch]


def _joints(parts: Sequence[Reals]) -> Reals:
    return np.array([(before[-1], after[0]) for before, after in pairwise(parts)])


def _in_order(parts: Sequence[Reals]) -> list[Reals]:
    """Grow a chain at both ends, always by the nearest part. Most parts keep their direction."""
    free = np.array([[complex(*part[0]), complex(*part[-1])] for part in parts])
    tips, chain, turned = free[0].copy(), deque([parts[0]]), 0
    free[0] = np.inf
    for _ in parts[1:]:
        with np.errstate(all="ignore"):
            gaps = np.abs(free - tips[:, None, None]).clip(max=1e300)
        gaps[:, np.isinf(free)] = np.inf
        tip, at, end = np.unravel_index(gaps.argmin(), gaps.shape)
        part = parts[at][::-1] if tip == end else parts[at]
        (chain.append if tip else chain.appendleft)(part)
        tips[tip], free[at], turned = free[at, 1 - end], np.inf, turned + int(tip == end)
    return [part[::-1] for part in reversed(chain)] if 2 * turned > len(parts) else list(chain)
