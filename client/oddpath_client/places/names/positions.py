"""Positions as people write them: X,Y, degrees with their hemispheres, `geo:` and the like."""

import re
from typing import Literal, NamedTuple

from oddpath_client.errors import InvalidInputError

_MINUS = "\u2212\u2010\u2011\u2012\u2013\u2014"
_SIGN = f"[-+{_MINUS}]?"
_GAP = r"\s*+"
_NUMBER = rf"{_SIGN}(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:e[-+]?[0-9]{{1,2}})?"
_DECIMAL = rf"{_SIGN}[0-9]++[.,][0-9]++"
_PART = "[0-9]{1,3}(?:[.,][0-9]++)?"
_PRIME = "['\u2032\u2019\u2018\u00b4]"
_SECONDS = rf"{_GAP}{_PART}{_GAP}(?:[\"\u2033\u201d\u201c]|{_PRIME}{{2}})?"
_MARKED = rf"{_SIGN}{_PART}{_GAP}[°º˚](?:{_GAP}{_PART}(?:{_GAP}{_PRIME}(?:{_SECONDS})?)?)?"
# A bare whole number is no angle, since "N 1, E 5" are roads.
_ANGLE = rf"(?:{_MARKED}|[0-9]{{1,3}}(?:[ :][0-9]{{1,2}})?[ :]{_PART}|{_DECIMAL})"
_LETTER = "[NSEWO]"
_LETTERED = rf"{_ANGLE}{_GAP}{_LETTER}|{_LETTER}{_GAP}{_ANGLE}"
_LABEL = rf"(?:lat|latitude|lon|lng|long|longitude)\.?{_GAP}[:=]?{_GAP}"
_LABELLED = rf"{_LABEL}(?:{_LETTERED}|{_ANGLE}|{_NUMBER})"

# Each spelling of a coordinate, and what may stand between two of them. Whole numbers with only a
# space between them are an edge's two ends.
_FORMS = {
    _NUMBER: f"{_GAP}[,;]{_GAP}",
    _DECIMAL: rf"(?:{_GAP}[;/]{_GAP}|,?\s++)",
    _LETTERED: f"{_GAP}[,;/]?{_GAP}",
    _MARKED: rf"(?:{_GAP}[,;/]{_GAP}|\s+)",
    _LABELLED: f"{_GAP}[,;&]?{_GAP}",
}
_PAIR = "|".join(f"({each}){between}({each})" for each, between in _FORMS.items())
# A `geo:` address, or a link to a web map. Both have the latitude first.
_ADDRESS = rf"(?:geo:{_GAP}(?:0,0\?q=)?|https?://\S*?(?:[?&](?:q|query|ll|mlat)=|/@|#map=\d+/))"
_GEO = rf"{_ADDRESS}({_NUMBER})(?:,|%2C|/|&mlon=){_GAP}({_NUMBER})(?:[,;?(&#/].*)?"

POSITION = re.compile(
    rf"{_GAP}(?:{_GEO}|(?:(?:POINT{_GAP})?[(\[]{_GAP})?(?:{_PAIR}){_GAP}[)\]]?){_GAP}", re.I
)
"""Whatever is meant as a position. The two groups that match are its coordinates."""

_COORDINATE = re.compile(
    rf"({_LABEL})?(?:({_LETTER}){_GAP})?({_NUMBER}|{_ANGLE}){_GAP}({_LETTER})?", re.I
)


class Coordinate(NamedTuple):
    value: float
    axis: Literal["longitude", "latitude"] | None
    """If a hemisphere or a label says which it is."""


class Position(NamedTuple):
    x: float
    y: float
    is_lonlat: bool
    """Whether the text itself says which is the longitude and which the latitude."""


def read_position(text: str) -> Position:
    """The position that a text states. Where it does not say otherwise, x comes first.

    >>> read_position("52°27'N 3°13'30''W")
    Position(x=-3.225, y=52.45, is_lonlat=True)
    """
    if (match := POSITION.fullmatch(text)) is None:
        raise InvalidInputError(f"{text!r} is not a position X,Y")
    first, second = (read_coordinate(each) for each in match.groups() if each)
    if match[1]:
        first, second = first._replace(axis="latitude"), second._replace(axis="longitude")
    return position_of(first, second)


def position_of(first: Coordinate, second: Coordinate) -> Position:
    if first.axis and first.axis == second.axis:
        raise InvalidInputError(f"both {first.value:.8g} and {second.value:.8g} are {first.axis}s")
    if first.axis == "latitude" or second.axis == "longitude":
        first, second = second, first
    for each in (first, second):
        if each.axis and abs(each.value) > (most := 90 if each.axis == "latitude" else 180):
            raise InvalidInputError(f"the {each.axis} {each.value:.8g} is beyond {most} degrees")
    return Position(first.value, second.value, bool(first.axis or second.axis))


def is_coordinate(text: str) -> bool:
    return _COORDINATE.fullmatch(text.strip()) is not None


def read_coordinate(text: str) -> Coordinate:
    """One number, or degrees, minutes and seconds, perhaps with a hemisphere."""
    match = _COORDINATE.fullmatch(text.strip())
    if match is None or (match[2] and match[4]):
        raise InvalidInputError(f"{text!r} is not a coordinate")
    label, letter = (match[1] or "").lower(), (match[2] or match[4] or "").upper()
    body = re.sub(f"[{_MINUS}]", "-", match[3]).replace(",", ".")
    parts = [float(each) for each in re.findall(r"(?i)[0-9.]+(?:e[-+]?[0-9]+)?", body)]
    if max(parts[1:], default=0) >= 60 or not all(each.is_integer() for each in parts[:-1]):
        raise InvalidInputError(
            f"{text!r} is no angle: minutes and seconds are below 60, and decimals come last"
        )
    if letter == "O":
        raise InvalidInputError(
            f"the O in {text!r} is east in some languages and west in others: write E or W"
        )
    if body.startswith("-") and letter in ("N", "E"):
        raise InvalidInputError(f"{text!r} has both a minus and {letter}: leave one out")
    size = sum(part / 60**at for at, part in enumerate(parts))
    value = -size if body.startswith("-") or letter in ("S", "W") else size
    if letter in ("N", "S") or (not letter and label.startswith("lat")):
        return Coordinate(value, "latitude")
    return Coordinate(value, "longitude" if letter or label else None)
