"""A finer copy of a graph, with edges split at points between their ends."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from oddpath_client.errors import InvalidInputError
from oddpath_client.geo.components import lowest_connected
from oddpath_client.geo.crs import Georeference
from oddpath_client.graph import Graph
from oddpath_client.graph.checks import Ids, Reals
from oddpath_client.graph.labels import Labels, Names, Pairs, Shapes
from oddpath_client.graph.refining import way_back
from oddpath_client.graph.roads import Roads

_BACK = ":back"

# Cuts that differ by less than this share of their edge are one cut. It only absorbs rounding.
_SAME_SHARE = 1e-9


class EdgeCut(NamedTuple):
    """A point strictly inside an edge, at a `share` of its length from its tail."""

    edge: int
    share: float
    name: str
    """The name of the vertex that is put there."""


class _Piece(NamedTuple):
    parent: int
    tail: int
    head: int
    share: float
    """Of the parent's length."""
    line: Reals
    stretch: tuple[int, int]
    """Shared with the opposite piece: the lower parent, and the place along that from 0."""


def parent_key(key: str) -> str:
    """The key of the edge that `split` cut this one from.

    >>> parent_key("41.2~3:back")
    '41.2:back'
    """
    return re.sub(rf"(~\d+)+(?=({_BACK})?$)", "", key)


def split(graph: Graph, cuts: Sequence[EdgeCut]) -> tuple[Graph, list[int]]:
    """A refinement with a junction at each cut, and those junctions.

    An arc and its way back are cut together. Both keep their ids and keys for the pieces at the
    tail of the lower one, so that those two remain opposites.
    """
    if not cuts:
        return graph, []
    assert graph.coordinates is not None
    chains, points, names, vertices = _cut_edges(graph, cuts)
    every = [piece for chain in chains.values() for piece in chain]
    pieces = sorted(every, key=lambda piece: piece.stretch[1] > 0)
    added = pieces[len(chains) :]
    ids = np.array([*(p.parent for p in pieces[: len(chains)]), *range(len(added))])
    ids[len(chains) :] += graph.num_edges
    parents = np.r_[np.arange(graph.num_edges), [piece.parent for piece in added]]
    tails, heads, weights = graph.tails[parents], graph.heads[parents], graph.weights[parents]
    tails[ids], heads[ids] = [p.tail for p in pieces], [p.head for p in pieces]
    weights[ids] *= [piece.share for piece in pieces]

    def divided(streets: Ids) -> Ids:
        return _divided_streets(streets[parents], tails, heads, ids, pieces, graph.num_vertices)

    roads, labels = graph.roads, graph.labels
    id_of = {(p.parent, p.stretch): int(edge) for p, edge in zip(pieces, ids, strict=True)}
    roads = replace(
        _with_bans_on_pieces(roads, chains, id_of),
        streets=divided(roads.streets) if len(roads.streets) else (),
        **roads.attributes(parents),
    )
    keys = _piece_keys(labels.edge_keys, labels, graph.num_edges, added)
    labels = replace(
        labels,
        vertex_names=_extended(labels.vertex_names, labels, graph.num_vertices, names),
        vertex_aliases=_with_blanks(labels.vertex_aliases, len(names)),
        edge_keys=Pairs(tails, heads) if isinstance(labels.edge_keys, Pairs) else keys,
        opposite_keys=Pairs(heads, tails)
        if isinstance(labels.edge_keys, Pairs) and labels.opposite_keys is not None
        else _opposite_piece_keys(labels, graph.num_edges, added),
        edge_names=_inherited(labels.edge_names, added),
        edge_aliases=_inherited(labels.edge_aliases, added),
        edge_classes=_inherited(labels.edge_classes, added),
        shapes=labels.shapes and _with_lines(labels.shapes, parents, ids, pieces),
        street_ids=None if labels.street_ids is None else divided(labels.street_ids),
        parent_edges=(
            parents.astype(np.int32)
            if labels.parent_edges is None
            else labels.parent_edges[parents]
        ),
        way_ids=None if labels.way_ids is None else labels.way_ids[parents],
        planning_graph=labels.planning_graph and _refuse_planning,
        links=labels.links and labels.links.take(parents).divided(ids, [p.share for p in pieces]),
        planning_columns={name: each[parents] for name, each in labels.planning_columns.items()},
    )
    refined = Graph(
        tails,
        heads,
        weights,
        graph.num_vertices + len(points),
        np.r_[graph.coordinates, points],
        graph.directed,
        zones=graph.zones,
        labels=labels,
        roads=roads,
    )
    return refined, vertices


def _refuse_planning() -> Graph:
    raise InvalidInputError(
        "this graph was split without its car parks and tracks, which a plan has to close: "
        "use graph.for_planning().split_at(...), or graph.trip(...)"
    )


def _cut_edges(
    graph: Graph, cuts: Sequence[EdgeCut]
) -> tuple[dict[int, list[_Piece]], list[Reals], list[str], list[int]]:
    """Each cut edge's pieces in travel order; the new points and names; and each cut's vertex."""
    wanted: dict[tuple[int, int | None], list[tuple[float, int]]] = {}
    for at, (edge, share, _) in enumerate(cuts):
        back = way_back(graph, edge)
        if back is not None and back < edge:
            edge, back, share = back, edge, 1 - share
        wanted.setdefault((edge, back), []).append((share, at))
    chains: dict[int, list[_Piece]] = {}
    points: list[Reals] = []
    names: list[str] = []
    vertices = [0] * len(cuts)
    for (edge, back), listed in wanted.items():
        shares, stops = [0.0], [int(graph.tails[edge])]
        for share, at in sorted(listed):
            if len(shares) == 1 or share - shares[-1] > _SAME_SHARE:
                shares.append(share)
                stops.append(graph.num_vertices + len(names))
                names.append(cuts[at].name)
            vertices[at] = stops[-1]
        shares.append(1.0)
        stops.append(int(graph.heads[edge]))
        lines = _cut_line(graph, edge, shares)
        points += [line[0] for line in lines[1:]]
        chains[edge] = [
            _Piece(edge, stops[k], stops[k + 1], shares[k + 1] - shares[k], line, (edge, k))
            for k, line in enumerate(lines)
        ]
        if back is not None:
            chains[back] = [
                each._replace(parent=back, tail=each.head, head=each.tail, line=each.line[::-1])
                for each in reversed(chains[edge])
            ]
    return chains, points, names, vertices


def _cut_line(graph: Graph, edge: int, shares: list[float]) -> list[Reals]:
    """The edge's line between each of `shares` and the next."""
    assert graph.coordinates is not None
    line = graph.labels.shapes.line(edge) if graph.labels.shapes else np.empty((0, 2))
    if not len(line):
        line = graph.coordinates[[graph.tails[edge], graph.heads[edge]]]
    geographic = graph.labels.geographic
    lengths = Georeference(None, geographic).ground_distances(line[:-1], line[1:])
    along = np.r_[0, np.cumsum(lengths)]
    stops = np.array(shares) * along[-1]
    x = np.unwrap(line[:, 0], period=360) if geographic else line[:, 0]
    ends = np.column_stack([np.interp(stops, along, x), np.interp(stops, along, line[:, 1])])
    if geographic:
        ends[:, 0] -= 360 * np.round(ends[:, 0] / 360) * (x != line[:, 0]).any()
    return [
        np.vstack([ends[k], line[(along > stops[k]) & (along < stops[k + 1])], ends[k + 1]])
        for k in range(len(stops) - 1)
    ]


def _divided_streets(
    streets: Ids, tails: Ids, heads: Ids, ids: Ids, pieces: list[_Piece], first_new_vertex: int
) -> Ids:
    """A street runs from junction to junction, so each new junction ends one and starts another."""
    edges = np.flatnonzero(np.isin(streets, streets[ids]))
    ends = np.r_[tails[edges], heads[edges]]
    streets_at: dict[int, set[int]] = {}
    for vertices in (tails, heads):
        for edge in np.flatnonzero(np.isin(vertices, ends)).tolist():
            streets_at.setdefault(int(vertices[edge]), set()).add(int(streets[edge]))
    stretches = {int(edge): piece.stretch for edge, piece in zip(ids, pieces, strict=True)}
    first_with: dict[Hashable, int] = {}
    joins = []
    for at, edge in enumerate(edges.tolist()):
        both = (int(tails[edge]), int(heads[edge]))
        shared: list[Hashable] = [stretches.get(edge) or (int(streets[edge]), *sorted(both))]
        shared += [end for end in both if end < first_new_vertex and len(streets_at[end]) == 1]
        joins += [(at, first_with.setdefault(each, at)) for each in shared]
    numbers = streets.astype(np.int64)
    numbers[edges] = numbers.max() + 1 + lowest_connected(len(edges), *np.array(joins).T)
    return np.unique(numbers, return_inverse=True)[1].astype(np.int32)


def _with_bans_on_pieces(
    roads: Roads, chains: dict[int, list[_Piece]], id_of: dict[tuple[int, tuple[int, int]], int]
) -> Roads:
    if not len(roads.turn_ban_sizes):
        return roads
    ids = {edge: [id_of[edge, piece.stretch] for piece in chain] for edge, chain in chains.items()}
    # A ban's first edge gives way to its last piece, its last to its first, and others to all.
    sizes, edges = roads.turn_ban_sizes, roads.turn_ban_edges
    touched = np.logical_or.reduceat(np.isin(edges, list(ids)), np.cumsum(sizes) - sizes)
    on_touched, bans = np.repeat(touched, sizes), []
    for first, *middle, last in Roads((), (), (), sizes[touched], edges[on_touched]).turn_bans:
        between = [piece for edge in middle for piece in ids.get(edge, [edge])]
        bans.append([ids.get(first, [first])[-1], *between, ids.get(last, [last])[0]])
    # Turning round in mid-street would be a way to dodge a ban that the graph did not offer.
    for back, chain in chains.items():
        if (edge := chain[0].stretch[0]) != back:
            for onward, returning in ((ids[edge], ids[back]), (ids[back], ids[edge])):
                bans += [list(turn) for turn in zip(onward[:-1], returning[:0:-1], strict=True)]
    changed = roads.with_turn_bans(bans)
    return replace(
        roads,
        turn_ban_sizes=np.r_[sizes[~touched], changed.turn_ban_sizes],
        turn_ban_edges=np.r_[edges[~on_touched], changed.turn_ban_edges].astype(np.int32),
    )


def _with_lines(shapes: Shapes, parents: Ids, ids: Ids, pieces: list[_Piece]) -> Shapes:
    more = Shapes.from_lines([piece.line for piece in pieces])
    first_point = np.r_[shapes.first_point, len(shapes.points) + more.first_point[1:]]
    chosen = parents.copy()
    chosen[ids] = len(shapes.sizes) + np.arange(len(ids))
    return Shapes(first_point, np.r_[shapes.points, more.points]).take(chosen)


def _listed(names: Names | None, count: int) -> list[Any]:
    if isinstance(names, np.ndarray):
        return names.tolist()
    return list(range(count) if names is None else names)


def _extended(names: Names | None, labels: Labels, count: int, more: list[str]) -> Names | None:
    """Where calls go by name and there are no names, they go by id, and so do the new ones."""
    return None if names is None and labels.by_name else [*_listed(names, count), *more]


def _with_blanks(texts: Sequence[str] | None, count: int) -> list[str] | None:
    return None if texts is None else [*texts, *[""] * count]


def _inherited(texts: Sequence[str] | None, added: list[_Piece]) -> list[str] | None:
    return None if texts is None else [*texts, *(texts[piece.parent] for piece in added)]


def _opposite_piece_keys(labels: Labels, count: int, added: list[_Piece]) -> Names | None:
    keys = labels.opposite_keys
    return None if keys is None else _piece_keys(keys, labels, count, added)


def _piece_keys(
    keys: Names | None, labels: Labels, count: int, added: list[_Piece]
) -> Names | None:
    if isinstance(keys, Pairs) or (keys is None and labels.by_name):
        return None
    listed = _listed(keys, count)
    taken = set(listed)
    for piece in added:
        number = piece.stretch[1] + 1
        while (key := _piece_key(listed[piece.parent], number)) in taken:
            number += 1
        taken.add(key)
        listed.append(key)
    return listed


def _piece_key(key: Hashable, number: int) -> Hashable:
    if isinstance(key, tuple):
        return (*key, number)
    stem = str(key).removesuffix(_BACK)
    return f"{stem}~{number}{str(key)[len(stem) :]}"
