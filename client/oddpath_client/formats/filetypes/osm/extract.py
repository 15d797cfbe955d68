"""OpenStreetMap extracts, as XML or PBF. Ways join where they share a node."""

from array import array
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from oddpath_client.formats.catalogue import is_pbf
from oddpath_client.formats.filetypes.osm.pbf_blocks import check_blocks
from oddpath_client.formats.geo.cutting import streets_of
from oddpath_client.formats.geo.geometry import length_name
from oddpath_client.formats.geo.lines import Lines, level_of
from oddpath_client.formats.io.markup import parse_xml
from oddpath_client.formats.io.source import Source
from oddpath_client.formats.network import Network, Options, own_weights
from oddpath_client.formats.roads.profiles import Vehicle
from oddpath_client.formats.roads.rules import rules_of_tags
from oddpath_client.graph import Graph, Labels
from oddpath_client.graph.labels import pick

Place = tuple[float, float]


class _Way(NamedTuple):
    id: int
    tags: dict[str, str]
    nodes: list[tuple[int, Place | None]]
    """With no place where the extract leaves the node out."""


class _Run(NamedTuple):
    """An unbroken part of a way that is open to the traveller."""

    way_id: int
    name: str
    direction: int
    level: int
    size: int


def read(source: Source, options: Options) -> Network:
    runs, lines, node_ids = _open_lines(source, options.profile)
    streets, remark = streets_of(lines, True, options.snap)
    if remark:
        source.warn(remark)
    weights, weight_name = own_weights(source, options, "length", streets.lengths)
    way_ids = (runs[line].way_id for line in streets.line.tolist())
    labels = Labels(
        vertex_names=node_ids[streets.junctions],
        edge_keys=[f"{way}.{k}" for way, parts in groupby(way_ids) for k, _ in enumerate(parts, 1)],
        edge_names=pick([run.name for run in runs], streets.line),
        shapes=streets.shapes,
        geographic=True,
        street_map=True,
        weight_name=weight_name if weights is None else length_name(True),
    )
    graph = Graph(streets.tails, streets.heads, weights, None, streets.coordinates, labels=labels)
    return Network(graph, np.array([run.direction for run in runs], np.int8)[streets.line])


def _open_lines(source: Source, profile: str) -> tuple[list[_Run], Lines, np.ndarray]:
    """The runs, their lines, and the node that each spot is."""
    runs: list[_Run] = []
    ids, places = array("q"), array("d")
    seen, num_clipped = set(), 0
    for way in _pbf_ways(source) if is_pbf(source) else _xml_ways(source):
        # Extracts that were merged repeat the ways on their borders.
        rules = rules_of_tags([way.tags], Vehicle(profile))
        if way.id in seen or not rules.legal[0]:
            continue
        direction = int(rules.ways[0])
        seen.add(way.id)
        name = way.tags.get("name") or way.tags.get("ref", "")
        level = level_of(*(way.tags.get(tag, "") for tag in ("layer", "bridge", "tunnel")))
        num_clipped += any(place is None for _, place in way.nodes)
        for missing, group in groupby(way.nodes, lambda node: node[1] is None):
            if not missing and len(part := list(group)) > 1:
                runs.append(_Run(way.id, name, direction, level, len(part)))
                for node, place in part:
                    ids.append(node)
                    places.extend(place or ())
    if not runs:
        lack = (
            "the nodes of its ways are missing"
            if seen
            else f"no way is open to --profile {profile}"
        )
        raise source.error(f"has no streets: {lack}")
    if num_clipped:
        source.warn(f"{num_clipped:,} ways use nodes that the file lacks, and were cut short there")
    node_ids, first, spot = np.unique(ids, return_index=True, return_inverse=True)
    points = np.reshape(places, (-1, 2))[first]
    line = np.repeat(np.arange(len(runs)), [run.size for run in runs])
    return runs, Lines(line, spot, points, np.array([run.level for run in runs])), node_ids


def _pbf_ways(source: Source) -> Iterator[_Way]:
    import osmium
    from osmium.filter import KeyFilter

    check_blocks(source)
    file = osmium.io.FileBuffer(source.data, "pbf")
    places = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    places.ignore_errors()
    try:
        # Nodes first, in a pass of their own, as not every file lists them before the ways.
        with osmium.io.Reader(file, osmium.osm.NODE) as reader:
            osmium.apply(reader, places)
        ways = osmium.FileProcessor(file, osmium.osm.WAY)
        for way in ways.with_filter(KeyFilter("highway")).with_filter(places):
            if isinstance(way, osmium.osm.Way) and way.visible:
                nodes = [(n.ref, (n.lon, n.lat) if n.location.valid() else None) for n in way.nodes]
                yield _Way(way.id, dict(way.tags), nodes)
    except (RuntimeError, ValueError, IndexError) as error:
        raise source.error(f"its PBF data is damaged or cut short ({error})") from None


def _xml_ways(source: Source) -> Iterator[_Way]:
    """With expat, since editors and Overpass write negative ids and ways before their nodes."""
    places: dict[int, Place] = {}
    ways: list[_Way] = []
    way: _Way | None = None

    def start(tag: str, attributes: dict[str, str], line: int) -> None:
        nonlocal way
        if attributes.get("action") == "delete" or attributes.get("visible") == "false":
            return
        try:
            if tag == "way":
                way = _Way(_whole(attributes["id"]), {}, [])
            elif tag == "tag" and way:
                way.tags[attributes["k"]] = attributes["v"]
            elif tag == "node" or (tag == "nd" and way):
                node = _whole(attributes["id" if tag == "node" else "ref"])
                if tag == "nd" and way:
                    way.nodes.append((node, None))
                if "lon" in attributes or "lat" in attributes:
                    places[node] = _place(attributes["lon"], attributes["lat"])
        except KeyError as error:
            raise source.error(f"<{tag}> has no {error}", line) from None
        except ValueError as error:
            raise source.error(f"<{tag}> has a bad value: {error!s:.100}", line) from None

    def end(tag: str, text: str) -> None:
        nonlocal way
        if tag == "way":
            if way and "highway" in way.tags:
                ways.append(way)
            way = None
        elif tag == "remark" and "error" in text:
            raise source.error(f"the server that made it gave up: {text.strip()!r:.200}")

    parse_xml(source, "osm", start, end)
    for each in ways:
        yield each._replace(nodes=[(node, places.get(node)) for node, _ in each.nodes])


def _whole(text: str) -> int:
    if len(text) > 18 or not text.removeprefix("-").isdecimal():
        raise ValueError(f"{text!r} is no id")
    return int(text)


def _place(lon: str, lat: str) -> Place:
    x, y = float(lon), float(lat)
    if not (abs(x) <= 180 and abs(y) <= 90):
        raise ValueError(f"{x}, {y} is no longitude and latitude")
    return x, y
