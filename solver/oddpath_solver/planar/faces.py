"""The faces of a rotation system, and whether it is planar.

A rotation system lists the darts out of each vertex anticlockwise. The face to the left of a dart
goes on along the dart that comes just before its opposite. By Euler's formula a component has at
most `edges - vertices + 2` faces, with equality exactly when it is drawn without crossings.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Ids, as_index
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import components
from oddpath_solver.graph.locality import layout
from oddpath_solver.graph.prefetch import AHEAD, prefetch
from oddpath_solver.runtime.jit import kernel, step


class Embedding(NamedTuple):
    """A drawing without crossings, up to deformation. Each component has its own outer face.

    In the dual graph, edge `e` joins the faces `face_of[2 * e]` and `face_of[2 * e + 1]`.
    """

    method: str
    """Where it came from: "rotation", "coordinates" or "left-right"."""
    first_out: Ids
    rotation: Ids
    """The darts out of `v`, anticlockwise, are `rotation[first_out[v]:first_out[v + 1]]`."""
    face_of: Ids
    """The face to the left of each dart. Faces are numbered in the order of their least darts."""
    num_faces: int


def trace_faces(method: str, first_out: Ids, rotation: Ids) -> Embedding:
    """The rotation system with its faces. It is planar only if `is_plane` says so."""
    face_of = following_darts(first_out, rotation)
    num_faces = _number_cycles(face_of)
    return Embedding(method, first_out, rotation, face_of, num_faces)


def is_plane(graph: Graph, embedding: Embedding) -> bool:
    """Euler's formula, summed: no component has a face to spare, so the sum speaks for each."""
    num_isolated = np.count_nonzero(embedding.first_out[1:] == embedding.first_out[:-1])
    wanted = graph.num_edges - graph.num_vertices + 2 * count_components(graph) - num_isolated
    return bool(embedding.num_faces == wanted)


def face_boundaries(graph: Graph, embedding: Embedding) -> tuple[Ids, Ids]:
    """The number of darts around each face, and those darts in travel order, face after face."""
    sizes = np.zeros(embedding.num_faces, np.int32)
    darts = np.empty(2 * graph.num_edges, np.int32)
    following = following_darts(embedding.first_out, embedding.rotation)
    _walk_faces(following, embedding.face_of, sizes, darts)
    return sizes, darts


def following_darts(first_out: Ids, rotation: Ids) -> Ids:
    """For each dart, the next one around the face to its left."""
    following = np.empty_like(rotation)
    _link_darts(first_out, rotation, following)
    return following


def count_components(graph: Graph) -> int:
    if graph.directed:
        return int(components(graph).max(initial=-1)) + 1
    # Searches need the layout anyway, so this way the count is all but free.
    return int(np.count_nonzero(layout(graph).parent == NONE))


@kernel
def _link_darts(first_out: Ids, rotation: Ids, following: Ids) -> None:
    # Each vertex's first dart is mended afterwards, so that the long loop has no branch.
    for slot in range(1, len(rotation)):
        following[as_index(rotation[slot] ^ 1)] = rotation[slot - 1]
    for vertex in range(len(first_out) - 1):
        start, end = first_out[vertex], first_out[vertex + 1]
        if start < end:
            following[rotation[start] ^ 1] = rotation[end - 1]


@kernel
def _number_cycles(permutation: Ids) -> int:
    """Replace each entry with the number of its cycle, and return how many cycles there are."""
    count = 0
    for start in range(len(permutation)):
        if start + 4 * AHEAD < len(permutation):
            _fetch_cycle(permutation, start)
        if permutation[start] >= 0:
            dart = start
            while permutation[dart] >= 0:
                following = permutation[dart]
                permutation[dart] = ~count
                dart = following
            count += 1
        permutation[start] = ~permutation[start]
    return count


@kernel
def _walk_faces(following: Ids, face_of: Ids, sizes: Ids, darts: Ids) -> None:
    face = filled = 0
    for start in range(len(following)):
        if start + 4 * AHEAD < len(following):
            _fetch_cycle(following, start)
        if face_of[start] == face:
            dart = start
            while dart != start or sizes[face] == 0:
                darts[filled] = dart
                filled += 1
                sizes[face] += 1
                dart = following[dart]
            face += 1


@step
def _fetch_cycle(permutation: Ids, start: int) -> None:
    """Ask for the second and third entries of cycles that are soon to be walked."""
    prefetch(permutation, max(0, permutation[start + 4 * AHEAD]))
    prefetch(permutation, max(0, permutation[max(0, permutation[start + 2 * AHEAD])]))
