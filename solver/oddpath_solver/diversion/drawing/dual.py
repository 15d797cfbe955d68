"""The dual of a drawing with crossings, in which odd cycles bound every diversion from below.

Paint each edge in the colour of its side. The border between the colours passes through the pieces
that are cut, and through each crossing whose two edges differ in colour; these are its *elements*.
Both sides are connected, so no single face splits the border. And it parts the source from the
target, so it holds a cycle that crosses a path between them an odd number of times. In a
2-connected graph with such a cycle, every edge lies on one. So give each crossing free passages
between its four faces: the cheapest simple odd cycle through the via edge then costs no more than
any diversion. With no crossings, this is the exact planar method.
"""

import itertools
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Flags, Ids
from oddpath_solver.diversion.drawing.planarisation import Drawing
from oddpath_solver.diversion.reduction import DiversionCore
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency, label_components, undirected
from oddpath_solver.graph.locality import tree_path
from oddpath_solver.planar.darts import Groups, group_by

_PASSAGES = np.array(list(itertools.combinations(range(4), 2)))
PASSAGES_PER_CROSSING = len(_PASSAGES)


class Dual(NamedTuple):
    """Its edges are the pieces, then each crossing's passages; its elements the pieces, then the
    crossings."""

    owner: Ids
    """For each piece, its link."""
    arcs: Adjacency
    arc_of: Ids
    """For each dart, its position in `arcs`."""
    face_of: Ids
    """For each dart, the face that it leaves."""
    flips: Flags
    """For each edge, whether it crosses the reference path."""
    faces: Groups
    """For each element."""
    elements: Groups
    """For each face."""
    rivals: Groups
    """For each element, those that it touches. A cut piece beside a two-coloured crossing could
    as well be cut beyond it, so no border needs both."""


def dual_of(core: DiversionCore, drawing: Drawing) -> Dual:
    owner, origin, turn = drawing
    num_pieces, num_crossings = len(owner), drawing.num_crossings(core.graph)
    num_elements = num_pieces + num_crossings
    face_of = label_components(len(turn), np.arange(len(turn), dtype=np.int32) ^ 1, turn)
    num_faces = int(face_of.max()) + 1
    on_reference = np.zeros(core.graph.num_edges, np.uint8)
    on_reference[tree_path(core.graph, core.source, core.target)] = 1
    flips = on_reference[owner]

    darts = np.empty((num_crossings, 4), np.int32)
    at_crossing = np.flatnonzero(origin >= core.graph.num_vertices)
    darts[origin[at_crossing] - core.graph.num_vertices, 0] = at_crossing
    for quarter in range(3):
        darts[:, quarter + 1] = turn[darts[:, quarter]]
    # Going round a crossing from one dart's face to the next one's crosses the first dart.
    passed = np.bitwise_xor.accumulate(flips[darts >> 1], axis=1) ^ flips[darts >> 1]
    ends = np.append(face_of, face_of[darts[:, _PASSAGES]])
    flips = np.append(flips, passed[:, _PASSAGES[:, 0]] ^ passed[:, _PASSAGES[:, 1]])
    arcs = undirected(Graph(num_faces, ends[0::2].copy(), ends[1::2].copy(), np.zeros(len(flips))))
    arc_of = np.empty_like(arcs.dart)
    arc_of[arcs.dart] = np.arange(len(arc_of))

    crossings = np.arange(num_pieces, num_elements, dtype=np.int32).repeat(4)
    element = np.append(np.arange(num_pieces, dtype=np.int32).repeat(2), crossings)
    face, pieces = np.append(face_of, face_of[darts]), darts.ravel() >> 1
    return Dual(
        owner,
        arcs,
        arc_of,
        ends,
        flips,
        _grouped(element, num_elements, face),
        _grouped(face, num_faces, element),
        _grouped(np.append(crossings, pieces), num_elements, np.append(pieces, crossings)),
    )


def _grouped(keys: Ids, num_keys: int, values: Ids) -> Groups:
    first, positions = group_by(keys, num_keys)
    return Groups(first, values[positions])
