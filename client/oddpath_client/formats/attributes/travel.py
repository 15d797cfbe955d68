"""Which way each row of a table can be travelled, and by whom."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_client.formats.attributes import direction
from oddpath_client.formats.attributes.conventions import Conventions
from oddpath_client.formats.attributes.direction import REVERSIBLE, UNSTATED, Directions
from oddpath_client.formats.attributes.tags import Tags, Values, rules_of
from oddpath_client.formats.io.source import quoted
from oddpath_client.formats.network import Ways
from oddpath_client.formats.options import Options
from oddpath_client.formats.tables.table import Table
from oddpath_client.geo.directions import BACKWARD, BOTH, CLOSED, FORWARD
from oddpath_client.keywords import keyword
from oddpath_client.roads.access import IMPASSABLE, OPEN, PASSABLE
from oddpath_client.roads.profiles import Vehicle

Mask = NDArray[np.bool_]


class Travel(NamedTuple):
    """Each array has an entry for each row. None stands for the plainest case."""

    ways: Ways | None = None
    """FORWARD, BACKWARD, BOTH or CLOSED."""
    signed: Mask | None = None
    """Whether the row is a one-way street. None if the table does not speak of one-way signs."""
    access: NDArray[np.int8] | None = None
    """An `Access`, or else IMPASSABLE."""
    column: int | None = None
    """The one that gave the direction."""

    def take(self, rows: NDArray[np.int64]) -> "Travel":
        def of_rows(values: np.ndarray | None) -> np.ndarray | None:
            return None if values is None else values[rows]

        return Travel(of_rows(self.ways), of_rows(self.signed), of_rows(self.access), self.column)


def read_travel(
    table: Table, options: Options, tags: Tags, conventions: Conventions, drawn: bool
) -> Travel:
    """`drawn` says that the rows are lines on a map."""
    if conventions.declared is None or options.direction or options.direction_codes:
        travel = _by_columns(table, options, tags, conventions.stated, drawn)
    else:
        travel = Travel(conventions.declared, _one_way_streets(table, conventions.declared))
    if not options.profile_given:
        _warn_of_other_users(table, tags)
        return travel
    return _for_vehicle(table, options, tags, travel, conventions.stated)


def signed_costs(table: Table) -> tuple[int, int] | None:
    """pgRouting's `cost` and `reverse_cost`, in which a negative value bars a direction."""
    cost = table.headings.find("cost")
    back = None if cost is None else table.headings.reverse_of(cost)
    return None if cost is None or back is None else (cost, back)


def ways_of(onward: Mask, back: Mask) -> Ways:
    return np.array([CLOSED, BACKWARD, FORWARD, BOTH], np.int8)[2 * onward + back]


def _by_columns(
    table: Table, options: Options, tags: Tags, stated: int | None, drawn: bool
) -> Travel:
    asked = options.direction or options.direction_codes
    if costs := signed_costs(table):
        onward, back = (table.numbers(column, optional=True) >= 0 for column in costs)
        # osm2pgrouting repeats the direction in two more columns, with codes of its own.
        if not asked and (not (onward & back).all() or table.headings.simple.count("oneway") > 1):
            return Travel(ways_of(onward, back), column=costs[1])
    found = direction.read_directions(table, options)
    if found is None and options.direction:
        return Travel(np.full(len(table), BOTH, np.int8))
    ways = np.full(len(table), UNSTATED, np.int8) if found is None else found.ways
    are_signs = found is not None and found.are_signs
    if found is None or are_signs:
        are_signs |= _apply_tags(table, tags, ways, drawn or are_signs)
    if found is None and not are_signs:
        return Travel(np.full(len(table), BOTH, np.int8) if costs else None)
    ways[ways == UNSTATED] = BOTH if stated is None or (found and are_signs) else stated
    if found is not None and not options.direction_codes:
        _warn_of_closed(table, found)
    if found is not None and not found.are_signs and not asked:
        _one_way_streets(table, ways)
    access = None
    if (reversible := ways == REVERSIBLE).any():
        table.warn(
            int(reversible.argmax()),
            f"a reversible one-way street carries no route ({reversible.sum():,} such in all)",
        )
        ways[reversible], access = BOTH, np.where(reversible, PASSABLE, OPEN).astype(np.int8)
    return Travel(ways, (ways != BOTH) if are_signs else None, access, found and found.column)


def _apply_tags(table: Table, tags: Tags, ways: Ways, is_map: bool) -> bool:
    """Fill in the ways that OpenStreetMap's tags state or imply, and say whether there are any."""
    unstated = ways == UNSTATED
    if "oneway" in tags:
        texts, codes = tags["oneway"]
        ways[unstated] = np.array([*map(direction.one_way_tag, texts)])[codes[unstated]]
    if "junction" in tags:
        ways[(ways == UNSTATED) & tags["junction"].among("roundabout", "circular")] = FORWARD
    # In a list of towns and the roads between them, a motorway is both its carriageways.
    if "highway" in tags and (is_map or "oneway" in tags or table.headings.has("osmid")):
        ways[(ways == UNSTATED) & tags["highway"].among("motorway")] = FORWARD
    return bool((ways[unstated] != UNSTATED).any())


def _warn_of_closed(table: Table, found: Directions) -> None:
    if (closed := found.ways == CLOSED).any():
        row = int(closed.argmax())
        code, name = table.texts(found.column, row, row + 1)[0], table.header[found.column]
        table.warn(
            row,
            f"{quoted(name)} is {quoted(code)}, which closes the street ({closed.sum():,} such in "
            f"all); if it means both ways, give {keyword('direction_codes', code + '=both')}",
        )


def _one_way_streets(table: Table, declared: Ways) -> Mask | None:
    """The arcs that `oneway` marks as whole streets. The `declared` directions overrule it."""
    column = table.headings.find("oneway")
    if column is None:
        return None
    texts, codes = table.distinct(column)
    signed = np.array([direction.one_way_tag(text) in (FORWARD, BACKWARD) for text in texts], bool)
    signed = signed[codes]
    if ignored := np.count_nonzero(signed & (declared == BOTH)):
        name = quoted(table.header[column])
        table.source.warn(
            f"{name} marks {ignored:,} of the undirected edges as one-way, which was ignored; "
            f"{keyword('direction', table.header[column])} keeps to it"
        )
    return np.asarray(signed & (declared != BOTH))


def _warn_of_other_users(table: Table, tags: Tags) -> None:
    if keys := [key for key in ("highway", "allowed_uses") if key in tags]:
        both_ways = {"oneway": Values(["no"], np.zeros(len(table), np.int32))}
        barred = (rules_of(tags | both_ways, len(table), Vehicle()).access != OPEN).any(axis=1)
        if barred.any():
            table.warn(
                int(barred.argmax()),
                f"is not open to through traffic of cars, by {keys[0]!r} or its access tags, but "
                f'was kept ({barred.sum():,} such in all); `profile="drive"` keeps to the rules',
            )


def _for_vehicle(
    table: Table, options: Options, tags: Tags, travel: Travel, stated: int | None
) -> Travel:
    count, has_limits = len(table), any(key.startswith(("maxw", "maxh")) for key in tags)
    is_tagged = "highway" in tags or "allowed_uses" in tags
    for name in ("vehicle_weight", "vehicle_height"):
        key = name.replace("vehicle_", "max")
        if getattr(options, name) and not any(each.startswith(key) for each in tags):
            table.source.warn(f"`{name}` leaves nothing out: no row has a value for {key!r}")
    if "highway" not in tags:
        options.refuse(table.source, ["seal"], "no row has a value for 'highway'")
    if not is_tagged and not (has_limits and options.vehicle.has_motor):
        reason = "no row has a value for 'highway', 'allowed_uses' or 'modes'"
        if not options.vehicle_weight and not options.vehicle_height:
            options.refuse(table.source, ["profile"], reason)
            table.source.warn(f"`profile` can't be applied: {reason}")
        return travel
    own = travel.ways
    if own is None:
        own = np.full(count, BOTH if stated is None else stated, np.int8)
    # Signs go through the rules, which lift them for walkers. A link's own direction binds all.
    signed = (own != CLOSED) & (False if travel.signed is None else travel.signed)
    signs = Values(["-1", "no", "yes"], np.where(signed, own + 1, 1).astype(np.int32))
    levels = rules_of(tags | {"oneway": signs}, count, options.vehicle).access
    runs = signed[:, None] | np.column_stack(
        [np.isin(own, (BOTH, way)) for way in (FORWARD, BACKWARD)]
    )
    access = np.where(runs, levels, IMPASSABLE).min(axis=1).astype(np.int8)
    if travel.access is not None:
        access = np.maximum(access, travel.access)
    onward, back = (runs & (levels < PASSABLE)).T
    ways = np.where(access < PASSABLE, ways_of(onward, back), own)
    access[own == CLOSED] = OPEN
    is_unstated = travel.ways is None and (ways == own).all()
    return travel._replace(ways=None if is_unstated else ways, access=access)
