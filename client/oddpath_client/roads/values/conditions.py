"""Conditional tags, such as `hgv:conditional=no @ (weight>7.5)`.

There is one reading. A condition on the vehicle's weight or height is tested, and so is one that
names its kind. One that leaves no time out holds. Any other, such as some hours or the weather, is
taken not to hold.
"""

import operator
import re
from collections.abc import Iterator

from oddpath_client.roads.profiles import MODES, Tags, Vehicle
from oddpath_client.roads.values import quantities
from oddpath_client.roads.values.hours import is_always

SUFFIX = ":conditional"

TIME_KEYS = ("hour_on", "hour_off", "day_on", "day_off", "date_on", "date_off", "time")
"""The older way to say when an element's access tags or its turn restriction hold."""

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
    tags = _with_times_as_conditions(tags)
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


def is_about_size(condition: str) -> bool:
    """Whether a condition tests nothing but the vehicle's weight and height."""
    return all(_COMPARISON.fullmatch(part.strip("() ")) for part in condition.split(" and "))


def _with_times_as_conditions(tags: Tags) -> Tags:
    if tags.keys().isdisjoint(TIME_KEYS):
        return tags
    hour_on, hour_off, day_on, day_off, date_on, date_off, time = (
        tags.get(key, "")[:_MOST_CHARACTERS] for key in TIME_KEYS
    )
    hours = map("-".join, zip(hour_on.split(";"), hour_off.split(";"), strict=False))
    days = f"{day_on}-{day_off}" if day_on or day_off else ""
    when = f"{days} {','.join(hours) if hour_on or hour_off else time.replace(';', ',')}"
    if not date_on and not date_off and is_always(when):
        return tags
    timed = [
        key
        for key in tags
        if key.partition(":")[0] in (*MODES, "restriction") and not key.endswith(SUFFIX)
    ]
    conditional = {key + SUFFIX: f"{tags[key]} @ at times" for key in timed}
    return conditional | {key: tags[key] for key in tags if key not in (*timed, *TIME_KEYS)}


def _holds(condition: str, vehicle: Vehicle) -> bool:
    condition = condition.strip("() ")
    found = _COMPARISON.fullmatch(condition)
    if not found:
        return condition in vehicle.own_modes or is_always(condition)
    if found[1] == "height":
        own, limit = vehicle.metres, quantities.metres(found[3])
    else:
        own, limit = vehicle.tonnes, quantities.tonnes(found[3])
    return limit is not None and bool(_OPERATORS[found[2]](own, limit))
