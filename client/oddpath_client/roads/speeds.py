"""How fast a way is travelled. docs/roads.md states these tables."""

import re

from oddpath_client.roads.access import specific_value
from oddpath_client.roads.profiles import Tags, Vehicle, class_of, standard_class
from oddpath_client.roads.values import conditions
from oddpath_client.roads.values.quantities import MILE, kmh

DEFAULT_SPEEDS = {
    "motorway": 110,
    "motorway_link": 60,
    "trunk": 90,
    "trunk_link": 50,
    "primary": 60,
    "primary_link": 40,
    "secondary": 50,
    "secondary_link": 40,
    "tertiary": 40,
    "tertiary_link": 30,
    "unclassified": 30,
    "residential": 30,
    "service": 20,
    "ferry": 20,
    "track": 15,
    "living_street": 10,
    **dict.fromkeys(("pedestrian", "footway", "path", "cycleway", "bridleway"), 10),
    "other": 30,
}
"""In km/h, for a motor vehicle on a way with no readable limit."""

_WORDS = {"none": 130.0, "walk": 6.0, "living_street": 10.0, "bicycle_road": 30.0, "urban": 50.0}
_WORDS |= {"nsl_single": 60 * MILE, "nsl_dual": 70 * MILE, "nsl_restricted": 30 * MILE}

_NATIONAL = {
    "ar": (40, 110, 130),
    "at": (50, 100, 130),
    "be": (50, 70, 120),
    "be-bru": (30, 70, 120),
    "be-vlg": (50, 70, 120),
    "be-wal": (50, 90, 120),
    "bg": (50, 90, 140),
    "by": (60, 90, 110),
    "ca-on": (50, 80, 100),
    "ch": (50, 80, 120),
    "cz": (50, 90, 130),
    "de": (50, 100, 130),
    "dk": (50, 80, 130),
    "es": (50, 90, 120),
    "fi": (50, 80, 120),
    "fr": (50, 80, 130),
    "gb": (30 * MILE, 60 * MILE, 70 * MILE),
    "hu": (50, 90, 130),
    "it": (50, 90, 130),
    "nl": (50, 80, 100),
    "no": (50, 80, 110),
    "ph": (40, 80, 100),
    "pl": (50, 90, 140),
    "pt": (50, 90, 120),
    "ro": (50, 90, 130),
    "ru": (60, 90, 110),
    "se": (50, 70, 110),
    "sk": (50, 90, 130),
    "ua": (50, 90, 130),
    "za": (60, 100, 120),
}
"""The limits in km/h for `urban`, `rural` and `motorway`. A region comes before its country."""

_OTHER_ROAD_TYPES = {
    **dict.fromkeys(("at:trunk", "ch:trunk", "nl:trunk", "ro:trunk"), 100.0),
    **dict.fromkeys(("lv:living_street", "ru:living_street"), 20.0),
    "de:living_street": 7.0,
    "es:trunk": 90.0,
    "pl:expressway": 120.0,
}

_ROAD_TYPES = ("urban", "rural", "motorway")
_IMPLICIT_KEYS = ("maxspeed:type", "source:maxspeed", "zone:maxspeed", "zone:traffic")
_IMPLICIT = re.compile(r"([a-z]{2})(-[a-z]{2,3})?:(?:zone:?)?(.+)")


def way_speed(tags: Tags, vehicle: Vehicle, direction: str) -> tuple[float, bool]:
    """The speed in km/h, and whether that is only the default of the way's class.

    `direction` is ":forward" or ":backward".

    >>> way_speed({"highway": "primary", "maxspeed": "DE:urban"}, Vehicle(), ":forward")
    (50.0, False)
    """
    limit, kind = posted_limit(tags, vehicle, direction), class_of(tags)
    if kind == "ferry":
        return limit or default_speed(kind), limit is None
    top = vehicle.rules.top_speed
    if not vehicle.has_motor:
        return min(limit or top, top), False
    return min(limit or default_speed(kind), top), limit is None


def posted_limit(tags: Tags, vehicle: Vehicle, direction: str) -> float | None:
    """The limit in km/h that the tags state or imply, if they do."""
    tags = conditions.resolved(tags, vehicle)
    texts = (specific_value(tags, "maxspeed", vehicle, direction), *map(tags.get, _IMPLICIT_KEYS))
    return next(filter(None, (speed_limit(text) for text in texts if text)), None)


def default_speed(road_class: str) -> float:
    """In km/h."""
    return float(DEFAULT_SPEEDS.get(standard_class(road_class), DEFAULT_SPEEDS["other"]))


def speed_limit(text: str) -> float | None:
    """A value of `maxspeed` in km/h; the lowest if it lists several. None if it names no speed.

    >>> speed_limit("50;30"), speed_limit("FR:zone30"), speed_limit("signals")
    (30.0, 30.0, None)
    """
    parts = re.split(r"[;|]|, ", text.lower())
    # In "20;30 mph" the unit goes with both numbers.
    unit = MILE if parts[-1].endswith("mph") else 1.0
    return min(filter(None, (_one_limit(part.strip(), unit) for part in parts)), default=None)


def _one_limit(text: str, unit: float) -> float | None:
    if found := _IMPLICIT.fullmatch(text):
        country, text = found[1].replace("uk", "gb"), found[3]
        limits = _NATIONAL.get(country + (found[2] or "")) or _NATIONAL.get(country)
        if text in _ROAD_TYPES and limits:
            return float(limits[_ROAD_TYPES.index(text)])
        if limit := _OTHER_ROAD_TYPES.get(f"{country}:{text}"):
            return limit
        unit = MILE if country in ("gb", "us") else 1.0
    return _WORDS.get(text) or kmh(text, unit)
