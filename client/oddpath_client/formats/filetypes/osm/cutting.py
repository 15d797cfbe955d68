"""Cutting a road map's lines into edges: at junctions, at barriers, and finer for planning.

An edge's ends are *ports*. A port is a spot, except at a barrier, where each edge has a port of
its own so that none leads on to another. One of those is the spot. The rest are higher numbers.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_client.formats.filetypes.osm.elements import is_among
from oddpath_client.formats.filetypes.osm.road_map import Flags, RoadMap
from oddpath_client.geo.components import lowest_connected
from oddpath_client.geo.noding.lines import Lines, Positions
from oddpath_client.roads.access import DESTINATION, IMPASSABLE, PASSABLE
from oddpath_client.roads.topology import ways_round, with_enclosed_streets


class Edges(NamedTuple):
    """Stretches of lines, each in the direction in which its way is drawn."""

    starts: Positions
    """The first entry of each in `RoadMap.lines`."""
    stops: Positions
    """The last entry. For the passage through a gate, it is the first."""
    tails: Positions
    heads: Positions
    access: NDArray[np.int8]
    """Two columns: along the edge, and against it."""

    def take(self, rows: Positions | Flags) -> "Edges":
        starts, stops, tails, heads, access = self
        return Edges(starts[rows], stops[rows], tails[rows], heads[rows], access[rows])


def ways_of(road_map: RoadMap, entries: Positions) -> Positions:
    return road_map.way_of_line[road_map.lines.line[entries]]


def spots_of(road_map: RoadMap, ports: Positions) -> Positions:
    beyond = ports - len(road_map.node_ids)
    return np.where(beyond < 0, ports, road_map.lines.spot[beyond.clip(0) // 2])


def legal_edges(road_map: RoadMap) -> tuple[Edges, list[str]]:
    """The edges of the legal ways, and their keys."""
    lines, legal = road_map.lines, road_map.on_ways(road_map.rules.legal)
    barrier = road_map.barriers[lines.spot]
    cuts, numbered = _legal_cuts(road_map), road_map.as_numbered()
    differ = (
        (numbered.rules.legal != road_map.rules.legal).any()
        or ((numbered.barriers >= PASSABLE) != (road_map.barriers >= PASSABLE)).any()
        or road_map.turning_cuts.any()
    )
    numbered_cuts = _legal_cuts(numbered) if differ else cuts
    edges = _cut(road_map, cuts | (legal & numbered_cuts), PASSABLE)
    _give_spots_to_main_sides(road_map, edges)
    passed = np.flatnonzero(barrier == DESTINATION)
    gated = np.searchsorted(passed, edges.starts) < np.searchsorted(passed, edges.stops, "right")
    access = np.maximum(edges.access, np.int8(DESTINATION) * gated[:, None])
    access = with_enclosed_streets(edges.tails, edges.heads, access)
    starts = np.flatnonzero(numbered_cuts & ~lines.ends()[1])
    keys = _keys(numbered, starts)
    if not np.array_equal(starts, edges.starts):
        known = 3 * starts
        on_passable = lines.uses(road_map.on_ways(numbered.rules.passable)) > 0
        # Where a passable way joins, plans had a key for the piece before it became a legal edge.
        if on_passable[lines.spot[edges.starts[~is_among(edges.starts, starts)]]].any():
            first, keys = _numbered_for_planning(road_map)
            known = _identities(road_map, first)
        keys = _known_keys(road_map, edges, known, keys)
    return edges._replace(access=access), keys


def _legal_cuts(road_map: RoadMap) -> Flags:
    lines, legal = road_map.lines, road_map.on_ways(road_map.rules.legal)
    marked = ((road_map.barriers >= PASSABLE) | road_map.turning_cuts)[lines.spot]
    return legal & (_junctions(lines, legal) | _numbered_cuts(road_map) | marked)


class PlanningEdges(NamedTuple):
    edges: Edges
    """The first piece of each legal edge, then the further pieces, then the passable edges."""
    added_keys: list[str]
    """For all but the first pieces."""
    parents: Positions
    """The legal edge that each is a piece of, or -1."""


def planning_edges(road_map: RoadMap, legal: Edges, keys: list[str]) -> PlanningEdges:
    """The legal edges, cut where a passable way joins them, and the passable ways that matter."""
    numbered, kept_cuts = road_map.as_numbered(), np.zeros(len(road_map.lines.spot), np.bool_)
    on_passable = road_map.on_ways(road_map.rules.passable)
    if numbered is road_map and not road_map.exits[road_map.lines.spot[on_passable]].any():
        return _refined(road_map, legal, keys, kept_cuts)
    first, first_keys = _numbered_for_planning(road_map)
    kept_cuts[first.starts] = kept_cuts[first.stops] = True
    found = _refined(road_map, legal, keys, kept_cuts)
    added = found.edges.take(np.arange(len(keys), len(found.parents)))
    added_keys = _known_keys(road_map, added, _identities(road_map, first), first_keys)
    return found._replace(added_keys=added_keys)


def _numbered_for_planning(road_map: RoadMap) -> tuple[Edges, list[str]]:
    """The edges for planning by the frozen rules of `stable_keys`, and their keys."""
    numbered = replace(road_map.as_numbered(), exits=np.zeros_like(road_map.exits))
    legal, keys = legal_edges(numbered)
    found = _refined(numbered, legal, keys, np.zeros(len(road_map.lines.spot), np.bool_))
    return found.edges, keys + found.added_keys


def footway_edges(road_map: RoadMap, planned: Edges) -> tuple[Edges, list[str]]:
    """The edges that sealing could add to the `planned` ones, and their keys."""
    lines, rules = road_map.lines, road_map.rules
    chosen = road_map.on_ways(road_map.footways | rules.passable)
    cuts = _junctions(lines, chosen | road_map.on_ways(rules.legal))
    cuts |= road_map.barriers[lines.spot] == IMPASSABLE
    cuts[planned.starts] = cuts[planned.stops] = True
    edges = _cut(road_map, chosen & cuts, IMPASSABLE)
    marks = np.bincount(planned.starts, minlength=len(cuts))
    is_planned = np.cumsum(marks - np.bincount(planned.stops, minlength=len(cuts))) > 0
    edges = edges.take(~is_planned[edges.starts])
    return edges, _keys_by_node(road_map, edges)


def _refined(road_map: RoadMap, legal: Edges, keys: list[str], kept_cuts: Flags) -> PlanningEdges:
    """As `planning_edges`, with further cuts, and with keys that this map's own rules number."""
    lines, on_legal = road_map.lines, road_map.on_ways(road_map.rules.legal)
    passable, passable_keys = _passable_edges(road_map, legal, on_legal, kept_cuts)
    ports = np.r_[passable.tails, passable.heads]
    joined = np.zeros(len(lines.points), np.bool_)
    joined[ports[ports < len(joined)]] = True
    inner = on_legal & (joined[lines.spot] | kept_cuts)
    inner[legal.starts] = inner[legal.stops] = False
    entries = np.flatnonzero(inner)

    count = len(legal.starts)
    starts = np.r_[legal.starts, entries]
    parents = np.r_[:count, np.searchsorted(legal.starts, entries) - 1]
    following = np.r_[entries, len(lines.spot)][np.searchsorted(entries, starts, "right")]
    stops = np.minimum(following, legal.stops[parents])
    heads = np.where(following == stops, lines.spot[stops], legal.heads[parents])
    tails = np.r_[legal.tails, lines.spot[entries]]
    pieces = Edges(starts, stops, tails, heads, legal.access[parents])
    numbered = zip(parents[count:].tolist(), _places_in_runs(parents[count:]).tolist(), strict=True)
    piece_keys = [f"{keys[parent]}+{number + 1}" for parent, number in numbered]
    parents = np.r_[parents, np.full(len(passable_keys), -1)]
    return PlanningEdges(_joined(pieces, passable), piece_keys + passable_keys, parents)


def _passable_edges(
    road_map: RoadMap, legal: Edges, on_legal: Flags, kept_cuts: Flags
) -> tuple[Edges, list[str]]:
    lines, on_passable = road_map.lines, road_map.on_ways(road_map.rules.passable)
    cuts = _junctions(lines, on_legal | on_passable) | _numbered_cuts(road_map) | kept_cuts
    cuts |= road_map.barriers[lines.spot] == IMPASSABLE
    edges = _cut(road_map, on_passable & cuts, IMPASSABLE)
    edges.access[:] = PASSABLE
    keys = _keys(road_map, edges.starts)

    # A shut gate divides the legal graph, but does not stop whoever has the key.
    ports, entries = np.r_[legal.tails, legal.heads], np.r_[legal.starts, legal.stops]
    at_gate = (ports >= len(lines.points)) & (road_map.barriers[lines.spot[entries]] == PASSABLE)
    order = np.flatnonzero(at_gate)[np.argsort(ports[at_gate])]
    ports, entries, spots = ports[order], entries[order], lines.spot[entries[order]]
    gates = Edges(entries, entries, spots, ports, np.full((len(ports), 2), PASSABLE, np.int8))
    ways = ways_of(road_map, entries)
    numbered = zip(road_map.way_ids[ways].tolist(), _places_in_runs(ways).tolist(), strict=True)
    keys += [f"{way}.gate{number}" for way, number in numbered]

    edges = _joined(edges, gates)
    # Each port beyond the spots is renamed, so that flags for all ports stay few.
    beyond = np.unique(np.r_[edges.tails, edges.heads, len(lines.points)])
    beyond = beyond[beyond >= len(lines.points)]
    is_anchor = np.r_[lines.uses(on_legal) > 0, np.isin(beyond, ports)]
    tails, heads = (
        np.where(end < len(lines.points), end, len(lines.points) + np.searchsorted(beyond, end))
        for end in (edges.tails, edges.heads)
    )
    # A track that leaves the map is a way round too, if it also meets a street.
    piece = lowest_connected(len(is_anchor), tails, heads)
    exits = np.flatnonzero(road_map.exits)
    is_anchor[exits] |= np.isin(piece[exits], piece[is_anchor])
    kept = np.flatnonzero(ways_round(tails, heads, is_anchor))
    return edges.take(kept), [keys[row] for row in kept.tolist()]


def _junctions(lines: Lines, chosen: Flags) -> Flags:
    """The `chosen` entries that end a line, or share their spot with another of them."""
    first, last = lines.ends()
    return chosen & (first | last | (lines.uses(chosen) > 1)[lines.spot])


def _numbered_cuts(road_map: RoadMap) -> Flags:
    return _junctions(road_map.lines, road_map.on_ways(road_map.numbering))


def _cut(road_map: RoadMap, cuts: Flags, stopping: int) -> Edges:
    """The edges between `cuts`, with ports of their own at barriers of `stopping` or more."""
    lines = road_map.lines
    first, last = lines.ends()
    starts, stops = np.flatnonzero(cuts & ~last), np.flatnonzero(cuts & ~first)

    def ports(entries: Positions, side: int) -> Positions:
        spots = lines.spot[entries]
        own = len(lines.points) + 2 * entries + side
        return np.where(road_map.barriers[spots] >= stopping, own, spots)

    access = road_map.rules.access[ways_of(road_map, starts)]
    return Edges(starts, stops, ports(starts, 1), ports(stops, 0), access)


def _give_spots_to_main_sides(road_map: RoadMap, edges: Edges) -> None:
    """At each barrier, the port in the largest piece of the network becomes the spot itself.

    So the node's own id names the side that can most likely be reached.
    """
    ports = np.r_[edges.tails, edges.heads]
    ends = np.flatnonzero(ports >= len(road_map.node_ids))
    if not len(ends):
        return
    distinct, vertices = np.unique(ports, return_inverse=True)
    piece = lowest_connected(len(distinct), *vertices.reshape(2, -1))[vertices]
    spots = spots_of(road_map, ports[ends])
    order = np.lexsort((ports[ends], -np.bincount(piece)[piece[ends]], spots))
    best = order[_places_in_runs(spots[order]) == 1]
    ports[ends[best]] = spots[best]
    edges.tails[:], edges.heads[:] = ports.reshape(2, -1)


def _keys(road_map: RoadMap, starts: Positions) -> list[str]:
    """`WAY.K` for the K-th stretch of a way, and `WAY.K.2` and so on if that has further pieces."""
    ways = ways_of(road_map, starts)
    begins_stretch = _numbered_cuts(road_map)[starts] | ~road_map.numbering[ways]
    stretch = np.cumsum(begins_stretch) - 1
    numbers = _places_in_runs(ways[begins_stretch])[stretch]
    pairs = zip(road_map.way_ids[ways].tolist(), numbers.tolist(), strict=True)
    keys = [f"{way}.{number}" for way, number in pairs]
    pieces = _places_in_runs(stretch)
    for row in np.flatnonzero(pieces > 1).tolist():
        keys[row] += f".{pieces[row]}"
    return keys


def _identities(road_map: RoadMap, edges: Edges) -> Positions:
    """Numbers that tell edges apart by where they start, and gates by their side as well."""
    side = (edges.heads - len(road_map.node_ids)) % 2
    return np.asarray(3 * edges.starts + (edges.starts == edges.stops) * (1 + side))


def _known_keys(road_map: RoadMap, edges: Edges, known: Positions, keys: list[str]) -> list[str]:
    """Each edge has the key of the `known` one that starts where it does, or else one by node."""
    key_of = dict(zip(known.tolist(), keys, strict=True))
    own = _identities(road_map, edges)
    others = iter(_keys_by_node(road_map, edges.take(~is_among(own, known))))
    return [key_of.get(each) or next(others) for each in own.tolist()]


def _keys_by_node(road_map: RoadMap, edges: Edges) -> list[str]:
    """`WAY.nNODE` for the piece of a way that starts at a node, with `.2` on its second visit."""
    lines, ways = road_map.lines, ways_of(road_map, edges.starts)
    entries = np.flatnonzero(
        road_map.on_ways(np.bincount(ways, minlength=len(road_map.way_ids)) > 0)
    )
    pairs = ways_of(road_map, entries) << 32 | lines.spot[entries]
    order, visits = np.argsort(pairs, kind="stable"), np.zeros(len(lines.spot), np.int32)
    visits[entries[order]] = _places_in_runs(pairs[order])
    nodes, gates = road_map.node_ids[lines.spot[edges.starts]], _identities(road_map, edges) % 3
    columns = (road_map.way_ids[ways], nodes, visits[edges.starts], gates)
    return [
        f"{way}.n{node}" + f".{visit}" * (visit > 1) + f".gate{gate}" * (gate > 0)
        for way, node, visit, gate in zip(*(each.tolist() for each in columns), strict=True)
    ]


def _places_in_runs(values: Positions) -> Positions:
    """Counts from 1 along each run of equal values."""
    places = np.arange(len(values))
    begins = np.r_[True, values[1:] != values[:-1]][: len(values)]
    return places - np.maximum.accumulate(np.where(begins, places, 0)) + 1


def _joined(first: Edges, second: Edges) -> Edges:
    return Edges(*(np.r_[one, other] for one, other in zip(first, second, strict=True)))
