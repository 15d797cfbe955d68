"""Putting a trip table's zones on the map: at vertices, at positions, or spread over polygons."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from oddpath_client.assignments import Demand
from oddpath_client.errors import InvalidInputError
from oddpath_client.formats.filetypes.trips.table import TripTable
from oddpath_client.formats.io.source import FilePath, quoted
from oddpath_client.geo.edge_lines import Ids, Points
from oddpath_client.graph.checks import Reals
from oddpath_client.places.demand.homes import drawn, frontage
from oddpath_client.places.demand.trips import Trips
from oddpath_client.places.demand.zone_files import ZoneFile, own_zones, read_zones
from oddpath_client.places.finding import Places, format_position
from oddpath_client.places.names.positions import POSITION, read_position
from oddpath_client.wording import counted

_MOST_POINTS = 12
"""For one zone. The pairs to be solved grow with the square of this."""
_MOST_PAIRS = 400_000
"""A larger table gets fewer points for each zone, and at least one."""
_ON_THE_SPOT = 10.0
"""In metres. A position so near a vertex means that vertex, even on a motorway."""
_FAR = 1000.0
"""In metres. A zone that has to move further to a junction gets a warning."""


class _Zone(NamedTuple):
    vertices: Ids
    weights: Reals


def located(table: TripTable, places: Places, zones: FilePath | None = None) -> Trips:
    """The table's trips between vertices. Doubts go to `places.warnings`.

    Without a file of `zones`, they are those of the network's node table, or else places.
    """
    listed = own_zones(table, places) if zones is None else read_zones(zones, table, places)
    found = _by_name(table, places) if listed is None else _as_listed(table, places, listed)
    most = min(max(math.isqrt(_MOST_PAIRS // len(table.trips)), 1), _MOST_POINTS)
    chosen = [drawn(zone.weights, most) for zone in found]
    vertices = np.concatenate(
        [zone.vertices[at] for zone, (at, _) in zip(found, chosen, strict=True)]
    )
    shares = np.concatenate([share for _, share in chosen])
    sizes = np.array([len(at) for at, _ in chosen])
    first = sizes.cumsum() - sizes

    counts = sizes[table.origins] * sizes[table.destinations]
    pair = np.repeat(np.arange(len(counts)), counts)
    origins, destinations = table.origins[pair], table.destinations[pair]
    start, end = np.divmod(
        np.arange(len(pair)) - (counts.cumsum() - counts)[pair], sizes[destinations]
    )
    start, end = first[origins] + start, first[destinations] + end
    demand = Demand(vertices[start], vertices[end], table.trips[pair] * shares[start] * shares[end])

    placing = "" if listed is None else f"as in {Path(listed.source.name).name}"
    if sizes.max() > 1:
        placing += f", each spread over up to {sizes.max()} junctions"
    places.warnings += [*table.source.warnings, *(listed.source.warnings if listed else ())]
    return Trips(demand, Path(table.source.name).name, table.zones, origins, destinations, placing)


def _at(vertices: Sequence[int]) -> _Zone:
    return _Zone(np.array(vertices, np.int32), np.ones(len(vertices)))


def _by_name(table: TripTable, places: Places) -> list[_Zone]:
    found: dict[int, _Zone] = {}
    positions: dict[int, tuple[float, float]] = {}
    graph = places.index.graph
    for at, name in enumerate(table.zones):
        if len(own := graph.vertices_named(name)) == 1:
            found[at] = _at(own)
            continue
        try:
            if POSITION.fullmatch(name) and places.measure.has_positions:
                positions[at] = read_position(name)[:2]
            else:
                found[at] = _at([places.vertex(name)])
        except InvalidInputError as error:
            cause = f"zone {quoted(name)} is unknown: {str(error).rstrip('.')}"
            raise table.error(at, f"{cause} (`zones` takes a file of zones)") from None
    if positions:
        points = places.measure.on_map(np.array(list(positions.values()), float))
        found |= _snapped(table, places, dict(zip(positions, points, strict=True)))
    return [found[at] for at in range(len(table.zones))]


def _as_listed(table: TripTable, places: Places, listed: ZoneFile) -> list[_Zone]:
    found: dict[int, _Zone] = {}
    points: dict[int, Points] = {}
    empty = []
    for at, name in enumerate(table.zones):
        if name not in listed.zones:
            raise table.error(at, f"zone {quoted(name)} is not in {listed.source.name}")
        zone = listed.zones[name]
        if isinstance(zone, list):
            found[at] = _at(zone)
        elif zone.area > 0 and len((inside := _inside(places, zone)).vertices):
            found[at] = inside
        else:
            points[at] = np.array(zone.representative_point().coords[0])
            empty += [name] * (zone.area > 0)
    found |= _snapped(table, places, points) if points else {}
    if empty:
        places.warnings.append(
            f"no junction that can be reached lies in zone {quoted(empty[0])} "
            f"({len(empty):,} such in all), so its trips use the nearest"
        )
    return [found[at] for at in range(len(table.zones))]


def _inside(places: Places, polygon: Any) -> _Zone:
    """From south to north, so that every so many of them are spread over the polygon."""
    from oddpath_client.places.areas import vertices_in

    weights = places.index.graph.cached(frontage)
    vertices = vertices_in(places.measure, polygon)
    vertices = vertices[weights[vertices] > 0]
    vertices = vertices[np.argsort(places.measure.points[vertices, 1], kind="stable")]
    return _Zone(vertices, weights[vertices])


def _snapped(table: TripTable, places: Places, points: dict[int, Points]) -> dict[int, _Zone]:
    """Each at the nearest junction that can be reached, unless another is nearer by far."""
    from scipy.spatial import KDTree

    measure, given = places.measure, np.array(list(points.values()))
    centre, far = np.mean(measure.bounds, axis=0), measure.typical(_FAR)
    flat = measure.around(measure.points, centre)
    sought, graph = np.nan_to_num(measure.around(given, centre), nan=1e15), places.index.graph

    def nearest(among: Ids) -> tuple[Reals, Ids]:
        among = among[~np.isnan(flat[among]).any(axis=1)]
        away, found = KDTree(flat[among]).query(sought)
        return away, np.append(among, -1)[found]

    away, vertices = nearest(np.flatnonzero(graph.cached(frontage)))
    least, any_vertices = nearest(np.union1d(graph.tails, graph.heads))
    stays = (least <= measure.typical(_ON_THE_SPOT)) | (least + far < away)
    away, vertices, zones = (
        np.where(stays, least, away),
        np.where(stays, any_vertices, vertices),
        list(points),
    )
    for at in np.flatnonzero(away > far).tolist():
        try:
            measure.position(format_position(given[at]), lambda p: measure.nearest_vertex(p)[1])
        except InvalidInputError as error:
            name = quoted(table.zones[zones[at]])
            raise table.error(zones[at], f"zone {name}: {error}") from None
    if count := np.count_nonzero(away > far):
        places.warnings.append(
            f"{counted(int(count), 'zone')} had to move far to a junction; "
            f"{quoted(table.zones[zones[away.argmax()]])} moved {places.length(away.max())}"
        )
    return {zone: _at([vertex]) for zone, vertex in zip(zones, vertices.tolist(), strict=True)}
