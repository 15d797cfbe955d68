"""TopoJSON: lines that take their points from shared arcs. Each of its objects is a layer."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from oddpath_client.formats.filetypes.gis.features import Features, chosen_layer
from oddpath_client.formats.filetypes.gis.geojson_features import stated_crs
from oddpath_client.formats.filetypes.gis.json_features import FeaturePacker
from oddpath_client.formats.filetypes.gis.networks import network_of
from oddpath_client.formats.io.json_stream import JsonStream, streamed
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.network import Network
from oddpath_client.formats.options import Options
from oddpath_client.graph import Shapes

# Roads share an arc once or twice. Lines may use the arcs' points this many times over, beyond the
# first million, so that a small file can't ask for billions of points.
_MOST_REUSE, _FREE_POINTS = 20, 1_000_000

# Features that are Python's objects at once. More take more memory and no less time.
_BATCH = 2000


def read(source: Source, options: Options) -> Network:
    members = streamed(source, lambda stream: _topology(source, stream))
    objects, arcs = members.get("objects"), members.get("arcs")
    if not isinstance(objects, dict) or not isinstance(arcs, Features):
        raise source.error("is JSON, but lacks the objects and arcs of TopoJSON")
    layers = {name: _geometries(each) for name, each in objects.items()}
    has_lines = {name: any(True for _ in _lines_in(layer)) for name, layer in layers.items()}
    geometries = layers[chosen_layer(source, options.layer, has_lines)]
    lines, packer = _Arcs(source, arcs, members.get("transform")), FeaturePacker(source)
    lines.check(geometries)
    features = map(lines.feature, geometries)
    while batch := list(islice(features, _BATCH)):
        packer.add(batch)
    # TopoJSON prescribes no coordinate system, and is often projected for a screen.
    return network_of(packer.features(stated_crs({"crs": None} | members)), options)


def _topology(source: Source, stream: JsonStream) -> dict[str, Any]:
    """The members of the outermost object, with the arcs packed as features."""
    members: dict[str, Any] = {}
    for name in stream.members() if stream.peek() == "{" else ():
        if name == "arcs" and stream.peek() == "[":
            packer = FeaturePacker(source, "arc")
            for arcs in stream.batches():
                if [] in arcs:
                    raise source.error("one of its arcs has no positions")
                packer.add([{"geometry": {"type": "LineString", "coordinates": a}} for a in arcs])
            members[name] = packer.features(None)
        else:
            members[name] = stream.value()
    return members


def _geometries(layer: Any) -> list[Any]:
    members = layer.get("geometries") if isinstance(layer, dict) else None
    return members if isinstance(members, list) else [layer]


def _lines_in(geometries: list[Any]) -> Iterator[Any]:
    """For each line, what should be the list of its arcs."""
    for geometry in geometries:
        match geometry:
            case {"type": "LineString", "arcs": arcs}:
                yield arcs
            case {"type": "MultiLineString", "arcs": list(parts)}:
                yield from parts
            case {"type": "GeometryCollection", "geometries": list(members)}:
                yield from _lines_in(members)


class _Arcs:
    """Turns TopoJSON's geometries into GeoJSON's."""

    def __init__(self, source: Source, arcs: Features, transform: Any) -> None:
        self._source = source
        lines, heights = arcs.geometries.lines, arcs.geometries.heights
        points = lines.points if transform is None else self._decoded(lines, transform)
        if heights is not None and not np.isnan(heights).any():
            points = np.column_stack([points, heights])
        self._shapes = Shapes(lines.first_point, points)

    def _decoded(self, lines: Shapes, transform: Any) -> np.ndarray:
        """With a transform, each position after an arc's first is a step from the one before."""
        match transform:
            case {
                "scale": [int() | float(), int() | float()] as scale,
                "translate": [int() | float(), int() | float()] as offset,
            } if max(map(abs, [*scale, *offset])) < 1e300:
                with np.errstate(all="ignore"):
                    totals = np.cumsum(lines.points, axis=0)
                    before = (totals - lines.points)[lines.first_point[:-1]]
                    steps = totals - np.repeat(before, lines.sizes, axis=0)
                    return steps * np.array(scale, np.float64) + np.array(offset, np.float64)
        raise self._source.error(f"its transform is not TopoJSON: {quoted(str(transform))}")

    def check(self, geometries: list[Any]) -> None:
        """Refuse a line with an arc that is not there, or lines with too many points in all."""
        sizes = self._shapes.sizes.tolist()
        allowance = _FREE_POINTS + _MOST_REUSE * sum(sizes)
        for number, geometry in enumerate(geometries, 1):
            for arcs in _lines_in([geometry]):
                for arc in arcs if isinstance(arcs, list) else [None]:
                    if type(arc) is not int or not -len(sizes) <= arc < len(sizes):
                        cause = f"it uses the arc {quoted(str(arc))}, but there are {len(sizes):,}"
                        raise self._source.error(cause, number, "feature")
                    allowance -= sizes[max(arc, ~arc)]
        if allowance < 0:
            cause = f"its lines use its arcs more than the limit of {_MOST_REUSE} times over"
            raise self._source.error(cause)

    def feature(self, geometry: Any) -> Any:
        if not isinstance(geometry, dict):
            return geometry
        return {"geometry": self._geometry(geometry), "properties": geometry.get("properties")}

    def _geometry(self, geometry: Any) -> Any:
        match geometry:
            case {"type": "LineString", "arcs": arcs}:
                return {"type": "LineString", "coordinates": list(self._positions(arcs))}
            case {"type": "MultiLineString", "arcs": list(parts)}:
                lines = [list(self._positions(arcs)) for arcs in parts]
                return {"type": "MultiLineString", "coordinates": lines}
            case {"type": "GeometryCollection", "geometries": list(members)}:
                return geometry | {"geometries": list(map(self._geometry, members))}
            case {"type": None}:
                return None
            case {"type": kind}:
                return {"type": kind}
        return geometry

    def _positions(self, arcs: Any) -> Iterator[Any]:
        """A negative number `n` stands for the arc `~n`, backwards."""
        for arc in arcs:
            points = self._shapes.line(arc) if arc >= 0 else self._shapes.line(~arc)[::-1]
            # The point that two arcs share comes twice, which cutting the lines does not mind.
            yield from points.tolist()
