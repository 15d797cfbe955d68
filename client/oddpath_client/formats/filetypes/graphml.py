"""GraphML, as OSMnx, NetworkX, igraph and Gephi save it."""

from typing import TextIO

import numpy as np

from oddpath_client.formats.attributes import Conventions
from oddpath_client.formats.attributes.edge_table import network_from_table, osmnx_ends
from oddpath_client.formats.io.markup import escaped, parse_xml
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.network import Network, Options
from oddpath_client.formats.tables.columns_out import Columns, edge_columns, present, vertex_columns
from oddpath_client.formats.tables.headings import UNIT
from oddpath_client.formats.tables.node_table import ZONE, declared_nodes
from oddpath_client.formats.tables.records import Record, RecordChecks, table_of
from oddpath_client.geo.crs import WGS84, is_like_wgs84
from oddpath_client.geo.directions import BOTH, FORWARD
from oddpath_client.graph import Graph

_OWN = {"node": ("id",), "edge": ("source", "target", "id"), "graph": (), "graphml": ()}
"""The XML attributes that are kept, beside the data."""

_WAYS = {"directed": FORWARD, "true": FORWARD, "1": FORWARD}
_WAYS |= {"undirected": BOTH, "false": BOTH, "0": BOTH}
_TYPES = dict.fromkeys(("weight", "x", "y"), "double") | {ZONE: "boolean"}


def read(source: Source, options: Options) -> Network:
    document = _Document(source)
    parse_xml(source, "graphml", document.start, document.end)
    if not document.found["graph"]:
        raise source.error("holds no graph")
    nodes, edges = (
        table_of(source, document.found[kind], _OWN[kind][:2], document.defaults[kind])
        for kind in ("node", "edge")
    )
    # OSMnx's `to_undirected` keeps the order of a one-way street's ends in `from` and `to`.
    ends = osmnx_ends(edges, (0, 1)) if options.direction else None
    network = network_from_table(
        edges,
        ends or (0, 1),
        options,
        declared_nodes(nodes, edges),
        crs=document.found["graph"][0][1].get("crs"),
        conventions=Conventions(document.last_way, np.array(document.ways, np.int8), UNIT),
    )
    return network if len(edges) else network._replace(ways=document.last_way)


class _Document:
    """Gathers elements as they are parsed. Nested graphs, which are groups, are flattened."""

    def __init__(self, source: Source) -> None:
        self.found: dict[str, list[Record]] = {kind: [] for kind in _OWN}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.ways: list[int] = []
        self.last_way = BOTH
        """The direction that the last graph gives its edges by default."""
        self._usual_ways = [BOTH]
        self._source, self._checks = source, RecordChecks(source)
        self._names: dict[str, str] = {}
        self._open: list[tuple[str, dict[str, str]]] = []
        self._key = self._key_kind = ""

    def start(self, tag: str, attributes: dict[str, str], line: int) -> None:
        if tag == "data":
            key = attributes.get("key", "")
            self._key = self._names.get(key, key)
        elif tag == "key":
            key = attributes.get("id", "")
            self._key = self._names[key] = attributes.get("attr.name", key)
            self._key_kind = attributes.get("for", "all")
        elif tag == "hyperedge":
            raise self._source.error("has a hyperedge, which a graph can't hold", line)
        elif tag == "Geometry" and self._open[-1][0] == "node":
            # yEd's drawing, whose y runs downwards.
            x, y = attributes.get("x", ""), attributes.get("y", "")
            self._open[-1][1].update(x=x, y=y and f"-{y}".removeprefix("--"))
        elif tag in _OWN:
            if tag == "edge":
                self.ways.append(self._way(attributes, "directed", line))
            elif tag == "graph":
                if self.found["graph"] and len(self._open) == 1:
                    raise self._source.error("holds a second graph; one file, one graph", line)
                self._usual_ways.append(self._way(attributes, "edgedefault", line))
                self.last_way = self._usual_ways[-1]
            record = {name: attributes[name] for name in _OWN[tag] if name in attributes}
            if tag in ("node", "edge"):
                (self._checks.node if tag == "node" else self._checks.edge)((line, record))
            self.found[tag].append((line, record))
            self._open.append((tag, record))

    def end(self, tag: str, text: str) -> None:
        if tag == "data" and (text := text.strip()):
            kind, record = self._open[-1]
            record[f"data {self._key}" if self._key in _OWN[kind] else self._key] = text
        elif tag == "default":
            for kind, defaults in self.defaults.items():
                if self._key_kind in (kind, "all") and self._key not in _OWN[kind]:
                    defaults[self._key] = text.strip()
        elif tag in ("NodeLabel", "EdgeLabel") and text.strip():
            self._open[-1][1].setdefault("label", text.strip())
        elif tag in _OWN:
            self._open.pop()
            if tag == "graph":
                self._usual_ways.pop()

    def _way(self, attributes: dict[str, str], name: str, line: int) -> int:
        if name not in attributes:
            return self._usual_ways[-1]
        if (way := _WAYS.get(attributes[name].strip().lower())) is None:
            raise self._source.error(f"{name} is {quoted(attributes[name])}, not a direction", line)
        return way


def write(graph: Graph, file: TextIO) -> None:
    nodes = vertex_columns(graph)
    edges = edge_columns(graph, nodes["id"], wkt=True)
    file.write('<?xml version="1.0" encoding="UTF-8"?>\n')
    file.write('<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
    for kind, names in (("graph", ["crs"]), ("node", list(nodes)), ("edge", list(edges))):
        for name in names:
            if name not in _OWN[kind]:
                declared = f'attr.name="{name}" attr.type="{_TYPES.get(name, "string")}"'
                file.write(f'  <key id="{kind}_{name}" for="{kind}" {declared}/>\n')
    file.write(f'  <graph edgedefault="{"directed" if graph.directed else "undirected"}">\n')
    crs = graph.labels.crs
    if crs := "epsg:4326" if graph.labels.geographic and is_like_wgs84(crs or WGS84) else crs:
        file.write(f'    <data key="graph_crs">{escaped(crs)}</data>\n')
    _write_elements(file, "node", nodes, graph.num_vertices)
    _write_elements(file, "edge", edges, graph.num_edges)
    file.write("  </graph>\n</graphml>\n")


def _write_elements(file: TextIO, kind: str, columns: Columns, count: int) -> None:
    for row in range(count):
        own = data = ""
        for name, value in present(columns, row).items():
            if name in _OWN[kind]:
                own += f' {name}="{escaped(value)}"'
            else:
                text = escaped(value) if isinstance(value, str) else str(value).lower()
                data += f'<data key="{kind}_{name}">{text}</data>'
        file.write(f"    <{kind}{own}>{data}</{kind}>\n")
