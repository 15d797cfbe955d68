"""What the page asks, and the command line that asks the same."""

import math
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

from oddpath_client.errors import InvalidInputError

HEAT_SITES = 60
"""The number of sites on the heat map. More would leave each too little of the time limit."""


class Kind(NamedTuple):
    """One entry of the page's menu."""

    title: str
    command: tuple[str, ...]
    takes: tuple[str, ...]
    """The fields of a `Question` that it uses."""
    needs: tuple[str, ...]
    """Those without which it can't be asked. An area will do for an end."""
    whole_streets: bool = False


_ENDS = ("source", "target")
_AREAS = (*_ENDS, "source_area", "target_area", "source_radius", "target_radius", "target_outside")
_VIA, _PROTECT, _CLOSE = ((name, f"{name}_edges") for name in ("via", "protect", "close"))
_SEARCH = ("allow_stranding", "time_limit")
_AT_POINTS = ("--snap-to", "street")

KINDS = {
    "plan": Kind("Plan the barriers", ("plan",), (*_AREAS, *_VIA, *_PROTECT, *_SEARCH), _ENDS),
    "check": Kind(
        "Check my own barriers",
        ("check",),
        (*_AREAS, *_VIA, *_CLOSE, "allow_stranding"),
        (*_ENDS, "via"),
    ),
    "sites": Kind("Heat map of checkpoint sites", ("plan",), (*_AREAS, *_PROTECT, *_SEARCH), _ENDS),
    "divert": Kind(
        "Diversion, ignoring one-way streets",
        ("divert", *_AT_POINTS),
        (*_ENDS, *_VIA, *_PROTECT, "time_limit"),
        (*_ENDS, "via"),
        whole_streets=True,
    ),
    "path": Kind("Shortest path", ("path", *_AT_POINTS), (*_ENDS, *_CLOSE), _ENDS),
    "through": Kind(
        "Shortest path over a street", ("path", *_AT_POINTS), (*_ENDS, *_VIA), (*_ENDS, "via"), True
    ),
    "odd": Kind("Shortest odd path", ("path", "--parity", "odd"), _ENDS, _ENDS, True),
    "even": Kind("Shortest even path", ("path", "--parity", "even"), _ENDS, _ENDS, True),
    "disjoint": Kind("Paths that share no street", ("disjoint",), _ENDS, _ENDS),
    "apart": Kind("Paths that share no junction", ("disjoint", "--vertex-disjoint"), _ENDS, _ENDS),
    "cover": Kind("Walk through every junction", ("cover",), (*_ENDS, "time_limit"), (), True),
}

# The page draws only plain polygons. Any other text might be taken for the name of a file.
_POLYGON = re.compile(r"POLYGON ?\(\([-+\d.eE, ]+\)\)")

# A question with more places than this was not made by hand.
_MOST_PLACES = 2000


@dataclass(frozen=True)
class Question:
    """Places are in the command line's words. The fields are named as `resolve_trip` has them."""

    kind: str = "plan"
    source: str | None = None
    target: str | None = None
    source_area: str | None = None
    target_area: str | None = None
    source_radius: float | None = None
    target_radius: float | None = None
    target_outside: float | None = None
    via: tuple[str, ...] = ()
    via_edges: tuple[str, ...] = ()
    protect: tuple[str, ...] = ()
    protect_edges: tuple[str, ...] = ()
    close: tuple[str, ...] = ()
    close_edges: tuple[str, ...] = ()
    allow_stranding: bool = False
    time_limit: float | None = None

    @classmethod
    def from_json(cls, given: Any) -> "Question":
        """The page's question, without the fields that its kind has no use for."""
        kind = given.get("kind", "plan") if isinstance(given, dict) else None
        if not isinstance(kind, str) or kind not in KINDS:
            raise InvalidInputError(f"the question must be one of {', '.join(KINDS)}")
        taken = [each for each in fields(cls) if each.name in KINDS[kind].takes]
        values = {
            each.name: _checked(each.name, each.default, given[each.name])
            for each in taken
            if given.get(each.name) is not None
        }
        question = cls(kind, **values)
        return (
            replace(question, kind="sites")
            if kind == "plan" and not question.has("via")
            else question
        )

    def has(self, name: str) -> bool:
        """Whether an end or a kind of street is given, in any of the ways."""
        ways = (getattr(self, name + way, None) for way in ("", "_area", "_outside", "_edges"))
        return any(way is not None and way != () for way in ways)

    @property
    def is_complete(self) -> bool:
        return all(map(self.has, KINDS[self.kind].needs))

    @property
    def places(self) -> dict[str, Any]:
        """The arguments of `resolve_trip`."""
        others = ("kind", "allow_stranding", "time_limit")
        return {f.name: getattr(self, f.name) for f in fields(self) if f.name not in others}

    def command_line(self, reading: Sequence[str]) -> str:
        """`reading` is the file, and the options that say how to read it."""
        command, *fixed = KINDS[self.kind].command
        words = ["oddpath", command, *reading]
        for each in fields(self)[1:]:
            value, option = getattr(self, each.name), option_of(each.name)
            if value is True:
                words.append(option)
            elif value is not None and value is not False:
                for one in value if isinstance(value, tuple) else [value]:
                    text = one if isinstance(one, str) else f"{one:.12g}"
                    words += [f"{option}={text}"] if text.startswith("--") else [option, text]
        ranking = ["--top", str(HEAT_SITES)] if self.kind == "sites" else []
        return shlex.join([*words, *fixed, *ranking])


def option_of(name: str) -> str:
    """The command line's option for a field of a `Question`.

    >>> option_of("source_radius"), option_of("close_edges")
    ('--from-radius', '--close-edge')
    """
    name = name.replace("source", "from").replace("target", "to").replace("edges", "edge")
    return "--" + name.replace("_", "-")


def _checked(name: str, default: Any, value: Any) -> Any:
    if isinstance(default, bool):
        fits, wanted = isinstance(value, bool), "true or false"
    elif isinstance(default, tuple):
        fits = isinstance(value, list) and all(isinstance(each, str) for each in value)
        fits, wanted = fits and len(value) <= _MOST_PLACES, f"at most {_MOST_PLACES:,} texts"
    elif name.endswith("_area"):
        fits, wanted = isinstance(value, str) and bool(_POLYGON.fullmatch(value)), "a polygon"
    elif name in _ENDS:
        fits, wanted = isinstance(value, str), "a name or a position"
    else:
        fits = type(value) in (int, float) and 0 <= value < 1e15 and math.isfinite(value)
        wanted = "a number, 0 or more"
    if not fits:
        raise InvalidInputError(f"{option_of(name)} is {value!r:.80}, but must be {wanted}")
    return tuple(value) if isinstance(value, list) else value
