"""Open Matrix files: HDF5, with square matrices under /data and the zones' names under /lookup."""

import io
from typing import Any

import numpy as np

from oddpath_client.errors import FormatError
from oddpath_client.formats.filetypes.trips.table import WANTED, TripTable, chosen, first_bad
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.tables.headings import simplified
from oddpath_client.graph.checks import Reals

SIGNATURE = b"\x89HDF\r\n\x1a\n"
_MOST_ZONES = 20_000
"""A compressed file of any size can declare a matrix that fills the memory. This one is 3 GB."""
_ZONE_NAMES = ("zone", "zones", "zoneid", "zonenumber", "taz", "tazid", "mainindex", "no", "id")


def read(source: Source, matrix: str | None) -> TripTable:
    import h5py

    try:
        with h5py.File(io.BytesIO(source.data), "r") as file:
            matrices = _datasets(file, "data")
            name = chosen(source, list(matrices), matrix, "matrix")
            cells = _cells(source, name, matrices[name])
            zones = _zones(source, _datasets(file, "lookup"), len(cells))
    except FormatError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError) as error:
        raise source.error(f"is no readable OMX file ({quoted(str(error))})") from None
    if (bad := first_bad(cells.ravel())) is not None:
        row, column = divmod(bad, len(zones))
        pair = f"from {quoted(zones[row])} to {quoted(zones[column])}"
        raise source.error(
            f"{quoted(name)} has {cells[row, column]:g} {pair}, {WANTED}", row + 1, "row"
        )
    origins, destinations = np.nonzero(cells)
    return TripTable(
        source, zones, origins, destinations, cells[origins, destinations], lambda zone: None
    )


def _datasets(file: Any, group: str) -> dict[str, Any]:
    """Only those that the file itself holds."""
    import h5py

    def own(parent: Any, name: str, kind: type) -> bool:
        link = parent.get(name, getlink=True)
        return isinstance(link, h5py.HardLink) and isinstance(parent[name], kind)

    if not own(file, group, h5py.Group):
        return {}
    found = {
        name: file[group][name] for name in file[group] if own(file[group], name, h5py.Dataset)
    }
    return {name: each for name, each in found.items() if not (each.external or each.is_virtual)}


def _cells(source: Source, name: str, dataset: Any) -> Reals:
    shape = list(dataset.shape or ())
    if len(shape) != 2 or shape[0] != shape[1] or dataset.dtype.kind not in "iuf":
        raise source.error(f"{quoted(name)} is no square matrix of numbers")
    if shape[0] > _MOST_ZONES:
        raise source.error(f"has {shape[0]:,} zones, more than the limit of {_MOST_ZONES:,}")
    return np.asarray(dataset[()], np.float64)


def _zones(source: Source, lookups: dict[str, Any], count: int) -> list[str]:
    """A lookup that repeats a name, such as each zone's district, does not name the zones."""
    named = {
        name: list(map(_text, each[()].tolist()))
        for name, each in lookups.items()
        if each.shape == (count,)
    }
    fitting = [name for name, zones in named.items() if len(set(zones)) == count]
    if not fitting:
        source.warn(f"has no lookup that names its zones, so they are taken to be 1 to {count:,}")
        return [str(number) for number in range(1, count + 1)]
    name = min(fitting, key=lambda each: simplified(each) not in _ZONE_NAMES)
    if any(named[each] != named[name] for each in fitting):
        source.warn(f"has several lookups, of which {quoted(name)} is taken to name the zones")
    return named[name]


def _text(name: object) -> str:
    if isinstance(name, bytes):
        return name.decode(errors="replace").strip()
    return str(int(name) if isinstance(name, float) and name.is_integer() else name)
