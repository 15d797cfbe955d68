"""OpenStreetMap's text encodings: XML, and the JSON of Overpass and of the editing API."""

from collections.abc import Iterable
from itertools import chain, zip_longest
from typing import Any

from oddpath_client.errors import FormatError
from oddpath_client.formats.filetypes.osm.elements import Member, revision
from oddpath_client.formats.filetypes.osm.encodings.records import (
    MAX_PARTS,
    MOST_DIGITS,
    Place,
    Record,
    Records,
    checked_id,
    checked_place,
    checked_version,
)
from oddpath_client.formats.io.json_stream import JsonStream, streamed
from oddpath_client.formats.io.markup import XmlParser
from oddpath_client.formats.io.source import Source

_KINDS = ("node", "way", "relation")
_TOO_LARGE = f"has more nodes, members or tags than the limit of {MAX_PARTS:,}"


def collect_xml(source: Source, records: Records) -> None:
    """With expat, since editors and Overpass write what libosmium's stricter parser refuses."""
    parser, remark = XmlParser(source, "osm"), list[str]()
    record: Record | None = None
    node: dict[str, str] | None = None
    depth = num_parts = num_strays = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal record, node, depth, num_parts
        depth += 1
        # Most of a file is nodes, references to them and tags, so their usual forms take no detour.
        if tag == "node" and depth == 2 and records.add_plain_node(attributes):
            record, node, num_parts = None, attributes, 0
            return
        if depth == 3 and record and num_parts < MAX_PARTS:
            if tag == "nd" and len(attributes) == 1 and record.kind == "way":
                text = attributes.get("ref", "")
                if text.isdecimal() and len(text) <= MOST_DIGITS:
                    num_parts += 1
                    record.nodes.append(int(text))
                    return
            elif tag == "tag" and "k" in attributes and "v" in attributes:
                num_parts += 1
                record.tags[attributes["k"]] = attributes["v"]
                return
        tag = parser.checked_tag(tag, depth - 1)
        try:
            start_other(tag, attributes)
        except FormatError:
            raise
        except KeyError as error:
            raise source.error(f"<{tag}> has no {error}", parser.line) from None
        except ValueError as error:
            raise source.error(f"<{tag}> has a bad value: {error!s:.100}", parser.line) from None

    def start_other(tag: str, attributes: dict[str, str]) -> None:
        nonlocal record, node, num_parts, num_strays
        if tag == "remark":
            parser.expat.CharacterDataHandler = remark.append
        if tag == "node":
            version, deleted = _xml_version(attributes)
            place = None if deleted else _place(attributes)
            records.add_node(checked_id(attributes["id"]), revision(version, deleted), place)
            record, node, num_parts = None, attributes, 0
        elif tag in _KINDS:
            record, num_parts = _xml_record(tag, attributes), 0
        elif record or node:
            record = record or _xml_record("node", node or {})
            # Overpass can give each member of a relation its geometry, which is not needed.
            num_parts += tag != "nd" or record.kind == "way"
            if num_parts > MAX_PARTS:
                raise source.error(f"{record.kind} {record.id} {_TOO_LARGE}", parser.line)
            _add_xml_part(records, record, tag, attributes)
        elif (num_strays := num_strays + 1) > MAX_PARTS:
            cause = f"has more than {MAX_PARTS:,} elements outside its nodes, ways and relations"
            raise source.error(cause, parser.line)
        elif tag in ("bounds", "bound"):
            _add_bounds(records, attributes)

    def end(tag: str) -> None:
        nonlocal record, node, depth
        depth -= 1
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag in _KINDS:
            if record:
                records.add(record)
            record = node = None
        elif tag == "remark":
            parser.expat.CharacterDataHandler = None
            _check_remark(source, "".join(remark))
            remark.clear()

    parser.run(start, end, lambda: depth > 0)


def _xml_record(tag: str, attributes: dict[str, str]) -> Record:
    return Record(tag, checked_id(attributes["id"]), *_xml_version(attributes))


def _xml_version(attributes: dict[str, str]) -> tuple[int, bool]:
    """An element's version, and whether it is deleted."""
    deleted = attributes.get("action") == "delete" or attributes.get("visible") == "false"
    return checked_version(attributes.get("version", "")), deleted


def _add_xml_part(records: Records, record: Record, tag: str, attributes: dict[str, str]) -> None:
    if tag == "tag":
        record.tags[attributes["k"]] = attributes["v"]
    elif tag == "nd" and record.kind == "way":
        place = _place(attributes)
        node = None if place and "ref" not in attributes else checked_id(attributes["ref"])
        record.nodes.append(records.node_of_way(node, place))
    elif tag == "member":
        record.members.append(_member(attributes))
    elif tag == "center":
        record.place = _place(attributes)


def collect_json(source: Source, records: Records) -> None:
    """One answer, or several one after another."""

    # Text that is not UTF-8 is read a second time. The collector drops what is then repeated.
    def read(stream: JsonStream) -> None:
        has_elements = False
        while stream.peek():
            for name in stream.members():
                if name == "elements":
                    has_elements = True
                    _add_json_elements(source, records, chain.from_iterable(stream.batches()))
                elif name == "bounds":
                    _add_bounds(records, stream.value())
                elif name == "remark":
                    _check_remark(source, str(stream.value()))
                else:
                    stream.value()
        if not has_elements:
            raise source.error("is JSON, but has no list of OpenStreetMap 'elements'")

    streamed(source, read)


def _add_json_elements(source: Source, records: Records, elements: Iterable[Any]) -> None:
    for number, element in enumerate(elements, 1):
        try:
            if element["type"] in _KINDS:
                records.add(_json_record(records, element))
            elif "lat" in element or "nodes" in element or "members" in element:
                raise ValueError(f"its type is {element['type']!r}, not node, way or relation")
        except KeyError as error:
            raise source.error(f"has no {error}", number, "element") from None
        except (ValueError, OverflowError) as error:
            raise source.error(f"{error!s:.100}", number, "element") from None
        except (TypeError, AttributeError):
            cause = "is not laid out as a node, a way or a relation is"
            raise source.error(cause, number, "element") from None


def _json_record(records: Records, element: dict[str, Any]) -> Record:
    deleted = element.get("visible") is False
    record = Record(
        element["type"],
        checked_id(element["id"]),
        checked_version(element.get("version")),
        deleted,
        None if deleted else _place(element.get("center") or element),
    )
    tags, nodes, geometry, members = (
        element.get(key) or () for key in ("tags", "nodes", "geometry", "members")
    )
    if max(map(len, (tags, nodes, geometry, members))) > MAX_PARTS:
        raise ValueError(_TOO_LARGE)
    if isinstance(nodes, str | dict):
        raise TypeError
    if tags:
        record.tags = {key: str(value) for key, value in tags.items() if value is not None}
    record.members = [_member(each) for each in members]
    record.nodes = [checked_id(node) for node in nodes]
    if record.kind == "way" and geometry:
        if nodes and len(nodes) != len(geometry):
            raise ValueError(f"has {len(nodes)} nodes, but {len(geometry)} points")
        # A point outside the query's box is null.
        pairs = zip_longest(record.nodes, geometry)
        record.nodes = [records.node_of_way(node, _place(point or {})) for node, point in pairs]
    return record


def _add_bounds(records: Records, fields: Any) -> None:
    if isinstance(fields, dict):
        # Osmosis used to write the four numbers in one attribute.
        listed = str(fields.get("box", "")).split(",")
        named = map(fields.get, ("minlat", "minlon", "maxlat", "maxlon"))
        south, west, north, east = listed if len(listed) == 4 else named
        records.add_bounds(west, south, east, north)


def _member(fields: dict[str, Any]) -> Member:
    return str(fields["type"]), checked_id(fields["ref"]), str(fields.get("role", ""))


def _place(fields: dict[str, Any]) -> Place | None:
    given = "lon" in fields or "lat" in fields
    return checked_place(fields["lon"], fields["lat"]) if given else None


def _check_remark(source: Source, remark: str) -> None:
    if "error" in remark:
        raise source.error(f"the server that made it gave up: {remark.strip()!r:.200}")
