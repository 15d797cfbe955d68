"""A trip table as a file has it, with its zones by name."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_client.errors import FormatError
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.graph.checks import Reals

MOST_TRIPS = 1e15
"""In one cell. Some programs write a larger number for a missing one."""
WANTED = "but trips must be a number from 0 to 1e15"


class TripTable(NamedTuple):
    """`trips[i]` vehicles go from `zones[origins[i]]` to `zones[destinations[i]]`."""

    source: Source
    zones: list[str]
    origins: NDArray[Any]
    destinations: NDArray[Any]
    trips: Reals
    line_of: Callable[[int], int | None]
    """Gives the line on which the zone at a position is first named."""
    names: Literal["zones", "vertices", "either"] = "either"
    """What the file says that its names are."""

    def error(self, zone: int, cause: str) -> FormatError:
        return self.source.error(cause, self.line_of(zone))

    def without_zeros(self) -> "TripTable":
        kept = self.trips > 0
        return self._replace(
            origins=self.origins[kept], destinations=self.destinations[kept], trips=self.trips[kept]
        )


def first_bad(trips: Reals) -> int | None:
    valid = (trips >= 0) & (trips <= MOST_TRIPS)
    return None if valid.all() else int(valid.argmin())


def chosen(source: Source, names: Sequence[str], wanted: str | None, thing: str) -> str:
    """The one of `names` that is wanted, or the only one."""
    if wanted in names or (wanted is None and len(names) == 1):
        return names[0] if wanted is None else wanted
    listed = ", ".join(map(quoted, names[:30]))
    if not names:
        raise source.error(f"has no {thing} of trips")
    if wanted is None:
        raise source.error(f"the trips could be any of {listed}: choose with `trips_matrix`")
    raise source.error(f"has no {thing} {quoted(wanted)}: choose `trips_matrix` from {listed}")


def warn_of_repeats(table: TripTable, line_of_pair: Callable[[int], int]) -> None:
    keys = table.origins.astype(np.int64) * len(table.zones) + table.destinations
    order = np.argsort(keys, kind="stable")
    if len(again := order[1:][np.diff(keys[order]) == 0]):
        at = int(again.min())
        start, end = (quoted(table.zones[z[at]]) for z in (table.origins, table.destinations))
        table.source.warn(
            f"the trips from {start} to {end} are given again ({len(again):,} such in all), "
            "and were added up",
            line_of_pair(at),
        )
