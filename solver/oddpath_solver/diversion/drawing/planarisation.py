"""Draws any connected graph in the plane, with a vertex at each of few crossings.

A rotation system says how each edge would like to leave its ends. Edges are drawn so, one by one,
if that crosses nothing. The others are then routed through the fewest faces. Since this is purely
combinatorial, coincident points and overlapping edges can cost crossings but never make the result
wrong. Drawing again, with the crossed edges last, tends to remove crossings.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Reals
from oddpath_solver.diversion.drawing.positions import positions
from oddpath_solver.graph import Graph
from oddpath_solver.graph.union_find import find
from oddpath_solver.planar.angles import sort_by_angle
from oddpath_solver.planar.darts import dart_origins
from oddpath_solver.planar.embedding import embed
from oddpath_solver.planar.faces import trace_faces
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, step, stopped

_MOST_REDRAWS = 12
"""Each takes as long as the first drawing, and removes fewer crossings than the one before."""
_REDRAWN_EDGES = 200_000
"""The most edges in all redrawings together, so that they take little of the default limit."""
_STEPS_PER_EDGE = 400
"""Beyond this much searching the graph is far from planar, and a drawing of no use."""


class Drawing(NamedTuple):
    """Crossings cut the edges into *pieces*, whose darts point as their edge's do."""

    owner: Ids
    """For each piece, its edge. Piece `e` is part of edge `e`."""
    origin: Ids
    """For each dart of a piece. Crossings are numbered after the graph's own vertices."""
    turn: Ids
    """The next dart around the same vertex. So the next around a face is `turn[dart ^ 1]`."""

    def num_crossings(self, graph: Graph) -> int:
        return (len(self.owner) - graph.num_edges) // 2


class _Canvas(NamedTuple):
    owner: Ids
    origin: Ids
    turn: Ids
    turn_back: Ids
    anchor: Ids
    """For each of the graph's own vertices, a dart that is drawn."""
    seen: Ids
    """For each dart, the last edge whose search walked its face."""
    entry: Ids
    """For each dart, the one at which that walk began."""
    waiting: Ids


def planarise(graph: Graph, rng: np.random.Generator, budget: Budget) -> Drawing | None:
    """A drawing of a connected graph without loops, or None if it is far from planar."""
    embedding = embed(graph, budget)
    if embedding is not None:
        turn = _turns(embedding.first_out, embedding.rotation)
        owner = np.arange(graph.num_edges, dtype=np.int32)
        return Drawing(owner, dart_origins(graph.tails, graph.heads), turn)
    drawing = _draw(graph, positions(graph, budget), budget)
    if drawing is not None:
        for _ in range(min(_MOST_REDRAWS, _REDRAWN_EDGES // graph.num_edges)):
            drawing = _redraw(graph, drawing, rng, budget)
    return drawing


def _turns(first_out: Ids, rotation: Ids) -> Ids:
    turn = np.empty_like(rotation)
    turn[rotation[:-1]] = rotation[1:]
    turn[rotation[first_out[1:] - 1]] = rotation[first_out[:-1]]
    return turn


def _draw(graph: Graph, points: Reals, budget: Budget) -> Drawing | None:
    first_out, rotation = sort_by_angle(dart_origins(graph.tails, graph.heads), points)
    # Where edges cross, the faces around them run together. So an edge with a small face is sound.
    face_of = trace_faces("", first_out, rotation).face_of
    size = np.bincount(face_of)[face_of]
    doubt = (
        np.minimum(size[0::2], size[1::2]).clip(max=100) + (face_of[0::2] == face_of[1::2]) * 100
    )
    with np.errstate(all="ignore"):
        length = abs(points[graph.tails] - points[graph.heads]).sum(axis=1)
    return _draw_in_order(graph, _turns(first_out, rotation), np.lexsort((length, doubt)), budget)


def _redraw(graph: Graph, drawing: Drawing, rng: np.random.Generator, budget: Budget) -> Drawing:
    """A random variation with no more crossings."""
    owner, origin, turn = drawing
    own = np.flatnonzero(origin < graph.num_vertices)
    wanted = np.empty(2 * graph.num_edges, np.int32)
    wanted[2 * owner[own >> 1] + (own & 1)] = 2 * owner[turn[own] >> 1] + (turn[own] & 1)
    crossed = np.bincount(owner) - 1
    doubt = crossed * (1 + rng.random(len(crossed)) * rng.choice([0.5, 2, 8]))
    other = _draw_in_order(graph, wanted, np.argsort(doubt, kind="stable"), budget)
    return other if other is not None and len(other.owner) <= len(owner) else drawing


def _draw_in_order(graph: Graph, wanted: Ids, order: np.ndarray, budget: Budget) -> Drawing | None:
    m = graph.num_edges
    most_pieces = 3 * m + 64
    canvas = _Canvas(
        np.arange(most_pieces, dtype=np.int32),
        np.empty(2 * most_pieces, np.int32),
        np.full(2 * most_pieces, NONE, np.int32),
        np.empty(2 * most_pieces, np.int32),
        np.full(graph.num_vertices, NONE, np.int32),
        np.full(2 * most_pieces, NONE, np.int32),
        np.empty(2 * most_pieces, np.int32),
        np.empty(4 * most_pieces, np.int32),
    )
    canvas.origin[: 2 * m] = dart_origins(graph.tails, graph.heads)
    edges, parent = order.astype(np.int32), np.arange(graph.num_vertices, dtype=np.int32)
    left_over = edges[: _draw_uncrossed(canvas, wanted, edges, parent, budget.flag)]
    count = _route(canvas, left_over, m, _STEPS_PER_EDGE * m, budget.flag)
    budget.check()
    if count == NONE:
        return None
    return Drawing(
        canvas.owner[:count].copy(),
        canvas.origin[: 2 * count].copy(),
        canvas.turn[: 2 * count].copy(),
    )


@kernel
def _draw_uncrossed(canvas: _Canvas, wanted: Ids, edges: Ids, parent: Ids, flag: Flags) -> int:
    """Draw the edges that fit as wanted, move the others to the front, and return their number."""
    count = 0
    for position in range(len(edges)):
        if stopped(flag):
            return 0
        edge = edges[position]
        one, other = _corner(canvas, wanted, 2 * edge), _corner(canvas, wanted, 2 * edge + 1)
        a, b = find(parent, canvas.origin[2 * edge]), find(parent, canvas.origin[2 * edge + 1])
        if a != b or _share_face(canvas.turn, one, other):
            parent[a] = b
            _insert(canvas, 2 * edge, one)
            _insert(canvas, 2 * edge + 1, other)
        else:
            edges[count] = edge
            count += 1
    return count


@step
def _corner(canvas: _Canvas, wanted: Ids, dart: int) -> int:
    """The drawn dart that should follow this one, or NONE if its vertex has none."""
    if canvas.anchor[canvas.origin[dart]] == NONE:
        return NONE
    while canvas.turn[dart] == NONE:
        dart = wanted[dart]
    return dart


@step
def _share_face(turn: Ids, one: int, other: int) -> bool:
    """Walks from both, so it costs no more than the smaller face that results."""
    a, b = one, other
    while a != other and b != one:
        a, b = turn[a ^ 1], turn[b ^ 1]
        if a == one or b == other:
            return False
    return True


@step
def _insert(canvas: _Canvas, dart: int, before: int) -> None:
    turn, turn_back = canvas.turn, canvas.turn_back
    if before == NONE:
        turn[dart] = turn_back[dart] = dart
    else:
        turn[dart], turn_back[dart] = before, turn_back[before]
        turn[turn_back[before]] = dart
        turn_back[before] = dart
    if canvas.origin[dart] < len(canvas.anchor):
        canvas.anchor[canvas.origin[dart]] = dart


@kernel
def _route(canvas: _Canvas, edges: Ids, count: int, steps: int, flag: Flags) -> int:
    """Draw each edge with the fewest crossings. Returns the number of pieces, or NONE."""
    owner, origin, turn, _, anchor, seen, entry, waiting = canvas
    crossing = len(anchor)
    for position in range(len(edges)):
        edge = edges[position]
        tail, head = origin[2 * edge], origin[2 * edge + 1]
        # Search from the head, so that the way back draws the pieces in order from the tail.
        done, size, corner = 0, 1, NONE
        waiting[0] = anchor[head]
        while turn[waiting[size - 1]] != waiting[0]:
            waiting[size] = turn[waiting[size - 1]]
            size += 1
        while corner == NONE:
            dart = first = waiting[done]
            done += 1
            while seen[dart] != edge:
                seen[dart], entry[dart] = edge, first
                if origin[dart] == tail:
                    corner = dart
                waiting[size] = dart ^ 1
                size += 1
                dart = turn[dart ^ 1]
        steps -= size
        if steps < 0 or stopped(flag):
            return NONE
        piece, way_in = edge, entry[corner]
        _insert(canvas, 2 * piece, corner)
        while origin[way_in] != head:
            if count + 2 > len(owner):
                return NONE
            further = entry[way_in ^ 1]
            beyond = _split(canvas, way_in, count, crossing)
            origin[2 * piece + 1] = crossing
            _insert(canvas, 2 * piece + 1, beyond)
            piece = count + 1
            owner[piece], origin[2 * piece], origin[2 * piece + 1] = edge, crossing, head
            _insert(canvas, 2 * piece, way_in ^ 1)
            way_in, count, crossing = further, count + 2, crossing + 1
        _insert(canvas, 2 * piece + 1, way_in)
    return count


@step
def _split(canvas: _Canvas, dart: int, piece: int, crossing: int) -> int:
    """End a dart at a new crossing, and return the dart of the new piece that continues it."""
    beyond = 2 * piece + (dart & 1)
    canvas.owner[piece] = canvas.owner[dart >> 1]
    canvas.origin[beyond], canvas.origin[beyond ^ 1] = crossing, canvas.origin[dart ^ 1]
    _insert(canvas, beyond ^ 1, dart ^ 1)
    after = canvas.turn[dart ^ 1]
    canvas.turn[beyond ^ 1], canvas.turn_back[after] = after, beyond ^ 1
    canvas.origin[dart ^ 1] = crossing
    _insert(canvas, beyond, NONE)
    _insert(canvas, dart ^ 1, beyond)
    return beyond
