"""The places where checkpoints may stand, as the search takes them.

The checkpoints are *choices*, each of one *site* among several. Those that are simply given form a
choice with a single site. The last choice is that of the *gates*, which takes any number of its
sites up to a limit.

The bound may not count what a checkpoint would save. So a street of a site that is not ruled out
costs the flow only its *share*. For a choice of one site that is nothing. The gates' sites are too
many for that: their shares add up to at most a `credit`, which the bound then gives back for each
gate. This is a Lagrangian relaxation of the limit on their number.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_solver.arrays import NONE, Ids, Reals, no_ids

_ONE_WAY_RELUCTANCE = 1e5
"""A gate for both directions mends a cut at no cost, and is tried before any node is moved. A
one-way gate seldom does, and is tried after them all."""

Choices = Sequence[Sequence[Ids]]
"""For each choice, the streets of each of its sites."""


class GateSites(NamedTuple):
    """The sites that the search may choose from, the most promising first."""

    most: int = 0
    streets: Ids = np.empty((0, 2), np.int32)
    """A row for each site. The second street is NONE, unless the road is divided."""
    road_rank: Ids = no_ids()
    """For each site, its road's class, which is lower for a better road."""
    detour: Reals = np.empty(0)
    """For each site, the share of the others that are less out of the way."""
    is_one_way: NDArray[np.bool_] = np.empty(0, np.bool_)

    def only(self, kept: NDArray[np.bool_]) -> "GateSites":
        return GateSites(self.most, *(column[kept] for column in self[1:]))  # type: ignore[arg-type]


class Sites(NamedTuple):
    """An *entry* is one street of one site."""

    most: Ids
    first_site: Ids
    """For each choice, and one more."""
    choice: Ids
    first_street: Ids
    """For each site its first entry, and one more."""
    street: Ids
    site: Ids
    share: Reals
    first_entry: Ids
    next_entry: Ids
    """With `first_entry`, a list of each street's entries."""
    credit: float
    price: Reals
    """For each site, what choosing it adds to the cost. It serves to break ties."""
    saving: Reals
    """For each site, its shares less its price."""
    reluctance: Reals
    """For each site, how late it is tried as a gate when it lies on the cut, in moves."""
    detour: Reals
    """As in `GateSites`."""

    @property
    def gates(self) -> Ids:
        return np.arange(self.first_site[-2], self.first_site[-1], dtype=np.int32)

    def streets_of(self, sites: Ids) -> Ids:
        """Each once, in the sites' order."""
        first = self.first_street
        streets = np.concatenate([self.street[first[at] : first[at + 1]] for at in sites])
        return streets[np.sort(np.unique(streets, return_index=True)[1])]

    def with_costs(self, cost: Reals) -> "Sites":
        """With the shares for these costs of the streets, and no prices."""
        is_gate = self.site >= self.first_site[-2]
        credit = _credit(cost[self.street[is_gate]])
        share = np.where(is_gate, np.minimum(cost[self.street], credit), 0.0)
        total = np.bincount(self.site, share, len(self.choice)).astype(np.float64)
        share *= (credit / np.maximum(total, credit))[self.site]
        price, saving = np.zeros(len(total)), np.minimum(total, credit)
        return self._replace(share=share, credit=credit, price=price, saving=saving)

    def with_most_gates(self, most: int) -> "Sites":
        """Without gates, their streets get no discount."""
        share = self.share if most else np.where(self.site < self.first_site[-2], 0.0, np.inf)
        last = np.int32(min(most, len(self.gates)))
        return self._replace(most=np.append(self.most[:-1], last), share=share)

    def with_prices(self, price: Reals) -> "Sites":
        return self._replace(price=price, saving=self.saving + self.price - price)


def list_sites(choices: Choices, gates: GateSites, cost: Reals) -> Sites:
    named = [site for choice in choices for site in choice]
    is_there = gates.streets != NONE
    street = np.concatenate([*named, gates.streets[is_there]])
    sizes = np.r_[np.array([len(site) for site in named], np.int64), is_there.sum(axis=1)]
    site = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    counts = [*map(len, choices), len(gates.streets)]

    order = np.argsort(street, kind="stable").astype(np.int32)
    repeats = np.flatnonzero(np.diff(street[order]) == 0)
    first_entry, next_entry = np.full(len(cost), NONE, np.int32), np.full_like(street, NONE)
    first_entry[street[order[::-1]]], next_entry[order[repeats]] = order[::-1], order[repeats + 1]
    reluctance = gates.road_rank + gates.detour - 100 * is_there.sum(axis=1)
    reluctance += _ONE_WAY_RELUCTANCE * gates.is_one_way
    unset, of_named = np.empty(0), np.zeros(len(named))
    return Sites(
        most=np.array([1] * len(choices) + [min(gates.most, len(gates.streets))], np.int32),
        first_site=offsets(counts),
        choice=np.repeat(np.arange(len(counts), dtype=np.int32), counts),
        first_street=offsets(sizes),
        street=street,
        site=site,
        share=unset,
        first_entry=first_entry,
        next_entry=next_entry,
        credit=0.0,
        price=unset,
        saving=unset,
        reluctance=np.r_[of_named, reluctance],
        detour=np.r_[of_named, gates.detour],
    ).with_costs(cost)


def _credit(costs: Reals) -> float:
    """Any positive number gives a true bound. It is closest at the cost of the cheapest gate."""
    paid = costs[(costs > 0) & (costs < np.inf)]
    return float(np.quantile(paid, 0.75, method="lower")) if len(paid) else 1.0


def offsets(sizes: Sequence[int] | Ids) -> Ids:
    return np.append(np.int32(0), np.cumsum(sizes, dtype=np.int32))
