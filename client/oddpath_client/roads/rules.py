"""The rules of the road for many ways at once: the entry point for every format."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_client.geo.directions import BACKWARD, BOTH, FORWARD
from oddpath_client.graph.checks import Reals
from oddpath_client.roads.access import DIRECTIONS, IMPASSABLE, PASSABLE, STATE_KEYS, way_access
from oddpath_client.roads.profiles import (
    HIGHWAYS,
    NOT_HIGHWAYS,
    Tags,
    Vehicle,
    class_of,
    standard_class,
)
from oddpath_client.roads.speeds import posted_limit, way_speed
from oddpath_client.roads.values import conditions

_OTHER_LINES = ("waterway", "railway", "aerialway", "barrier", "power", "man_made", "boundary")
"""Keys that show a line with no `highway` to be no road."""

_RULE_KEY = re.compile(
    r"(access|vehicle|motor_vehicle|motorcar|hgv|bus|psv|bicycle|foot|oneway|cycleway|busway"
    r"|maxspeed|maxweight|maxweightrating|maxheight)(:.*)?"
    r"|(goods|taxi|agricultural|forestry|delivery|emergency)(:conditional)?"
    r"|highway|route|ferry|service|area|junction|motorroad|allowed_uses"
    r"|source:maxspeed|zone:maxspeed|zone:traffic|lanes:(bus|psv):(for|back)ward"
)
_TIME_KEYS = frozenset(conditions.TIME_KEYS) - {"time"}
"""In a table, `time` is the time that a link takes."""

_ABSENT = frozenset({"", "nan", "null", "<na>", "n/a"})
_LISTED = re.compile(r"""[^\s\[\]'",][^\[\]'",]*""")


class RoadRules(NamedTuple):
    """What the tags of some ways mean for one vehicle. Each array has a row for each way."""

    access: NDArray[np.int8]
    """Two columns, along the way and against it: an `Access`, or else `IMPASSABLE`."""
    speeds: Reals
    """Two columns likewise, in km/h."""
    default_speed: NDArray[np.bool_]
    """Whether a legal direction has only the speed of its class."""
    conditional: NDArray[np.bool_]
    """Whether the way has a conditional tag that concerns this vehicle."""
    classes: NDArray[np.object_]
    """The value of `highway`, or "ferry", or else empty."""
    limits: Reals
    """Two columns: the speed limit for cars in km/h, or NaN where the tags state none."""

    @property
    def legal(self) -> NDArray[np.bool_]:
        """Whether a legal route can use the way in some direction."""
        return np.asarray(self.access.min(axis=1) < PASSABLE)

    @property
    def passable(self) -> NDArray[np.bool_]:
        """Whether the way carries no legal route, but is a way round for one who ignores signs."""
        return np.asarray(self.access.min(axis=1) == PASSABLE)

    @property
    def ways(self) -> NDArray[np.int8]:
        """FORWARD, BACKWARD or BOTH. A way that is only passable is BOTH."""
        along, against = (self.access < PASSABLE).T
        return np.where(along == against, BOTH, np.where(along, FORWARD, BACKWARD)).astype(np.int8)

    def take(self, rows: NDArray[np.integer] | NDArray[np.bool_]) -> "RoadRules":
        columns: list[Any] = list(self)
        return RoadRules(*(column[rows] for column in columns))

    def seconds(self, metres: Reals) -> Reals:
        """The time to travel each way, in the two columns of `speeds`."""
        return np.asarray(3.6 * metres[:, None] / self.speeds)

    def counts(self, timed: bool) -> dict[str, int]:
        """For `Labels.counts`. `timed` says whether the weight is the travel time."""
        counts = {"ways with conditional tags": int(self.conditional.sum())}
        if timed:
            counts["ways with a default speed"] = int((self.default_speed & self.legal).sum())
        return {words: count for words, count in counts.items() if count}


def is_rule_key(key: str) -> bool:
    """Whether the rules read the tag or column of this name."""
    return _RULE_KEY.fullmatch(key) is not None or key in STATE_KEYS or key in _TIME_KEYS


def rules_of_tags(ways: Sequence[Tags], vehicle: Vehicle) -> RoadRules:
    """The rules for OpenStreetMap's own ways. Pass each distinct set of tags once, and `take`."""
    access = np.array([way_access(tags, vehicle) for tags in ways], np.int8).reshape(-1, 2)
    found = [[way_speed(tags, vehicle, direction) for direction in DIRECTIONS] for tags in ways]
    speeds = np.array(found, np.float64).reshape(-1, 2, 2)
    limits = [[posted_limit(tags, Vehicle(), each) for each in DIRECTIONS] for tags in ways]
    return RoadRules(
        access,
        speeds[:, :, 0],
        np.asarray(((speeds[:, :, 1] > 0) & (access < PASSABLE)).any(axis=1)),
        np.array([is_conditional(tags, vehicle) for tags in ways], np.bool_),
        np.array([class_of(tags) for tags in ways], np.object_),
        np.array(limits, np.float64).reshape(-1, 2),
    )


def is_conditional(tags: Tags, vehicle: Vehicle) -> bool:
    """Whether a conditional tag concerns this vehicle."""
    own = {*vehicle.rules.modes, "forward", "backward", "conditional", "oneway", "restriction"}
    if vehicle.has_motor:
        own |= {"maxspeed", "maxweight", "maxweightrating", "maxheight"}
    if not tags.keys().isdisjoint(conditions.TIME_KEYS):
        tags = conditions.resolved(tags, vehicle)
    return any(key.endswith(conditions.SUFFIX) and own.issuperset(key.split(":")) for key in tags)


def rules_of_columns(
    columns: Mapping[str, Sequence[str]], count: int, vehicle: Vehicle
) -> RoadRules:
    """The rules for the rows of a table.

    A row with no `highway`, or with one that OpenStreetMap does not have, is an ordinary road.
    A cell may be a list, as OSMnx writes for merged ways: the strictest access then holds.

    Args:
        columns: the text of each cell, by OpenStreetMap's key or GMNS's `allowed_uses`. Other
            columns are skipped. Empty cells are absent tags.
        count: the number of rows.
        vehicle: who travels.

    >>> columns = {"highway": ["primary", "footway"], "junction": ["roundabout", ""]}
    >>> rules = rules_of_columns(columns, 2, Vehicle())
    >>> rules.legal.tolist(), rules.ways.tolist()
    ([True, False], [1, 0])
    """
    keys = [key for key in columns if is_rule_key(key) or key in _OTHER_LINES]
    rows = zip(*(columns[key] for key in keys), strict=True) if keys else [()] * count
    distinct: dict[tuple[str, ...], int] = {}
    codes = np.fromiter((distinct.setdefault(row, len(distinct)) for row in rows), np.int64, count)
    merged = [_merged_ways(dict(zip(keys, row, strict=True))) for row in distinct]
    parts = [tags for ways in merged for tags in ways]
    rules = rules_of_tags([_as_highway(tags, vehicle) for tags in parts], vehicle)
    rules.access[[not _allows_use(tags, vehicle) for tags in parts]] = IMPASSABLE
    if not count:
        return rules
    sizes = np.array([len(ways) for ways in merged])
    starts = np.cumsum(sizes) - sizes
    return RoadRules(
        np.maximum.reduceat(rules.access, starts),
        np.add.reduceat(rules.speeds, starts) / sizes[:, None],
        np.logical_or.reduceat(rules.default_speed, starts),
        np.logical_or.reduceat(rules.conditional, starts),
        np.array([class_of(ways[0]) for ways in merged], np.object_),
        np.fmax.reduceat(rules.limits, starts),
    ).take(codes)


def _merged_ways(cells: dict[str, str]) -> list[Tags]:
    """The tags of a row; or of several ways, if cells such as "['primary', 'trunk']" list them."""
    lists = {}
    for key, cell in cells.items():
        if (text := cell.strip().lower()) not in _ABSENT:
            lists[key] = (text[0] == "[" and _LISTED.findall(text)) or [text]
    return [
        {key: values[at % len(values)] for key, values in lists.items()}
        for at in range(max(map(len, lists.values()), default=1))
    ]


def _as_highway(tags: Tags, vehicle: Vehicle) -> Tags:
    """`tags` with a `highway` that the rules know, if the row is a road at all."""
    kind = standard_class(class_of(tags))
    if kind == "ferry":
        carried = {vehicle.rules.modes[0]: "yes"} if tags.get("highway") == kind else {}
        return carried | {key: tags[key] for key in tags if key != "highway"} | {"route": kind}
    if kind in NOT_HIGHWAYS or (not kind and not tags.keys().isdisjoint(_OTHER_LINES)):
        return tags
    # Only OpenStreetMap's own word for a motorway implies one direction.
    if kind == "motorway" != tags["highway"]:
        return {"oneway": "no", **tags, "highway": kind}
    return {**tags, "highway": kind if kind in HIGHWAYS else "road"}


def _allows_use(tags: Tags, vehicle: Vehicle) -> bool:
    uses = re.findall(r"\w+", tags.get("allowed_uses", "all"))
    return not vehicle.rules.uses.isdisjoint(uses)
