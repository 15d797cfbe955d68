"""GML, as the Internet Topology Zoo, NetworkX, igraph and yEd write it."""

import html
import re
from collections.abc import Iterator

import numpy as np

from oddpath_client import limits
from oddpath_client.formats.attributes import Conventions
from oddpath_client.formats.attributes.edge_table import network_from_table
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.network import Network, Options
from oddpath_client.formats.tables.headings import UNIT
from oddpath_client.formats.tables.node_table import declared_nodes
from oddpath_client.formats.tables.records import Record, RecordChecks, table_of
from oddpath_client.geo.directions import BOTH, FORWARD

_TOKEN = re.compile(r'(?:\n\s*|#[^\n]*)++|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_ENTITY = re.compile(r"&#?\w{1,10};")


def read(source: Source, options: Options) -> Network:
    settings, nodes, edges = _parse(source)
    _name_by_labels(nodes, edges)
    directed = settings.get("directed", "0")
    if directed not in ("0", "1"):
        raise source.error(f"'directed' is {quoted(directed)}, but must be 0 or 1")
    way, table = FORWARD if directed == "1" else BOTH, table_of(source, edges, ("source", "target"))
    network = network_from_table(
        table,
        (0, 1),
        options,
        declared_nodes(table_of(source, nodes, ("id",)), table),
        conventions=Conventions(way, np.full(len(edges), way, np.int8), UNIT),
    )
    return network if edges else network._replace(ways=way)


def _tokens(source: Source) -> Iterator[tuple[int, str]]:
    line = 1
    for found in _TOKEN.finditer(source.utf8.decode()):
        token = found[0]
        if token == '"':
            raise source.error("a quote is opened here and never closed", line)
        if token[0] not in "\n#":
            yield line, token
        line += token.count("\n")


def _parse(source: Source) -> tuple[dict[str, str], list[Record], list[Record]]:
    """The graph's own attributes, its nodes and its edges."""
    found: dict[tuple[str, ...], list[Record]] = {
        path: [] for path in (("graph",), ("graph", "node"), ("graph", "edge"))
    }
    path: list[str] = []
    opened: list[Record] = [(1, {})]
    tokens, checks = _tokens(source), RecordChecks(source)
    for line, key in tokens:
        if key == "]" and path:
            if path in (["graph", "node"], ["graph", "edge"]):
                (checks.node if path[1] == "node" else checks.edge)(opened[-1])
            path.pop()
            opened.pop()
            continue
        _, value = next(tokens, (line, "]"))
        if not (key[0].isalpha() or key[0] == "_") or value == "]":
            raise source.error(f"expected a key and its value, but found {quoted(key)}", line)
        if value != "[":
            _set(source, line, opened[-1][1], key, value)
            continue
        path.append(key.lower())
        if len(path) > limits.MAX_NESTING:
            raise source.too_deep(line)
        # Drawing programs keep a node's x and y one level down.
        opened.append((line, opened[-1][1] if path[1:] == ["node", "graphics"] else {}))
        found.get(tuple(path), []).append(opened[-1])
    if path:
        raise source.error(
            f"the list {quoted(path[-1])} is never closed; is it cut short?", opened[-1][0]
        )
    graphs, nodes, edges = found.values()
    if len(graphs) != 1:
        raise source.error(f"holds {len(graphs)} graphs, not one", graphs[1][0] if graphs else None)
    return graphs[0][1], nodes, edges


def _set(source: Source, line: int, attributes: dict[str, str], key: str, value: str) -> None:
    if key.lower() in ("id", "label", "source", "target", "directed"):
        key = key.lower()
    if key in attributes and key in ("source", "target", "weight"):
        raise source.error(f"{key!r} is given twice", line)
    attributes.setdefault(
        key, _ENTITY.sub(lambda entity: html.unescape(entity[0]), value.strip('"'))
    )


def _name_by_labels(nodes: list[Record], edges: list[Record]) -> None:
    """Where labels tell the nodes apart they are the names, and the ids serve as aliases."""
    label_of = {node.get("id", ""): node.get("label", "") for _, node in nodes}
    ends = {edge.get(end, "") for _, edge in edges for end in ("source", "target")}
    labels = set(label_of.values())
    if len(labels) < len(nodes) or "" in labels or "" in label_of or not ends <= label_of.keys():
        return
    for _, node in nodes:
        node.pop("name", None)
        node["id"], node["label"] = node["label"], node["id"]
    for _, edge in edges:
        edge["source"], edge["target"] = label_of[edge["source"]], label_of[edge["target"]]
