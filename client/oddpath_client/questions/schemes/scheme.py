"""A scheme that has been read, and the graph and the questions that it leads to."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import MISSING, dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar, overload

from oddpath_client.errors import FormatError, InvalidInputError
from oddpath_client.formats import read_graph
from oddpath_client.graph import Graph
from oddpath_client.places.saved import Measure
from oddpath_client.questions import question_type
from oddpath_client.questions.asking.fields import field_types
from oddpath_client.questions.asking.question import Question, TripQuestion
from oddpath_client.questions.schemes.saving import checksum

AnyQuestion = TypeVar("AnyQuestion", bound=Question)

# A field that is given anew takes the place of these too, which say the same thing another way.
_REPLACES = {
    "source": ("source_area",),
    "source_area": ("source", "source_radius"),
    "target": ("target_area", "target_outside"),
    "target_area": ("target", "target_radius", "target_outside"),
    "target_outside": ("target", "target_radius", "target_area"),
    "places": ("pairs",),
    "pairs": ("places", "targets", "to_all"),
}


@dataclass(frozen=True)
class Scheme:
    """What `read_scheme` gives. Its paths are ready to open."""

    path: Path
    map: Path
    sha256: str
    """Of the map when the scheme was saved. Empty if the file gives none."""
    reading: Mapping[str, Any]
    """The arguments of `read_graph`."""
    command: str
    options: Mapping[str, Any]
    """The fields of the question."""
    measures: tuple[Measure, ...]
    locate: Callable[[str, str, str], FormatError] = field(repr=False, compare=False)
    """Gives the error for a cause, a table and a keyword in it."""

    def read_graph(self, map: str | os.PathLike[str] | None = None, **reading: Any) -> Graph:
        """The scheme's map, read as it was. A warning says if the file has changed since.

        Args:
            map: another map to take instead.
            reading: arguments of `read_graph`, which override the scheme's.
        """
        if map is None and not self.map.exists():
            raise self.locate(f"there is no map {self.map}: name it with `map`", "map", "file")
        # How one file is laid out says nothing of another's.
        layout = () if map is None else ("format", "nodes", "layer", "encoding")
        saved = {name: value for name, value in self.reading.items() if name not in layout}
        with self._located("reading", saved.keys() - reading.keys()):
            graph = read_graph(self.map if map is None else map, **saved | reading)
        if map is None and self.sha256 and checksum(graph) != self.sha256:
            changed = f"{self.map} has changed since {self.path} was saved"
            graph.labels = replace(graph.labels, warnings=(*graph.labels.warnings, changed))
        return graph

    @overload
    def question(self, kind: None = None, **fields: Any) -> Question: ...
    @overload
    def question(self, kind: type[AnyQuestion], **fields: Any) -> AnyQuestion: ...
    def question(self, kind: type[Question] | None = None, **fields: Any) -> Question:
        """The saved question, or another about the same places and measures.

        Args:
            kind: such as `CheckQuestion`, which tests the saved measures.
            fields: those of the question, which override the scheme's.
        """
        kind = kind or question_type(self.command)
        overridden = {each for name in fields for each in _said_by(name)}
        if "via" in overridden and self._ranks_sites and kind.command == "plan":
            overridden |= {"top", "margin"}
        unused = self.unused(kind)
        saved = {k: v for k, v in self.options.items() if k not in overridden and k not in unused}
        values = saved | fields
        takes = dict(kind.takes_measures)
        if self.command == "check" and issubclass(kind, TripQuestion) and "via" not in saved:
            takes["checkpoint"] = "via"  # a check saves its checkpoints as measures alone
        for kind_of_measure, name in takes.items():
            measures = [each for each in self.measures if each.kind == kind_of_measure]
            if measures and name == "via" and name not in fields and "via_edges" not in fields:
                values |= {"via": measures, "via_edges": ()}
            elif measures and name != "via":
                values[name] = [*field_types(kind)[name].checked(values.get(name)), *measures]
        for name, each in field_types(kind).items():
            if each.default is MISSING and name not in values:
                raise InvalidInputError(f"{self.path} has no `{name}`, which this question needs")
        with self._located("question", saved.keys()):
            return kind(**values)

    def unused(self, kind: type[Question]) -> list[str]:
        """The saved fields that a question of this kind has no use for."""
        own = () if kind.command == self.command else kind.own_fields
        return [name for name in self.options if name in own or name not in field_types(kind)]

    @property
    def _ranks_sites(self) -> bool:
        return not {"via", "via_edges", "checkpoints"} & self.options.keys()

    @contextmanager
    def _located(self, table: str, names: Any) -> Iterator[None]:
        """An error about one of the saved values gets its line."""
        try:
            yield
        except InvalidInputError as error:
            if error.field in names and not isinstance(error, FormatError):
                raise self.locate(str(error), table, str(error.field)) from None
            raise


def _said_by(name: str) -> tuple[str, ...]:
    streets = name.removesuffix("_edges")
    return streets, f"{streets}_edges", *_REPLACES.get(name, ())
