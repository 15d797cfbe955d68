"""The road columns for class and form, from a table's columns."""

from collections.abc import Callable

import numpy as np

from oddpath_client.formats.attributes.tags import Tags, Values, packed_tag
from oddpath_client.formats.tables.table import Table
from oddpath_client.graph.checks import Ids
from oddpath_client.roads.classes import FORM_KEYS, road_class, road_form


def class_columns(table: Table, tags: Tags) -> dict[str, Ids]:
    """`road_classes` and `road_forms` for each row, where the table tells anything of them."""
    if "highway" not in tags:
        return {}
    forms = np.zeros(len(table), np.int32)
    for key in ("highway", *FORM_KEYS):
        if (values := tags.get(key) or _values(table, key)) is not None:
            forms |= _codes(values, lambda text, key=key: road_form({key: text}))
    columns = {"road_classes": _codes(tags["highway"], road_class), "road_forms": forms}
    return {name: column for name, column in columns.items() if column.any()}


def _values(table: Table, key: str) -> Values | None:
    column = table.headings.find(key)
    return packed_tag(table, key) if column is None else Values(*table.distinct(column))


def _codes(values: Values, code_of: Callable[..., int]) -> Ids:
    return np.array([code_of(text) for text in values.texts], np.int32)[values.codes]
