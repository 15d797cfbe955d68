"""What makes a graph a road network: streets, closure costs, access and turn bans."""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Ids, Reals, no_ids

OPEN, DESTINATION, PASSABLE = 0, 1, 2
"""The values of `Roads.access`, as `Access` in graph.proto defines them."""


class Roads(NamedTuple):
    """The road columns, as `Graph` in graph.proto defines them. An empty one has its default."""

    streets: Ids = no_ids()
    closure_costs: Reals = np.empty(0)
    access: Ids = no_ids()
    turn_ban_sizes: Ids = no_ids()
    turn_ban_edges: Ids = no_ids()

    @property
    def filled(self) -> dict[str, Ids | Reals]:
        """The columns that are not empty, by name."""
        return {name: column for name, column in self._asdict().items() if len(column)}
