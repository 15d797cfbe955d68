"""What sets a GMNS link table apart from other edge lists: the files beside it."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from oddpath_client import limits
from oddpath_client.errors import InvalidInputError
from oddpath_client.formats.attributes import Attributes, Conventions
from oddpath_client.formats.attributes.edge_table import shapes_of
from oddpath_client.formats.attributes.lengths import metres_in
from oddpath_client.formats.attributes.tags import read_tags, rules_of
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.network import Network
from oddpath_client.formats.options import Options
from oddpath_client.formats.tables.layout import find_layout
from oddpath_client.formats.tables.numerals import whole_name
from oddpath_client.formats.tables.rows import read_table
from oddpath_client.formats.tables.table import Table
from oddpath_client.geo.crs import checked_crs
from oddpath_client.geo.directions import BACKWARD, FORWARD
from oddpath_client.graph.labels import Shapes
from oddpath_client.keywords import keyword
from oddpath_client.roads.values import quantities


def is_link_table(edges: Table, ends: tuple[int, int]) -> bool:
    names = edges.headings.simple
    return "linkid" in names and names[ends[1]] == "tonodeid"


def conventions_of(edges: Table, ends: tuple[int, int]) -> Conventions:
    """Those of GMNS for a link table, and otherwise those of a plain edge list."""
    if is_link_table(edges, ends):
        return Conventions(FORWARD, optional_lengths=True)
    return Conventions(fallback_weight="spare")


def warn_of_undirected_flags(links: Table, options: Options) -> None:
    """A `dir_flag` of 0 may mean that a link is undirected, or only that it has no line."""
    directed, flag = links.headings.find("directed"), links.headings.find("dirflag")
    if flag is None or options.direction or (directed is not None and not links.is_empty(directed)):
        return
    if "0" in links.distinct(flag)[0]:
        name = quoted(links.header[flag])
        links.source.warn(
            f"each link was read as one-way; if a {name} of 0 means both ways, give "
            f"{keyword('direction', links.header[flag])} with "
            '`direction_codes="0=both,1=forward,-1=forward"`'
        )


def _beside(source: Source, name: str, *headings: str) -> Table | None:
    """The table in the file `name`, whose header has one of `headings`."""
    file = source.companion(None, [name])
    if file is None or not file.utf8.strip():
        return None
    return read_table(file, find_layout(file, lambda names: names.find(*headings) is not None))


def link_shapes(links: Table) -> Shapes | None:
    """Each link's own geometry, or else the one that its `geometry_id` names in geometry.csv."""
    own, column = shapes_of(links), links.headings.find("geometryid")
    table = None if column is None else _beside(links.source, "geometry.csv", "geometryid")
    if column is None or table is None:
        return own
    key, shared = table.headings.find("geometryid"), shapes_of(table)
    if key is None or shared is None:
        table.source.warn("has no lines under geometry_id and geometry, and was left out")
        return own
    row_of = {name: row for row, name in enumerate(table.texts(key))}
    lines = []
    for link, name in enumerate(links.texts(column)):
        line = np.empty((0, 2)) if own is None else own.line(link)
        lines.append(shared.line(row_of[name]) if name in row_of and not len(line) else line)
    shapes = Shapes.from_lines(lines)
    return shapes if len(shapes.points) else None


def configured(
    source: Source, options: Options, plain: Conventions
) -> tuple[Conventions, str | None]:
    """The conventions and the CRS, by config.csv and use_group.csv."""
    table = _beside(source, "config.csv", "crs", "longlength", "speed", "datasetname")

    def setting(name: str, parse: Callable[[str], Any]) -> Any:
        column = table.headings.find(name) if table else None
        if table is None or column is None or table.is_empty(column):
            return None
        try:
            value = parse(text := table.texts(column)[0])
        except InvalidInputError:
            value = None
        if value is None:
            advice = "; `crs` names the system" if name == "crs" else ""
            heading = quoted(table.header[column])
            table.warn(
                0, f"{heading} is {quoted(text)}, which is not known and was ignored{advice}"
            )
        return value

    conventions = plain._replace(
        length_unit=setting("longlength", metres_in),
        speed_unit=setting("speed", lambda unit: quantities.kmh(f"1 {unit}")),
        use_groups=_use_groups(source),
    )
    return conventions, None if options.crs else setting("crs", _crs)


def _crs(text: str) -> str:
    return checked_crs(re.sub(r"(?i)^wgs ?84$", "EPSG:4326", text.removesuffix(".0")))


def _use_groups(source: Source) -> dict[str, str] | None:
    """Each group's uses, with those of the groups that it names."""
    table = _beside(source, "use_group.csv", "usegroup")
    names, uses = (table.headings.find(name) if table else None for name in ("usegroup", "uses"))
    if table is None or names is None or uses is None:
        return None
    rows = zip(table.texts(names), table.texts(uses), strict=True)
    groups = {name.lower(): set(re.findall(r"\w+", listed.lower())) for name, listed in rows}
    # Each round doubles the depth of nesting that is resolved, and real groups nest twice.
    for _ in range(3):
        groups = {
            name: own.union(*(groups.get(use, ()) for use in own)) for name, own in groups.items()
        }
    # A group keeps its name, which may be a word that the rules know, such as "auto".
    return {name: ",".join(sorted({name, *own})) for name, own in groups.items()}


def with_movements(network: Network, links: Table, attributes: Attributes) -> Network:
    """At each node that movement.csv lists, ban the turns that it does not list."""
    table = _beside(links.source, "movement.csv", "iblinkid")
    if not table or not network.graph.num_edges:
        return network
    columns = [table.headings.find(name) for name in ("nodeid", "iblinkid", "oblinkid")]
    if None in columns:
        raise table.headings.error("needs the columns node_id, ib_link_id and ob_link_id")
    vehicle, tags = attributes.options.vehicle, read_tags(table, attributes.conventions)
    # A table that names no uses is about motor traffic.
    if not vehicle.has_motor and "allowed_uses" not in tags:
        return network
    for column in filter(None, [table.headings.find("penalty")]):
        if (table.numbers(column, optional=True) > 0).any():
            table.source.warn("its turn penalties are not added to the weights")
    graph, allowed = network.graph, rules_of(tags, len(table), vehicle).legal
    nodes, turns = _movements(table, columns, network, links)
    turns = turns[allowed & (turns >= 0).all(axis=1)]
    darts = _darts(network, attributes)
    starts = np.column_stack([graph.tails, graph.heads]).ravel()
    inbound = darts[np.isin(starts[darts ^ 1], nodes)]
    darts = darts[np.argsort(starts[darts], kind="stable")]
    first, stop = (
        np.searchsorted(starts[darts], starts[inbound ^ 1], side) for side in ("left", "right")
    )
    counts = stop - first
    if counts.sum() > limits.MAX_TURNS_PER_LINK * len(links):
        most = limits.MAX_TURNS_PER_LINK
        raise table.source.error(
            f"its nodes have more than the limit of {most} turns for each link"
        )
    onward = darts[np.arange(counts.sum()) + np.repeat(stop - counts.cumsum(), counts)]
    pairs = np.column_stack([np.repeat(inbound, counts), onward])
    bans = pairs[~np.isin(pairs @ [1 << 32, 1], turns @ [1 << 32, 1])]
    graph.labels = replace(graph.labels, counts={**graph.labels.counts, "turn bans": len(bans)})
    return network._replace(turn_bans=bans.tolist())


def _darts(network: Network, attributes: Attributes) -> np.ndarray:
    """The directions in which the vehicle can travel links. Movements say nothing of the rest."""
    count = network.graph.num_edges
    ways = np.broadcast_to(np.asarray(network.ways), count)
    runs = np.column_stack([ways != BACKWARD, ways != FORWARD])
    if "allowed_uses" in attributes.tags and count == len(attributes.table):
        uses = {"allowed_uses": attributes.tags["allowed_uses"]}
        runs &= rules_of(uses, count, attributes.options.vehicle).legal[:, None]
    return np.flatnonzero(runs)


def _movements(
    table: Table, columns: list[Any], network: Network, links: Table
) -> tuple[np.ndarray, np.ndarray]:
    """The nodes that are listed, and each row's inbound and outbound dart, or -1."""
    graph = network.graph
    listed = set(map(_key, links.texts(links.headings.find("linkid") or 0)))
    if len(listed) < len(links):
        raise links.source.error("link_id repeats, so movement.csv can't name the links")
    vertex_of = {_key(graph.vertex_name(at)): at for at in range(graph.num_vertices)}
    edge_of = {_key(graph.edge_key(at)): at for at in range(graph.num_edges)}
    nodes = np.array([vertex_of.get(_key(text), -1) for text in table.texts(columns[0])])
    turns = np.full((len(table), 2), -1)
    is_faulty = np.zeros(len(table), np.bool_)
    for side, (near, far) in enumerate([(graph.heads, graph.tails), (graph.tails, graph.heads)]):
        keys = list(map(_key, table.texts(columns[1 + side])))
        edges = np.array([edge_of.get(key, -1) for key in keys])
        is_along, is_against = (
            (edges >= 0) & (near[edges] == nodes),
            (edges >= 0) & (far[edges] == nodes),
        )
        turns[:, side] = np.where(is_along | is_against, 2 * edges + ~is_along, -1)
        is_faulty |= np.where(edges < 0, [key not in listed for key in keys], turns[:, side] < 0)
    if is_faulty.any():
        remark = (
            f"names a link that does not meet its node, and was skipped ({is_faulty.sum():,} such)"
        )
        table.warn(int(is_faulty.argmax()), remark)
    return nodes[~is_faulty], turns


def _key(name: object) -> object:
    return str(name) if (number := whole_name(str(name))) is None else number
