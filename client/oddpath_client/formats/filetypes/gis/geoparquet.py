"""GeoParquet: a Parquet table whose metadata names a column of geometry and its system."""

import json
from collections.abc import Iterator
from itertools import chain
from typing import Any

import pyarrow as pa

from oddpath_client.formats.filetypes.gis.features import Features, known_crs
from oddpath_client.formats.filetypes.gis.geometries import geometries_of
from oddpath_client.formats.filetypes.gis.json_features import FeaturePacker
from oddpath_client.formats.filetypes.gis.networks import network_of
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.network import Network
from oddpath_client.formats.options import Options
from oddpath_client.formats.tables.arrow_table import table_from_arrow
from oddpath_client.geo.crs import WGS84

# Rows that become Python's objects at once. More take more memory and no less time.
_BATCH = 5000


def read_table(source: Source, arrow: Any, options: Options) -> Network:
    """The network in `arrow`, a `pyarrow.Table` with the metadata `geo`."""
    name, about = _geometry_column(source, arrow)
    column, encoding = arrow.column(name), str(about.get("encoding")).lower()
    table = table_from_arrow(source, arrow.drop_columns(name))
    if isinstance(column.type, pa.BaseExtensionType):
        column = column.cast(column.type.storage_type)
    if encoding == "wkb" and "binary" in str(column.type):
        geometries = geometries_of(chain.from_iterable(_batches(column)), table.error)
    elif encoding in ("linestring", "multilinestring"):
        packer = FeaturePacker(source)
        for batch in _batches(column):
            shapes = (cell and {"type": encoding, "coordinates": _listed(cell)} for cell in batch)
            packer.add([{"geometry": shape or None} for shape in shapes])
        geometries = packer.features(None).geometries
    else:
        raise source.error(f"has no lines: its geometry is {quoted(encoding)}")
    crs = about.get("crs", WGS84)
    crs = known_crs(json.dumps(crs) if isinstance(crs, dict) else crs and str(crs))
    return network_of(Features(table, geometries, crs), options)


def _geometry_column(source: Source, arrow: Any) -> tuple[str, dict[str, Any]]:
    try:
        metadata = json.loads(arrow.schema.metadata[b"geo"])
        name = metadata["primary_column"]
        if arrow.column_names.count(name) == 1:
            return name, dict(metadata["columns"][name])
    except (ValueError, TypeError, LookupError, RecursionError):
        pass
    raise source.error("its GeoParquet metadata is damaged: it names no column of geometry")


def _batches(column: Any) -> Iterator[list[Any]]:
    return (column[at : at + _BATCH].to_pylist() for at in range(0, len(column), _BATCH))


def _listed(cell: Any) -> Any:
    """GeoArrow's nested lists of points, with each point as GeoJSON has it."""
    if isinstance(cell, dict):
        return [cell.get(axis) for axis in "xyz" if axis in cell]
    return list(map(_listed, cell)) if isinstance(cell, list) else cell
