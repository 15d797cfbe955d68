"""A partly decided border in the dual, and what follows from each decision."""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Flags, Ids, Reals
from oddpath_solver.diversion.drawing.dual import PASSAGES_PER_CROSSING, Dual
from oddpath_solver.paths.blossom import BARRED
from oddpath_solver.runtime.jit import step

OUT, IN, OPEN = range(3)
"""An element's state. A decision is written `2 * element + state`."""


class Border(NamedTuple):
    state: Flags
    odd: Flags
    """For each face, whether it has an odd number of elements that are in."""
    num_open: Ids
    """For each face."""
    trail: Ids
    """The decided elements, in order."""
    weight: Reals
    """For each piece."""
    lengths: Reals
    """For each arc of the dual: its weight, or 0 once it is in and paid for."""
    marks: Flags
    """For the parity kernel, which bars what is out."""
    via: int


def new_border(dual: Dual, weight: Reals, marks: Flags, via: int) -> Border:
    num_elements, num_faces = len(dual.faces.first) - 1, len(dual.elements.first) - 1
    marks[:] = dual.flips
    return Border(
        np.full(num_elements, OPEN, np.uint8),
        np.zeros(num_faces, np.uint8),
        np.diff(dual.elements.first),
        np.empty(num_elements, np.int32),
        weight,
        np.append(weight, np.zeros(len(marks) - len(weight)))[dual.arcs.dart >> 1],
        marks,
        via,
    )


@step
def decide(dual: Dual, border: Border, size: int, decision: int) -> int:
    """Make a decision and all that it forces. Returns the trail's size, complemented on a clash."""
    element, state = decision >> 1, decision & 1
    if border.state[element] != OPEN:
        return size if border.state[element] == state else ~size
    done = size
    size = _set(dual, border, size, element, state)
    while done < size:
        element = border.trail[done]
        done += 1
        # The via edge is always cut at one piece, so it can't give way to a crossing.
        if border.state[element] == IN and element != border.via:
            for slot in range(dual.rivals.first[element], dual.rivals.first[element + 1]):
                rival = dual.rivals.members[slot]
                if border.state[rival] == OPEN:
                    size = _set(dual, border, size, rival, OUT)
                elif border.state[rival] == IN and rival != border.via:
                    return ~size
        # A border leaves each face as often as it enters.
        for slot in range(dual.faces.first[element], dual.faces.first[element + 1]):
            face = dual.faces.members[slot]
            if border.num_open[face] == 0 and border.odd[face]:
                return ~size
            if border.num_open[face] == 1:
                last = dual.elements.first[face]
                while border.state[dual.elements.members[last]] != OPEN:
                    last += 1
                size = _set(dual, border, size, dual.elements.members[last], border.odd[face])
    return size


@step
def undo(dual: Dual, border: Border, size: int, kept: int) -> None:
    for position in range(kept, size):
        element = border.trail[position]
        _update(dual, border, element, border.state[element], 1)
        border.state[element] = OPEN


@step
def _set(dual: Dual, border: Border, size: int, element: int, state: int) -> int:
    border.state[element], border.trail[size] = state, element
    _update(dual, border, element, state, -1)
    return size + 1


@step
def _update(dual: Dual, border: Border, element: int, state: int, opened: int) -> None:
    for slot in range(dual.faces.first[element], dual.faces.first[element + 1]):
        border.num_open[dual.faces.members[slot]] += opened
        border.odd[dual.faces.members[slot]] ^= state
    num_pieces = len(border.weight)
    if state == OUT:
        first, count = element, 1
        if element >= num_pieces:
            count = PASSAGES_PER_CROSSING
            first = num_pieces + (element - num_pieces) * count
        for edge in range(first, first + count):
            border.marks[edge] ^= BARRED
    elif element < num_pieces:
        length = border.weight[element] if opened > 0 else 0.0
        border.lengths[dual.arc_of[2 * element]] = length
        border.lengths[dual.arc_of[2 * element + 1]] = length


@step
def element_of(border: Border, edge: int) -> int:
    num_pieces = len(border.weight)
    return edge if edge < num_pieces else num_pieces + (edge - num_pieces) // PASSAGES_PER_CROSSING
