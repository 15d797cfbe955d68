"""Which streets are main roads, and their sides. docs/problems/filters.md has the rules."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_client.errors import InvalidInputError
from oddpath_client.formats import read_graph
from oddpath_client.geo.components import lowest_connected
from oddpath_client.geo.edge_lines import Ids, Points, ranges
from oddpath_client.graph import Access, Graph, RoadClass, RoadForm
from oddpath_client.places.index import PlaceIndex, index_of
from oddpath_client.places.names.gazetteer import folded, names_in

Mask = NDArray[np.bool_]

_JOINTS = int(RoadForm.SLIP_ROAD | RoadForm.ROUNDABOUT)
# The cosine of 30 degrees. A road that turns less than that at a junction runs straight on.
_STRAIGHT = 0.866
# In metres. A street between two carriageways that is this short crosses the median of one road.
# Between one-way roads of different names it must be half as short.
_WIDEST_MEDIAN = 60


class MainRoads(NamedTuple):
    is_main: Mask
    """For each edge."""
    sides: dict[int, list[int]]
    """The edges of each, as `RemoteGraph.filters` takes them."""
    links: Ids
    """The edges of the minor streets that count as main, since they alone join some main roads."""


class _Pairs(NamedTuple):
    """Edge `edges[i]` has the side `sides[i]`."""

    edges: Ids
    sides: Ids


def main_roads(
    graph: Graph,
    lowest: RoadClass = RoadClass.TERTIARY,
    promoted: Sequence[int] = (),
    demoted: Sequence[int] = (),
    values: Sequence[str] | None = None,
    closed: Sequence[int] = (),
) -> MainRoads:
    """The main roads of a graph for planning.

    Args:
        graph: the road network.
        lowest: the least important class that is main.
        promoted: an edge of each further street that is main.
        demoted: an edge of each street that is not, whatever its class.
        values: each edge's side, exactly. If the graph has no classes, an edge with one is main.
            No street is then added to those that are main.
        closed: an edge of each street that nobody can drive through.
    """
    index, classes = index_of(graph), graph.road_column("road_classes")
    streets = index.streets.ids
    is_main = (classes > RoadClass.UNKNOWN) & (classes <= lowest)
    if values is not None and not classes.any():
        is_main = np.array(values, object) != ""
    is_main &= graph.road_column("access") == Access.OPEN
    is_demoted = np.isin(streets, streets[list(demoted)])
    is_main = np.isin(streets, np.r_[streets[is_main], streets[list(promoted)]]) & ~is_demoted
    if not is_main.any():
        cause = f"no street is {lowest.name.lower()} or above: lower `main_class`, or"
        if not classes.any():
            cause = "the map has no road classes: give a column that only they fill as `sides`, or"
        raise InvalidInputError(f"there are no main roads, as {cause} name them with `promote`")
    links = np.empty(0, np.int64)
    if values is not None:
        edges = np.flatnonzero(is_main)
        pairs = _Pairs(edges, np.unique(np.array(values, object)[edges], return_inverse=True)[1])
    else:
        crossings = _median_crossings(index, _sides(index, is_main), ~is_main & ~is_demoted)
        is_crossing = np.isin(np.arange(graph.num_edges), crossings)
        is_barred = is_demoted | np.isin(streets, streets[list(closed)])
        links = joining_streets(index, is_main | is_crossing, is_barred)
        is_main[links] = True
        pairs = _sides(index, is_main)
        is_main |= is_crossing
        own = pairs.sides.max() + 1 + streets[crossings].astype(np.int64)
        pairs = _Pairs(np.r_[pairs.edges, crossings], np.r_[pairs.sides, own])
    order = np.argsort(pairs.sides, kind="stable")
    groups = np.split(pairs.edges[order], np.flatnonzero(np.diff(pairs.sides[order])) + 1)
    return MainRoads(is_main, {side: each.tolist() for side, each in enumerate(groups)}, links)


def column_values(as_read: Graph, column: str) -> Sequence[str]:
    """A column's text for each edge of the graph for planning.

    A graph keeps only the columns that it knows, so its file is read again.
    """
    graph, reading = as_read.for_planning(), dict(as_read.labels.read_with)
    if str(reading.get("path", "-")) != "-":
        reading["names"] = column
        again = read_graph(**reading).for_planning()
        if not np.array_equal(again.tails, graph.tails):
            raise InvalidInputError(f"{reading['path']} has changed since it was read")
        graph = again
    elif column != "name" or graph.labels.edge_names is None:
        raise InvalidInputError("the graph is not from a file, so only its names can be the sides")
    return graph.labels.edge_names or ()


def joining_streets(index: PlaceIndex, is_main: Mask, is_barred: Mask) -> Ids:
    """The edges of minor streets that lead from most of the main roads to the others, and back.

    An extract has many main roads that would meet beyond its edge. Filters on all the streets
    between them would cut whole districts off.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components, dijkstra

    graph, streets, count = index.graph, index.streets.ids, index.graph.num_vertices
    edges = np.flatnonzero(~is_barred & (is_main | (graph.road_column("access") == Access.OPEN)))
    tails, heads = graph.tails[edges].astype(np.int64), graph.heads[edges].astype(np.int64)
    if not graph.directed:
        edges, tails, heads = np.tile(edges, 2), np.r_[tails, heads], np.r_[heads, tails]
    # A sparse matrix has no entries of 0, and sums those that are parallel.
    costs = np.where(is_main[edges], 1e-9, graph.weights[edges] / (graph.weights.max() or 1) + 1e-5)
    order = np.argsort(costs, kind="stable")
    keys, first = np.unique((tails << 32 | heads)[order], return_index=True)
    kept = order[first]
    edges, tails, heads, costs = edges[kept], tails[kept], heads[kept], costs[kept]
    on_main = is_main[edges]
    whole, main = (
        csr_array((costs[e], (tails[e], heads[e])), (count, count)) for e in (..., on_main)
    )
    entrances = np.union1d(tails[on_main], heads[on_main])
    if not len(entrances):
        return entrances
    part, reach = (connected_components(each, connection="strong")[1] for each in (main, whole))
    hub = entrances[np.bincount(part)[part[entrances]].argmax()]
    apart = entrances[(part[entrances] != part[hub]) & (reach[entrances] == reach[hub])]
    is_link = np.zeros(graph.num_edges, np.bool_)
    for matrix, is_outward in ((whole, True), (whole.T, False)) if len(apart) else ():
        parent = dijkstra(matrix, indices=hub, return_predecessors=True)[1].astype(np.int64)
        is_seen, front = part == part[hub], apart
        while len(front):
            is_seen[front] = True
            near, far = (parent[front], front)[:: 1 if is_outward else -1]
            is_link[edges[np.searchsorted(keys, near << 32 | far)]] = True
            front = np.unique(parent[front][~is_seen[parent[front]]])
    return np.flatnonzero(np.isin(streets, streets[is_link]) & ~is_main)


def _sides(index: PlaceIndex, is_main: Mask) -> _Pairs:
    edges = np.flatnonzero(is_main)
    return _with_unnamed(index, edges, _by_name(index.graph, edges))


def _by_name(graph: Graph, edges: Ids) -> _Pairs:
    """A side for each name and each road number."""
    labels = np.full(len(edges), "", object)
    for column in (graph.labels.edge_names, graph.labels.edge_aliases):
        if column is not None:
            labels = labels + np.array(column, object)[edges] + ";"
    distinct, codes = np.unique(labels, return_inverse=True)
    numbers: dict[str, int] = {}
    listed = [
        (code, numbers.setdefault(folded(name).replace(" ", ""), len(numbers)))
        for code, label in enumerate(distinct)
        for name in names_in(label)
    ]
    owners, sides = np.array(listed, np.int64).reshape(-1, 2).T
    at, found = _matches(codes, owners)
    return _Pairs(edges[at], sides[found])


def _with_unnamed(index: PlaceIndex, edges: Ids, named: _Pairs) -> _Pairs:
    """Give sides to the main roads that belong to others.

    An unnamed stretch has the sides of the roads that it continues, and one of its own. A
    roundabout or a slip road has those of all the roads that it joins.
    """
    graph, streets = index.graph, index.streets.ids.astype(np.int64)
    is_joint = graph.road_column("road_forms") & _JOINTS != 0
    is_unnamed = ~np.isin(streets, streets[named.edges]) & ~is_joint
    one, other, is_straight = _meetings(index, edges)
    pairs = named
    for is_taker, meets in ((is_unnamed, is_straight & ~is_joint[other]), (is_joint, True)):
        linked = meets & is_taker[one] & is_taker[other]
        group = lowest_connected(graph.num_edges, streets[one[linked]], streets[other[linked]])
        takers, gives = edges[is_taker[edges]], meets & is_taker[one] & ~is_taker[other]
        at, found = _matches(streets[other[gives]], streets[pairs.edges])
        owners = np.r_[group[streets[one[gives]]][at], group[streets[takers]]]
        own = pairs.sides.max(initial=0) + 1 + group[streets[takers]]
        owners, sides = np.unique([owners, np.r_[pairs.sides[found], own]], axis=1)
        at, found = _matches(group[streets[takers]], owners)
        pairs = _Pairs(np.r_[pairs.edges, takers[at]], np.r_[pairs.sides, sides[found]])
    return pairs


def _meetings(index: PlaceIndex, edges: Ids) -> tuple[Ids, Ids, Mask]:
    """Each two edges of different streets that meet, and whether one continues the other."""
    graph, streets = index.graph, index.streets.ids
    ends, both = np.r_[graph.tails[edges], graph.heads[edges]], np.tile(edges, 2)
    one, other = _matches(ends, ends)
    apart = streets[both[one]] != streets[both[other]]
    one, other = one[apart], other[apart]
    arms = np.bincount(np.unique([ends, streets[both]], axis=1)[0])
    is_straight = arms[ends[one]] == 2
    if index.measure.has_positions:
        headings = _headings(index, edges)
        is_straight |= (headings[one] * headings[other]).sum(axis=1) < -_STRAIGHT
    return both[one], both[other], is_straight


def _headings(index: PlaceIndex, edges: Ids) -> Points:
    """Unit vectors into the edges from their tails, and then from their heads."""
    lines, measure = index.measure.lines, index.measure
    first, last = lines.first_point[edges], lines.first_point[edges + 1] - 1
    ends, inner = lines.points[np.r_[first, last]], lines.points[np.r_[first + 1, last - 1]]
    steps = measure.around(inner, measure.bounds[0]) - measure.around(ends, measure.bounds[0])
    return np.asarray(steps / np.maximum(np.hypot(*steps.T), 1e-300)[:, None])


def _median_crossings(index: PlaceIndex, main: _Pairs, is_minor: Mask) -> Ids:
    """The edges of the short streets that join the two carriageways of a main road."""
    graph, measure, streets = index.graph, index.measure, index.streets.ids
    if not (graph.directed and measure.has_positions):
        return np.empty(0, np.int64)
    tails, heads = graph.tails.astype(np.int64), graph.heads.astype(np.int64)
    is_one_way = ~np.isin((tails << 32 | heads)[main.edges], (heads << 32 | tails)[main.edges])
    edges, sides = main.edges[is_one_way], np.tile(main.sides[is_one_way], 2)
    ends = np.r_[tails[edges], heads[edges]]
    is_minor = is_minor & (graph.road_column("access") == Access.OPEN) & (tails != heads)
    across = np.flatnonzero(is_minor & np.isin(tails, ends) & np.isin(heads, ends))
    at, found = _matches(tails[across], ends)
    shares = np.isin(heads[across][at] << 32 | sides[found], ends << 32 | sides)
    widest = np.where(np.bincount(at, shares, len(across)), 1, 0.5) * _WIDEST_MEDIAN
    lines = measure.lines.take(across)
    points = measure.around(lines.points, measure.bounds[0])
    along = np.r_[0, np.cumsum(np.nan_to_num(np.hypot(*np.diff(points, axis=0).T), nan=1e9))]
    lengths = along[lines.first_point[1:] - 1] - along[lines.first_point[:-1]]
    is_short = lengths <= widest * measure.typical(1)
    return np.flatnonzero(np.isin(streets, streets[across[is_short]]))


def _matches(keys: NDArray[Any], among: NDArray[Any]) -> tuple[Ids, Ids]:
    """All the pairs of positions at which the two arrays are equal."""
    order = np.argsort(among, kind="stable")
    first, last = (np.searchsorted(among[order], keys, side) for side in ("left", "right"))
    return np.repeat(np.arange(len(keys)), last - first), order[ranges(first, last - first)]
