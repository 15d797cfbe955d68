"""Reading a scheme file. Each mistake in it is an error with its line."""

import inspect
import math
import os
import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from oddpath_client.errors import FormatError, InvalidInputError
from oddpath_client.formats import read_graph
from oddpath_client.formats.io.source import Source
from oddpath_client.graph.lookup import close_names
from oddpath_client.keywords import option_name
from oddpath_client.places.saved import Measure
from oddpath_client.questions import QUESTIONS, question_type
from oddpath_client.questions.asking.fields import field_types
from oddpath_client.questions.schemes.saving import KINDS, READING_FILES, VERSION
from oddpath_client.questions.schemes.scheme import Scheme

_KINDS = tuple(dict.fromkeys(KINDS.values()))
_HEADING = re.compile(r"""\s*\[\[?\s*["']?([\w-]+)["']?\s*\]\]?\s*(#.*)?""")
_NAMES_A_FILE = re.compile(r"\.(csv|tsv|txt|xlsx|json|geojson|gpkg|shp|kml|wkt|tntp|omx)$", re.I)
_TEXT: dict[type, str] = {str: "text, in quotes"}
_MEASURE_KEYS: dict[str, dict[type, str]] = {
    "street": _TEXT,
    "between": {list: "a list of names"},
    "position": {list: "two numbers in brackets"},
    "edge": {str: "text, in quotes", int: "a whole number"},
    "treatment": _TEXT,
}


def read_scheme(path: str | os.PathLike[str]) -> Scheme:
    """The scheme in a file that `Answer.write` or the command line saved.

    Raises:
        FormatError: names the file, the line and the cause.
    """
    return parse_scheme(Source(path).utf8.decode(), Path(path))


def parse_scheme(text: str, path: Path) -> Scheme:
    """`path` names the scheme in errors, and its folder is where the files that it names are."""
    return _Parser(text.removeprefix("\ufeff"), path).scheme()


class _Parser:
    def __init__(self, text: str, path: Path) -> None:
        self._lines, self._path = re.split(r"\r\n?|\n", text), path

    def scheme(self) -> Scheme:
        try:
            tables = tomllib.loads("\n".join(self._lines))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            found = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error))
            cause, line = (found[1], int(found[2])) if found else (str(error), None)
            raise self._error_at(f"is not TOML: {cause[:1].lower()}{cause[1:]}", line) from None
        version = tables.get("version")
        if type(version) is not int or not 1 <= version <= VERSION:
            newer = type(version) is int and version > VERSION
            cause = "is from a newer oddpath" if newer else f"a scheme has `version = {VERSION}`"
            raise self._error(cause, "", "version")
        self._known("", tables, ("version", "map", "reading", "question", *_KINDS))
        about_map = self._known("map", tables.get("map", {}), ("file", "sha256"))
        self._check_types("map", {"file": None} | about_map, {"file": _TEXT, "sha256": _TEXT})
        command, options = self._question(tables.get("question", {}))
        return Scheme(
            self._path,
            self._file(about_map["file"]),
            about_map.get("sha256", ""),
            self._reading(tables.get("reading", {})),
            command,
            options,
            tuple(each for kind in _KINDS for each in self._measures(kind, tables.get(kind, []))),
            self._error,
        )

    def _reading(self, table: Any) -> dict[str, Any]:
        _, *names = inspect.signature(read_graph).parameters
        reading = self._known("reading", table, names)
        for name, value in reading.items():
            if isinstance(value, dict) and name != "direction_codes":
                raise self._error(f"{option_name(name)} can't be a table", "reading", name)
        files = {name: reading[name] for name in READING_FILES if name in reading}
        self._check_types("reading", files, dict.fromkeys(READING_FILES, _TEXT))
        return reading | {name: self._file(value) for name, value in files.items()}

    def _question(self, table: Any) -> tuple[str, dict[str, Any]]:
        command = table.get("ask") if isinstance(table, dict) else None
        if not isinstance(command, str) or command not in QUESTIONS:
            raise self._error(f"ask must be one of {', '.join(QUESTIONS)}", "question", "ask")
        fields = field_types(question_type(command))
        options = self._known("question", table, ("ask", *fields))
        del options["ask"]
        for name, value in options.items():
            try:
                value = fields[name].checked(value)
            except InvalidInputError as error:
                cause = str(error).replace(f"`{name}`", option_name(name))
                raise self._error(cause, "question", name) from None
            if fields[name].takes_files:
                is_list = fields[name].is_list
                value = tuple(map(self._if_file, value)) if is_list else self._if_file(value)
            options[name] = value
        return command, options

    def _measures(self, kind: str, tables: Any) -> Iterable[Measure]:
        if not isinstance(tables, list):
            raise self._error(f"each {kind} has the heading [[{kind}]]", "", kind)
        for at, table in enumerate(tables):
            values = self._known(kind, table, _MEASURE_KEYS, at)
            self._check_types(kind, values, _MEASURE_KEYS, at)
            position = values.get("position", [0, 0])
            if [type(x) in (int, float) and math.isfinite(x) for x in position] != [True, True]:
                raise self._error("position must be two numbers in brackets", kind, "position", at)
            if not values.keys() & {"street", "position", "edge"}:
                raise self._error(f"this {kind} has no street, position or edge", kind, "", at)
            between = tuple(map(str, values.pop("between", ())))
            given = tuple(position) if values.pop("position", None) else None
            yield Measure(kind, between=between, position=given, **values)

    def _known(self, name: str, table: Any, keys: Iterable[str], at: int = 0) -> dict[str, Any]:
        """The table by keyword."""
        if not isinstance(table, dict):
            raise self._error(f"{name} must be a table, with a heading", "", name)
        keywords = {option_name(key): key for key in keys}
        for key in table:
            if key not in keywords:
                close = close_names(key, keywords)
                hint = f"did you mean {close[0]}?" if close else f"it takes {', '.join(keywords)}"
                where = f"[{name}]" if name else "a scheme"
                raise self._error(f"{where} has no key {key!r}; {hint}", name, key, at)
        return {keywords[key]: value for key, value in table.items()}

    def _check_types(
        self, name: str, values: dict[str, Any], types: dict[str, dict[type, str]], at: int = 0
    ) -> None:
        for key, value in values.items():
            if type(value) not in types[key]:
                wanted = " or ".join(types[key].values())
                raise self._error(f"[{name}] needs {option_name(key)} as {wanted}", name, key, at)

    def _file(self, name: str) -> Path:
        return Path(os.path.normpath(self._path.parent / name))

    def _if_file(self, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        is_file = _NAMES_A_FILE.search(value) or os.path.exists(self._path.parent / value)
        return self._file(value) if is_file else value

    def _error(self, cause: str, table: str, key: str, at: int = 0) -> FormatError:
        """At the key in the table, or in number `at` of the tables of that name."""
        spellings = "|".join(map(re.escape, {key, option_name(key)}))
        entry = re.compile(rf"""\s*["']?({spellings})["']?\s*[=.]""")
        current, count, line = "", 0 if not table else -1, None
        for number, text in enumerate(self._lines, 1):
            if heading := _HEADING.fullmatch(text):
                if not table and heading[1] == key:
                    return self._error_at(cause, number)
                current, count = heading[1], count + (heading[1] == table)
                line = number if (current, count) == (table, at) else line
            elif (current, count) == (table, at) and key and entry.match(text):
                return self._error_at(cause, number)
        return self._error_at(cause, line)

    def _error_at(self, cause: str, line: int | None) -> FormatError:
        return Source.in_memory(str(self._path)).error(cause, line)
