"""The lines that edges follow, as one array of points."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from oddpath_client.geo.crs import EARTH_RADIUS
from oddpath_client.graph import Graph, Shapes

Ids = NDArray[Any]
Points = NDArray[np.float64]


def offsets(counts: Ids) -> Ids:
    """Where each of consecutive runs starts, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])


def ranges(starts: Ids, counts: Ids, backwards: Ids | None = None) -> Ids:
    """Runs of `counts` numbers from each of `starts`, upwards unless `backwards`, end to end."""
    steps = np.arange(counts.sum()) - np.repeat(offsets(counts)[:-1], counts)
    if backwards is not None:
        steps[np.repeat(backwards, counts)] *= -1
    return np.repeat(starts, counts) + steps


def edge_lines(
    graph: Graph, points: Points, shapes: Shapes | None, edges: Ids | None = None
) -> Shapes:
    """For each edge, or each of `edges`: its own shape, or else the line between its ends."""
    tails, heads = graph.tails, graph.heads
    if edges is not None:
        tails, heads, shapes = tails[edges], heads[edges], shapes and shapes.take(edges)
    shaped = np.zeros(len(tails), int) if shapes is None else shapes.sizes
    first_point = offsets(np.maximum(shaped, 2))
    line_points = np.empty((first_point[-1], 2))
    line_points[first_point[:-1]] = points[tails]
    line_points[first_point[1:] - 1] = points[heads]
    if shapes is not None:
        line_points[ranges(first_point[:-1], shaped)] = shapes.points
    return Shapes(first_point, line_points)


def split(lines: Shapes) -> list[Points]:
    return np.split(lines.points, lines.first_point[1:-1]) if len(lines.points) else []


def midpoints(lines: Shapes) -> tuple[Points, Points]:
    """The point halfway along each line, and its direction there, as long as the line is."""
    first, last = lines.first_point[:-1], lines.first_point[1:] - 1
    segments = np.diff(lines.points, axis=0)
    lengths = np.hypot(*segments.T)
    lengths[last[:-1]] = 0
    along = np.concatenate([[0], np.cumsum(lengths)])
    halfway = (along[first] + along[last]) / 2
    at = np.clip(np.searchsorted(along, halfway, side="right") - 1, first, last - 1)
    heading = segments[at] / np.where(lengths[at] > 0, lengths[at], 1)[:, None]
    middle = lines.points[at] + heading * (halfway - along[at])[:, None]
    return middle, heading * (along[last] - along[first])[:, None]


def left_of(directions: Points) -> Points:
    return directions[:, ::-1] * [-1, 1]


def shifted_left(route: Shapes, distance: float) -> Shapes:
    """Lines that follow on from each other, moved sideways together."""
    if not len(route.points):
        return route
    moves = np.r_[True, np.diff(route.points, axis=0).any(axis=1)]
    steps = np.diff(route.points[moves], axis=0)
    if not len(steps):
        return route
    steps /= np.hypot(*steps.T)[:, None]
    headings = (np.r_[steps[:1], steps] + np.r_[steps, steps[-1:]]) / 2
    # A corner moves further than a straight stretch, but a hairpin must not fly off.
    headings /= np.maximum((headings**2).sum(axis=1), 0.5)[:, None]
    return Shapes(
        route.first_point, route.points + distance * left_of(headings)[moves.cumsum() - 1]
    )


def each_shifted_left(lines: Shapes, distance: float) -> Shapes:
    """Each line moved sideways by itself, square to the direction from end to end."""
    chords = lines.points[lines.first_point[1:] - 1] - lines.points[lines.first_point[:-1]]
    sideways = left_of(chords) / np.maximum(np.hypot(*chords.T), 1e-300)[:, None]
    return Shapes(lines.first_point, lines.points + distance * np.repeat(sideways, lines.sizes, 0))


def in_metres(points: Points, origin: Points) -> Points:
    """Longitudes and latitudes as metres east and north of `origin`, true near its latitude."""
    east = (points[..., 0] - origin[0] + 180) % 360 - 180
    north = points[..., 1] - origin[1]
    return np.stack([east * np.cos(np.radians(origin[1])), north], axis=-1) * np.radians(
        EARTH_RADIUS
    )


def fan_out(graph: Graph, lines: Shapes) -> Shapes:
    """Bow straight parallel edges apart and open up flat loops, so that each can be seen."""
    straight = np.flatnonzero(lines.sizes == 2)
    tails, heads = graph.tails[straight].astype(np.int64), graph.heads[straight].astype(np.int64)
    flipped = np.zeros(len(tails), bool) if graph.directed else tails > heads
    pairs = np.where(flipped, heads, tails) * graph.num_vertices + np.where(flipped, tails, heads)
    order = np.argsort(pairs, kind="stable")
    rank = np.empty(len(pairs), int)
    rank[order] = np.arange(len(pairs)) - np.searchsorted(pairs[order], pairs[order])
    hidden = (rank > 0) | (tails == heads)
    if not hidden.any():
        return lines
    edges, rank, loop = straight[hidden], rank[hidden, None], (tails == heads)[hidden, None]
    position = lines.points[:, 0] + 1j * lines.points[:, 1]
    chords = position[lines.first_point[1:] - 1] - position[lines.first_point[:-1]]
    start, chord = position[lines.first_point[edges], None], chords[edges, None]
    share = np.linspace(0, 1, 25 if len(edges) < 10_000 else 7)
    side = np.where(flipped[hidden, None], -1, 1) * (-1) ** rank * np.sqrt((rank + 1) // 2)
    bows = chord * (share + 0.5j * side * share * (1 - share))
    size = np.median(np.abs(chords[chords != 0])) if chords.any() else 1
    circles = 0.08j * size * np.sqrt(rank + 1) * (1 - np.exp(2j * np.pi * share))
    curves = (start + np.where(loop, circles, bows)).ravel()
    joined = Shapes(
        np.append(lines.first_point, len(position) + len(share) * np.arange(1, len(edges) + 1)),
        np.concatenate([lines.points, np.column_stack([curves.real, curves.imag])]),
    )
    chosen = np.arange(graph.num_edges)
    chosen[edges] = graph.num_edges + np.arange(len(edges))
    return joined.take(chosen)


def shape_points_at(graph: Graph, points: Points, edges: Ids | None = None) -> tuple[Ids, Ids]:
    """Which of `points` are points of the shapes of the edges, exactly, and an edge for each."""
    shapes = graph.labels.shapes
    if shapes is None or not len(points):
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    shapes = shapes if edges is None else shapes.take(edges)
    # Few share even an x with one of the points, and only those are sorted.
    wanted = np.sort(points[:, 0])
    places = np.searchsorted(wanted, shapes.points[:, 0]).clip(max=len(wanted) - 1)
    near = np.flatnonzero(wanted[places] == shapes.points[:, 0])
    ones, others = (each[:, 0] + 1j * each[:, 1] for each in (points, shapes.points[near]))
    _, found, at = np.intersect1d(ones, others, return_indices=True)
    own = np.searchsorted(shapes.first_point, near[at], "right") - 1
    return found, own if edges is None else edges[own]
