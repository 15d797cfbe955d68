"""What the page can say in a question: each field's label, what it holds, and its check."""

import re
from typing import Any, Literal, NamedTuple

from oddpath_client.errors import InvalidInputError
from oddpath_client.keywords import option_name

# The page draws only plain polygons. Any other text might be taken for the name of a file.
_POLYGON = re.compile(r"POLYGON ?\(\([-+\d.eE, ]+\)\)")

# A question with more places than this was not made by hand.
_MOST_PLACES = 5000


class Field(NamedTuple):
    label: str
    holds: Literal["place", "polygon", "list", "flag", "number"]
    unit: str = ""
    unset: str = ""
    """What an empty box of a number shows."""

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
    **_streets("close", "Close"),
    "target_outside": Field("Room for the barriers", "number", "metres"),
    "allow_stranding": Field("Allow junctions to be cut off", "flag"),
    "time_limit": Field("Seconds to search", "number", unset="2"),
    "margin": Field("Margin without sites", "number", "shares of the trip", "0.2"),
    "source_radius": Field("Origin's radius", "number", "metres"),
    "target_radius": Field("Destination's radius", "number", "metres"),
}
"""By the questions' keywords. The page lists its options in this order."""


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
    if not fits:
        raise InvalidInputError(f"`{name}` is {value!r:.80}, but must be {wanted}")
    return value
