"""Finding the dataset in a file, a folder or a zip archive, and laying it out for GDAL.

GDAL reads a path as a small language, with addresses and archives in it, and tries all its drivers
on a file. So it gets a private folder, in which each file has a fixed name and has been checked.
"""

import re
import shutil
import struct
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import BinaryIO, NamedTuple

from oddpath_client.errors import FormatError
from oddpath_client.formats.filetypes.gis.features import chosen_layer
from oddpath_client.formats.io import unpacking
from oddpath_client.formats.io.source import Source, quoted

SIGNATURES = {".gpkg": b"SQLite format 3\0", ".shp": b"\0\0'\n", ".fgb": b"fgb\3fgb"}

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_LINE_SHAPES = (3, 13, 23)
_GEODATABASE_PART = re.compile(r"a[0-9a-f]{8}\.gdbtab(le|lx)")
_SHAPEFILE_HEADER = 100

# While QGIS has a GeoPackage open, saved edits are in a file with this after its name.
_LOG = "-wal"


class Dataset(NamedTuple):
    path: Path
    """Its suffix tells its format."""
    layer: str | None
    """The layer that the caller asked for, unless that has already chosen a shapefile."""


class _Shelf(NamedTuple):
    """The files of a folder or an archive."""

    names: list[PurePosixPath]
    open: Callable[[PurePosixPath], BinaryIO]
    place: Callable[[PurePosixPath, Path], None]
    """Makes a file appear at the given path."""


@contextmanager
def dataset_of(source: Source, layer: str | None, any_shapes: bool = False) -> Iterator[Dataset]:
    """The dataset, in a temporary folder. Unless `any_shapes`, only shapefiles of lines count."""
    with tempfile.TemporaryDirectory(prefix="oddpath-") as name:
        try:
            dataset = _laid_out(source, layer, Path(name), any_shapes)
        except OSError as error:
            raise source.error(f"can't be read: {error.strerror or error}") from None
        yield dataset


def _laid_out(source: Source, layer: str | None, folder: Path, any_shapes: bool) -> Dataset:
    if source.path and source.path.is_dir():
        inside = _folder(source, source.path)
        if any(_GEODATABASE_PART.fullmatch(name.name) for name in inside.names):
            return Dataset(_geodatabase(source, inside, PurePosixPath(), folder), layer)
        return _found(source, inside, layer, folder, any_shapes)
    if source.head.startswith(b"PK"):
        try:
            with zipfile.ZipFile(_on_disk(source, folder / "data.zip")) as archive:
                return _found(source, _archive(source, archive), layer, folder, any_shapes)
        except FormatError:
            raise
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
            cause = f"is a zip archive that is damaged or locked ({quoted(str(error))})"
            raise source.error(cause) from None
    suffix = next((key for key in SIGNATURES if source.head.startswith(SIGNATURES[key])), None)
    if suffix is None:
        raise source.error("is no GeoPackage, shapefile or FlatGeobuf file, or is damaged")
    if suffix != ".shp":
        return Dataset(_checked(source, _on_disk(source, folder / f"data{suffix}")), layer)
    if source.path is None or not _is_plain_file(source):
        raise source.error("is one part of a shapefile: give it unpacked, or zip all its parts")
    own = PurePosixPath(source.path.name).with_suffix(".shp")
    chosen_layer(source, layer, {own.stem: True})
    return Dataset(_shapefile(source, _folder(source, source.path.parent), own, folder), None)


def _found(
    source: Source, shelf: _Shelf, layer: str | None, folder: Path, any_shapes: bool
) -> Dataset:
    """The one dataset among several files. Shapefiles side by side are the layers of one."""
    shapefiles = [name for name in shelf.names if name.suffix.lower() == ".shp"]
    others = {name for name in shelf.names if name.suffix.lower() in (".gpkg", ".fgb")}
    others |= {name.parent for name in shelf.names if _GEODATABASE_PART.fullmatch(name.name)}
    if len(others) + (len(shapefiles) if any_shapes else bool(shapefiles)) > 1:
        listed = ", ".join(quoted(str(name)) for name in sorted([*others, *shapefiles])[:10])
        raise source.error(f"holds several datasets ({listed}): take out the one to read")
    if shapefiles:
        unique = len({name.stem for name in shapefiles}) == len(shapefiles)
        layers = {name.stem if unique else str(name.with_suffix("")): name for name in shapefiles}
        has_lines = {key: any_shapes or _has_lines(shelf, name) for key, name in layers.items()}
        chosen = layers[chosen_layer(source, layer, has_lines)]
        return Dataset(_shapefile(source, shelf, chosen, folder), None)
    if not others:
        if not (source.path and source.path.is_dir()):
            source.check_is_text()
        raise source.error("holds no shapefile, GeoPackage or File Geodatabase")
    name = others.pop()
    if name not in shelf.names:
        return Dataset(_geodatabase(source, shelf, name, folder), layer)
    shelf.place(name, path := folder / f"data{name.suffix.lower()}")
    log, copied = name.with_name(name.name + _LOG), Path(f"{path}{_LOG}")
    if log in shelf.names and not (path.is_symlink() or copied.exists()):
        shelf.place(log, copied)
    return Dataset(_checked(source, path), layer)


def _folder(source: Source, path: Path) -> _Shelf:
    def place(name: PurePosixPath, target: Path) -> None:
        if path / name not in source.files:
            source.files.append(path / name)
        _link(path / name, target)

    names = [PurePosixPath(each.name) for each in sorted(path.iterdir()) if each.is_file()]
    names = [name for name in names if not name.name.startswith("._")]
    return _Shelf(names, lambda name: (path / name).open("rb"), place)


def _archive(source: Source, archive: zipfile.ZipFile) -> _Shelf:
    # macOS adds a hidden twin of each file.
    members = {PurePosixPath(each.filename.replace("\\", "/")): each for each in archive.infolist()}
    names = [n for n in members if not (members[n].is_dir() or n.name.startswith("._"))]
    packed, unpacked = Path(str(archive.filename)).stat().st_size, 0

    def opened(name: PurePosixPath) -> BinaryIO:
        # zipfile unpacks the other methods in steps of any size, which a bomb could use.
        if members[name].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise source.error("is a zip archive with an unusual packing: unpack it first")
        return archive.open(members[name])  # type: ignore[return-value]

    def place(name: PurePosixPath, target: Path) -> None:
        nonlocal unpacked
        # zipfile reads no more than the size that the archive declares.
        unpacked += members[name].file_size
        unpacking.check_expansion(source.name, packed, unpacked)
        with opened(name) as member, target.open("wb") as file:
            shutil.copyfileobj(member, file)

    return _Shelf(names, opened, place)


def _is_plain_file(source: Source) -> bool:
    """Whether it is on disk and not compressed."""
    path = source.path
    return path is not None and path.is_file() and not unpacking.is_packed(_start(path))


def _on_disk(source: Source, target: Path) -> Path:
    if source.path and _is_plain_file(source):
        _link(source.path, target)
    else:
        with source.stream() as stream, target.open("wb") as file:
            shutil.copyfileobj(stream, file)
    return target


def _link(path: Path, target: Path) -> None:
    try:
        target.symlink_to(path.resolve())
        target.stat()  # Wine reports success, and makes no link
    except OSError:
        # Windows lets few users make links.
        shutil.copyfile(path, target)
        # SQLite finds the log of recent edits beside a link's target, but not beside a copy.
        if (log := Path(f"{path.resolve()}{_LOG}")).is_file():
            shutil.copyfile(log, f"{target}{_LOG}")


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_SHAPEFILE_HEADER).ljust(_SHAPEFILE_HEADER, b"\0")


def _checked(source: Source, path: Path) -> Path:
    start = _start(path)
    unpacking.check_size(source.name, path.stat().st_size)
    if not start.startswith(SIGNATURES[path.suffix]):
        raise source.error(f"its {path.suffix} file is damaged, or is in another format")
    # Any other SQLite database would go to a driver whose tables can point at other sources.
    if path.suffix == ".gpkg" and start[68:70] != b"GP":
        raise source.error("is an SQLite database, but no GeoPackage: export the lines as one")
    return path


def _has_lines(shelf: _Shelf, name: PurePosixPath) -> bool:
    with shelf.open(name) as file:
        return int.from_bytes(file.read(36)[32:], "little") in _LINE_SHAPES


def _shapefile(source: Source, shelf: _Shelf, name: PurePosixPath, folder: Path) -> Path:
    found = {str(each).lower(): each for each in shelf.names}
    parts = {}
    for suffix in _SHAPEFILE_PARTS:
        exact = name.with_suffix(suffix)
        if part := exact if exact in shelf.names else found.get(str(exact).lower()):
            parts[suffix] = folder / f"data{suffix}"
            shelf.place(part, parts[suffix])
    for suffix in (".shp", ".shx"):
        if suffix not in parts:
            missing = quoted(name.with_suffix(suffix).name)
            raise source.error(f"the shapefile lacks its part {missing}: copy all its files")
        declared = 2 * int.from_bytes(_start(parts[suffix])[24:28])
        if max(declared, _SHAPEFILE_HEADER) > parts[suffix].stat().st_size:
            raise source.error(f"the shapefile's {suffix} part is cut short")
    if ".dbf" in parts:
        _check_rows(source, parts[".dbf"], (parts[".shx"].stat().st_size - _SHAPEFILE_HEADER) // 8)
    else:
        missing = quoted(name.with_suffix(".dbf").name)
        source.warn(f"the shapefile lacks {missing}, so its lines have no names or directions")
    return _checked(source, parts[".shp"])


def _check_rows(source: Source, table: Path, num_shapes: int) -> None:
    """GDAL reads on past a short table, and gives the remaining lines no attributes."""
    num_rows, header_size, row_size = struct.unpack_from("<IHH", _start(table), 4)
    if table.stat().st_size < max(header_size + num_rows * row_size, 32):
        raise source.error("the shapefile's .dbf part is cut short")
    if num_rows != num_shapes:
        raise source.error(
            f"the shapefile has {num_shapes:,} shapes, but its .dbf part has {num_rows:,} rows"
        )


def _geodatabase(source: Source, shelf: _Shelf, parent: PurePosixPath, folder: Path) -> Path:
    (target := folder / "data.gdb").mkdir()
    for name in shelf.names:
        if name.parent == parent and _GEODATABASE_PART.fullmatch(name.name):
            shelf.place(name, target / name.name)
    if not (target / "a00000001.gdbtable").exists():
        raise source.error("the File Geodatabase lacks its catalogue, a00000001.gdbtable")
    return target
