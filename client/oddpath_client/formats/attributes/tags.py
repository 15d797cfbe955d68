"""OpenStreetMap's tags as tables hold them: in columns of their own, or packed into one."""

import re
from typing import NamedTuple

import numpy as np

from oddpath_client.formats.attributes.conventions import Conventions
from oddpath_client.formats.tables.table import ABSENT, Table
from oddpath_client.graph.checks import Ids
from oddpath_client.roads.profiles import Vehicle
from oddpath_client.roads.rules import RoadRules, is_rule_key, rules_of_columns

_PACKED = ("othertags", "alltags", "tags")
# PostgreSQL's hstore, which GDAL writes; JSON; or a Python dictionary.
_PAIR = re.compile(
    r"""(["'])((?:(?!\1)[^\\]|\\.)*+)\1\s*(?:=>|:)\s*(["'])((?:(?!\3)[^\\]|\\.)*+)\3"""
)
_OTHER_LINES = ("waterway", "railway", "aerialway", "barrier", "power", "man_made", "boundary")
_OTHER_NAMES = {
    "fclass": "highway",
    "modes": "allowed_uses",
    "allowedus": "allowed_uses",
    "alloweduses": "allowed_uses",
    "motorvehi": "motor_vehicle",
    **{key: key for key in ("maxspeed", "maxweight", "maxheight")},
}
_LIMITS = ("allowed_uses", "maxspeed", "maxweight", "maxheight")
_MODE_LETTERS = {"c": "car", "w": "walk", "b": "bike"}
_MODE_WORDS = re.compile(r"car|bike|walk|bus|pt|rail|tram|train|truck|ride|auto|all|[^a-z]")
_LORRIES = re.compile(r"truck|hgv|lorry|freight")


class Values(NamedTuple):
    """A column as its texts, each once, and for each row the position of its own."""

    texts: list[str]
    codes: Ids

    def cells(self) -> list[str]:
        cells: list[str] = np.array(self.texts, object)[self.codes].tolist()
        return cells

    def take(self, rows: np.ndarray) -> "Values":
        return Values(self.texts, self.codes[rows])

    def among(self, *words: str) -> np.ndarray:
        """For each row, whether its text is one of `words`, in any case."""
        return np.array([text.lower() in words for text in self.texts], np.bool_)[self.codes]


Tags = dict[str, Values]


def packed_tags(table: Table) -> Tags:
    """The tags in a column such as GDAL's `other_tags`."""
    column = table.headings.find(*_PACKED)
    if column is None:
        return {}
    texts, codes = table.distinct(column)
    found: dict[str, dict[int, str]] = {}
    for at, text in enumerate(texts):
        for _, key, _, value in _PAIR.findall(text):
            if is_rule_key(key) or key == "name":
                found.setdefault(key, {})[at] = re.sub(r"\\(.)", r"\1", value)
    tags = {}
    for key, values in found.items():
        position = {text: at for at, text in enumerate(dict.fromkeys(["", *values.values()]))}
        own = np.zeros(len(texts), np.int32)
        own[list(values)] = [position[value] for value in values.values()]
        tags[key] = Values(list(position), own[codes])
    return tags


def packed_tag(table: Table, wanted: str) -> Values | None:
    """One tag of any key, if some row has it."""
    if (column := table.headings.find(*_PACKED)) is None:
        return None
    texts, codes = table.distinct(column)
    values = [{pair[1]: pair[3] for pair in _PAIR.findall(text)}.get(wanted, "") for text in texts]
    return Values(values, codes) if any(values) else None


def read_tags(table: Table, conventions: Conventions) -> Tags:
    """The tags that the road rules read, by OpenStreetMap's keys."""
    columns: dict[str, int] = {}
    for at, name in enumerate(table.header):
        if key := _key(name, table.headings.simple[at]):
            columns.setdefault(key, at)
    tags = packed_tags(table)
    # Only beside `highway` do columns such as `service` and `area` mean what the tags do.
    if "highway" not in columns and "highway" not in tags:
        columns = {key: at for key, at in columns.items() if key in (*_LIMITS, "junction")}
    for key, column in columns.items():
        texts, codes = table.distinct(column)
        texts = ["" if text.lower() in ABSENT - {"none"} else text for text in texts]
        if key == "allowed_uses":
            texts = _uses(texts, table.headings.simple[column] == "modes", conventions)
        elif table.headings.simple[column] == "fclass":
            texts = [re.sub(r"_grade\d", "", text) for text in texts]
        if any(texts):
            tags[key] = Values(texts, codes)
    return tags


def _key(name: str, simple: str) -> str | None:
    """`oneway` is left out, as it has more spellings in tables than the tag has."""
    name = name.strip().lower()
    # GIS formats can't have a colon in a heading, and put an underscore in its place.
    with_colons = re.sub(r"(?<!motor)_", ":", name)
    keys = (key for key in (name, with_colons) if is_rule_key(key) or key in _OTHER_LINES)
    key = _OTHER_NAMES.get(simple) or next(keys, None)
    return None if key == "oneway" else key


def _uses(texts: list[str], are_modes: bool, conventions: Conventions) -> list[str]:
    """In GMNS's words, from its groups of uses or from AequilibraE's and MATSim's `modes`."""
    texts = [text.lower() for text in texts]
    if groups := conventions.use_groups:
        return [re.sub(r"\w+", lambda use: groups.get(use[0], use[0]), text) for text in texts]
    if not are_modes:
        return texts
    if not any(map(_MODE_WORDS.search, texts)):
        texts = [",".join(_MODE_LETTERS.get(letter, letter) for letter in text) for text in texts]
    # A model that has no mode for lorries lets them go where cars do.
    if not any(map(_LORRIES.search, texts)):
        texts = [re.sub(r"\bcar\b", "auto", text) for text in texts]
    return texts


def rules_of(tags: Tags, count: int, vehicle: Vehicle) -> RoadRules:
    """The rules for `count` rows, worked out once for each distinct set of tags."""
    tags = {key: values for key, values in tags.items() if key != "name"}
    kind = np.zeros(count, np.int64)
    for values in tags.values():
        kind = np.unique(kind * len(values.texts) + values.codes, return_inverse=True)[1]
    first = np.unique(kind, return_index=True)[1]
    columns = {key: values.take(first).cells() for key, values in tags.items()}
    return rules_of_columns(columns, len(first), vehicle).take(kind)
