"""The dual of a plane graph, with its faces renumbered so that neighbours are close in memory."""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Ids, as_index
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency
from oddpath_solver.graph.locality import layout
from oddpath_solver.graph.prefetch import AHEAD, prefetch
from oddpath_solver.planar.faces import Embedding
from oddpath_solver.runtime.jit import kernel


class RankedDual(NamedTuple):
    graph: Graph
    """Edge `e` joins the face to the left of the original edge `e` to the face on its right."""
    arcs: Adjacency
    """Between ranks, not faces."""
    rank: Ids


def ranked_dual(graph: Graph, embedding: Embedding) -> RankedDual:
    """Faces are ranked as the undirected graph's own layout meets them, which spares a search."""
    face_of, num_faces, own = embedding.face_of, embedding.num_faces, layout(graph).arcs
    rank, first_out = np.full(num_faces, NONE, np.int32), np.zeros(num_faces + 2, np.int32)
    sides = np.empty((len(own.dart), 2), np.int32)
    _rank_faces(own.dart, face_of, sides, rank, first_out)
    head, dart = np.empty_like(own.head), np.empty_like(own.dart)
    arcs = Adjacency(first_out, head, dart, np.empty_like(own.weight))
    _deal_arcs(own, sides, arcs)
    dual = Graph(num_faces, face_of[0::2].copy(), face_of[1::2].copy(), graph.weights)
    return RankedDual(dual, arcs._replace(first_out=first_out[:-1]), rank)


@kernel
def _rank_faces(darts: Ids, face_of: Ids, sides: Ids, rank: Ids, first_out: Ids) -> None:
    """Note the ranks beside each arc. `first_out[r + 1]` becomes the start of rank `r`."""
    last, ranked = len(darts) - 1, 0
    for arc in range(len(darts)):
        prefetch(face_of, darts[min(arc + 4 * AHEAD, last)])
        prefetch(rank, face_of[as_index(darts[min(arc + 2 * AHEAD, last)])])
        face = as_index(face_of[as_index(darts[arc])])
        is_new = rank[face] == NONE
        rank[face] += is_new * (ranked + 1)
        ranked += is_new
        first_out[as_index(rank[face] + 2)] += 1
        sides[arc, 0], sides[arc, 1] = rank[face], face_of[as_index(darts[arc] ^ 1)]
    for arc in range(len(darts)):
        prefetch(rank, sides[min(arc + 2 * AHEAD, last), 1])
        sides[arc, 1] = rank[as_index(sides[arc, 1])]
    for at in range(2, len(first_out)):
        first_out[at] += first_out[at - 1]


@kernel
def _deal_arcs(own: Adjacency, sides: Ids, arcs: Adjacency) -> None:
    for arc in range(len(sides)):
        place = as_index(arcs.first_out[as_index(sides[arc, 0] + 1)])
        arcs.first_out[as_index(sides[arc, 0] + 1)] = place + 1
        arcs.head[place], arcs.dart[place] = sides[arc, 1], own.dart[arc]
        arcs.weight[place] = own.weight[arc]
