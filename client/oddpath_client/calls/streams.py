"""Answers that are read as they arrive, and that carry on where a broken call left off."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import islice
from typing import Any, Generic, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from oddpath.v1 import service_pb2
from oddpath_client.calls import replies
from oddpath_client.calls.names import Names
from oddpath_client.errors import LimitError
from oddpath_client.lazy import Ids
from oddpath_client.results import Diversion
from oddpath_wire import columns

Item = TypeVar("Item")
Reals = NDArray[np.float64]

_MOST_READY = 1024
"""Results made ahead of the reader: one entry of a scan can serve millions of via edges."""


class Stream(Generic[Item]):
    """An iterator over a call's answers. The call starts at the first read.

    Closing the stream, leaving its `with` block or dropping it cancels the rest.
    """

    def __init__(self, batches: Generator[Iterable[Item], None, None]) -> None:
        self._batches = batches
        self._ready: deque[Item] = deque()

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Item:
        if not self._fetch():
            raise StopIteration
        return self._ready.popleft()

    def _fetch(self) -> bool:
        """Wait until an answer is ready, or say that there are no more."""
        while not self._ready:
            batch = next(self._batches, None)
            if batch is None:
                return False
            self._ready.extend(batch)
        return True

    def close(self) -> None:
        self._ready.clear()
        self._batches.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()


class ScanReader:
    """Reads a scan over any number of calls, each of which asks only for what is missing."""

    def __init__(self, head: service_pb2.ScanRequest, edges: Ids | None, names: Names) -> None:
        self._head = head
        self._names = names
        self._edges = edges
        self._answered = np.zeros(names.edges.count, np.bool_)

    def request(self) -> bytes | None:
        if self._edges is not None:
            missing = self._edges[~self._answered[self._edges]]
        elif self._answered.any() or not len(self._answered):
            missing = np.flatnonzero(~self._answered).astype(np.int32)
        else:
            return self._head.SerializeToString()
        return columns.encode(self._head, {"edges": missing}) if len(missing) else None

    def read(self, parts: Iterable[service_pb2.ScanResponse]) -> Iterator[list[Diversion]]:
        pieces: list[service_pb2.ScanEntry] = []
        for part in parts:
            answers = self._answers(part, pieces)
            while batch := list(islice(answers, _MOST_READY)):
                yield batch

    def _answers(
        self, part: service_pb2.ScanResponse, pieces: list[service_pb2.ScanEntry]
    ) -> Iterator[Diversion]:
        """`pieces` carries an unfinished entry over from one part to the next."""
        for entry in part.entries:
            pieces.append(entry)
            if not entry.continued:
                vias = [via for piece in pieces for via in piece.vias[:]]
                self._answered.put(vias, True)
                yield from replies.diversions(replies.inner(pieces, "diversion"), vias, self._names)
                pieces.clear()


class TopScanReader(ScanReader):
    """Reads a scan for the cheapest few. A broken call starts again, as a part has no ranking."""

    _done = False

    def request(self) -> bytes | None:
        self._answered[:] = False
        return None if self._done else super().request()

    def read(self, parts: Iterable[service_pb2.ScanResponse]) -> Iterator[list[Diversion]]:
        batches = list(super().read(parts))
        self._done = True
        return iter(batches)


class RowReader:
    """Reads rows of distances, in blocks, over any number of calls.

    `ask(first)` makes the request for the rows from `first` on.
    """

    def __init__(self, ask: Callable[[int], bytes], num_rows: int, width: int) -> None:
        self._ask = ask
        self._num_rows = num_rows
        self._width = width
        self._done = 0

    def request(self) -> bytes | None:
        # Without columns there is nothing to ask: no targets would mean every vertex.
        return self._ask(self._done) if self._width and self._done < self._num_rows else None

    def read(self, parts: Iterable[Any]) -> Iterator[Reals]:
        width = self._width
        pieces, held = [], 0
        for part in parts:
            pieces.append(columns.read(part, "distances"))
            held += len(pieces[-1])
            rows, held = divmod(held, width)
            if rows:
                values = np.concatenate(pieces) if len(pieces) > 1 else pieces[0]
                pieces = [values[rows * width :]] if held else []
                self._done += rows
                yield values[: rows * width].reshape(rows, width)

    def padded(self, blocks: Iterator[Reals]) -> Generator[Reals, None, None]:
        """`blocks`, or the empty rows that no call was made for."""
        yield from blocks if self._width else [np.empty((self._num_rows, 0))]

    def gather(self, blocks: Iterator[Reals]) -> Reals:
        try:
            whole = np.empty((self._num_rows, self._width))
        except MemoryError:
            raise LimitError(
                f"a matrix of {self._num_rows:,} by {self._width:,} does not fit in memory: "
                "read it with rows()"
            ) from None
        for block in blocks:
            whole[self._done - len(block) : self._done] = block
        return whole
