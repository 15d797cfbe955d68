"""MATSim's network.xml: nodes, and links that each run one way."""

import json
import re
from dataclasses import replace

from oddpath_client.errors import InvalidInputError
from oddpath_client.formats.attributes import Conventions
from oddpath_client.formats.attributes.edge_table import network_from_table
from oddpath_client.formats.io.markup import parse_xml
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.network import Network
from oddpath_client.formats.options import Options
from oddpath_client.formats.tables.node_table import declared_nodes
from oddpath_client.formats.tables.records import Record, RecordChecks, table_of
from oddpath_client.geo.crs import checked_crs
from oddpath_client.geo.directions import FORWARD

_BANS = "disallowedNextLinks"
_MODES = {
    "drive": ("car",),
    "hgv": ("truck", "freight", "car"),
    "bike": ("bike",),
    "walk": ("walk",),
}
_METRES_PER_SECOND = 3.6

# MATSim's own names for coordinate systems, other than its UTM zones, by their EPSG codes.
_SYSTEMS = {
    "WGS84": 4326,
    "CH1903_LV03": 21781,
    "CH1903_LV03_Plus": 2056,
    "GK4": 31468,
    "DHDN_GK4": 31468,
    "DHDN_SoldnerBerlin": 3068,
    "WGS84_SVY21": 3414,
    "NAD83_UTM17N": 26917,
    "EPSG5514_KROVAK": 5514,
}


def read(source: Source, options: Options) -> Network:
    settings, nodes, links = _parse(source)
    edges = table_of(source, links, ("from", "to", "id"), {"modes": "car"})
    network = network_from_table(
        edges,
        (0, 1),
        options,
        declared_nodes(table_of(source, nodes, ("id", "x", "y")), edges),
        crs=None if options.crs else _crs(source, settings.get("coordinateReferenceSystem")),
        conventions=Conventions(
            FORWARD,
            length_unit=1.0,
            speed_unit=_METRES_PER_SECOND,
            optional_lengths=True,
            capacity_hours=_hours(source, settings.get("capperiod", "1")),
        ),
    )
    graph = network.graph
    edge_of = {str(graph.edge_key(edge)): edge for edge in range(graph.num_edges)}
    bans = []
    for line, link in links:
        for names in _banned_after(source, line, link, options.profile):
            ban = [edge_of.get(name, -1) for name in (link.get("id", ""), *names)]
            if min(ban) >= 0 and (graph.heads[ban[:-1]] == graph.tails[ban[1:]]).all():
                bans.append([2 * edge for edge in ban])
    counts = {**graph.labels.counts, "turn bans": len(bans)} if bans else graph.labels.counts
    graph.labels = replace(graph.labels, street_map=True, counts=counts)
    return network._replace(turn_bans=bans)


def _parse(source: Source) -> tuple[dict[str, str], list[Record], list[Record]]:
    """The network's own attributes, its nodes and its links."""
    found: dict[str, list[Record]] = {"network": [], "node": [], "link": []}
    opened: list[dict[str, str]] = []
    name, checks = "", RecordChecks(source)

    def start(tag: str, attributes: dict[str, str], line: int) -> None:
        nonlocal name
        if tag in found:
            # The format has `oneway`, but allows it no other value than 1.
            record = {key: value.strip() for key, value in attributes.items() if key != "oneway"}
            if record.get("freespeed") == "Infinity":
                record["freespeed"] = "1e9"
            # A link with no `modes` is for cars, but one with empty `modes` is for nobody.
            if record.get("modes") == "":
                record["modes"] = "none"
            if tag == "node":
                checks.node((line, record))
            elif tag == "link":
                checks.edge((line, record), "from", "to")
            found[tag].append((line, record))
            opened.append(record)
        elif tag == "links" and "capperiod" in attributes:
            opened[0]["capperiod"] = attributes["capperiod"]
        elif tag == "attribute":
            name = attributes.get("name", "")

    def end(tag: str, text: str) -> None:
        if tag in found:
            opened.pop()
        elif tag == "attribute" and name in (_BANS, "coordinateReferenceSystem", "name"):
            opened[-1][name] = text.strip()
        elif tag == "attribute" and name in ("type", "osm:way:highway"):
            opened[-1]["link_type"] = text.strip().removeprefix("highway.")
        elif tag == "attribute" and name not in ("id", "osm:way:id", "osm:way:oneway", "oneway"):
            opened[-1].setdefault(name.replace("osm:way:name", "name"), text.strip())

    parse_xml(source, "network", start, end)
    return found["network"][0][1], found["node"], found["link"]


def _hours(source: Source, period: str) -> float:
    """From hours, minutes and seconds, such as 01:00:00."""
    if re.fullmatch(r"\d{1,6}(:\d\d?){0,2}", period.strip()):
        if hours := sum(int(part) / 60**at for at, part in enumerate(period.split(":"))):
            return float(hours)
    source.warn(f"its capperiod {quoted(period)} is no time, so capacities are taken for an hour")
    return 1.0


def _crs(source: Source, name: str | None) -> str | None:
    # Atlantis is MATSim's name for a made-up place.
    if not name or name == "Atlantis":
        return None
    code = _SYSTEMS.get(name.removesuffix("_GT"))
    if zone := re.fullmatch(r"WGS84_UTM(\d\d?)([NS])", name):
        code = (32600 if zone[2] == "N" else 32700) + int(zone[1])
    try:
        return checked_crs(code or name)
    except InvalidInputError:
        source.warn(f"its coordinate system {quoted(name)} is not known; `crs` names another")
        return None


def _banned_after(source: Source, line: int, link: dict[str, str], profile: str) -> list[list[str]]:
    """The sequences of links that may not follow this one."""
    if not link.get(_BANS):
        return []
    try:
        by_mode = json.loads(link[_BANS])
        listed: list[list[object]] = next(
            (by_mode[mode] for mode in _MODES[profile] if mode in by_mode.keys()), []
        )
        return [[str(name) for name in names] for names in listed if names]
    except (ValueError, TypeError, AttributeError, RecursionError):
        cause = f"{_BANS} is {quoted(link[_BANS])}, not JSON that lists links for each mode"
        raise source.error(cause, line) from None
