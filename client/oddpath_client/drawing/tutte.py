"""A first drawing of a given embedding that has no crossings, for `layout` to start from.

By Tutte's theorem, a triangulation is drawn without crossings when its outer cycle is fixed on a
circle and every other point is a weighted mean of its neighbours. Loops and parallel edges get two
bends, and every face is filled with a ring of hidden points round a hidden centre, which makes any
embedding a triangulation.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array
from scipy.sparse.linalg import splu

from oddpath_client.geo.edge_lines import Ids, Points, offsets, ranges
from oddpath_client.graph import Graph

# The points that are solved for over all rounds, which takes about a second.
_SOLVED_POINTS = 400_000


class TutteDrawing(NamedTuple):
    points: Points
    """The vertices, and after them the bends."""
    first_point: Ids
    """Where each edge's line starts in `on_line`, and where the last one ends."""
    on_line: Ids
    """The points along one line after another."""


def on_circle(turns: Points) -> Points:
    return np.column_stack([np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)])


def between_neighbours(springs: csr_array, points: Points, free: Ids) -> Points:
    """Positions for the `free` points at which each is the weighted mean of its neighbours."""
    laplacian = csgraph.laplacian(springs).tocsr()[free]
    pull = -(laplacian[:, ~free] @ np.nan_to_num(points[~free]))
    return splu(laplacian[:, free].tocsc(), "MMD_AT_PLUS_A").solve(pull)


def tutte_drawing(graph: Graph, face_sizes: Ids, face_darts: Ids) -> TutteDrawing:
    """Each component is drawn round the origin."""
    n = graph.num_vertices
    bent = _needs_bends(graph)
    first_point = offsets(np.where(bent, 4, 2))
    num_visible = n + 2 * int(bent.sum())
    on_line = np.full(first_point[-1], -1)
    on_line[first_point[:-1]], on_line[first_point[1:] - 1] = graph.tails, graph.heads
    on_line[on_line < 0] = np.arange(n, num_visible)

    edges, backwards = np.divmod(face_darts, 2)
    steps = np.where(bent[edges], 3, 1)
    starts = np.where(backwards, first_point[edges + 1] - 1, first_point[edges])
    walk = on_line[ranges(starts, steps, backwards == 1)]
    face = np.repeat(np.repeat(np.arange(len(face_sizes)), face_sizes), steps)
    return TutteDrawing(_relax(num_visible, walk, face), first_point, on_line)


def _needs_bends(graph: Graph) -> Ids:
    """Loops, parallel edges, and an edge that is a component: each would bound a flat face."""
    tails, heads = graph.tails.astype(np.int64), graph.heads.astype(np.int64)
    pairs = np.minimum(tails, heads) * graph.num_vertices + np.maximum(tails, heads)
    _, first, pair, repeats = np.unique(pairs, True, True, True)
    links = first[tails[first] != heads[first]]
    neighbours = np.bincount(np.r_[tails[links], heads[links]], minlength=graph.num_vertices)
    return (tails == heads) | (repeats[pair] > 1) | (neighbours[tails] + neighbours[heads] == 2)


def _relax(num_visible: int, walk: Ids, face: Ids) -> Points:
    """Place the visible points, given the walk round each face."""
    sizes = np.bincount(face)
    place = np.arange(len(walk)) - offsets(sizes)[face]
    following = np.arange(len(walk)) - place + (place + 1) % sizes[face]
    ring = num_visible + np.arange(len(walk))
    centre = num_visible + len(walk) + face
    total = num_visible + len(walk) + len(sizes)
    tails = np.concatenate([walk, ring, ring, ring, ring])
    heads = np.concatenate([walk[following], walk, walk[following], ring[following], centre])

    def springs(stiffness: Points) -> csr_array:
        half = csr_array((stiffness, (tails, heads)), shape=(total, total))
        return half + half.T

    stiffness = np.ones(len(tails))
    _, component = csgraph.connected_components(springs(stiffness), directed=False)
    by_size = np.argsort(-sizes[face], kind="stable")
    _, largest = np.unique(component[walk[by_size]], return_index=True)
    outer = np.isin(face, face[by_size[largest]])

    points = np.zeros((total, 2))
    radius = np.sqrt(np.bincount(component))[component[ring[outer]], None] / 4
    points[ring[outer]] = radius * on_circle(-place[outer] / sizes[face[outer]])
    free = np.zeros(total, bool)
    free[tails] = free[heads] = True
    free[ring[outer]] = False
    # Stiffening the springs of large triangles and slackening the rest opens up crowded parts.
    for _ in range(int(np.clip(_SOLVED_POINTS // total, 1, 25))):
        points[free] = between_neighbours(springs(stiffness), points, free)
        spans = (points[heads] - points[tails]) @ [1, 1j]
        side, spoke, slant, rim, radial = np.split(spans, 5)
        base, gap, cap = (
            np.abs((one * other.conj()).imag)
            for one, other in ((side, spoke), (slant, rim), (rim, radial))
        )
        previous = np.argsort(following)
        beside = [2 * base, base + gap[previous], base + gap, gap + cap, cap + cap[previous]]
        sizes_now = np.concatenate(beside) * np.abs(spans) + 1e-12
        stiffness *= np.clip(sizes_now / sizes_now.mean(), 0.01, 100) ** 0.15
    return points[:num_visible]
