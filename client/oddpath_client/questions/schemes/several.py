"""Several schemes that are to be set side by side, and the one map that they share."""

import filecmp
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from oddpath_client import wording
from oddpath_client.errors import InvalidInputError
from oddpath_client.graph import Graph
from oddpath_client.keywords import keyword
from oddpath_client.questions.schemes.parsing import read_scheme
from oddpath_client.questions.schemes.saving import SUFFIX, checksum
from oddpath_client.questions.schemes.scheme import Scheme

# These only price barriers, and change no traffic.
_PRICING = ("cost", "cost_table")
_LAYOUT = ("format", "nodes", "layer", "encoding")


@dataclass(frozen=True)
class SchemeSet:
    """It stands in for one `Scheme` wherever a map is read and a question is made."""

    schemes: Sequence[Scheme]

    @classmethod
    def of(cls, given: Iterable[Scheme | str | os.PathLike[str]]) -> "SchemeSet":
        return cls(tuple(map(_scheme, given)))

    def question(self, kind: Callable[..., Any], **fields: Any) -> Any:
        return kind(self.schemes, **fields)

    def unused(self, kind: object) -> list[str]:
        return []

    @property
    def names(self) -> list[str]:
        """Each file's name, with its folder where two are called the same."""
        stems = [each.path.stem for each in self.schemes]
        return [
            stem if stems.count(stem) == 1 else each.path.with_suffix("").as_posix()
            for stem, each in zip(stems, self.schemes, strict=True)
        ]

    def read_graph(self, map: str | os.PathLike[str] | None = None, **reading: Any) -> Graph:
        """The map of them all. As for `Scheme.read_graph`."""
        first = next((each for each in self.schemes if each.map.exists()), self.schemes[0])
        for other in self.schemes if map is None else ():
            if not _on_one_map(first, other):
                raise InvalidInputError(
                    f"the schemes are on different maps: {first.path} on {first.map}, and "
                    f"{other.path} on {other.map}. Name one for all with `map`"
                )
        settled = {*reading, *_PRICING, *(() if map is None else _LAYOUT)}
        for name in sorted({name for each in self.schemes for name in each.reading} - settled):
            self.agreed(name, [each.reading.get(name) for each in self.schemes])
        kept = {name: value for name, value in first.reading.items() if name not in _PRICING}
        graph = replace(first, reading=kept, sha256="").read_graph(map, **reading)
        now = checksum(graph) if map is None else None
        if older := [str(e.path) for e in self.schemes if now and e.sha256 not in ("", now)]:
            changed = f"{first.map} has changed since the saving of {wording.listed(older)}"
            graph.labels = replace(graph.labels, warnings=(*graph.labels.warnings, changed))
        return graph

    def shared_option(self, name: str) -> Any:
        """Its value in those schemes that have one, which must agree. Otherwise None."""
        having = SchemeSet([each for each in self.schemes if name in each.options])
        values = [each.options[name] for each in having.schemes]
        return having.agreed(name, values) if values else None

    def agreed(self, name: str, values: Sequence[Any]) -> Any:
        """The one value that the schemes have for an option."""
        for scheme, value in zip(self.schemes, values, strict=True):
            if value != values[0] and not _is_one_file(value, values[0]):
                one, other = (_said(name, each) for each in (values[0], value))
                raise InvalidInputError(
                    f"{self.schemes[0].path} has {one}, but {scheme.path} has {other}. "
                    f"A comparison needs the same for all: give `{name}`"
                )
        return values[0]


def _scheme(given: Any) -> Scheme:
    if isinstance(given, Scheme):
        return given
    if not isinstance(given, str | os.PathLike) or Path(given).suffix.lower() != SUFFIX:
        message = f"{given} is no scheme: compare takes .toml files, and `map` names a map for them"
        raise InvalidInputError(message, "schemes")
    return read_scheme(given)


def _on_one_map(one: Scheme, other: Scheme) -> bool:
    is_a_copy = not other.map.exists() and one.sha256 == other.sha256 != ""
    return one is other or is_a_copy or _is_one_file(one.map, other.map)


def _is_one_file(one: Any, other: Any) -> bool:
    """Or two with the same content."""
    if not all(isinstance(e, str | os.PathLike) and os.path.exists(e) for e in (one, other)):
        return False
    return Path(one).samefile(other) or filecmp.cmp(one, other, shallow=False)


def _said(name: str, value: Any) -> str:
    plain = value if isinstance(value, str | int | float | list | tuple | Mapping) else str(value)
    return f"no `{name}`" if value is None else keyword(name, plain)
