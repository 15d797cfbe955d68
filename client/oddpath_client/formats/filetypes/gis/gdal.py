"""GeoPackage, shapefile, FlatGeobuf and File Geodatabase, read by GDAL through pyogrio."""

import codecs
import sqlite3
import warnings
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from oddpath_client.errors import FormatError
from oddpath_client.formats.filetypes.gis.datasets import Dataset, dataset_of
from oddpath_client.formats.filetypes.gis.features import Features, chosen_layer, known_crs
from oddpath_client.formats.filetypes.gis.geometries import geometries_of
from oddpath_client.formats.filetypes.gis.networks import network_of
from oddpath_client.formats.io import unpacking
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.network import Network
from oddpath_client.formats.options import Options
from oddpath_client.formats.tables.arrow_table import table_from_arrow
from oddpath_client.formats.tables.table import Table

# Features. The limits are checked between batches, and larger ones are read no faster.
_BATCH = 5000

# SQLite takes some 30 million steps a second, and an honest view a few dozen for each row.
_FREE_STEPS, _STEPS_PER_BYTE = 10_000_000, 20

_DAMAGE = (DataSourceError, DataLayerError, pa.ArrowException, sqlite3.Error)


def read(source: Source, options: Options) -> Network:
    with dataset_of(source, options.layer) as dataset, _reported(source, dataset.path):
        table, shapes, crs = _read_layer(source, dataset.path, _layer(source, dataset))
        features = Features(table, geometries_of(shapes, table.error), crs)
    return network_of(features, options)


def layers(source: Source) -> list[tuple[Table, list[bytes | None], str | None]]:
    """For each layer of any kind: its attributes, its well-known binary, and its system."""
    with dataset_of(source, None, any_shapes=True) as dataset, _reported(source, dataset.path):
        kinds = _geometry_kinds(source, dataset.path)
        # QGIS keeps its styles in a table of the GeoPackage.
        found = (_read_layer(source, dataset.path, n) for n in kinds if n != "layer_styles")
        return [(table, list(shapes), crs) for table, shapes, crs in found]


def _geometry_kinds(source: Source, path: Path) -> dict[str, str]:
    """By the name of each layer."""
    if path.suffix == ".shp":
        return {path.stem: "Unknown"}
    _check_views(source, path, None)
    return {str(name): str(kind) for name, kind in pyogrio.list_layers(path)}


def _layer(source: Source, dataset: Dataset) -> str:
    kinds = _geometry_kinds(source, dataset.path)
    if dataset.path.suffix == ".shp":
        return next(iter(kinds))
    # A layer that mixes single and multiple lines is of unknown kind.
    words = ("Line", "Curve", "Circular", "Unknown", "Collection")
    has_lines = {
        name: "Polygon" not in kind and any(word in kind for word in words)
        for name, kind in kinds.items()
    }
    return chosen_layer(source, dataset.layer, has_lines)


def _read_layer(source: Source, path: Path, layer: str) -> tuple[Table, Iterable[Any], str | None]:
    size = sum(each.stat().st_size for each in path.parent.rglob("*") if each.is_file())
    is_shapefile = path.suffix == ".shp"
    _check_views(source, path, layer)
    with pyogrio.raw.open_arrow(
        path,
        layer=layer,
        encoding=_code_page(source, path) if is_shapefile else None,
        return_fids=path.suffix in (".gpkg", ".gdb"),
        batch_size=_BATCH,
        use_pyarrow=True,
    ) as (about, reader):
        batches, total = [], 0
        for batch in reader:
            batches.append(batch)
            # A view in a GeoPackage can have any number of rows.
            total += batch.nbytes
            unpacking.check_expansion(source.name, size, total)
        arrow = pa.Table.from_batches(batches, reader.schema)
    # A shapefile's count includes its deleted rows.
    if path.suffix not in (".gpkg", ".shp"):
        declared = pyogrio.read_info(path, layer=layer)["features"]
        if arrow.num_rows < declared:
            cause = f"declares {declared:,} features, but has {arrow.num_rows:,}; is it cut short?"
            raise source.error(cause)
    cells: Any = [None] * arrow.num_rows
    if about["geometry_type"] is not None:
        # An attribute may share the geometry's name, but GDAL puts the geometry after it.
        at = arrow.schema.get_all_field_indices(about["geometry_name"] or "wkb_geometry")[-1]
        cells = (cell for chunk in arrow.column(at).chunks for cell in chunk.to_pylist())
        arrow = arrow.remove_column(at)
    return table_from_arrow(source, _as_unicode(source, arrow)), cells, known_crs(about["crs"])


def _code_page(source: Source, path: Path) -> str | None:
    """That of a shapefile, as GDAL spells it. None leaves it to what the file declares."""
    if source.encoding:
        try:
            name = codecs.lookup(source.encoding).name
        except (LookupError, ValueError):
            raise source.error(f"{quoted(source.encoding)} is not a known text encoding") from None
        return (
            name.upper().replace("ISO8859", "ISO-8859").replace("EUC_", "EUC-").removesuffix("-SIG")
        )
    try:
        with pyogrio.raw.open_arrow(path, use_pyarrow=True) as (_, reader):
            list(reader.schema.names)
    except UnicodeDecodeError as error:
        heading = quoted(error.object.decode("cp1252", "replace"))
        source.warn(
            f"is not UTF-8, so was read as Windows-1252 ({heading}); if that looks wrong, give "
            "`encoding`"
        )
        return "CP1252"
    return None


def _check_views(source: Source, path: Path, layer: str | None) -> None:
    """A GeoPackage may have a view whose query never ends, and GDAL can't be interrupted.

    GDAL asks each view for its first row just to list the layers. `layer` is then read in full.
    """
    if path.suffix != ".gpkg":
        return
    steps = min(_FREE_STEPS + _STEPS_PER_BYTE * path.stat().st_size, 1 << 30)
    # An immutable file needs no lock, but its log of recent edits is not read.
    mode = "mode=ro" if Path(f"{path.resolve()}-wal").exists() else "immutable=1"
    with closing(sqlite3.connect(f"{path.as_uri()}?{mode}", uri=True)) as database:
        views = database.execute("SELECT name FROM sqlite_master WHERE type = 'view'").fetchall()
        database.set_progress_handler(lambda: True, steps)
        for view in [str(name) for (name,) in views if layer in (None, name)]:
            query = 'SELECT count(*) FROM "{}"' if layer else 'SELECT * FROM "{}" LIMIT 1'
            try:
                database.execute(query.format(view.replace('"', '""'))).fetchall()
            except sqlite3.Error as error:
                # Any other fault is for GDAL to judge, which knows more functions than SQLite.
                if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_INTERRUPT:
                    cause = f"its view {quoted(view)} takes too long to work out"
                    raise source.error(f"{cause}: export the lines as a table") from None


def _as_unicode(source: Source, arrow: Any) -> Any:
    """GDAL passes on the bytes of a shapefile that does not name its code page."""
    for at, column in enumerate(arrow.columns):
        try:
            column.validate(full=True)
        except pa.ArrowInvalid:
            raw = column.cast(pa.binary()).to_pylist()
            texts = [cell if cell is None else cell.decode("cp1252", "replace") for cell in raw]
            name, example = arrow.column_names[at], next(t for t in texts if t and not t.isascii())
            source.warn(
                f"{quoted(name)} is not UTF-8, so was read as Windows-1252 ({quoted(example)}); "
                "if that looks wrong, give `encoding`"
            )
            arrow = arrow.set_column(at, name, pa.array(texts, pa.string()))
    return arrow


@contextmanager
def _reported(source: Source, path: Path) -> Iterator[None]:
    """Turn GDAL's errors and warnings into the file's own, without the private folder's name."""

    def words(problem: object) -> str:
        text = str(problem).replace(str(path), source.name).replace(f"{path.parent}/", "")
        return repr(text.partition("; It might help")[0][:200])[1:-1]

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        except FormatError:
            raise
        except (*_DAMAGE, OSError, ValueError) as error:
            raise source.error(f"is damaged, or can't be read: {words(error)}") from None
    # GDAL's own are runtime warnings. pyogrio's say only that M values are left out.
    remarks = (words(each.message) for each in caught if each.category is RuntimeWarning)
    for remark in list(dict.fromkeys(remarks))[:3]:
        source.warn(f"GDAL remarks: {remark}")
