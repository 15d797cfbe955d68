"""Saving the page's question as a scheme, and opening one."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from oddpath_client import wording
from oddpath_client.errors import InvalidInputError
from oddpath_client.graph import Graph
from oddpath_client.keywords import option_name
from oddpath_client.places.finding import Places
from oddpath_client.places.saved import find_again
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.schemes import saving
from oddpath_client.questions.schemes.parsing import parse_scheme
from oddpath_client.questions.schemes.scheme import Scheme
from oddpath_client.web.advice import in_labels
from oddpath_client.web.form import Form, field_value
from oddpath_client.web.kinds import KINDS, Kind

# The field that each kind of measure goes to.
_MEASURES = {
    "barrier": "close_edges",
    "filter": "close_edges",
    "checkpoint": "via_edges",
    "two-way": "two_way_edges",
    "existing": "works_edges",
}

# The page sets these for itself, and they change no answer that it shows.
_OWN_CHOICES = ("top", "snap_to")


def text_of(form: Form, answer: Answer) -> str:
    """A download's folder is unknown, so the scheme names its map as a file beside it."""
    graph = copy.copy(answer.graph)
    if form.kind.whole_streets and graph.directed:
        reading = {**graph.labels.read_with, "directed": False}
        graph.labels = replace(graph.labels, read_with=reading)
    return saving.scheme_text(replace(answer, graph=graph), folder_of(graph))


def scheme_of(form: Form, answer: Answer, name: str) -> Scheme:
    """As if it had been saved under that name beside the map, and read again."""
    path = folder_of(answer.graph) / f"{Path(name).name}{saving.SUFFIX}"
    return parse_scheme(text_of(form, answer), path)


def folder_of(graph: Graph) -> Path:
    return Path(graph.labels.read_with.get("path", "")).parent


def for_the_page(scheme: Scheme, graph: Graph, files: Mapping[str, Any]) -> dict[str, Any]:
    """The page's `question` for a scheme, and `warnings` of all that it could not take over.

    For a search, `saved` has the changes that check the measures which it had found.
    `files` are those that the map was started with.
    """
    kind_name, kind = _kind_of(scheme)
    question: dict[str, Any] = {"kind": kind_name}
    warnings = _differences(scheme, kind, graph)
    for keyword, value in scheme.options.items():
        if (field := kind.field(keyword)) is not None:
            question[field] = _value(scheme, field, keyword, value)
        elif keyword not in (*kind.fixed, *_OWN_CHOICES) and not _is_given(files, keyword, value):
            warnings.append(f"The map has no use for the scheme's {option_name(keyword)}.")
    if "blocks" in kind.takes and not question.keys() & {"blocks", "blocks_area"}:
        question["blocks_all"] = True
    places = Places(graph.for_planning())
    saved = _changes_for_measures(scheme, places)
    # A search keeps the checkpoints as they were asked, and only a check takes the chosen ones.
    asked = () if kind_name == "check" else ("via", "via_edges")
    for field in saved.keys() & {*kind.takes} - {*asked}:
        question[field] = saved[field] and [*question.get(field, ()), *saved[field]]
    warnings += [f"{each[0].upper()}{each[1:]}." for each in places.warnings]
    return {
        "name": wording.printable(scheme.path.stem),
        "question": question,
        "saved": kind.edited and {"kind": kind.edited} | saved,
        "warnings": [wording.printable(in_labels(each)) for each in warnings],
    }


def _changes_for_measures(scheme: Scheme, places: Places) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    for measure in scheme.measures:
        if (edge := find_again(places, measure)) is not None:
            key = str(places.index.graph.edge_key(edge))
            changes.setdefault(_MEASURES[measure.kind], []).append(key)
    return changes | ({"via": []} if "via_edges" in changes else {})


def _kind_of(scheme: Scheme) -> tuple[str, Kind]:
    """Of the kinds that put the scheme's question, the one that has a use for most of it."""

    def fits(kind: Kind) -> bool:
        fixed = {name: value for name, value in kind.fixed.items() if name not in _OWN_CHOICES}
        has_trip = "source" not in kind.needs or scheme.options.keys() & {"source", "source_area"}
        is_same = kind.command == scheme.command and fixed.items() <= scheme.options.items()
        return is_same and bool(has_trip)

    def share(entry: tuple[str, Kind]) -> int:
        kind, keywords = entry[1], scheme.options.keys() - {*_OWN_CHOICES}
        return sum(each in kind.fixed or kind.field(each) is not None for each in keywords)

    if not (fitting := [entry for entry in KINDS.items() if fits(entry[1])]):
        raise InvalidInputError(
            f"{scheme.path} asks for `oddpath {scheme.command}`, which the map does not offer"
        )
    return max(fitting, key=share)


def _differences(scheme: Scheme, kind: Kind, graph: Graph) -> list[str]:
    found, reading = [], dict(graph.labels.read_with)
    if scheme.sha256 and scheme.sha256 != saving.checksum(graph):
        found.append(f"The scheme was saved with another map, or another {scheme.map.name}.")
    ignored = {"path", *saving.READING_FILES, *(["directed"] if kind.whole_streets else [])}
    differing = [
        option_name(name)
        for name in {**scheme.reading, **reading}
        if name not in ignored and _plain(scheme.reading.get(name)) != _plain(reading.get(name))
    ]
    if differing:
        found.append(f"The scheme's map was read with another {wording.listed(differing)}.")
    return found


def _plain(value: Any) -> Any:
    return list(value) if isinstance(value, tuple | list) else value


def _is_given(files: Mapping[str, Any], keyword: str, value: Any) -> bool:
    """An opened scheme's folder is unknown, so its files go by their names."""
    given = files.get(keyword)
    return given == value or Path(str(given)).name == Path(str(value)).name


def _value(scheme: Scheme, field: str, keyword: str, value: Any) -> Any:
    try:
        return field_value(field, value)
    except InvalidInputError:
        cause = f"the map can't take this {option_name(keyword)}: it opens no other file, "
        cause += "and takes streets by name or position, and areas as plain polygons"
        raise scheme.locate(cause, "question", keyword) from None
