"""OpenStreetMap's rarer encodings, O5M and OPL, read with libosmium."""

from typing import Any

import osmium

from oddpath_client.formats.filetypes.osm.encodings.records import Place, Record, Records
from oddpath_client.formats.io.source import Source

_KINDS = {"n": "node", "w": "way", "r": "relation"}


def collect(source: Source, records: Records, encoding: str) -> None:
    """`encoding` is "o5m" or "opl"."""
    data = source.utf8 if encoding == "opl" else source.data
    try:
        elements = osmium.FileProcessor(osmium.io.FileBuffer(data, encoding))
        if (box := elements.header.box()).valid():
            low, high = box.bottom_left, box.top_right
            records.add_bounds(low.lon, low.lat, high.lon, high.lat)
        for element in elements:
            if element.type_str() in _KINDS:
                records.add(_record(records, element))
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        cause = f"its {encoding.upper()} data is damaged or cut short ({error!s:.100})"
        raise source.error(cause) from None


def _record(records: Records, element: Any) -> Record:
    record = Record(_KINDS[element.type_str()], element.id, element.version, element.deleted)
    record.tags = dict(element.tags)
    if record.kind == "node":
        record.place = _place(element)
    elif record.kind == "way":
        record.nodes = [records.node_of_way(node.ref, _place(node)) for node in element.nodes]
    else:
        record.members = [(_KINDS[each.type], each.ref, each.role) for each in element.members]
    return record


def _place(node: Any) -> Place | None:
    return (node.lon, node.lat) if node.location.valid() else None
