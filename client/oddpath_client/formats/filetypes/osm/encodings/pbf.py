"""OpenStreetMap's PBF encoding, decoded a block at a time into arrays.

libosmium would hand Python one node of one way at a time, which takes several times as long.
"""

from itertools import pairwise
from typing import Any

import numpy as np

from oddpath_client.formats.filetypes.osm.elements import (
    NODE_MARKS,
    UNWANTED,
    Collector,
    OsmNodes,
    Relation,
    Ways,
    distinct,
    is_border,
    needs_members,
    revision,
)
from oddpath_client.formats.filetypes.osm.encodings import pbf_blocks
from oddpath_client.formats.filetypes.osm.encodings.pbf_messages import numbers, unpacked
from oddpath_client.formats.io.source import Source
from oddpath_client.geo.noding.lines import Positions
from oddpath_client.roads.profiles import Tags

_KINDS = ("node", "way", "relation")


def collect(source: Source, collector: Collector) -> None:
    for at, message in pbf_blocks.data_blocks(source, collector.bounds):
        try:
            block = _Block(message, collector)
            for group in message.groups:
                block.add(group)
        except pbf_blocks.DAMAGE:
            raise pbf_blocks.damaged(source, at) from None


class _Block:
    """Elements that share a table of strings and a grid of positions."""

    def __init__(self, message: Any, collector: Collector) -> None:
        self._message, self._collector = message, collector
        self._strings = [each.decode(errors="replace") for each in message.strings.values]
        self._marks_place = np.array([text in NODE_MARKS for text in self._strings])

    def add(self, group: Any) -> None:
        if group.dense.ids:
            self._add_dense_nodes(group.dense)
        if group.nodes:
            self._add_nodes(group.nodes[:])
        if group.ways:
            self._add_ways(group.ways[:])
        for relation in group.relations:
            self._add_relation(relation)

    def _add_dense_nodes(self, dense: Any) -> None:
        ids, lon, lat = (numbers(each).cumsum() for each in (dense.ids, dense.lon, dense.lat))
        revisions = None
        if dense.info.versions or dense.info.visible:
            versions = numbers(dense.info.versions).clip(0) if dense.info.versions else 0
            deleted = numbers(dense.info.visible) == 0 if dense.info.visible else False
            revisions = np.broadcast_to(revision(versions, deleted), len(ids)).astype(np.uint32)
        self._collector.nodes.append(OsmNodes(ids, revisions, self._points(lon, lat, len(ids))))
        if len(dense.tags) > len(ids):
            for row, tags in self._dense_tags(numbers(dense.tags), len(ids)):
                own = 0 if revisions is None else int(revisions[row])
                self._collector.tag_node(int(ids[row]), own, tags)

    def _dense_tags(self, words: Positions, count: int) -> list[tuple[int, Tags]]:
        """The nodes that mention one of `NODE_MARKS`. A 0 follows each node's keys and values."""
        stops = np.flatnonzero(words == 0)
        if len(stops) != count:
            stops = _stops_among_empty_values(words.tolist())
        rows = distinct(np.searchsorted(stops, np.flatnonzero(self._marks_place[words])))
        spans = zip(np.r_[0, stops + 1][rows].tolist(), stops[rows].tolist(), strict=True)
        listed = (words[start:stop].tolist() for start, stop in spans)
        tags = (self._tags(each[::2], each[1::2]) for each in listed)
        return list(zip(rows.tolist(), tags, strict=True))

    def _add_nodes(self, nodes: list[Any]) -> None:
        rows = [(node.id, _revision(node), node.lon, node.lat) for node in nodes]
        ids, revisions, lon, lat = np.array(rows, np.int64).T
        self._collector.nodes.append(OsmNodes(ids, revisions, self._points(lon, lat, len(ids))))
        for node in nodes:
            if node.keys:
                self._collector.tag_node(
                    node.id, _revision(node), self._tags(node.keys, node.values)
                )

    def _add_ways(self, ways: list[Any]) -> None:
        tag_sets = np.array(self._tag_sets(ways), np.int64)
        rows = np.flatnonzero(tag_sets != UNWANTED)
        kept = [ways[row] for row in rows.tolist()]
        sizes, revisions = np.zeros((2, len(ways)), np.int64)
        nodes, sizes[rows] = _running_sums([way.nodes for way in kept])
        if ways[0].HasField("info"):
            revisions[:] = [_revision(way) for way in ways]
        ids = np.array([way.id for way in ways], np.int64)
        self._collector.ways.append(Ways(ids, revisions, tag_sets, sizes, nodes))
        if any(way.lat for way in kept):
            lat, counts = _running_sums([way.lat for way in kept])
            lon, _ = _running_sums([way.lon for way in kept])
            located = nodes[np.repeat(counts > 0, sizes[rows])]
            self._collector.nodes.append(
                OsmNodes(located, None, self._points(lon, lat, len(located)))
            )

    def _tag_sets(self, ways: list[Any]) -> list[int]:
        """Each distinct list of keys is looked at once, and each distinct list of tags once."""
        strings, keys = self._strings, [way.keys for way in ways]
        chosen = {}
        for packed, numbered in _distinct_lists(keys).items():
            names = tuple([strings[key] for key in numbered])
            if (places := self._collector.kept_keys(names)) is not None:
                chosen[packed] = [(names[at], at) for at in places]
        pairs = [
            (packed, way.values) if packed in chosen else None
            for packed, way in zip(keys, ways, strict=True)
        ]
        different = [pair for pair in dict.fromkeys(pairs) if pair]
        values = _distinct_lists([packed for _, packed in different])
        numbers_of: dict[tuple[bytes, bytes] | None, int] = {None: UNWANTED}
        for pair in different:
            own = values[pair[1]]
            tags = [(key, strings[own[at]]) for key, at in chosen[pair[0]]]
            numbers_of[pair] = self._collector.tag_set(tags)
        return [numbers_of[pair] for pair in pairs]

    def _add_relation(self, message: Any) -> None:
        tags, relation = self._tags(message.keys, message.values), None
        is_listed, is_outline = needs_members(tags), is_border(tags)
        if is_listed or is_outline:
            ids, members, border = np.array(message.members[:], np.int64).cumsum(), [], None
            if is_listed:
                kinds = [_KINDS[kind] for kind in message.kinds]
                roles = [self._strings[role] for role in message.roles]
                members = list(zip(kinds, ids.tolist(), roles, strict=True))
            if is_outline:
                border = ids[np.array(message.kinds[:]) == _KINDS.index("way")]
            relation = Relation(message.id, tags, members, border)
        self._collector.add_relation(message.id, _revision(message), relation)

    def _tags(self, keys: Any, values: Any) -> Tags:
        strings = self._strings
        return {strings[key]: strings[value] for key, value in zip(keys, values, strict=True)}

    def _points(self, lon: Positions, lat: Positions, count: int) -> Any:
        block = self._message
        points = np.empty((count, 2), np.int32)
        for axis, (steps, offset) in enumerate([(lon, block.lon_offset), (lat, block.lat_offset)]):
            if len(steps) != count:
                raise ValueError
            # The file counts in billionths of a degree.
            points[:, axis] = ((steps * block.granularity + offset) // 100).clip(
                1 - 2**31, 2**31 - 1
            )
        return points


def _revision(element: Any) -> int:
    info = element.info
    return int(revision(max(info.version, 0), not info.visible))


def _distinct_lists(fields: list[bytes]) -> dict[bytes, list[int]]:
    fields = list(dict.fromkeys(fields))
    values, sizes = unpacked(fields, signed=False)
    listed, spans = values.tolist(), pairwise([0, *np.cumsum(sizes).tolist()])
    return {each: listed[start:stop] for each, (start, stop) in zip(fields, spans, strict=True)}


def _running_sums(fields: list[bytes]) -> tuple[Positions, Positions]:
    """The values of fields that hold differences, and how many each field has."""
    steps, sizes = unpacked(fields, signed=True)
    sums = np.r_[0, steps.cumsum()]
    return sums[1:] - np.repeat(sums[np.cumsum(sizes) - sizes], sizes), sizes


def _stops_among_empty_values(words: list[int]) -> Positions:
    """Some writers give the empty value the number 0, which ends a node only in place of a key."""
    stops, at = [], 0
    while at < len(words):
        if not words[at]:
            stops.append(at)
        at += 2 if words[at] else 1
    return np.array(stops, np.int64)
