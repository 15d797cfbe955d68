"""Positions for a graph that has none.

Sparse stress majorisation (Ortmann, Klimenta and Brandes) moves the vertices until their distances
match their numbers of hops to a few pivots, so time and memory are near-linear. It starts from
pivot MDS (Brandes and Pich) or, to show a given embedding, from Tutte's drawing of that. In the
second case no step may take a point across a line (after Bertault's PrEd).
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from oddpath_client.drawing.tutte import between_neighbours, on_circle, tutte_drawing
from oddpath_client.geo.edge_lines import Ids, Points, edge_lines
from oddpath_client.graph import Graph, Shapes

Positions = NDArray[np.complex128]

# Each caps one kind of work at about a second. More would refine large drawings further.
_ALL_PIVOTS_UP_TO = 400
_PIVOT_DISTANCES = 4_000_000
_STRESS_TERMS = 30_000_000
_POINT_LINE_PAIRS = 8_000_000
_REFINED_COMPONENTS = 300


def layout(graph: Graph, faces: tuple[Ids, Ids] | None = None) -> tuple[Points, Shapes]:
    """The vertices' positions and the edges' lines. Edges come out about one unit long.

    With `faces`, the sizes and darts of an embedding, no lines cross.
    """
    if faces is None:
        points = _arranged(_adjacency(graph.num_vertices, graph.tails, graph.heads), None)
        return points, edge_lines(graph, points, None)
    points, first_point, on_line = tutte_drawing(graph, *faces)
    starts = np.delete(np.arange(len(on_line)), first_point[1:] - 1)
    points = _arranged(_adjacency(len(points), on_line[starts], on_line[starts + 1]), points)
    return points[: graph.num_vertices], Shapes(first_point, points[on_line])


def _arranged(adjacency: csr_array, planar: Points | None) -> Points:
    """Each component refined by itself, and then all side by side."""
    _, component = csgraph.connected_components(adjacency, directed=False)
    sizes = np.bincount(component)
    first = np.cumsum(sizes) - sizes
    order = np.argsort(component, kind="stable")
    adjacency = adjacency[order][:, order]
    component = component[order]

    turn = (np.arange(len(order)) - first[component]) / sizes[component]
    points = on_circle(turn) * (np.sqrt(sizes[component, None] - 1) / 2)
    if planar is not None:
        points = planar[order]
    for piece in np.argsort(-sizes, kind="stable")[:_REFINED_COMPONENTS]:
        if sizes[piece] > 2:
            span = slice(first[piece], first[piece] + sizes[piece])
            start = None if planar is None else points[span]
            points[span] = _refined(adjacency[span, span], start, sizes[piece] / len(order))
    return _packed(points, component)[np.argsort(order)]


def fill_gaps(graph: Graph, points: Points) -> Points:
    """Put each vertex of unknown position between its neighbours, or else below the map."""
    adjacency = _adjacency(graph.num_vertices, graph.tails, graph.heads)
    known = np.isfinite(points).all(axis=1)
    _, component = csgraph.connected_components(adjacency, directed=False)
    anchored = np.isin(component, component[known])
    low, extent = points[known].min(axis=0), np.ptp(points[known], axis=0).max()
    points = points.copy()
    if (free := anchored & ~known).any():
        # The nudge keeps a dead end from hiding under its one neighbour.
        nudge = np.random.default_rng(0).normal(0, extent / 300, (free.sum(), 2))
        points[free] = between_neighbours(adjacency, points, free) + nudge
    adrift = np.flatnonzero(~anchored)
    points[adrift, 0] = low[0] + np.linspace(0, extent, len(adrift))
    points[adrift, 1] = low[1] - extent / 20
    return points


def _adjacency(count: int, tails: Ids, heads: Ids) -> csr_array:
    tails, heads = tails[tails != heads], heads[tails != heads]
    ends = np.r_[tails, heads], np.r_[heads, tails]
    return csr_array((np.ones(2 * len(tails)), ends), shape=(count, count))


def _packed(points: Points, component: Ids) -> Points:
    """Move the components apart, into rows from the tallest down."""
    count = component.max(initial=-1) + 1
    low, high = np.full((count, 2), np.inf), np.full((count, 2), -np.inf)
    np.minimum.at(low, component, points)
    np.maximum.at(high, component, points)
    order = np.argsort(low[:, 1] - high[:, 1], kind="stable")
    size = (high - low)[order]
    widths, heights = (size + 1 / (1 + count / 100) + size.max(initial=0) / 200).T
    left = np.cumsum(widths) - widths
    row_width = max(widths.max(initial=1), np.sqrt(1.6 * widths @ heights))
    _, leader, row = np.unique((left + widths / 2) // row_width, True, True)
    corner = np.empty((count, 2))
    corner[order] = np.column_stack([left - left[leader][row], -np.cumsum(heights[leader])[row]])
    return points + (corner - low)[component]


def _refined(adjacency: csr_array, planar: Points | None, share: float) -> Points:
    """One component, which has this `share` of the vertices, from its `planar` drawing if given."""
    n = adjacency.shape[0]
    tails, heads = adjacency.nonzero()
    lines = tails[tails < heads], heads[tails < heads]
    rounds = 200
    if planar is not None:
        rounds = min(400, int(share * _POINT_LINE_PAIRS) // (n * len(lines[0])))
        if not rounds:
            return planar
    count = n if n <= _ALL_PIVOTS_UP_TO else int(np.clip(_PIVOT_DISTANCES // n, 8, 100))
    pivots, hops = _spread_pivots(adjacency, count)
    points = planar
    if points is None:
        points = _pivot_mds(hops)
        points /= np.linalg.norm(points[tails] - points[heads], axis=1).mean()
        # Twins get the same place from the pivots, and nothing would push them apart.
        points += np.random.default_rng(0).normal(0, 0.05, points.shape)
    position = points[:, 0] + 1j * points[:, 1]

    # A far pivot stands in for all the vertices that are nearest to it.
    region = np.bincount(hops.argmin(axis=1), minlength=count)
    weight = np.where(hops > 1, np.minimum(region, hops**2 / 4) / np.maximum(hops, 1) ** 2, 0)
    total = weight.sum(axis=1) + np.bincount(tails, minlength=n)
    reach = weight * hops
    rounds = min(rounds, _STRESS_TERMS // (hops.size + 4 * len(tails)))
    for done in range(rounds):
        wish = position[heads] + _unit(position[tails] - position[heads])
        pull = np.bincount(tails, wish.real, n) + 1j * np.bincount(tails, wish.imag, n)
        # Not by @, whose threads cost more than they save on a product this small.
        pull += np.einsum("ij,j->i", weight, position[pivots])
        pull += (reach * _unit(position[:, None] - position[pivots])).sum(axis=1)
        step = 0.8 * (pull / total - position)
        if planar is not None:
            step = _without_crossing(position, step, *lines) * min(1, 4 * (1 - done / rounds))
        position += step
    return np.column_stack([position.real, position.imag])


def _without_crossing(position: Positions, step: Positions, tails: Ids, heads: Ids) -> Positions:
    """The step, turned away from nearby lines, and too short for any point to reach one."""
    each = np.arange(len(position))[:, None]
    along, offset = position[heads] - position[tails], position[:, None] - position[tails]
    share = np.clip((offset * along.conj()).real / (np.abs(along) ** 2 + 1e-300), 0, 1)
    away = offset - share * along
    gap = np.where((each == tails) | (each == heads), np.inf, np.abs(away) + 1e-100)
    push, room = away * (0.04 / gap**3), gap.min(axis=1)
    step = step + push.sum(axis=1)
    np.add.at(step, np.r_[tails, heads], -np.c_[push * (1 - share), push * share].sum(axis=0))
    np.minimum.at(room, np.r_[tails, heads], np.tile(gap.min(axis=0), 2))
    return step * np.minimum(0.15, np.minimum(room, 1) / 2.5 / (np.abs(step) + 1e-100))


def _spread_pivots(adjacency: csr_array, count: int) -> tuple[Ids, NDArray[np.float64]]:
    """Each pivot is the vertex farthest from those before it. Also the hops from all to each."""
    n = adjacency.shape[0]
    if count == n:
        return np.arange(n), csgraph.dijkstra(adjacency, unweighted=True)
    pivots, hops, nearest = np.zeros(count, int), np.empty((count, n)), np.full(n, np.inf)
    for i in range(count):
        pivots[i] = nearest.argmax()
        hops[i] = csgraph.dijkstra(adjacency, unweighted=True, indices=pivots[i])
        np.minimum(nearest, hops[i], out=nearest)
    return pivots, hops.T


def _pivot_mds(hops: NDArray[np.float64]) -> Points:
    centred = hops**2
    centred -= centred.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(centred.T @ centred)
    return centred @ vectors[:, [-1, -2]] / np.maximum(values[[-1, -2]], 1) ** 0.25


def _unit(vectors: Positions) -> Positions:
    return vectors / (np.abs(vectors) + 1e-12)
