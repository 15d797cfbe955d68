"""What makes a graph a road network: the columns that `oddpath_wire.roads` lists."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oddpath_client.errors import InvalidInputError
from oddpath_client.graph import checks
from oddpath_client.graph.checks import Ids
from oddpath_wire.roads import ATTRIBUTES, REAL, ROAD_COLUMNS, Access, RoadClass, RoadForm

__all__ = ["Access", "RoadClass", "RoadForm", "Roads", "checked_roads"]


@dataclass(frozen=True, eq=False)
class Roads:
    """The road columns of a graph. Each may be left empty. In a `Graph` they are arrays.

    Args:
        streets: for each edge, the number of its street, below the number of edges. A street runs
            from junction to junction in both its directions, and one barrier closes it. By default
            each edge is a street.
        closure_costs: for each edge, the cost of a barrier on it. By default 1.
        access: for each edge, an `Access`. By default all are open.
        turn_ban_sizes: the number of edges in each turn ban. `with_turn_bans` fills this.
        turn_ban_edges: the edges of one ban after another, each in travel order.
        road_classes: for each edge, a `RoadClass`. By default unknown.
        road_forms: for each edge, its `RoadForm` flags. By default none.

    >>> Roads().with_turn_bans([(0, 1), (2, 3, 4)]).turn_bans
    [[0, 1], [2, 3, 4]]
    """

    streets: Any = ()
    closure_costs: Any = ()
    access: Any = ()
    turn_ban_sizes: Any = ()
    turn_ban_edges: Any = ()
    road_classes: Any = ()
    road_forms: Any = ()

    @property
    def filled(self) -> dict[str, NDArray[Any]]:
        """The columns that are not empty, by name."""
        columns = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: column for name, column in columns.items() if len(column)}

    def attributes(self, edges: NDArray[Any]) -> dict[str, NDArray[Any]]:
        """The values that `edges` have in each filled column but the streets and turn bans."""
        return {name: column[edges] for name, column in self.filled.items() if name in ATTRIBUTES}

    @property
    def turn_bans(self) -> list[list[int]]:
        """Each ban's edges. No legal route takes them all one after another."""
        if not len(self.turn_ban_sizes):
            return []
        ends = np.cumsum(self.turn_ban_sizes)[:-1]
        return [ban.tolist() for ban in np.split(np.asarray(self.turn_ban_edges), ends)]

    def with_turn_bans(self, bans: Iterable[Sequence[int]]) -> "Roads":
        """These columns with `bans`, each a list of edges in travel order, as their turn bans."""
        listed = list(bans)
        return replace(
            self,
            turn_ban_sizes=np.array([len(ban) for ban in listed], np.int32),
            turn_ban_edges=np.array(list(chain.from_iterable(listed))),
        )


def checked_roads(roads: Roads | None, tails: Ids, heads: Ids, directed: bool) -> Roads:
    """`roads` as arrays that fit the graph, or else an `InvalidInputError`."""
    if not isinstance(roads, Roads | None):
        raise InvalidInputError(f"roads is a {type(roads).__name__}, not a Roads", "roads")
    roads, count = roads or Roads(), len(tails)
    columns: dict[str, NDArray[Any]] = {}
    for name, column in ROAD_COLUMNS.items():
        values = getattr(roads, name)
        if column.dtype == REAL:
            columns[name] = checks.checked_costs(name, values)
        else:
            columns[name] = checks.checked_ids(name, values, column.limit or count, column.things)
        if len(columns[name]) and (name in ATTRIBUTES or name == "streets"):
            checks.check_length(name, len(columns[name]), count, "edges")
    checked = Roads(**columns)
    _check_turn_bans(checked.turn_ban_sizes, checked.turn_ban_edges, tails, heads, directed)
    return checked


def _check_turn_bans(sizes: Ids, edges: Ids, tails: Ids, heads: Ids, directed: bool) -> None:
    ends = np.cumsum(sizes, dtype=np.int64)
    checks.check_length("turn_ban_edges", len(edges), int(sizes.sum()), "in turn_ban_sizes")
    if not len(sizes):
        return
    if not directed:
        raise InvalidInputError("only a directed graph can have turn bans", "turn_ban_sizes")
    if sizes.min() < 2:
        at = int(sizes.argmin())
        message = f"turn_ban_sizes[{at}] is {sizes[at]}, but a ban has 2 edges or more"
        raise InvalidInputError(message, "turn_ban_sizes")
    broken = heads[edges[:-1]] != tails[edges[1:]]
    broken[ends[:-1] - 1] = False
    if broken.any():
        at = int(broken.argmax()) + 1
        raise InvalidInputError(
            f"turn_ban_edges[{at}] is {edges[at]}, which does not start where edge "
            f"{edges[at - 1]} ends",
            "turn_ban_edges",
        )
