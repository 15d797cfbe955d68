"""The named places of an extract, its emergency stations, and the other names of its streets."""

from collections.abc import Callable, Iterable, Iterator
from itertools import product

import numpy as np

from oddpath_client.formats.filetypes.osm.elements import (
    ALIAS_KEYS,
    LANDMARK_KEYS,
    NAME_KEYS,
    STRUCTURE_KEYS,
    Extract,
    is_area,
    station_kind,
)
from oddpath_client.graph.checks import Reals
from oddpath_client.graph.labels import Landmarks
from oddpath_client.roads.profiles import Tags, class_of

_CELL = 0.002
"""In degrees, about 200 m. A place that is mapped twice, as a node and as an outline or as two
carriageways, falls in touching cells of this size. Two shops of one chain seldom do."""

_PLACES_ON_ROADS = {"motorway_junction": "junction", "services": "services"}
_AREAS = ("yes", "multipolygon")
_STOPS = {"platform", "stop_position", "stop", "stop_area", "bus_stop"}
"""A stop is named after its street or its station, which it would only hide."""

_STATIONS = {"station", "halt", "tram_stop", "level_crossing"}

Named = tuple[list[str], str]
"""The names of a place, and its kind."""


def street_name(tags: Tags) -> str:
    name = tags.get("name") or tags.get("ref")
    return name or next((tags[key] for key in STRUCTURE_KEYS if key in tags), "")


def street_aliases(tags: Tags) -> str:
    """A street's other names and its road numbers, with ";" between them."""
    name = street_name(tags)
    others = [tags[key] for key in ALIAS_KEYS if key in tags]
    # A name that lists several is found by each of them.
    return ";".join([each for each in others if each != name or ";" in name])


def landmarks_of(extract: Extract) -> Landmarks | None:
    return _each_once(_places(extract, _named_place, with_structures=True))


def stations_of(extract: Extract) -> Landmarks | None:
    """Hospitals, fire stations and ambulance stations, each under one name."""
    found = sorted(_places(extract, _station), key=lambda each: each[0][0] == [""])
    # An entrance or a wing with no name belongs to the hospital beside it.
    places = _each_once(found, blank_is_any=True)
    if places is None:
        return None
    pairs = zip(places.names, places.kinds, strict=True)
    return places._replace(names=[name or f"Unnamed {kind}" for name, kind in pairs])


def _station(tags: Tags) -> Named | None:
    kind = station_kind(tags)
    return ([tags.get("name", "")], kind) if kind and not class_of(tags) else None


def _each_once(
    places: Iterable[tuple[Named, list[float]]], blank_is_any: bool = False
) -> Landmarks | None:
    names, kinds, points = [], [], []
    cells: set[tuple[str, str, int, int]] = set()
    for (own_names, kind), (x, y) in places:
        # A position that the file lacks is NaN.
        if x != x:
            continue
        column, row = round(x / _CELL), round(y / _CELL)
        around = product(
            own_names[:1], [kind], range(column - 1, column + 2), range(row - 1, row + 2)
        )
        if cells.isdisjoint(around):
            names += own_names
            kinds += [kind] * len(own_names)
            points += [(x, y)] * len(own_names)
        cells.add((own_names[0], kind, column, row))
        if blank_is_any:
            cells.add(("", kind, column, row))
    return Landmarks(names, kinds, np.array(points, np.float64)) if names else None


def _places(
    extract: Extract, describe: Callable[[Tags], Named | None], with_structures: bool = False
) -> Iterator[tuple[Named, list[float]]]:
    points = extract.points[list(extract.node_tags)].tolist()
    for tags, point in zip(extract.node_tags.values(), points, strict=True):
        if named := describe(tags):
            yield named, point

    def line(way: int) -> Reals:
        return extract.points[extract.spots_on(way)]

    structures = [_structure(tags) if with_structures else None for tags in extract.tag_sets]
    places = [
        each or describe(tags) for each, tags in zip(structures, extract.tag_sets, strict=True)
    ]
    is_place = np.array([named is not None for named in places])
    for way in np.flatnonzero(is_place[extract.way_tags]).tolist():
        tag_set = extract.way_tags[way]
        if named := places[tag_set]:
            yield named, (_middle if structures[tag_set] else _centre)(line(way))

    areas = [each for each in extract.relations if is_area(each.tags)]
    wanted = [way for area in areas for way in area.ids_of("way")]
    row_of = extract.rows_of(wanted)
    for area in areas:
        parts = [np.empty((0, 2))]
        for kind, number, _ in area.members:
            if kind == "way" and number in row_of:
                parts.append(line(row_of[number]))
            elif kind == "node" and (spot := extract.spot_of(number)) is not None:
                parts.append(extract.points[[spot]])
        if named := describe(area.tags):
            yield named, _centre(np.concatenate(parts))


def _named_place(tags: Tags) -> Named | None:
    kind = _kind(tags) if "name" in tags else None
    names = _names(tags, NAME_KEYS) if kind else None
    return (names, kind.replace("_", " ")) if kind and names else None


def _kind(tags: Tags) -> str | None:
    if road_class := class_of(tags):
        is_square = road_class == "pedestrian" and tags.get("area", tags.get("type")) in _AREAS
        return "square" if is_square else _PLACES_ON_ROADS.get(road_class)
    for key in filter(tags.__contains__, LANDMARK_KEYS):
        value = tags[key]
        is_line = key in ("railway", "aerialway") and value not in _STATIONS
        if value != "no" and value not in _STOPS and not is_line:
            return key if value == "yes" or key in ("shop", "office") else value
    return None


def _structure(tags: Tags) -> Named | None:
    """A bridge or a tunnel that has a name of its own, apart from its road's."""
    for key in STRUCTURE_KEYS:
        if key in tags and class_of(tags) and (names := _names(tags, (key,))):
            return names, "bridge" if key.startswith("bridge") else "tunnel"
    return None


def _names(tags: Tags, keys: tuple[str, ...]) -> list[str]:
    listed = (name.strip() for key in keys if key in tags for name in tags[key].split(";"))
    return list(dict.fromkeys(filter(None, listed)))


def _centre(points: Reals) -> list[float]:
    points = points[~np.isnan(points[:, 0])]
    if not len(points):
        return [np.nan, np.nan]
    return list(((points.min(axis=0) + points.max(axis=0)) / 2).tolist())


def _middle(points: Reals) -> list[float]:
    """The point half way along a line's middle segment, which no other street shares."""
    middle = max(len(points) // 2, 1)
    return _centre(points[middle - 1 : middle + 1])
