"""The types of a question's fields. Checks, flags and scheme files all follow from them."""

import math
import os
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import Field, fields
from functools import cache
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, Protocol, Union, get_args, get_origin, get_type_hints

from oddpath_client.errors import InvalidInputError
from oddpath_client.places.saved import Measure
from oddpath_client.places.words import as_text


class Shape(Protocol):
    """A Shapely geometry or a GeoDataFrame."""

    @property
    def __geo_interface__(self) -> Any: ...


File = str | os.PathLike[str]
Place = str | int | tuple[float, float] | Shape
"""A vertex's name, a junction "A & B", a landmark, a street, or a position."""
Area = File | Shape
"""Polygons: a file, WKT or a geometry."""
Street = str | tuple[str, ...] | tuple[float, float] | Measure
"""A name, a stretch such as "A at B", a position, or an edge's two ends."""
Streets = str | Sequence[Street]
Closures = File | Sequence[Street | File]
"""Streets, and files that list streets. Words in a tuple are never taken for a file."""
Keys = Sequence[Hashable]
"""Edges by the file's own ids."""
SnapTo = Literal["junction", "street"]


class FieldType(NamedTuple):
    """What a field's annotation and default allow."""

    name: str
    default: Any
    types: tuple[Any, ...]
    choices: tuple[str, ...]

    @property
    def is_list(self) -> bool:
        return isinstance(self.default, tuple)

    @property
    def takes_files(self) -> bool:
        return os.PathLike in self.types

    @property
    def scalar(self) -> type:
        """bool, int or float, if the field holds nothing else. Otherwise str."""
        kinds = set(self.types) - {NoneType}
        return kinds.pop() if len(kinds) == 1 and kinds <= {bool, int, float} else str

    def checked(self, value: Any) -> Any:
        """The value in a form that can't change, or else an error."""
        if self.is_list:
            return tuple(map(self._item, self._items(value)))
        if value is None and NoneType in self.types:
            return None
        fits, wanted = self._fits(value)
        if not fits:
            raise self._refusal(value, wanted)
        return tuple(value) if isinstance(value, list) else value

    def _fits(self, value: Any) -> tuple[bool, str]:
        if self.choices:
            return value in self.choices, f"one of {', '.join(self.choices)}"
        if self.scalar is bool or isinstance(value, bool):
            fits = self.scalar is bool and isinstance(value, bool)
            return fits, "true or false" if self.scalar is bool else "something else"
        if self.scalar is int:
            return isinstance(value, Integral) and int(value) >= 0, "a whole number, 0 or more"
        if self.scalar is float:
            return isinstance(value, Real) and 0 <= float(value) <= math.inf, "a number, 0 or more"
        if tuple in self.types:
            return value is not None and not isinstance(value, float | dict), "a name or a position"
        return not isinstance(value, Real | list | dict | NoneType), "text"

    def _items(self, value: Any) -> Iterable[Any]:
        if value is None:
            return ()
        if isinstance(value, str | dict) or not isinstance(value, Iterable):
            return [value]
        items = list(value)
        is_position = len(items) == 2 and any(isinstance(each, float) for each in items)
        return [value] if is_position and str in self.types else items

    def _item(self, item: Any) -> Any:
        # The number 52.10 would be read as 52.1, which is another edge.
        if isinstance(item, bool | float | dict):
            raise self._refusal(item, "text, in quotes")
        item = as_text(item) if hasattr(item, "x") else item
        return tuple(item) if isinstance(item, list) else item

    def _refusal(self, value: Any, wanted: str) -> InvalidInputError:
        return InvalidInputError(f"`{self.name}` is {value!r:.80}, but must be {wanted}", self.name)


def field_types(kind: Any) -> dict[str, FieldType]:
    """Those of a question's class, by name."""
    return _field_types(kind)


@cache
def _field_types(kind: Any) -> dict[str, FieldType]:
    hints = get_type_hints(kind)
    return {each.name: _field_type(each, hints[each.name]) for each in fields(kind)}


def _field_type(field: Field[Any], hint: Any) -> FieldType:
    members = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    choices = [word for each in members if get_origin(each) is Literal for word in get_args(each)]
    types = tuple(get_origin(each) or each for each in members)
    return FieldType(field.name, field.default, types, tuple(choices))
