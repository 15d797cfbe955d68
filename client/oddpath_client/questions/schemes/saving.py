"""An answer as the text of a scheme file."""

import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, replace
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing.scene import Layer, Scene
from oddpath_client.errors import InvalidInputError
from oddpath_client.formats.io.atomic import text_file
from oddpath_client.geo.crs import Georeference
from oddpath_client.graph import Graph
from oddpath_client.keywords import option_name
from oddpath_client.places.finding import Places
from oddpath_client.places.saved import Measure
from oddpath_client.questions.asking.fields import field_types

SUFFIX = ".toml"
VERSION = 1
READING_FILES = ("nodes", "cost_table")
"""The arguments of `read_graph` that name a file."""

KINDS = {
    "checkpoint": "checkpoint",
    "barrier": "barrier",
    "closed": "barrier",
    "existing": "existing",
    "filter": "filter",
    "two_way": "two-way",
}
"""The kind of measure that each role in a scene is saved as."""

_HEADING = [
    "# An oddpath scheme. Any command takes it in place of the map. Keys are named as options are.",
    "# The command under [question] asks again, and `oddpath check` tests the measures below.",
]


def checksum(graph: Graph) -> str:
    """The SHA-256 of the files that the graph was read from, one after another."""
    digest = hashlib.sha256()
    for path in filter(Path.is_file, graph.labels.files):
        with path.open("rb") as file:
            while block := file.read(2**20):
                digest.update(block)
    return digest.hexdigest()


def check_savable(question: Any, graph: Graph) -> None:
    if question.combines:
        raise InvalidInputError(
            f"{question.command} asks several questions, and a scheme holds one"
        )
    path = Path(graph.labels.read_with.get("path", "-"))
    if not (path.is_file() or path.is_dir()):
        raise InvalidInputError("a scheme names its map's file, and this graph is not from one")


def write(answer: Any, path: Path) -> None:
    """Comment lines in an earlier file of that name are kept."""
    earlier = path.read_text("utf-8-sig", "replace").splitlines() if path.is_file() else []
    text = scheme_text(answer, path.parent, (line for line in earlier if line.lstrip()[:1] == "#"))
    if not answer.found and _has_closures(earlier) and not _has_closures(text.splitlines()):
        raise InvalidInputError(f"{path} is left as it was, since there is no answer to save in it")
    with text_file(path) as file:
        file.write(text)


def _has_closures(lines: Iterable[str]) -> bool:
    return any(line.startswith("[[") and "checkpoint" not in line for line in lines)


def scheme_text(answer: Any, folder: Path, comments: Iterable[str] = ()) -> str:
    """The scheme of an `Answer`, with its files named relative to `folder`."""
    check_savable(answer.question, answer.graph)
    reading = dict(answer.graph.labels.read_with)
    about_map = {"file": _relative(reading.pop("path"), folder), "sha256": checksum(answer.graph)}
    reading |= {name: _relative(reading[name], folder) for name in READING_FILES if name in reading}
    options, measures = _options_and_measures(answer, folder)
    lines = [*dict.fromkeys([*_HEADING, *comments]), f"version = {VERSION}"]
    lines += _table("[map]", about_map)
    lines += _table("[reading]", reading)
    lines += _table("[question]", {"ask": answer.question.command} | options)
    for measure in measures:
        values = asdict(measure)
        lines += _table(f"[[{values.pop('kind')}]]", values)
    return "\n".join(lines) + "\n"


def _options_and_measures(answer: Any, folder: Path) -> tuple[dict[str, Any], list[Measure]]:
    """What a question tries out is saved once, as measures, so that one edit removes one."""
    question, options = answer.question, answer.question.given
    measures = measures_of(answer.report.scene())
    for kind in {each.kind for each in measures} & question.takes_measures.keys():
        field = question.takes_measures[kind]
        for name in (field, f"{field}_edges", "at"):
            options.pop(name, None)
    drawn = {question.takes_measures.get(each.kind) for each in measures}
    for name, value in options.items():
        field = field_types(type(question))[name]
        values = value if field.is_list else [value]
        if name not in drawn:
            measures += [each for each in values if isinstance(each, Measure)]
        kept = [
            _plain(name, e, field.takes_files, folder) for e in values if type(e) is not Measure
        ]
        options[name] = kept if field.is_list else kept[0]
    return options, measures


def _plain(name: str, value: Any, may_be_file: bool, folder: Path) -> Any:
    if may_be_file and isinstance(value, str | os.PathLike):
        if os.fspath(value) == "-":
            raise InvalidInputError(f"a scheme can't hold `{name}`, which came from standard input")
        return _relative(value, folder) if os.path.exists(value) else os.fspath(value)
    if isinstance(value, tuple) and len(value) == 1:
        return value[0]
    if hasattr(value, "x") or hasattr(value, "wkt"):
        return [value.x, value.y] if hasattr(value, "x") else value.wkt
    if not isinstance(value, str | int | float | tuple | np.generic):
        raise InvalidInputError(f"a scheme can't hold `{name}` as it is: give it as a file")
    return value


def measures_of(scene: Scene) -> list[Measure]:
    """A street that becomes two-way behind its barrier is no measure of its own."""
    layers = [e for e in scene.layers if e.role in KINDS and "behind_barrier" not in e.columns]
    return [measure for layer in layers for measure in _measures_in(scene.graph, layer)]


def _measures_in(graph: Graph, layer: Layer) -> Iterator[Measure]:
    places, reference = Places(graph), Georeference.of(graph.labels)
    # A street that is made two-way is drawn with all its edges, but is one measure.
    kept = set(places.streets.one_each(layer.edges))
    for at, edge in enumerate(layer.edges.tolist()):
        if layer.role == "two_way" and edge not in kept:
            continue
        key = graph.edge_key(edge)
        saved = Measure(
            KINDS[layer.role],
            wording.street_name(graph, edge),
            tuple(dict.fromkeys(places.streets.cross_streets(edge))),
            edge=key if isinstance(key, int) else str(key),
            treatment=str(layer.columns["treatment"][at]) if "treatment" in layer.columns else "",
        )
        if places.measure.has_positions:
            point = places.measure.middle(edge) if layer.positions is None else layer.positions[at]
            point = reference.to_lonlat(point[None])[0].round(7) if reference.on_earth else point
            if np.isfinite(point).all():
                saved = replace(saved, position=(float(point[0]), float(point[1])))
        yield saved


def _relative(path: str | os.PathLike[str], folder: Path) -> str:
    try:
        return PurePath(os.path.relpath(Path(path).resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return Path(path).resolve().as_posix()


def _table(heading: str, values: Mapping[str, Any]) -> list[str]:
    given = {name: value for name, value in values.items() if value not in (None, "", (), [])}
    lines = [f"{option_name(name)} = {_toml(value)}" for name, value in given.items()]
    return ["", heading, *lines] if lines else []


def _toml(value: Any) -> str:
    """On one line, where the library would give each item of a list its own."""
    import tomli_w

    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{_toml(str(k))} = {_toml(v)}' for k, v in value.items())}}}"
    value = value.item() if isinstance(value, np.generic) else value
    value = (
        int(value)
        if isinstance(value, float) and value.is_integer() and abs(value) < 1e15
        else value
    )
    return tomli_w.dumps({"v": value if isinstance(value, int | float) else str(value)})[4:-1]
