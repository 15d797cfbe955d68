"""Each GIS format gives what GeoJSON does, and refuses what is damaged."""

import gzip
import json
import math
import random
import re
import shutil
import sqlite3
import struct
import subprocess
import sys
import zipfile
from contextlib import closing, suppress

import geopandas
import numpy as np
import pyogrio
import pytest
import shapely

from oddpath_client import FormatError, read_graph
from tests.support.files import edges, warned
from tests.support.graphs import seeds
from tests.support.maps import UTM, distance

LINES = geopandas.GeoDataFrame(
    {"name": ["Côte Road", "High Road", None, "Stem"], "oneway": ["yes", "no", None, "-1"]},
    geometry=shapely.from_wkt(
        [
            "LINESTRING Z (500000 0 5, 500200 0 5, 500380 0 5)",
            "LINESTRING Z (500200 -100 6, 500200 0 12, 500200 110 6)",
            "MULTILINESTRING Z ((500380 110 5, 500200 110 6), (500380 0 5, 500380 110 5))",
            "LINESTRING Z (500050 70 5, 500050 0 5)",
        ]
    ),
    crs=UTM,
)
DRIVERS = {"gpkg": "GPKG", "shp": "ESRI Shapefile", "fgb": "FlatGeobuf", "gdb": "OpenFileGDB"}


def saved(path, frame=LINES, **options):
    if path.suffix == ".fgb":
        options["SPATIAL_INDEX"] = "NO"
    frame.to_file(path, driver=DRIVERS[path.suffix[1:]], promote_to_multi=True, **options)
    return path


def zipped(folder):
    return shutil.make_archive(f"{folder}.archive", "zip", folder.parent, folder.name)


def check(graph):
    assert distance(graph, (500000, 0), (500200, -100)) == pytest.approx(880)
    assert distance(graph, (500000, 0), (500050, 70)) == pytest.approx(120)
    assert distance(graph, (500380, 0), (500000, 0)) == math.inf
    assert graph.labels.edge_names[0] == "Côte Road"
    assert graph.labels.crs == UTM and not graph.labels.warnings


def refusal(path, **options):
    with pytest.raises(FormatError) as caught:
        read_graph(path, **options)
    assert str(caught.value).startswith(str(path)) and "oddpath-" not in str(caught.value)
    return str(caught.value)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "my maps").mkdir()
    return tmp_path / "my maps"


@pytest.mark.parametrize("suffix", DRIVERS)
def test_gdal_formats_plain_and_zipped(folder, suffix):
    saved(folder / f"roads.{suffix}")
    check(read_graph(zipped(folder)))
    # GDAL would take this name for a path within an archive.
    check(read_graph(folder.rename(folder.with_name("a.zip!b")) / f"roads.{suffix}"))


def test_a_geopackage_may_be_packed_and_a_shapefile_named_by_its_folder(folder, files):
    check(files.read(gzip.compress(saved(files.folder / "a.gpkg").read_bytes()), "b.gpkg.gz"))
    saved(folder / "roads.shp")
    for part in list(folder.iterdir()):
        part.rename(part.with_name(part.name.upper()))
    check(read_graph(folder))
    check(read_graph(folder / "ROADS.SHP"))


@pytest.mark.parametrize("encoding", ["WKB", "geoarrow"])
def test_geoparquet(tmp_path, encoding):
    LINES.to_parquet(tmp_path / "a.parquet", geometry_encoding=encoding)
    check(read_graph(tmp_path / "a.parquet"))


@pytest.mark.parametrize("spelling", ["wkt", "ewkt", "hexadecimal"])
def test_a_table_with_only_a_geometry(tmp_path, spelling):
    shapes = shapely.set_srid(LINES.geometry.to_numpy(), 25832)
    cells = {
        "wkt": shapely.to_wkt(shapes),
        "ewkt": "SRID=25832;" + shapely.to_wkt(shapes),
        "hexadecimal": shapely.to_wkb(shapes, hex=True, include_srid=True, byte_order=0),
    }
    LINES[["name", "oneway"]].assign(WKT=cells[spelling]).to_csv(tmp_path / "a.csv", index=False)
    check(read_graph(tmp_path / "a.csv", crs=UTM if spelling == "wkt" else None))


@pytest.mark.parametrize("suffix", ["gpkg", "gdb", "shp"])
def test_layers(folder, suffix):
    def add(name, frame):
        path = folder / f"{name if suffix == 'shp' else 'all'}.{suffix}"
        frame.to_file(path, layer=name, driver=DRIVERS[suffix])
        return zipped(folder) if suffix == "shp" else path

    add("stops", LINES.set_geometry(LINES.centroid))
    assert read_graph(add("roads", LINES[:1])).num_edges == 1
    path = add("rails", LINES[:2])
    assert all(word in refusal(path) for word in ("'rails'", "'roads'", "`layer`"))
    assert read_graph(path, layer="Rails", directed=False).num_edges == 2
    assert "did you mean 'roads'" in refusal(path, layer="road")
    assert "has no lines" in refusal(path, layer="stops")


def test_a_circular_arc_is_measured_along_its_curve(tmp_path):
    def line(kind, *numbers):
        return struct.pack(f"<BII{len(numbers)}d", 1, kind, len(numbers) // 2, *numbers)

    curve = struct.pack("<BII", 1, 9, 2) + line(2, 0, -50, 0, 0) + line(8, 0, 0, 100, 100, 200, 0)
    path = tmp_path / "a.gpkg"
    shapes = np.array([curve, line(8, 0, 0, 0, -20, 0, 0)], object)
    pyogrio.raw.write(path, shapes, [], [], geometry_type="Unknown", crs=UTM)
    assert read_graph(path).weights == pytest.approx([50, 100 * math.pi, 20 * math.pi], rel=1e-3)


def test_a_shapefile_in_a_code_page(folder):
    path = saved(folder / "a.shp", LINES.assign(name="Мост"), encoding="cp1251")
    assert read_graph(path).labels.edge_names[0] == "Мост"
    path.with_suffix(".cpg").unlink()
    assert read_graph(path, encoding="cp1251").labels.edge_names[0] == "Мост"
    saved(path, encoding="utf-8").with_suffix(".cpg").unlink()
    check(read_graph(path))
    saved(path, encoding="cp1252").with_suffix(".cpg").unlink()
    assert read_graph(path).labels.edge_names[0] == "Côte Road"


def test_a_shapefile_that_lacks_a_part(folder):
    path = saved(folder / "a.shp")
    path.with_suffix(".dbf").unlink()
    assert warned(read_graph(path), "lacks 'a.dbf'")
    path.with_suffix(".shx").unlink()
    assert "lacks its part 'a.shx'" in refusal(path)


@pytest.mark.parametrize("name", ["a.gpkg", "a.fgb", "a.shp", "a.shx", "a.dbf", "a.zip"])
def test_a_file_that_is_cut_short_is_refused_and_other_damage_does_not_crash(folder, name):
    path = saved(folder / (name if name[2:] in DRIVERS else "a.shp"))
    if name == "a.zip":
        path = shutil.move(zipped(folder), folder / name)
    original = (folder / name).read_bytes()
    for share in (0.2, 0.5, 0.9):
        (folder / name).write_bytes(original[: int(share * len(original))])
        refusal(path)
    for seed in seeds(10):
        rng, data = random.Random(seed), bytearray(original)
        data[rng.randrange(len(data))] ^= 1 << rng.randrange(8)
        (folder / name).write_bytes(data)
        with suppress(FormatError):
            assert np.isfinite(read_graph(path).weights).all()


def test_other_content_under_a_gis_name_never_reaches_gdal(folder):
    saved(folder / "real.gpkg")
    layer = (
        f"<OGRVRTLayer name='real'><SrcDataSource>{folder}/real.gpkg</SrcDataSource></OGRVRTLayer>"
    )
    for suffix in ("gpkg", "shp", "fgb"):
        (folder / f"a.{suffix}").write_text(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
        assert "is no GeoPackage, shapefile or FlatGeobuf" in refusal(folder / f"a.{suffix}")
    with closing(sqlite3.connect(folder / "a.sqlite")) as database:
        database.execute("create table roads (name)")
    assert "but no GeoPackage" in refusal(folder / "a.sqlite")


def test_a_view_is_read_unless_it_never_ends(folder):
    def with_view(query):
        (folder / "a.gpkg").unlink(missing_ok=True)
        with closing(sqlite3.connect(saved(folder / "a.gpkg"))) as database:
            database.execute(f"create view v as {query}")
            for table in ("gpkg_contents", "gpkg_geometry_columns"):
                database.execute(f"update {table} set table_name = 'v'")
            database.commit()
        return folder / "a.gpkg"

    check(read_graph(with_view("select * from a")))
    counting = "with recursive r(n) as (select 1 union all select n + 1 from r)"
    assert "takes too long" in refusal(with_view(f"{counting} select a.* from r, a where n < 0"))


def test_a_zip_that_expands_too_far_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.gpkg", bytes(34 << 20))
    assert "more than the limit of 200 times" in refusal(tmp_path / "a.zip")


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("LINESTRING (0 0, 1)", "not valid well-known text"),
        ("LINESTRING (0 0, 1 nan)", "finite numbers"),
        ("0102000000ffffffff", "not valid well-known binary"),
        ("010700000001000000" * 5000, "not valid well-known binary"),
    ],
    ids=range(4),
)
def test_a_bad_geometry_is_named_with_its_line(files, cell, message):
    found = files.refusal(f'WKT,name\n"LINESTRING (0 0, 1 1)",a\n"{cell}",b\n')
    assert found.startswith("roads.csv, line 3") and message in found


def topology(geometries, arcs, **members):
    objects = {"roads": {"type": "GeometryCollection", "geometries": geometries}}
    return json.dumps({"type": "Topology", "objects": objects, "arcs": arcs, **members})


def test_topojson_with_quantised_shared_and_reversed_arcs(files):
    geometries = [
        {"type": "LineString", "arcs": [0, -2], "properties": {"oneway": "yes"}},
        {"type": "MultiLineString", "arcs": [[2]], "properties": {"oneway": "yes"}},
        {"type": "Polygon", "arcs": [[0]]},
    ]
    arcs = [[[0, 0], [3, 0]], [[5, 4], [0, -4], [-2, 0]], [[3, 0], [0, -1]]]
    transform = {"scale": [10, 100], "translate": [1000, 2000]}
    graph = files.read(topology(geometries, arcs, transform=transform), "a.json")
    assert edges(graph) == [(0, 1, 30), (1, 2, 420), (1, 3, 100)]
    assert graph.coordinates[2].tolist() == [1050, 2400] and warned(graph, "1 Polygon")


def test_topojson_that_names_a_missing_arc_or_too_many(files):
    def line(*arcs):
        return topology([{"type": "LineString", "arcs": arcs}], [[[x, 0] for x in range(2000)]])

    assert "feature 1: it uses the arc '1'" in files.refusal(line(1), "a.topojson")
    assert "more than the limit" in files.refusal(line(*[0, -1] * 9999), "a.topojson")


def test_a_plain_install_reads_and_writes_them(tmp_path):
    LINES.to_parquet(tmp_path / "a.parquet")
    script = """
import sys, pathlib
class Absent:
    def find_spec(name, *_):
        if name in ("pandas", "geopandas"):
            raise ModuleNotFoundError(name)
sys.meta_path.insert(0, Absent)
from oddpath_client import read_graph
from oddpath_client.drawing import Scene, write_scene
graphs = [read_graph(path, directed=False) for path in sys.argv[1:]]
write_scene(Scene(graphs[0], "", ""), path := pathlib.Path(sys.argv[1]).with_name("out.gpkg"))
print(*(graph.num_edges for graph in graphs))
"""
    paths = [tmp_path / "a.parquet", saved(tmp_path / "a.gpkg"), saved(tmp_path / "a.shp")]
    assert subprocess.check_output([sys.executable, "-c", script, *paths]).split() == [b"6"] * 3
    assert len(geopandas.read_file(tmp_path / "out.gpkg", layer="network")) == 6


@pytest.mark.parametrize("encoding", [None, "latin-1"])
def test_a_shapefile_may_have_a_heading_in_a_code_page(folder, encoding):
    path = saved(folder / "a.shp", LINES.assign(STRAßE=[1, 2, 3, 4]), encoding="cp1252")
    path.with_suffix(".cpg").unlink()
    graph = read_graph(path, encoding=encoding, where=["STRAßE=1"])
    assert set(graph.labels.edge_names) == {"Côte Road"}
    assert warned(graph, "read as Windows-1252") == (encoding is None)


@pytest.mark.parametrize("part", [".shx", ".shp", ".dbf"])
@pytest.mark.parametrize("size", [0, 20])
def test_an_empty_part_of_a_shapefile_is_named(folder, part, size):
    path = saved(folder / "a.shp")
    path.with_suffix(part).write_bytes(path.with_suffix(part).read_bytes()[:size])
    assert re.search(f"{part} part is cut short|is empty|is damaged", refusal(path))


@pytest.mark.parametrize("kind", ["DATE", "DATETIME"])
def test_a_date_that_python_lacks_does_no_harm(folder, kind):
    path = saved(folder / "a.gpkg", SPATIAL_INDEX="NO")
    when = "0000-01-01" + "T00:00:00.000Z" * (kind == "DATETIME")
    with closing(sqlite3.connect(path)) as database, database:
        database.executescript(f"ALTER TABLE a ADD built {kind}; UPDATE a SET built = '{when}'")
    check(read_graph(path))
    assert "is '0000-01-" in refusal(path, weight="built")


@pytest.mark.parametrize("may_link", [True, False])
def test_edits_that_are_still_in_a_geopackages_log_are_read(folder, monkeypatch, may_link):
    def refuse(*_):
        raise OSError

    path = saved(folder / "a.gpkg", SPATIAL_INDEX="NO")
    if not may_link:
        monkeypatch.setattr(type(path), "symlink_to", refuse)
    with closing(sqlite3.connect(path)) as database:
        database.executescript("PRAGMA journal_mode = WAL; UPDATE a SET name = 'New Road'")
        for each in (path, zipped(folder)):
            assert set(read_graph(each).labels.edge_names) == {"New Road"}
