"""Reading an OpenStreetMap extract as a road network. docs/roads.md states the rules."""

import math
import re
from collections import Counter
from dataclasses import replace

import numpy as np

from oddpath_client.formats.attributes.costs import class_costs
from oddpath_client.formats.catalogue import is_pbf
from oddpath_client.formats.filetypes.osm.elements import Collector, Extract
from oddpath_client.formats.filetypes.osm.encodings import pbf, text
from oddpath_client.formats.filetypes.osm.encodings.records import Records
from oddpath_client.formats.filetypes.osm.graphs import LENGTH, Graphs, Measures
from oddpath_client.formats.filetypes.osm.landmarks import landmarks_of, stations_of
from oddpath_client.formats.filetypes.osm.restrictions import TurnBans
from oddpath_client.formats.filetypes.osm.road_map import RoadMap, road_map_of
from oddpath_client.formats.filetypes.osm.transit import mapped_lines
from oddpath_client.formats.io.garbage import collection_paused
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.network import Network
from oddpath_client.formats.options import BY_CLASS, TIME, Options
from oddpath_client.formats.tables.headings import UNIT, Headings
from oddpath_client.geo.directions import BOTH, FORWARD
from oddpath_client.geo.geometry import length_name
from oddpath_client.graph import Labels, Landmarks
from oddpath_client.graph.checks import Reals
from oddpath_client.graph.labels import OSM_CREDIT
from oddpath_client.roads.access import DESTINATION, PASSABLE
from oddpath_client.roads.rules import is_conditional

_WEIGHT_NAMES = {LENGTH: length_name(True), TIME: "time in seconds", UNIT: UNIT}

_PARSED_AT_ONCE = 1 << 20
"""Longer XML is first searched for any road at all, as parsing takes a second for 5 MB."""


@collection_paused()
def read(source: Source, options: Options) -> Network:
    column = Headings([LENGTH, TIME], source.error).weight(options.weight or LENGTH)
    weight = UNIT if column is None else (LENGTH, TIME)[column]
    extract = _extract(source, options)
    road_map = road_map_of(source, extract, options)
    counts = _counts(extract, road_map, timed=TIME in (weight, options.cost))
    if options.cost is None or options.cost in _WEIGHT_NAMES:
        measures = Measures(weight, options.cost, None)
    else:
        measures = Measures(weight, None, _way_costs(source, extract, road_map, options))
    labels = Labels(
        geographic=True,
        street_map=True,
        credit=OSM_CREDIT,
        weight_name=_WEIGHT_NAMES[weight],
        landmarks=landmarks_of(extract),
        mapped_lines=mapped_lines(extract),
        stations=stations_of(extract),
        lift_gates=_lift_gates(road_map),
    )
    del extract

    graphs = Graphs(road_map, measures)
    graphs.labels = replace(labels, footways=graphs.footways)
    graph, bans = graphs.legal(bool(options.directed))
    _warn_of_broken(source, bans)
    counts = {
        "turn restrictions": bans.num_applied,
        "turn restrictions that don't apply": len(road_map.restrictions) - bans.num_applied,
        **counts,
    }
    counts = {words: count for words, count in counts.items() if count}
    graph.labels = replace(graph.labels, counts=counts, planning_graph=graphs)
    graphs.labels = replace(
        graphs.labels, counts=counts, warnings=tuple(source.warnings), files=tuple(source.files)
    )
    return Network(graph, FORWARD if graph.directed else BOTH)


def _extract(source: Source, options: Options) -> Extract:
    keys = [options.cost or "", options.names or "", *(each.column for each in options.where)]
    collector = Collector(keys)
    if is_pbf(source):
        pbf.collect(source, collector)
        return collector.extract()
    records = Records(collector)
    is_o5m = source.head.startswith(b"\xff\xe0\x04o5m")
    if is_o5m or re.match(r"(#.*\n)*[nwr]-?\d+ ", source.opening()):
        from oddpath_client.formats.filetypes.osm.encodings import libosmium

        libosmium.collect(source, records, "o5m" if is_o5m else "opl")
    elif source.opening().startswith("{"):
        text.collect_json(source, records)
    elif len(source.utf8) > _PARSED_AT_ONCE and not any(
        key in source.utf8 for key in (b"highway", b"route")
    ):
        raise source.error("has no streets: nothing in it is tagged 'highway'")
    else:
        text.collect_xml(source, records)
    records.close()
    return collector.extract()


def _lift_gates(road_map: RoadMap) -> Landmarks | None:
    spots = np.flatnonzero(road_map.lift_gates)
    names = [f"node {node}" for node in road_map.node_ids[spots].tolist()]
    points = road_map.lines.points[spots]
    return Landmarks(names, ["lift gate"] * len(names), points) if names else None


def _way_costs(source: Source, extract: Extract, road_map: RoadMap, options: Options) -> Reals:
    """By class, or from a tag that holds a number, such as `lanes`."""
    key = str(options.cost)
    if key == BY_CLASS:
        used = road_map.rules.legal | road_map.rules.passable
        costs = np.ones(len(used))
        costs[used] = class_costs(source, road_map.rules.classes[used].tolist(), options.cost_table)
        return costs
    numbers = [_cost(tags.get(key, "")) for tags in extract.tag_sets]
    costs = np.array(numbers)[road_map.tag_sets]
    lacking, tag = np.isnan(costs), quoted(key)
    if lacking.all():
        raise source.error(
            f"no street has a number in a tag {tag}; `cost` takes such a tag, "
            f"or {BY_CLASS!r}, {LENGTH!r} or {TIME!r}"
        )
    if count := np.count_nonzero(lacking & road_map.rules.legal):
        source.warn(f"{count:,} ways have no number in the tag {tag}, so closing one costs 1")
    return np.where(lacking, 1.0, costs)


def _cost(value: str) -> float:
    found = re.fullmatch(r"(\d{1,15}(\.\d+)?)( ?m)?", value.strip().replace(",", "."))
    return float(found[1]) if found else math.nan


def _counts(extract: Extract, road_map: RoadMap, timed: bool) -> dict[str, int]:
    rules, lines, vehicle = road_map.rules, road_map.lines, road_map.vehicle
    on_streets = lines.uses(road_map.on_ways(rules.legal)) > 0
    others = [tags for spot, tags in extract.node_tags.items() if on_streets[spot]]
    others += [relation.tags for relation in extract.relations]
    alike = Counter(tuple(tags.items()) for tags in others)
    counts = {
        "barriers across streets": on_streets & (road_map.barriers >= PASSABLE),
        "lift gates with no access tag": on_streets & road_map.lift_gates,
        "ferries": rules.legal & (rules.classes == "ferry"),
        "destination-only ways": (rules.access == DESTINATION).any(axis=1),
        "ways that are passable but not legal": rules.passable,
        "barriers and turn restrictions with conditional tags": np.array(
            [count * is_conditional(dict(tags), vehicle) for tags, count in alike.items()]
        ),
    }
    return {words: int(each.sum()) for words, each in counts.items()} | rules.counts(timed)


def _warn_of_broken(source: Source, bans: TurnBans) -> None:
    if bans.broken:
        listed = ", ".join(map(str, bans.broken[:5])) + ", ..." * (len(bans.broken) > 5)
        source.warn(
            f"{len(bans.broken):,} turn restrictions were left out, because their ways do not "
            f"meet as they say (relations {listed})"
        )
