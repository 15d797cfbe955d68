"""How the caller wants a file to be read: the arguments of `read_graph`, checked and parsed."""

import math
import operator
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from difflib import get_close_matches
from numbers import Real
from typing import Any, NamedTuple

from oddpath_client.errors import InvalidInputError
from oddpath_client.formats.io.source import FilePath, Source, quoted
from oddpath_client.geo.directions import BACKWARD, BOTH, CLOSED, FORWARD
from oddpath_client.roads.profiles import Vehicle

TIME = "time"
"""In place of a column of weights: seconds of travel."""

BY_CLASS = "class"
"""In place of a column of closure costs: a price for each road class."""

_MEANINGS = {"forward": FORWARD, "backward": BACKWARD, "both": BOTH, "closed": CLOSED}
_CONDITION = re.compile(r"\s*([^=!<>]*[^=!<>\s])\s*(==?|!=|<>|[<>]=?)\s*(.*)", re.S)
_ORDERS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Condition(NamedTuple):
    """A test of one column or tag, such as `highway=primary,secondary` or `lanes>=2`."""

    column: str
    relation: str
    values: tuple[str, ...]

    def holds(self, cell: str) -> bool:
        """Whether a cell passes. An absent value is the empty text, and case does not matter."""
        if self.relation in _ORDERS:
            return _ORDERS[self.relation](_number(cell), float(self.values[0]))
        equal = (
            cell.casefold() == value.casefold() or _number(cell) == _number(value)
            for value in self.values
        )
        return any(equal) == (self.relation == "=")

    def doubts(self, cells: Iterable[str]) -> list[str]:
        """A warning for each value that none of the cells has, which is most likely mistyped."""
        known, remarks = [cell for cell in dict.fromkeys(cells) if cell], []
        for value in filter(None, () if self.relation in _ORDERS else self.values):
            if not any(map(Condition(self.column, "=", (value,)).holds, known)):
                close = get_close_matches(value, known, 1)
                remarks.append(
                    f"`where` matches nothing with {quoted(value)}: no {quoted(self.column)} has "
                    "that value" + "".join(f"; did you mean {quoted(each)}?" for each in close)
                )
        return remarks


@dataclass(frozen=True)
class Options:
    """What a reader is asked for. `read_graph` describes each field."""

    nodes: FilePath | None = None
    weight: str | None = None
    profile: str = "drive"
    snap: float | None = None
    profile_given: bool = False
    """Whether the caller named the profile. If not, a table keeps all its rows."""
    direction: str | None = None
    direction_codes: Mapping[str, int] | None = None
    """From a code in lower case to FORWARD, BACKWARD, BOTH or CLOSED."""
    ends: tuple[str, str] | None = None
    crs: str | None = None
    where: tuple[Condition, ...] = ()
    layer: str | None = None
    join_crossings: bool = False
    names: str | None = None
    cost: str | None = None
    cost_table: FilePath | None = None
    speed: str | None = None
    vehicle_weight: float | None = None
    vehicle_height: float | None = None
    seal: bool = False
    directed: bool | None = None
    """`with_direction` applies it. A reader needs it only if it makes a graph for planning."""

    @property
    def vehicle(self) -> Vehicle:
        return Vehicle(self.profile, self.vehicle_weight, self.vehicle_height, self.seal)

    def given(self) -> list[str]:
        """The options that ask for something which not every format can do."""
        names = (each.name for each in fields(self))
        common = ("weight", "profile", "profile_given", "directed")
        asked = [name for name in names if name not in common and getattr(self, name)]
        return asked + ["profile"] * (self.profile != "drive")

    def refuse(self, source: Source, names: Iterable[str], reason: str) -> None:
        """Raise if one of the options `names` was given, since for `reason` it has no effect."""
        for name in filter(self.given().__contains__, names):
            raise source.error(f"`{name}` can't be applied: {reason}")


def check_choice(field: str, value: object, choices: tuple[object, ...]) -> None:
    if value not in choices:
        accepted = ", ".join(str(choice) for choice in choices if choice is not None)
        raise InvalidInputError(f"{field} is {value!r}, but must be one of {accepted}", field)


def checked_options(profile: str | None = None, **given: Any) -> Options:
    """Options from the arguments of `read_graph`, of which None stands for the default."""
    given = {name: value for name, value in given.items() if value is not None}
    for name, parse in _PARSERS.items():
        if name in given:
            given[name] = parse(name, given[name])
    if "vehicle_weight" in given or "vehicle_height" in given:
        profile = profile or "hgv"
        if not Vehicle(profile).has_motor:
            message = f"a vehicle's weight and height are for motor vehicles, not for {profile}"
            raise InvalidInputError(message, "profile")
    if given.get("seal"):
        profile = profile or "drive"
        if not Vehicle(profile).has_motor:
            message = f"`seal` is for motor vehicles: a plan for {profile} always closes paths"
            raise InvalidInputError(message, "seal")
    if "speed" in given and given.setdefault("weight", TIME) != TIME:
        message = f'`speed` is for `weight="time"`, but the weight is {given["weight"]!r}'
        raise InvalidInputError(message, "speed")
    if "cost_table" in given and given.setdefault("cost", BY_CLASS) != BY_CLASS:
        message = f'`cost_table` is for `cost="class"`, but the cost is {given["cost"]!r}'
        raise InvalidInputError(message, "cost_table")
    return Options(profile=profile or "drive", profile_given=profile is not None, **given)


def _number(text: str) -> float:
    """NaN, which fails every comparison, for what is not a number."""
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def _text(field: str, value: object) -> str:
    if not str(value):
        raise InvalidInputError(f"{field} is empty", field)
    return str(value)


def _distance(field: str, value: Any) -> float:
    if not (isinstance(value, Real) and 0 <= float(value) < math.inf):
        raise InvalidInputError(f"{field} is {value!r}, but must be a distance of 0 or more", field)
    return float(value)


def _size(field: str, value: Any) -> float:
    if not (isinstance(value, Real) and 0 < float(value) < math.inf):
        raise InvalidInputError(f"{field} is {value!r}, but must be a number above 0", field)
    return float(value)


def _ends(field: str, value: Any) -> tuple[str, str]:
    parts = value.split(",") if isinstance(value, str) else value
    names = [str(part).strip() for part in parts] if isinstance(parts, Iterable) else []
    if len(names) != 2 or names[0] == names[1] or "" in names:
        message = f"{field} is {value!r}, but must name two columns, as in a_node,b_node"
        raise InvalidInputError(message, field)
    return names[0], names[1]


def _codes(field: str, value: Any) -> dict[str, int]:
    if isinstance(value, Mapping):
        pairs = list(value.items())
    else:
        pairs = [part.rpartition("=")[::2] for part in str(value).split(",")]
    codes: dict[str, int] = {}
    for code, word in pairs:
        meaning = _MEANINGS.get(str(word).strip().lower())
        if meaning is None or codes.setdefault(str(code).strip().lower(), meaning) != meaning:
            raise InvalidInputError(
                f"{field} is {value!r}, but must give each code one of the meanings "
                f"{', '.join(_MEANINGS)}, as in FT=forward,TF=backward,B=both,N=closed",
                field,
            )
    return codes


def _conditions(field: str, value: Any) -> tuple[Condition, ...]:
    texts = value if isinstance(value, list | tuple) else [value]
    return tuple(_condition(field, text) for text in texts)


def _condition(field: str, text: object) -> Condition:
    found = _CONDITION.fullmatch(text) if isinstance(text, str) else None
    # An SQL expression would pass for one long value, which no row has.
    if found and not re.search(r"(?i)\s(and|or)\s.*[=<>]", found[3]):
        relation = {"==": "=", "<>": "!="}.get(found[2], found[2])
        words = re.findall(r"""(?:^|,)\s*(?:"([^"]*)"|'([^']*)'|([^,]*))\s*(?=,|$)""", found[3])
        values = tuple("".join(word).strip() for word in words)
        if relation not in _ORDERS or (len(values) == 1 and not math.isnan(_number(values[0]))):
            return Condition(found[1].strip("\"'"), relation, values)
    raise InvalidInputError(
        f"{field} is {text!r}, but must be one test such as highway=primary,secondary or "
        "status!=planned or lanes>=2; repeat the option for several",
        field,
    )


_PARSERS: dict[str, Callable[[str, Any], object]] = {
    "weight": lambda _, value: str(value),
    **dict.fromkeys(("direction", "crs", "layer", "cost", "speed"), _text),
    **dict.fromkeys(("vehicle_weight", "vehicle_height"), _size),
    "snap": _distance,
    "ends": _ends,
    "direction_codes": _codes,
    "where": _conditions,
}
