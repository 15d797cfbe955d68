"""The answers of an assignment, as traffic.proto defines them."""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Reals

_NOTICEABLE = 1e-3
"""A trip is longer or shorter if its time changes by more than this share. Congestion passes some
change on to nearly every trip."""


class Assignment(NamedTuple):
    flows: Reals
    back_flows: Reals
    """Empty if no edge can be travelled from head to tail."""
    times: Reals
    back_times: Reals
    pair_times: Reals
    relative_gap: float
    converged: bool
    rounds: int
    objective: float
    total_time: float


class Harm(NamedTuple):
    trips: float
    trips_cut_off: float
    trips_longer: float
    trips_shorter: float
    time_before: float
    delay: float
    typical_added: float
    worst_added: float
    worst_pair: int | None
    relative_gap: float
    converged: bool


def harm_between(trips: Reals, before: Reals, after: Reals, gap: float, converged: bool) -> Harm:
    """`before` and `after` have each pair's time, which is infinite if it has no route."""
    had_route = (before < np.inf) & (trips > 0)
    kept = np.flatnonzero(had_route & (after < np.inf))
    count, old = trips[kept], before[kept]
    added = after[kept] - old
    longer = np.flatnonzero(added > _NOTICEABLE * old)
    longer = longer[np.argsort(added[longer], kind="stable")]
    typical, worst, worst_pair = 0.0, 0.0, None
    if len(longer):
        so_far = np.cumsum(count[longer])
        typical = float(added[longer[np.searchsorted(so_far, so_far[-1] / 2)]])
        worst, worst_pair = float(added[longer[-1]]), int(kept[longer[-1]])
    return Harm(
        float(trips[had_route].sum()),
        float(trips[had_route & (after == np.inf)].sum()),
        float(count[longer].sum()),
        float(count[added < -_NOTICEABLE * old].sum()),
        float((count * old).sum()),
        float((count * added).sum()),
        typical,
        worst,
        worst_pair,
        gap,
        converged,
    )
