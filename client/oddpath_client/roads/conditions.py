"""Conditional tags, such as `hgv:conditional=no @ (weight>7.5)`.

There is one reading. A condition on the vehicle's weight or height is tested. Any other, such as
a time or the weather, is taken not to hold.
"""

import operator
import re
from collections.abc import Iterator

from oddpath_client.roads import quantities
from oddpath_client.roads.profiles import Tags, Vehicle

SUFFIX = ":conditional"

_MOST_CHARACTERS = 255
"""OpenStreetMap's own limit on a value. It also bounds the time that the patterns take."""

_CLAUSE = re.compile(r"([^@;]+)@\s*(\([^)]*\)|[^;]*)")
_COMPARISON = re.compile(r"(weight|weightrating|maxweight|height)\s*([<>]=?)(.*)")
_OPERATORS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def resolved(tags: Tags, vehicle: Vehicle) -> Tags:
    """`tags` with each conditional value that holds in place of the plain one. The last wins.

    >>> resolved({"hgv:conditional": "no @ (weight>7.5)"}, Vehicle("hgv"))["hgv"]
    'no'
    """
    holding = {
        key.removesuffix(SUFFIX): value
        for key in tags
        if key.endswith(SUFFIX)
        for value, condition in clauses(tags[key])
        if all(_holds(part, vehicle) for part in condition.split(" and "))
    }
    return {**tags, **holding} if holding else tags


def clauses(text: str) -> Iterator[tuple[str, str]]:
    """Each value with its condition, in lower case."""
    for value, condition in _CLAUSE.findall(text[:_MOST_CHARACTERS].lower()):
        yield value.strip(), condition.strip("() ")


def _holds(condition: str, vehicle: Vehicle) -> bool:
    found = _COMPARISON.fullmatch(condition.strip("() "))
    if not found:
        return False
    if found[1] == "height":
        own, limit = vehicle.metres, quantities.metres(found[3])
    else:
        own, limit = vehicle.tonnes, quantities.tonnes(found[3])
    return limit is not None and bool(_OPERATORS[found[2]](own, limit))
