"""What a file says of its edges as the links of a traffic model. It is never sent as it is."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Quantity = Literal["time", "length", "toll", "capacity", "lanes", "b", "power", "speed_limit"]

_ADDED_UP = ("time", "length", "toll")
"""The quantities that the pieces of an edge share. They each have the whole of the others."""


@dataclass(frozen=True, eq=False)
class LinkColumns:
    """Only traffic questions need these, so only they hear of any fault or doubt in them."""

    values: Mapping[Quantity, Reals]
    """A row for each edge: the value from tail to head, and back. NaN where the file has none."""
    origins: Mapping[Quantity, str]
    """Where each came from, in words for a report."""
    seconds_per_unit: float | None = None
    """Of "time", if that is known."""
    faults: Mapping[Quantity, str] = field(default_factory=dict)
    """The error for each column that could not be read."""
    warnings: tuple[str, ...] = ()
    """Doubts about "time"."""

    def take(
        self, edges: NDArray[Any], backwards: NDArray[np.bool_] | bool = False
    ) -> "LinkColumns":
        """Those of `edges`, some or all of them turned round."""
        turned = np.reshape(backwards, (-1, 1))
        values = {
            name: np.where(turned, column[edges, ::-1], column[edges])
            for name, column in self.values.items()
        }
        return replace(self, values=values)

    def divided(self, edges: NDArray[Any], shares: Any) -> "LinkColumns":
        """With each of `edges` cut down to a share of its length."""
        values = dict(self.values)
        for name in filter(_ADDED_UP.__contains__, self.values):
            values[name] = values[name].copy()
            values[name][edges] *= np.reshape(shares, (-1, 1))
        return replace(self, values=values)
