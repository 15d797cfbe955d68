"""A question's answer, in every form that people and programs read."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from oddpath_client import drawing
from oddpath_client.drawing.scene import Scene
from oddpath_client.graph import Graph
from oddpath_client.questions.schemes import saving
from oddpath_client.reports.parts import Report
from oddpath_client.wording import printable

SUFFIXES = (*drawing.SUFFIXES, saving.SUFFIX)


@dataclass(frozen=True, eq=False, repr=False)
class Answer:
    """What `Question.ask` returns. Printing it gives the report, and then any warnings."""

    question: Any
    graph: Graph
    """As it was read."""
    report: Report
    result: Any
    """What the server gave, such as a `Plan`. Its ids are those of its own `graph`."""
    notes: tuple[str, ...]
    """How the places were understood."""
    map_warnings: tuple[str, ...]
    """Doubts about how the map was read."""
    doubts: tuple[str, ...]
    """Doubts about this question and its answer."""
    _about: dict[str, Any]
    reword: Callable[[str], str] = str
    """Puts the keywords of advice in a front end's own terms, for the files that it writes."""

    @property
    def found(self) -> bool:
        """Whether there is an answer. For a check: whether the closures hold."""
        return self.report.found

    @property
    def summary(self) -> str:
        return self.report.summary

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.map_warnings, *self.doubts)

    def __repr__(self) -> str:
        return f"<Answer: {printable(self.summary)}>"

    def __str__(self) -> str:
        warnings = (f"Warning: {printable(each)}" for each in self.warnings)
        return "\n".join([str(self.report.text()), *warnings])

    def json(self) -> dict[str, Any]:
        """The answer in the file's own names and ids, as the command line prints it."""
        return {"warnings": list(self.doubts)} | self.report.json() | self._about

    def scene(self) -> Scene:
        scene, say = self.report.scene(), self.reword
        return replace(
            scene,
            subtitle=say(scene.subtitle),
            refusal=say(scene.refusal),
            warnings=[*map(say, self.warnings)],
            report=say(str(self)),
        )

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write a picture, a GIS file, a table, an order or a scheme, as the suffix says."""
        path = Path(path)
        drawing.check_suffix(path, SUFFIXES)
        if (suffix := path.suffix.lower()) == saving.SUFFIX:
            saving.write(self, path)
        elif own_writer := getattr(self.report, f"write_{suffix[1:]}", None):
            own_writer(path)
        else:
            drawing.write_scene(self.scene(), path)

    def _repr_png_(self) -> bytes | None:
        return drawing.preview(self.graph, self.report.scene)
