"""The volume-delay function: a link's time is `free * (1 + b * (flow / capacity) ** power)`.

A *link* is one direction of an edge. Of `m` edges, link `e` runs from the tail of edge `e` to its
head, and link `m + e` back. So a directed graph's links lie together in memory.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Reals
from oddpath_solver.runtime.jit import kernel, step

_LEAST_LOAD = 1e-9
"""Slopes are taken at no less than this share of capacity. At 0, a power below 1 has none."""


class Curves(NamedTuple):
    """For each link, `time = base + rise * (flow * per_capacity) ** power`."""

    base: Reals
    rise: Reals
    """0 for a link whose time does not depend on its flow."""
    per_capacity: Reals
    power: Reals

    @property
    def congests(self) -> bool:
        return bool(self.rise.any())

    def integral(self, flow: Reals) -> Reals:
        """Of each link's time, from no flow to `flow`."""
        load = (flow * self.per_capacity) ** self.power
        return flow * (self.base + self.rise * load / (self.power + 1))


class Loads(NamedTuple):
    """The state of each link."""

    flow: Reals
    delay: Reals
    """Its time, less `Curves.base`."""
    slope: Reals
    """The derivative of its time by its flow."""


def loaded(curves: Curves, flow: Reals) -> Loads:
    loads = Loads(flow, np.zeros(len(flow)), np.zeros(len(flow)))
    _set_flows(curves, loads)
    return loads


@kernel
def _set_flows(curves: Curves, loads: Loads) -> None:
    for link in range(len(loads.flow)):
        set_flow(curves, loads, link, loads.flow[link])


@step
def set_flow(curves: Curves, loads: Loads, link: int, flow: float) -> None:
    loads.flow[link] = flow
    rise, power = curves.rise[link], curves.power[link]
    if rise > 0:
        load = max(flow * curves.per_capacity[link], 0.0)
        # Most networks use 4, for which a general power would take half of the time.
        if power == 4:
            lower = load * load * load
        else:
            lower = max(load, _LEAST_LOAD) ** (power - 1)
        loads.delay[link] = rise * lower * load
        if load < _LEAST_LOAD and power != 4:
            loads.delay[link] = rise * load**power
        loads.slope[link] = rise * lower * power * curves.per_capacity[link]
