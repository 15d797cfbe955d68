"""The formats, and how each is recognised. A format's module is imported only when it is used."""

import re
from itertools import islice
from pathlib import PurePath
from typing import NamedTuple

from oddpath_client.formats.io.source import Source


class Format(NamedTuple):
    module: str
    """Has `read(source, options)`, and `write(graph, file)` if the format is written."""
    suffixes: tuple[str, ...]
    opening: str | None = None
    """A pattern that only this format's text starts with."""
    takes: tuple[str, ...] = ()
    """The fields of `Options` that the reader applies, or else refuses with its own reason."""
    written: bool = False
    magic: bytes | None = None
    """A pattern that only this format's bytes start with, if it is not text."""


ATTRIBUTES = (
    *("profile", "direction", "direction_codes", "where", "speed", "names"),
    *("cost", "cost_table", "vehicle_weight", "vehicle_height", "seal"),
)
"""The options that `read_attributes` applies to a table."""

DRAWING = ("snap", "crs", "join_crossings")
"""The options for lines that are joined where they meet."""


_MAP = (
    *("profile", "snap", "where", "names", "cost", "cost_table"),
    *("vehicle_weight", "vehicle_height", "seal"),
)
_TABLE = ("nodes", "ends", *ATTRIBUTES, *DRAWING)
_GRAPH = ("crs", *ATTRIBUTES)
_LINES = ("ends", *ATTRIBUTES, *DRAWING)
_LAYERS = ("layer", *_LINES)
_TOPOLOGY = r'(?s)\{(?!.*"features"\s*:\s*\[).*"(type"\s*:\s*"Topology"|arcs"\s*:\s*\[)'
_XML = r"(?s)(?=<).*?<(\w+:)?"

FORMATS = {
    "csv": Format("edge_list", (".csv", ".tsv", ".edges", ".edgelist"), takes=_TABLE, written=True),
    "parquet": Format("parquet", (".parquet", ".geoparquet"), takes=_TABLE, magic=b"PAR1"),
    "cedge": Format("numbered.cedge", (".cedge", ".cnode"), takes=("nodes",)),
    "thesis": Format("numbered.thesis", (".in",)),
    "dimacs": Format(
        "numbered.dimacs",
        (".gr", ".co", ".dimacs", ".col", ".clq"),
        r"(c.*\n\s*)*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+[ \t]*(\n|$)",
        ("nodes",),
    ),
    "tntp": Format("numbered.tntp", (".tntp",), r"(~.*\n\s*)*+<(NUMBER OF|FIRST THRU)", ("nodes",)),
    "mtx": Format("numbered.matrix_market", (".mtx", ".mm"), r"(?i)%+MatrixMarket", ("nodes",)),
    "metis": Format("numbered.metis", (".graph", ".metis"), takes=("nodes",)),
    "gml": Format("gml", (".gml",), r"(?i)((#|Creator|Version).*\n\s*)*+graph\s*\[", _GRAPH),
    "graphml": Format("graphml", (".graphml",), _XML + r"graphml[\s>]", _GRAPH, written=True),
    "matsim": Format("matsim", (), r"(?s)(<!--.*?-->\s*|<[?!][^>]*>\s*)*+<network[\s>]", _GRAPH),
    "osm": Format(
        "osm.extract",
        (".osm", ".pbf", ".osh", ".o5m", ".opl"),
        _XML + r'osm[\s>]|\{[^\[]*"elements"\s*:\s*\[',
        _MAP,
        magic=rb"\xff\xe0\x04o5m2",
    ),
    "topojson": Format("gis.topojson", (".topojson",), _TOPOLOGY, _LAYERS),
    "geojson": Format(
        "gis.geojson",
        (".geojson", ".geojsonl", ".geojsons"),
        r'(?s)\x1e?\{.*"(features|geometry|coordinates)"\s*:',
        _LINES,
        written=True,
    ),
    "gpkg": Format("gis.gdal", (".gpkg",), takes=_LAYERS, magic=b"SQLite format 3\0"),
    "shapefile": Format("gis.gdal", (".shp",), takes=_LAYERS, magic=b"\0\0'\n"),
    "fgb": Format("gis.gdal", (".fgb",), takes=_LAYERS, magic=b"fgb\3fgb"),
    "gdb": Format("gis.gdal", (".gdb",), takes=_LAYERS),
    "zip": Format("gis.gdal", (".zip",), takes=_LAYERS, magic=b"PK\3\4"),
    "protobuf": Format("protobuf", (".pb", ".binpb"), written=True),
    "protobuf-json": Format("protobuf_json", (".json",), r'\{\s*["}]', written=True),
}


READ_FORMATS = tuple(FORMATS)
WRITE_FORMATS = tuple(key for key, each in FORMATS.items() if each.written)


def is_pbf(source: Source) -> bool:
    return source.head[4:15] == b"\n\tOSMHeader"


def format_by_name(name: str) -> str | None:
    suffix = PurePath(name).suffix.lower()
    return next((key for key, each in FORMATS.items() if suffix in each.suffixes), None)


def recognise(source: Source) -> str:
    """By content where that is unmistakable, else by name, else by the shape of the lines."""
    named = format_by_name(source.plain_name)
    if source.path and source.path.is_dir() and (named or any(source.path.glob("*.[sS][hH][pP]"))):
        return named or "shapefile"
    if is_pbf(source):
        return "osm"
    for key, each in FORMATS.items():
        if each.magic and re.match(each.magic, source.head):
            return key
    # A message starts with its number of vertices, its direction or its tails.
    if named == "protobuf" or source.head[:1] in (b"\x08", b"\x10", b"\x1a"):
        return "protobuf"
    start = source.opening()
    if not start:
        raise source.error("is empty")
    if named == "geojson" and start[0] == "{":
        return named
    for key, each in FORMATS.items():
        if each.opening and re.match(each.opening, start):
            return key
    if re.match(r"(?i)<(!doctype\s+html|html)", start):
        raise source.error("is a web page, not a graph; was the download link the right one?")
    if named not in ("graphml", "osm") and start.startswith("<?xml"):
        raise source.error("is XML, but neither GraphML, MATSim nor OpenStreetMap; try GeoJSON")
    return named or _by_shape(source)


def _by_shape(source: Source) -> str:
    """Tell apart the formats that are only lines of numbers."""
    rows = [
        line.text.partition("%")[0].split(None, 100)[:100]
        for line in islice(source.lines(("%",)), 50)
    ]
    if len(rows) < 2 or not all(re.fullmatch(r"-?\d[\d.eE+-]*", w) for row in rows for w in row):
        return "csv"
    if len(rows[0]) == 1:
        return "thesis"
    counting = [row[0] for row in rows] == [str(number) for number in range(len(rows))]
    if counting and {len(row) for row in rows} == {4}:
        return "cedge"
    if all(re.fullmatch(r"\d{1,9}", word) for word in rows[0]):
        size, num_edges = int(rows[0][0]), int(rows[0][1])
        if len({len(row) for row in rows}) == 1:
            return "csv"
        # One line more than either format can have is enough to rule both out.
        lines = [line.text for line in islice(source.lines(("%",), blank=True), size + 2)]
        filled = islice(source.lines(("%",)), size + num_edges + 2)
        if (
            len(rows[0]) == 2
            and len(rows[1]) == 3
            and sum(1 for _ in filled) == 1 + size + num_edges
        ):
            return "thesis"
        if len(lines) == 1 + size:
            return "metis"
    return "csv"
