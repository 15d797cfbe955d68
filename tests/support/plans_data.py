"""The three real towns with known optima, in the folder that ODDPATH_DATA names."""

import csv
from typing import NamedTuple

from tests.support.plans import Town


class KnownTrip(NamedTuple):
    town: str
    source: int
    target: int
    checkpoints: list
    known: tuple
    """The fewest barriers by default and with stranding: a number, `-` for no plan, or empty."""


def _rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def known_trips(folder):
    return [
        KnownTrip(
            row["town"],
            int(row["source"]),
            int(row["target"]),
            [int(street) for street in row["checkpoints"].split()],
            (row["closures"], row["closures_with_stranding"]),
        )
        for row in _rows(folder / "plans" / "answers.csv")
    ]


def read_town(folder, name):
    """The town, in which street `k` has edge `k`, and its vertices' longitudes and latitudes."""
    rows = _rows(folder / "plans" / f"{name}.edges.csv")
    arcs = [(int(r["from"]), int(r["to"]), float(r["length"]), int(r["id"])) for r in rows]
    arcs += [(b, a, length, k) for a, b, length, k in arcs if rows[k]["oneway"] == "no"]
    tails, heads, weights, streets = map(list, zip(*arcs, strict=True))
    nodes = _rows(folder / "plans" / f"{name}.nodes.csv")
    points = [(float(row["lon"]), float(row["lat"])) for row in nodes]
    return Town(len(points), tails, heads, weights, streets=streets), points
