"""Speeds, weights, heights and durations, as people write them in tags."""

import re

_NUMBER = r"(\d{1,6}(?:[.,]\d{1,20})?)"
_MEASURE = re.compile(_NUMBER + r"\s*([a-z/. ]*)")
_FEET = re.compile(
    _NUMBER + r"\s*(?:'|\u2032|\u2019|ft|feet)[\s-]*(?:" + _NUMBER + r"\s*(?:\"|''|\u2033|in)?)?"
)
_CLOCK = re.compile(r"(\d{1,4}):(\d\d?)(?::(\d\d?))?")
_ISO_DURATION = re.compile(r"p(?:(\d{1,3})d)?t?(?:(\d{1,4})h)?(?:(\d{1,5})m)?(?:(\d{1,6})s)?")

MILE = 1.609344
"""In kilometres."""

_KMH = {
    **dict.fromkeys(("km/h", "kmh", "kph", "kmph", "km/hr", "km"), 1.0),
    **dict.fromkeys(("mph", "mi/h"), MILE),
    **dict.fromkeys(("knots", "knot", "kn"), 1.852),
    "m/s": 3.6,
}
_TONNES = {
    **dict.fromkeys(("", "t", "ton", "tons", "tonne", "tonnes"), 1.0),
    **dict.fromkeys(("lbs", "lb"), 0.00045359237),
    "kg": 0.001,
    "st": 0.90718474,
    "lt": 1.0160469,
}
_METRES = {**dict.fromkeys(("", "m", "metres", "meters"), 1.0), "cm": 0.01}
_MINUTES = {**dict.fromkeys(("", "min", "mins", "minutes"), 1.0), "h": 60.0}


def kmh(text: str, bare_unit: float = 1.0) -> float | None:
    """A speed in km/h, or None. A number without a unit counts `bare_unit` km/h.

    >>> kmh("50"), kmh("25 mph"), kmh("fast")
    (50.0, 40.2336, None)
    """
    return _measure(text, _KMH | {"": bare_unit})


def tonnes(text: str) -> float | None:
    """A weight in tonnes, or None.

    >>> tonnes("7,5 t"), tonnes("3500 kg")
    (7.5, 3.5)
    """
    return _measure(text, _TONNES)


def metres(text: str) -> float | None:
    """A height in metres, or None.

    >>> metres("3.5"), round(metres("12'6\\""), 2)
    (3.5, 3.81)
    """
    if found := _FEET.fullmatch(text.strip().lower()):
        return 0.3048 * (_number(found[1]) + _number(found[2] or "0") / 12) or None
    return _measure(text, _METRES)


def seconds(text: str) -> float | None:
    """The value of `duration` in seconds, or None.

    >>> seconds("20"), seconds("01:30"), seconds("PT45M")
    (1200.0, 5400.0, 2700.0)
    """
    text = text.strip().lower()
    if found := _CLOCK.fullmatch(text) or _ISO_DURATION.fullmatch(text):
        parts = zip(reversed(found.groups()), (1.0, 60.0, 3600.0, 86400.0), strict=False)
        return sum(int(part or 0) * unit for part, unit in parts) or None
    minutes = _measure(text, _MINUTES)
    return minutes and 60 * minutes


def _measure(text: str, units: dict[str, float]) -> float | None:
    found = _MEASURE.fullmatch(text.strip().lower())
    unit = found and units.get(found[2].replace(".", "").replace(" ", ""))
    return (_number(found[1]) * unit or None) if found and unit else None


def _number(text: str) -> float:
    return float(text.replace(",", "."))
