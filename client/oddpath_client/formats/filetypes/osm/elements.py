"""The nodes, ways and relations that a road network needs, gathered from any encoding."""

from collections.abc import Collection, Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_client.geo.noding.lines import Positions
from oddpath_client.graph.checks import Reals
from oddpath_client.roads.doubts import UNAPPLIED_LIMITS
from oddpath_client.roads.lanes import LANE_KEYS
from oddpath_client.roads.profiles import MODES, Tags
from oddpath_client.roads.rules import is_rule_key

NAME_KEYS = ("name", "official_name", "short_name", "alt_name", "loc_name", "int_name", "name:en")
STRUCTURE_KEYS = ("bridge:name", "bridge_name", "tunnel:name", "tunnel_name")
ALIAS_KEYS = (*NAME_KEYS, "old_name", "ref", "int_ref", "nat_ref", *STRUCTURE_KEYS)
LEVEL_KEYS = ("layer", "bridge", "tunnel")
LANDMARK_KEYS = (
    *("place", "amenity", "healthcare", "railway", "public_transport", "aeroway", "aerialway"),
    *("leisure", "tourism", "historic", "shop", "office", "man_made", "mountain_pass", "landuse"),
    *("barrier", "building"),
)
"""The first of these that a named element has says what kind of place it is."""

_WAY_KEYS = frozenset(("highway", "route", "railway", "amenity", "healthcare", "emergency"))
_OUTLINE_KEYS = frozenset(("barrier", "boundary", "waterway"))
_PLACE_KEYS = frozenset((*LANDMARK_KEYS, "highway"))
_OTHER_KEYS = frozenset(
    (*ALIAS_KEYS, *LEVEL_KEYS, *LANDMARK_KEYS, *UNAPPLIED_LIMITS, *LANE_KEYS, "duration")
)

STATIONS = {
    ("amenity", "hospital"): "hospital",
    ("healthcare", "hospital"): "hospital",
    ("amenity", "fire_station"): "fire station",
    ("emergency", "ambulance_station"): "ambulance station",
}
_LEVELS = frozenset("2345678")
TURNING_PLACES = ("turning_circle", "turning_loop", "mini_roundabout")
LINE_MODES = {"bus": "bus", "trolleybus": "bus", "tram": "tram", "light_rail": "tram"}

NODE_MARKS = frozenset(
    {
        *("barrier", "name", "noexit", "parking_entrance", *TURNING_PLACES),
        *(value for _, value in STATIONS),
        *(mode + end for mode in MODES for end in ("", ":conditional")),
        *(
            limit + end
            for limit in ("maxheight", "maxweight", "maxweightrating")
            for end in ("", ":physical", ":conditional", ":hgv", ":bus", ":psv")
        ),
    }
)
"""The tags of a node are kept if one of these is among their keys or values."""

Box = tuple[float, float, float, float]
"""West, south, east and north."""

UNWANTED, UNTAGGED = -1, 0
"""In place of a way's tag set."""

PER_DEGREE = 10_000_000
"""OpenStreetMap stores positions as whole numbers of this part of a degree."""


def revision(version: Any, deleted: Any) -> Any:
    """Orders the copies of one element. The highest is current, and an odd one is deleted."""
    return 2 * version + deleted


class OsmNodes(NamedTuple):
    ids: Positions
    revisions: NDArray[Any] | None
    """None where all are 0."""
    points: NDArray[Any]
    """Longitude and latitude in degrees, NaN if not given; or as integers of `PER_DEGREE`."""


class Ways(NamedTuple):
    ids: Positions
    revisions: Positions
    tag_sets: Positions
    """A place in `Collector.tag_sets`, or `UNWANTED`."""
    sizes: Positions
    """The number of each way's `nodes`; 0 for an unwanted way."""
    nodes: Positions


Member = tuple[str, int, str]
"""Its kind ("node", "way" or "relation"), its id and its role."""


class Relation(NamedTuple):
    id: int
    tags: Tags
    members: list[Member]
    """Empty unless `needs_members` holds."""
    border: Positions | None = None
    """The ways of a border, which may be thousands."""

    def ids_of(self, kind: str) -> list[int]:
        return [number for own, number, _ in self.members if own == kind]


class Extract(NamedTuple):
    """The current version of each element that matters. A spot is a place in `node_ids`."""

    node_ids: Positions
    """Ascending."""
    points: Reals
    """For each spot; NaN where the file lacks the node."""
    node_tags: dict[int, Tags]
    """By spot, for the nodes with one of `NODE_MARKS`."""
    way_ids: Positions
    """In the file's order."""
    way_tags: Positions
    """A place in `tag_sets` for each way."""
    tag_sets: list[Tags]
    first_spot: Positions
    spots: NDArray[np.int32]
    """Way `k` runs through `spots[first_spot[k]:first_spot[k + 1]]`."""
    relations: list[Relation]
    bounds: list[Box]
    """The boxes that the file says it covers."""

    def spot_of(self, node: int) -> int | None:
        at = int(np.searchsorted(self.node_ids, node))
        return at if at < len(self.node_ids) and self.node_ids[at] == node else None

    def rows_of(self, ways: list[int]) -> dict[int, int]:
        """The place in `way_ids` of each of these ways that the file has."""
        rows = np.flatnonzero(is_among(self.way_ids, ways))
        return dict(zip(self.way_ids[rows].tolist(), rows.tolist(), strict=True))

    def spots_on(self, row: int) -> NDArray[np.int32]:
        return self.spots[self.first_spot[row] : self.first_spot[row + 1]]


class Collector:
    """Takes elements in any order and in any number of versions.

    Args:
        extra_keys: tags of ways to keep, beyond those that rules and names need.
    """

    def __init__(self, extra_keys: Iterable[str] = ()) -> None:
        self.nodes: list[OsmNodes] = []
        self.ways: list[Ways] = []
        self.bounds: list[Box] = []
        self.tag_sets: dict[tuple[tuple[str, str], ...], int] = {(): UNTAGGED}
        self._node_tags: dict[int, tuple[int, Tags]] = {}
        self._relations: dict[int, tuple[int, Relation | None]] = {}
        self._keys = _OTHER_KEYS.union(extra_keys)
        # A file has few distinct lists of keys. The bound is for one that has many.
        self.kept_keys = lru_cache(1 << 16)(self._kept_keys)

    def _kept_keys(self, keys: tuple[str, ...]) -> list[int] | None:
        """Which of a way's keys matter; None if the way does not."""
        if not _WAY_KEYS.isdisjoint(keys) or is_named(keys):
            return [at for at, key in enumerate(keys) if key in self._keys or is_rule_key(key)]
        # The outline of an area is often a bare way, a fence or a river.
        return [] if not keys or not _OUTLINE_KEYS.isdisjoint(keys) else None

    def tag_set(self, tags: Iterable[tuple[str, str]]) -> int:
        """The number of these tags of a way. Ways with the same tags share it."""
        return self.tag_sets.setdefault(tuple(tags), len(self.tag_sets))

    def tag_node(self, node: int, own_revision: int, tags: Tags) -> None:
        if not (NODE_MARKS.isdisjoint(tags) and NODE_MARKS.isdisjoint(tags.values())):
            if own_revision > self._node_tags.get(node, (-1,))[0]:
                self._node_tags[node] = own_revision, _without_blanks(tags.items())

    def add_relation(self, number: int, own_revision: int, relation: Relation | None) -> None:
        """`relation` is None for a version that is deleted, or that is of no use."""
        known, kept = self._relations.get(number, (-1, None))
        if own_revision > known or (own_revision == known and kept is None):
            self._relations[number] = own_revision, None if own_revision % 2 else relation

    def extract(self) -> Extract:
        """What was collected. The collector is empty afterwards."""
        relations = [relation for _, relation in self._relations.values() if relation]
        tag_sets = [_without_blanks(tags) for tags in self.tag_sets]
        wanted = np.array([*map(_is_wanted_way, tag_sets), False])
        borders = [each.border for each in relations if each.border is not None]
        members = _ints([way for each in relations for way in each.ids_of("way")])
        ways = self._current_ways(wanted, np.concatenate([members, *borders]))
        others = [*self._node_tags, *(node for each in relations for node in each.ids_of("node"))]
        node_ids = distinct(np.r_[ways.nodes, _ints(others)])
        points, revisions = self._current_nodes(node_ids)
        tagged = np.searchsorted(node_ids, _ints(list(self._node_tags)))
        current = zip(tagged.tolist(), revisions[tagged].tolist(), strict=True)
        node_tags = {
            spot: tags
            for (spot, latest), (own, tags) in zip(current, self._node_tags.values(), strict=True)
            if own >= latest
        }
        return Extract(
            node_ids,
            points,
            node_tags,
            ways.ids,
            ways.tag_sets,
            tag_sets,
            np.r_[0, np.cumsum(ways.sizes)],
            np.searchsorted(node_ids, ways.nodes).astype(np.int32),
            relations,
            self.bounds,
        )

    def _current_ways(self, wanted: NDArray[np.bool_], members: Positions) -> Ways:
        """Those with a `wanted` tag set, and the `members` of relations."""
        columns = zip(Ways(*[_ints([])] * 5), *self.ways, strict=True)
        ids, revisions, tag_sets, sizes, nodes = map(np.concatenate, columns)
        self.ways.clear()
        kept = wanted[tag_sets] | ((tag_sets != UNWANTED) & is_among(ids, members))
        kept &= revisions % 2 == 0
        if (ids[1:] <= ids[:-1]).any():
            # Overpass repeats ways without their tags, and merged extracts repeat them whole.
            order = np.lexsort((tag_sets <= UNTAGGED, -revisions, ids))
            kept[order[1:][ids[order[1:]] == ids[order[:-1]]]] = False
        nodes = nodes[np.repeat(kept, sizes)]
        return Ways(ids[kept], revisions[kept], tag_sets[kept], sizes[kept], nodes)

    def _current_nodes(self, wanted: Positions) -> tuple[Reals, NDArray[np.uint32]]:
        points, latest = np.full((len(wanted), 2), np.nan), np.zeros(len(wanted), np.uint32)
        found = []
        while self.nodes and len(wanted):
            ids, revisions, places = self.nodes.pop()
            # A block of a sorted file spans few ids, and a search among those stays in the cache.
            low, high = np.searchsorted(wanted, [ids.min(initial=2**62), ids.max(initial=-(2**62))])
            spots = (low + np.searchsorted(wanted[low:high], ids)).clip(max=len(wanted) - 1)
            rows = np.flatnonzero(wanted[spots] == ids)
            own = 0 if revisions is None else revisions[rows]
            if revisions is not None:
                np.maximum.at(latest, spots[rows], np.asarray(own, np.uint32))
            found.append((spots[rows].astype(np.int32), own, places.take(rows, axis=0)))
        while found:
            spots, own, places = found.pop()
            places = places if places.dtype.kind == "f" else places / PER_DEGREE
            x, y = places.T
            valid = (latest[spots] == own) & (own % 2 == 0) & (np.abs(x) <= 180) & (np.abs(y) <= 90)
            points[spots[valid], 0], points[spots[valid], 1] = x[valid], y[valid]
        return points, latest


def distinct(values: Positions) -> Positions:
    """Ascending. On ids this is several times quicker than `np.unique`, which hashes them."""
    values = np.sort(values)
    return values[np.r_[True, values[1:] != values[:-1]][: len(values)]]


def is_among(values: Positions, others: Positions | list[int]) -> NDArray[np.bool_]:
    """As `np.isin`, but it sorts only `others`, which are few."""
    ascending = np.sort(np.asarray(others, np.int64))
    return np.asarray(
        np.searchsorted(ascending, values, "right") > np.searchsorted(ascending, values)
    )


def is_named(keys: Collection[str]) -> bool:
    """Whether an element with these keys is a named place."""
    return "name" in keys and not _PLACE_KEYS.isdisjoint(keys)


def station_kind(tags: Tags) -> str | None:
    """Whether the element is a place that emergency vehicles start from, and which."""
    for (key, value), kind in STATIONS.items():
        if key in tags and tags[key] == value:
            return kind
    return None


def _is_wanted_way(tags: Tags) -> bool:
    return "highway" in tags or "route" in tags or is_named(tags) or bool(station_kind(tags))


def is_area(tags: Tags) -> bool:
    """Whether a relation is the outline of a named place or a station."""
    is_place = is_named(tags) or bool(station_kind(tags))
    return is_place and tags.get("type") in ("multipolygon", "site")


def is_border(tags: Tags) -> bool:
    """Whether a relation is the outline of a country, a region or a town."""
    return tags.get("boundary") == "administrative" and tags.get("admin_level") in _LEVELS


def is_transit_line(tags: Tags) -> bool:
    return tags.get("type") == "route" and tags.get("route") in LINE_MODES


def needs_members(tags: Tags) -> bool:
    is_restriction = tags.get("type", "").partition(":")[0] == "restriction"
    return is_restriction or is_area(tags) or is_transit_line(tags)


def _without_blanks(tags: Iterable[tuple[str, str]]) -> Tags:
    return {key: value for key, value in tags if value}


def _ints(values: list[int]) -> Positions:
    return np.array(values, np.int64)
