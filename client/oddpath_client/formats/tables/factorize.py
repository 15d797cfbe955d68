"""Giving each distinct name a number, without a Python loop where there are millions."""

import os
from collections.abc import Callable, Sequence
from itertools import accumulate, takewhile
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from oddpath_client.formats.tables.numerals import whole_name
from oddpath_client.graph.checks import Ids

Part = TypeVar("Part")
Result = TypeVar("Result")

# Work goes in slices whose temporary arrays stay in the processor's cache.
_SLICE = 1 << 17
# The multiplier of Fibonacci hashing: 2**64 over the golden ratio.
_ODD = np.uint64(0x9E3779B97F4A7C15)


class Coded(NamedTuple):
    """Names, each once, and for each cell the position of its name."""

    names: NDArray[np.int64] | list[str]
    """Whole numbers in ascending order, or else text in order of first appearance."""
    codes: Ids


def coded_texts(cells: Sequence[str]) -> Coded:
    position = {name: at for at, name in enumerate(dict.fromkeys(cells))}
    return Coded(list(position), np.fromiter(map(position.__getitem__, cells), np.int32))


def numbers_if_possible(coded: Coded) -> Coded:
    numbers = list(takewhile(lambda number: number is not None, map(whole_name, coded.names)))
    if len(numbers) < len(coded.names):
        return coded
    names, codes = coded_numbers(np.array(numbers, np.int64))
    return Coded(names, codes[coded.codes])


def coded_numbers(numbers: NDArray[Any]) -> Coded:
    """For a flat array of integers, which is used up."""
    if len(numbers) and numbers.min() >= 0:
        top = int(numbers.max())
        if top < min(4 * len(numbers), 2**31):
            return _by_table(numbers.astype(np.int32, copy=False), top)
        if top.bit_length() + len(numbers).bit_length() < 64:
            return _by_sorting(numbers.astype(np.int64, copy=False))
    names, codes = np.unique(numbers, return_inverse=True)
    return Coded(names.astype(np.int64), codes.astype(np.int32))


def parallel_map(work: Callable[[Part], Result], parts: Sequence[Part]) -> list[Result]:
    """`work` for each part, on all cores. NumPy and Arrow let go of the interpreter meanwhile."""
    if len(parts) < 4:
        return list(map(work, parts))
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as threads:
        return list(threads.map(work, parts))


def _slices(count: int) -> list[slice]:
    return [slice(start, min(start + _SLICE, count)) for start in range(0, count, _SLICE)]


def _renumber(codes: Ids, new_code: Ids) -> None:
    def renumber(part: slice) -> None:
        codes[part] = new_code.take(codes[part])

    parallel_map(renumber, _slices(len(codes)))


def _by_table(numbers: Ids, top: int) -> Coded:
    used = np.zeros(top + 1, np.bool_)

    def mark(part: slice) -> None:
        used[numbers[part].astype(np.intp)] = True

    parallel_map(mark, _slices(len(numbers)))
    if not used.all():
        rank = used.cumsum(dtype=np.int32)
        rank -= 1
        _renumber(numbers, rank)
    return Coded(np.flatnonzero(used), numbers)


def _by_sorting(numbers: NDArray[np.int64]) -> Coded:
    """Each number carries its position in its low bits, as sorting is far quicker than argsort."""
    bits, parts = len(numbers).bit_length(), _slices(len(numbers))
    codes, is_new = np.empty(len(numbers), np.int32), np.empty(len(numbers), np.bool_)

    def add_positions(part: slice) -> None:
        numbers[part] <<= bits
        numbers[part] |= np.arange(part.start, part.stop)

    def new_names(part: slice) -> NDArray[np.int64]:
        values = numbers[part] >> bits
        is_new[part.start] = part.start == 0 or values[0] != numbers[part.start - 1] >> bits
        is_new[part][1:] = values[1:] != values[:-1]
        return values.compress(is_new[part])

    def give_codes(at: int) -> None:
        ranks = is_new[parts[at]].cumsum(dtype=np.int32) + (earlier[at] - 1)
        codes[numbers[parts[at]] & (1 << bits) - 1] = ranks

    parallel_map(add_positions, parts)
    numbers.sort()
    names = parallel_map(new_names, parts)
    earlier = [0, *accumulate(map(len, names))]
    parallel_map(give_codes, range(len(parts)))
    return Coded(np.concatenate(names), codes)


def distinct_rows(words: NDArray[np.uint64]) -> tuple[NDArray[np.int64], Ids]:
    """The position of the first row of each kind, ascending, and for each row its kind.

    Rows go into a hash table with no chains. Those that find a different row in their slot wait
    for the next round, which has another hash. For a million distinct names this takes less than
    half the time of Arrow's `dictionary_encode`, which waits for memory at each look-up.
    """
    firsts = []
    codes, count = np.empty(len(words), np.int32), 0
    waiting, salt = None, 0
    while len(rows := words if waiting is None else words.take(waiting, axis=0)):
        first, kinds = _hashed(rows, salt)
        if waiting is None:
            codes, waiting = kinds, np.flatnonzero(kinds < 0)
        else:
            codes[waiting] = kinds + count
            first, waiting = waiting[first], waiting[kinds < 0]
        firsts.append(first)
        count, salt = count + len(first), salt + 1
    first = np.concatenate([np.empty(0, np.int64), *firsts])
    order = np.argsort(first, kind="stable")
    rank = np.empty(count, np.int32)
    rank[order] = np.arange(count, dtype=np.int32)
    _renumber(codes, rank)
    return first[order], codes


def _hashed(rows: NDArray[np.uint64], salt: int) -> tuple[NDArray[np.int64], Ids]:
    """One round: the rows that took a slot, and which of those each row equals, or -1."""
    bits = max(len(rows).bit_length() - 1, 4)
    table = np.full(1 << bits, -1, np.int32)
    kept, kinds = np.empty_like(rows), np.empty(len(rows), np.int32)
    firsts, count = [], 0
    for part in _slices(len(rows)):
        mixed = np.full(part.stop - part.start, salt, np.uint64)
        for column in rows[part].T:
            mixed = (mixed ^ column) * _ODD
            mixed ^= mixed >> 32
        slots = (mixed * _ODD >> 64 - bits).view(np.int64)
        found = table.take(slots)
        new = np.flatnonzero(found < 0)
        # Of the rows that want one free slot, the earliest leaves the lowest mark.
        marks = (new - _SLICE - 1).astype(np.int32)
        np.minimum.at(table, slots[new], marks)
        first = new[table.take(slots[new]) == marks]
        table[slots[first]] = np.arange(count, count + len(first), dtype=np.int32)
        kept[count : count + len(first)] = rows[part].take(first, axis=0)
        found[new] = table.take(slots[new])
        for column in (kept.take(found, axis=0) != rows[part]).T:
            found[column] = -1
        kinds[part] = found
        firsts.append(first + part.start)
        count += len(first)
    return np.concatenate(firsts), kinds
