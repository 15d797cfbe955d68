"""Elements that come one at a time, as in XML and JSON, put into columns for the collector."""

import math
from array import array
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from oddpath_client.formats.filetypes.osm.elements import (
    UNWANTED,
    Collector,
    Member,
    OsmNodes,
    Relation,
    Ways,
    is_border,
    needs_members,
    revision,
)

Place = tuple[float, float]

MAX_PARTS = 100_000
"""The most nodes, members or tags of one element. OpenStreetMap allows 2,000 nodes to a way."""

MOST_DIGITS = 18
"""Of an id, so that it fits in 64 bits."""

_NOWHERE = (math.nan, math.nan)

_FIRST_MADE_UP_ID = -(10**11)
"""Far below the negative ids that editors hand out."""


@dataclass(slots=True)
class Record:
    kind: str
    id: int
    version: int = 0
    deleted: bool = False
    place: Place | None = None
    """A node's position, or the centre that Overpass gives for a way or a relation."""
    tags: dict[str, str] = field(default_factory=dict)
    nodes: list[int] = field(default_factory=list)
    members: list[Member] = field(default_factory=list)


class Records:
    """Takes records, and passes them to `collector` on `close`."""

    def __init__(self, collector: Collector) -> None:
        self._collector = collector
        self._nodes, self._places = array("q"), array("d")
        self._ways, self._way_nodes = array("q"), array("q")
        self._made_up: dict[Place | None, int] = {}

    def node_of_way(self, node: int | None, place: Place | None) -> int:
        """Notes a position that a way states. Nodes without ids are one where they coincide."""
        if node is None:
            node = self._made_up.setdefault(place, _FIRST_MADE_UP_ID - len(self._made_up))
        if place:
            self.add_node(node, 0, place)
        return node

    def add_node(self, node: int, own_revision: int, place: Place | None) -> None:
        """Without its tags. Most nodes have none, and so need no record."""
        self._nodes.append(node)
        self._nodes.append(own_revision)
        self._places.extend(place or _NOWHERE)

    def add_plain_node(self, fields: dict[str, str]) -> bool:
        """Adds a node from its XML attributes, unless they are in any way unusual."""
        try:
            node, version = fields["id"], fields.get("version", "0")
            x, y = float(fields["lon"]), float(fields["lat"])
        except (KeyError, ValueError):
            return False
        if (
            not (node.isdecimal() and version.isdecimal() and -180 <= x <= 180 and -90 <= y <= 90)
            or len(node) > MOST_DIGITS
            or len(version) > 9
            or "action" in fields
            or fields.get("visible") == "false"
        ):
            return False
        self._nodes.fromlist([int(node), 2 * int(version)])
        self._places.fromlist([x, y])
        return True

    def add(self, record: Record) -> None:
        collector, tags = self._collector, record.tags
        own = revision(record.version, record.deleted)
        if record.kind == "node":
            self.add_node(record.id, own, record.place)
            if tags:
                collector.tag_node(record.id, own, tags)
        elif record.kind == "way":
            nodes, tag_set = [], UNWANTED
            if (places := collector.kept_keys(tuple(tags))) is not None:
                pairs = list(tags.items())
                tag_set = collector.tag_set([pairs[at] for at in places])
                nodes = record.nodes or self._centre(record)
            self._ways.extend((record.id, own, tag_set, len(nodes)))
            self._way_nodes.extend(nodes)
        else:
            relation, members, border = None, [], None
            if is_listed := needs_members(tags):
                members = record.members + [("node", n, "label") for n in self._centre(record)]
            if is_border(tags):
                border = np.array([way for kind, way, _ in record.members if kind == "way"], int)
            if is_listed or border is not None:
                relation = Relation(record.id, tags, members, border)
            collector.add_relation(record.id, own, relation)

    def add_bounds(self, west: Any, south: Any, east: Any, north: Any) -> None:
        """Notes a box that the file covers. One that can't be read says nothing."""
        with suppress(TypeError, ValueError, OverflowError):
            self._collector.bounds.append(
                (*checked_place(west, south), *checked_place(east, north))
            )

    def _centre(self, record: Record) -> list[int]:
        return [self.node_of_way(None, record.place)] if record.place else []

    def close(self) -> None:
        ids, revisions = np.array(self._nodes, np.int64).reshape(-1, 2).T
        points = np.array(self._places, np.float64).reshape(-1, 2)
        self._collector.nodes.append(OsmNodes(ids, revisions, points))
        ids, revisions, tag_sets, sizes = np.array(self._ways, np.int64).reshape(-1, 4).T
        nodes = np.array(self._way_nodes, np.int64)
        self._collector.ways.append(Ways(ids, revisions, tag_sets, sizes, nodes))


def checked_id(value: object) -> int:
    """Raises `ValueError` for what is not a whole number of at most 18 characters."""
    # A data frame that had a missing id writes the others as 101.0.
    text = str(value).removesuffix(".0")
    if len(text) > MOST_DIGITS or not text.removeprefix("-").isdecimal():
        raise ValueError(f"{text!r} is no id")
    return int(text)


def checked_version(value: object) -> int:
    """0 for a version that is absent or is no number."""
    text = str(value)
    return int(text) if len(text) < 10 and text.isdecimal() else 0


def checked_place(lon: str | float, lat: str | float) -> Place:
    x, y = float(lon), float(lat)
    if not (abs(x) <= 180 and abs(y) <= 90):
        raise ValueError(f"{x}, {y} is no longitude and latitude")
    return x, y
