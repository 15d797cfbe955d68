"""What the page can say in a question: each field's label, what it holds, and its check."""

import re
from typing import Any, Literal, NamedTuple

from oddpath_client.errors import InvalidInputError
from oddpath_client.graph import RoadClass
from oddpath_client.keywords import option_name

# The page draws only plain polygons. Any other text might be taken for the name of a file.
_POLYGON = re.compile(r"POLYGON ?\(\([-+\d.eE, ]+\)\)")

# A question with more places than this was not made by hand.
_MOST_PLACES = 5000

_COMPASS = ("north", "east", "south", "west")
_CLASSES = tuple(each.name.lower() for each in RoadClass if each)


class Field(NamedTuple):
    label: str
    holds: Literal["place", "polygon", "list", "flag", "number", "count", "choice"]
    unit: str = ""
    unset: str = ""
    """What the box of a number or a choice shows while it is empty."""
    choices: tuple[str, ...] = ()

    @property
    def empty(self) -> Any:
        return {"list": [], "flag": False}.get(self.holds)


def _streets(name: str, label: str) -> dict[str, Field]:
    """Streets are given by name or position, or by their edges' keys."""
    return dict.fromkeys((name, f"{name}_edges"), Field(label, "list"))


FIELDS = {
    "source": Field("Origin", "place"),
    "target": Field("Destination", "place"),
    "source_area": Field("Origin area", "polygon"),
    "target_area": Field("Destination area", "polygon"),
    **_streets("via", "Checkpoint"),
    **_streets("protect", "Protect"),
    **_streets("works", "Works"),
    **_streets("close", "Close"),
    **_streets("two_way", "Two-way"),
    **_streets("promote", "Main road"),
    **_streets("demote", "Main road"),
    "blocks": Field("Block", "list"),
    "blocks_area": Field("Area", "polygon"),
    "blocks_all": Field("All the blocks of the map", "flag"),
    "target_outside": Field("Room for the barriers", "number", "metres"),
    "checkpoints": Field("Checkpoints in all", "count", unset="as placed"),
    "max_barriers": Field("Most barriers", "count", unset="any"),
    "alternatives": Field("Plans to offer", "count", unset="1"),
    "keep_bus_routes": Field("Keep bus routes open", "flag"),
    "bus_gates": Field("Let buses through gates", "flag"),
    "keep_one_way": Field("Keep one-way streets as they are", "flag"),
    "allow_stranding": Field("Allow junctions to be cut off", "flag"),
    "allow_unsafe_sites": Field("Allow sites in tunnels and on fast roads", "flag"),
    "heading": Field("Closed direction", "choice", unset="all", choices=_COMPASS),
    "lowest_class": Field("Lowest fit road", "choice", unset="one class down", choices=_CLASSES),
    "time_limit": Field("Seconds to search", "number", unset="default"),
    "margin": Field("Margin without sites", "number", "shares of the trip", "0.2"),
    "source_radius": Field("Origin's radius", "number", "metres"),
    "target_radius": Field("Destination's radius", "number", "metres"),
}
"""Most have the questions' keywords for names. The page lists its options in this order."""


def fields_json() -> dict[str, Any]:
    """`word` is what the page's address calls a field."""
    return {
        name: field._asdict() | {"empty": field.empty, "word": option_name(name)}
        for name, field in FIELDS.items()
    }


def checked(name: str, value: Any) -> Any:
    """A value from the page, or else an error."""
    match FIELDS[name].holds:
        case "flag":
            fits, wanted = isinstance(value, bool), "true or false"
        case "list":
            fits = isinstance(value, list) and all(isinstance(each, str) for each in value)
            fits, wanted = fits and len(value) <= _MOST_PLACES, f"at most {_MOST_PLACES:,} texts"
        case "polygon":
            fits, wanted = isinstance(value, str) and bool(_POLYGON.fullmatch(value)), "a polygon"
        case "place":
            fits, wanted = isinstance(value, str), "a name or a position"
        case "number":
            fits, wanted = type(value) in (int, float) and 0 <= value < 1e15, "a number, 0 or more"
        case "count":
            fits, wanted = type(value) is int and 0 <= value < 2**31, "a whole number, 0 or more"
        case "choice":
            choices = FIELDS[name].choices
            fits, wanted = value in choices, f"one of {', '.join(choices)}"
    if not fits:
        raise InvalidInputError(f"`{name}` is {value!r:.80}, but must be {wanted}")
    return value
