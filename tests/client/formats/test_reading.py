"""What holds for every format: recognition, compression, encodings, options and limits."""

import bz2
import gzip
import io
import lzma
import subprocess
import sys
import zipfile

import pytest

from oddpath_client import FormatError, InvalidInputError, limits, read_graph
from tests.support.files import KITE, SAMPLES, edges, sample, warned

KITES = [
    *(f"kite.{end}" for end in ("txt", "cedge", "in", "gr", "mtx", "graph", "gml", "graphml")),
    *("kite.json", "kite_net.tntp"),
]
ALL = [*KITES, "towns.csv", "streets.geojson", "streets.osm"]


@pytest.mark.parametrize("name", KITES)
def test_each_format_gives_the_same_network(name):
    graph = read_graph(SAMPLES / name)
    shift = int(name in ("kite.in", "kite.json"))
    found = [(*sorted((u + shift, v + shift)), w) for u, v, w in edges(graph)]
    assert sorted(found) == sorted((*sorted((u, v)), w) for u, v, w in KITE)
    assert graph.num_vertices == 5
    assert graph.directed == (name in ("kite.gr", "kite_net.tntp"))
    assert graph.labels.warnings == ()
    assert graph.labels.weight_name != "unit"
    unit = read_graph(SAMPLES / name, weight="unit")
    assert (set(unit.weights), unit.labels.weight_name) == ({1}, "unit")


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_content_alone_tells_the_format_and_the_compression(monkeypatch, name, pack):
    stream = io.BytesIO(pack((SAMPLES / name).read_bytes()))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(stream))
    assert edges(read_graph("-")) == edges(read_graph(SAMPLES / name))


RESAVED = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "crlf twice": lambda text: text.replace("\n", "\r\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "blank lines around": lambda text: f"\n\n{text}\n \n\n",
}


@pytest.mark.parametrize("name", ALL)
def test_saving_a_file_another_way_changes_nothing(files, name):
    clean = read_graph(SAMPLES / name)
    for form, resave in RESAVED.items():
        graph = files.read(resave(sample(name)), name.upper())
        assert edges(graph) == edges(clean), form
        assert graph.labels.edge_names == clean.labels.edge_names, form


def test_a_guessed_code_page_is_reported_and_another_can_be_named(files):
    text = "from,to\nПляж,Шлюз\n"
    assert warned(files.read(text.encode("cp1251")), "line 2: is not UTF-8")
    assert edges(files.read(text.encode("cp1251"), encoding="cp1251")) == [("Пляж", "Шлюз", 1)]
    mended = files.read(text.encode() + b"No\xebl,b\n")
    assert mended.vertex("Noël") and warned(mended, "line 3: the byte 0xeb")
    assert "line 3: the byte 0xeb" in files.refusal(text.encode() + b"No\xeb\xebl,b\n")
    assert "not a known text encoding" in files.refusal(text, encoding="klingon")


def test_format_overrules_the_name(files):
    assert files.read("3 2\n2\n1 3\n2\n", "path.csv", format="metis").num_edges == 2


def test_a_packed_companion_is_found_in_any_case(files):
    nodes = files.write(gzip.compress(sample("kite.cnode").encode()), "KITE.cnode.gz")
    graph = files.read(lzma.compress(sample("kite.cedge").encode()), "kite.cedge.xz")
    assert graph.coordinates[graph.vertex(5)].tolist() == [-200, 500]
    assert graph.labels.files == (files.folder / "kite.cedge.xz", nodes)


def zipped():
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as file:
        file.writestr(zipfile.ZipInfo("roads.csv"), "1,2\n")
    return archive.getvalue()


NOT_GRAPHS = {
    "is empty": b" \n",
    "is a web page": "<!DOCTYPE html><html></html>",
    "is XML, but neither": '<?xml version="1.0"?><kml/>',
    "is a zip archive": zipped(),
    "is a Git LFS pointer": "version https://git-lfs.github.com/spec/v1\n",
    "line 2: holds a NUL byte": b"1,2\n3,\0\n",
    "is compressed twice": gzip.compress(gzip.compress(b"1,2\n")),
    "gzip data is damaged or cut short": gzip.compress(b"1,2\n")[:-5],
    "bzip2 data is damaged or cut short": bz2.compress(b"1,2\n")[:-5],
    "xz data is damaged or cut short": lzma.compress(b"1,2\n")[:-5],
}


@pytest.mark.parametrize("cause", NOT_GRAPHS)
def test_what_is_no_graph_is_named_for_what_it_is(files, cause):
    message = files.refusal(NOT_GRAPHS[cause])
    assert message.startswith("roads.csv") and cause in message


def test_bad_options_and_missing_files_are_named(files):
    kite = SAMPLES / "kite.gr"
    for option, value in (("format", "shp"), ("profile", "fly"), ("snap", -1), ("directed", "no")):
        with pytest.raises(InvalidInputError, match=f"{option} is {value!r}"):
            read_graph(kite, **{option: value})
    with pytest.raises(FormatError, match="`snap` is for these formats: csv, "):
        read_graph(kite, snap=5)
    with pytest.raises(FormatError, match=r"absent\.csv: can't be read"):
        read_graph(kite, nodes=files.folder / "absent.csv")


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_a_bomb_is_refused_before_it_is_unpacked(files, pack):
    # Streams can be joined end to end. This would come to 8 GiB, more than the limit on size.
    bomb = pack(b"1 2\n" * (1 << 18)) * 8192
    assert "more than the limit of 200 times its size" in files.refusal(bomb, "roads.txt")


def test_a_huge_file_is_refused_unread(files):
    with (files.folder / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(FormatError, match="larger than the limit of 4 GiB"):
        read_graph(file.name)


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
EXCESSES = {
    "entities.graphml": (
        f'<!DOCTYPE graphml [<!ENTITY e0 "ha">{LAUGHS}]><graphml>&e9;</graphml>',
        "XML entities",
    ),
    "outside.osm": (
        '<!DOCTYPE osm [<!ENTITY e SYSTEM "notes.txt">]><osm>&e;</osm>',
        "XML entities",
    ),
    "deep.graphml": ("<graphml>" + "<graph>" + "<data>" * 5000, "deeper than the limit of 100"),
    "deep.gml": ("graph [ " + "a [ " * 5000, "deeper than the limit of 100"),
    "deep.geojson": ('{"features":' + "[" * 5000, "deeper than the limit of 100"),
    "deep.json": ('{"tails":' * 101, "deeper than the limit of 100"),
    "many.gr": ("p sp 2000000000 0\n", "declares 2,000,000,000 vertices"),
    "many.graph": ("200000000 0\n", "declares 200,000,000 vertices"),
    "many.in": ("200000000\n", "declares 200,000,000 vertices"),
    "wide.csv": ("from,to" + ",c" * 2000 + "\n1,2\n", "more than the limit of 2,000"),
}


@pytest.mark.parametrize("name", EXCESSES)
def test_limits(files, name):
    content, cause = EXCESSES[name]
    message = files.refusal(content, name)
    assert message.startswith(f"{name}, line 1: ") and cause in message


def test_short_rows_under_a_wide_header_are_limited(files, monkeypatch):
    monkeypatch.setattr(limits, "MAX_OMITTED_CELLS", 1000)
    assert "rows leave out more" in files.refusal("from,to" + ",c" * 100 + "\n1,2" * 100)


def test_brackets_in_json_strings_are_not_nesting(files):
    name = '\\\\\\"' + "[" * 200 + "\\\\"
    graph = files.read(sample("streets.geojson").replace("Flyover", name), "streets.geojson")
    assert '\\"' + "[" * 200 + "\\" in graph.labels.edge_names


def test_a_small_table_imports_nothing_heavy():
    code = "import sys, oddpath_client as o; o.read_graph(sys.argv[1]); print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", code, SAMPLES / "towns.csv"], capture_output=True, check=True
    )
    imported = {name.partition(".")[0] for name in run.stdout.decode().split()}
    heavy = "pyarrow pandas scipy shapely osmium networkx grpc google numba matplotlib".split()
    assert "numpy" in imported and imported.isdisjoint(heavy)
