"""Finding a vertex or an edge by its name, and suggesting close names when there is none."""

import difflib
import heapq
import re
import unicodedata
from collections.abc import Hashable, Iterable
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from oddpath_client.graph.labels import Names, Pairs

_COMPARED = 2000


class Lookup:
    """Names to positions. A number and its digits match, as a command line has only text."""

    def __init__(self, names: Names) -> None:
        self._names = names

    def find(self, name: Hashable) -> list[int]:
        """The position of each entry called `name`."""
        names = self._names
        if isinstance(names, range):
            number = _whole(name)
            return [names.index(number)] if number is not None and number in names else []
        if isinstance(names, np.ndarray) and names.dtype.kind in "iu":
            number = _whole(name)
            if number is None or not -(2**63) <= number < 2**63:
                return []
            order, ascending = self._sorted
            start, stop = (np.searchsorted(ascending, number, side) for side in ("left", "right"))
            return order[start:stop].tolist()
        if isinstance(names, Pairs):
            return []
        try:
            found = self._positions.get(name)
        except TypeError:
            return []
        if found is None and isinstance(name, str | Integral):
            found = self._positions_by_text.get(_text(name))
        return found or []

    def close_to(self, name: Hashable) -> list[str]:
        names, number = self._names, _whole(name)
        if isinstance(names, range | Pairs):
            return []
        if isinstance(names, np.ndarray) and names.dtype.kind in "iu":
            if number is None or not -(2**63) <= number < 2**63:
                return []
            ascending = self._sorted[1]
            at = int(np.searchsorted(ascending, number))
            near = ascending[max(at - 3, 0) : at + 3].tolist()
            return [str(each) for each in sorted(near, key=lambda each: abs(each - number))[:3]]
        return close_names(str(name), self._positions_by_text)

    @cached_property
    def _sorted(self) -> tuple[np.ndarray, np.ndarray]:
        order = np.argsort(np.asarray(self._names), kind="stable")
        return order, np.asarray(self._names)[order]

    @cached_property
    def _positions(self) -> dict[Hashable, list[int]]:
        return _index(self._names)

    @cached_property
    def _positions_by_text(self) -> dict[str, list[int]]:
        return _index(map(_text, self._names))


def close_names(wanted: str, names: Iterable[str]) -> list[str]:
    """Up to three of `names` that `wanted` may have been meant as, the likeliest first."""
    wanted = wanted.casefold()[:100]
    folded = {name.casefold(): name for name in names if name}
    pairs = {wanted[at : at + 2] for at in range(len(wanted))}
    # difflib is slow, so in a long list it sees only the names that share most with the one wanted.
    likely = heapq.nlargest(_COMPARED, folded, lambda name: sum(map(name.__contains__, pairs)))
    close = difflib.get_close_matches(wanted, likely)
    close += [name for name in likely if len(wanted) > 2 and wanted in name and name not in close]
    return [folded[name] for name in close[:3]]


def _index(names: Iterable[Hashable]) -> dict[Any, list[int]]:
    positions: dict[Hashable, list[int]] = {}
    for at, name in enumerate(names):
        positions.setdefault(name, []).append(at)
    return positions


def _text(name: Hashable) -> str:
    return unicodedata.normalize("NFC", str(name))


def _whole(name: Hashable) -> int | None:
    if isinstance(name, str):
        found = re.fullmatch(r"\s*(-?[0-9]{1,30})(\.0+)?\s*", name)
        return int(found[1]) if found else None
    return int(name) if isinstance(name, Integral) and not isinstance(name, bool) else None
