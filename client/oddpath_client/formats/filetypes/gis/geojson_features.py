"""The features of a GeoJSON file, which is read as a stream."""

from collections.abc import Iterator
from typing import Any

from oddpath_client.formats.filetypes.gis.features import Features
from oddpath_client.formats.filetypes.gis.json_features import FeaturePacker
from oddpath_client.formats.filetypes.gis.plain_lines import plain_lines
from oddpath_client.formats.io.json_stream import JsonStream, streamed
from oddpath_client.formats.io.source import Source
from oddpath_client.geo.crs import WGS84, short_name

# In one batch. Pages that were saved one after another may end with a few empty collections.
_MOST_EMPTY = 100


def read_features(source: Source) -> Features:
    """From a collection, a list of features, or a sequence of them with one to a line."""

    def read(stream: JsonStream) -> Features:
        packer, members = FeaturePacker(source), dict[str, Any]()
        for batch in _batches(source, stream, members):
            packer.add(batch)
        return packer.features(stated_crs(members))

    return streamed(source, read)


def stated_crs(members: dict[str, Any]) -> str | None:
    """By the `crs` member of GeoJSON's first edition, or by Esri's `spatialReference`."""
    match members:
        case {"crs": {"properties": {"name": str(name)}}} | {"crs": str(name)}:
            return short_name(name.encode(errors="replace").decode())
        case {"crs": {"properties": {"code": code}}} if str(code).strip().isdecimal():
            return f"EPSG:{str(code).strip()}"
        case {"spatialReference": {"latestWkid": int(code)} | {"wkid": int(code)}}:
            return f"{'EPSG' if code < 32768 else 'ESRI'}:{code}"
        case {"crs": None}:
            return None
    return WGS84


def _batches(source: Source, stream: JsonStream, members: dict[str, Any]) -> Iterator[Any]:
    """Batches of features. `members` gets the other members of the outermost object."""
    if stream.peek() == "[":
        yield from stream.batches(plain_lines)
    elif stream.peek() == "{":
        for name in stream.members():
            if name == "features" and stream.peek() == "[":
                members[name] = []
                yield from stream.batches(plain_lines)
            else:
                members[name] = stream.value()
        yield _whole(source, members)
    for values in stream.sequence():
        features = [feature for value in values for feature in _whole(source, value)]
        if len(values) > len(features) + _MOST_EMPTY:
            raise source.error("is a long run of JSON values that hold no GeoJSON features")
        yield features


def _whole(source: Source, value: Any) -> list[Any]:
    match value:
        case {"features": list(features)} | list(features):
            return features
        case {"geometry": _}:
            return [value]
        case {"coordinates": _} | {"geometries": _}:
            return [{"geometry": value}]
    raise source.error("is JSON, but has no GeoJSON features")
