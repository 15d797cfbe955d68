"""U-turns from one carriageway of a divided road to the other, as turn bans.

The map's own bans let a car turn through a gap in the median. A signed route must not.
"""

from dataclasses import replace

import numpy as np

from oddpath_client.geo.edge_lines import Ids, Points, ranges
from oddpath_client.graph import Graph, RoadForm
from oddpath_client.graph.opposites import opposite_arcs
from oddpath_client.places.index import index_of
from oddpath_client.places.measure import DistanceMeasure
from oddpath_client.places.roadworks.driving import SIGHT

# A longer way between two one-way streets, in metres or in edges, is the end of a block.
_WIDEST_MEDIAN, _MOST_LINKS = 45, 4
# The cosines of 140 degrees and of 45.
_OPPOSED, _ALIGNED = -0.77, 0.7


def with_median_bans(graph: Graph) -> Graph:
    """With a ban on doubling back along a named one-way road, at once or over short links."""
    measure, labels = index_of(graph).measure, graph.labels
    if not (graph.directed and measure.has_positions and labels.edge_names is not None):
        return graph
    called = zip(labels.edge_names, labels.edge_aliases or labels.edge_names, strict=True)
    names = np.unique(["", *(name or alias for name, alias in called)], return_inverse=True)[1][1:]
    is_street = graph.road_column("road_forms") & RoadForm.ROUNDABOUT == 0
    is_one_way = opposite_arcs(graph.tails, graph.heads, graph.weights, labels.shapes) < 0
    carriageways = np.flatnonzero(is_one_way & is_street & (names > 0))
    lengths, sets_off, arrives = _courses(measure)

    def cosines(routes: Ids) -> Points:
        return (arrives[routes[:, 0]] * sets_off[routes[:, -1]]).sum(axis=1)

    def on_one_road(routes: Ids) -> Ids:
        return routes[names[routes[:, 0]] == names[routes[:, -1]]]

    ahead = _followed_by(graph, carriageways[:, None], np.arange(graph.num_edges))
    ahead = ahead[cosines(ahead) > _ALIGNED]
    routes, widest = carriageways[:, None], measure.typical(_WIDEST_MEDIAN)
    links, bans = np.flatnonzero(is_street & (lengths <= widest)), []
    for count in range(_MOST_LINKS + 1):
        turns = on_one_road(_followed_by(graph, routes, carriageways))
        # A hairpin bend keeps its name throughout, and does not also go straight on.
        goes_on = np.isin(turns[:, 0], (on_one_road(ahead) if count > 1 else ahead)[:, 0])
        is_bend = (names[turns] == names[turns[:, :1]]).all(axis=1) & ~goes_on
        bans.append(turns[(cosines(turns) < _OPPOSED) & ~is_bend])
        routes = _followed_by(graph, routes, links)
        routes = routes[graph.tails[routes[:, -2]] != graph.heads[routes[:, -1]]]
        routes = routes[lengths[routes[:, 1:]].sum(axis=1) <= widest]
    roads = graph.roads
    sizes = np.concatenate([roads.turn_ban_sizes, *(np.full(*each.shape) for each in bans)])
    edges = np.concatenate([roads.turn_ban_edges, *(each.ravel() for each in bans)])
    return graph.with_roads(replace(roads, turn_ban_sizes=sizes, turn_ban_edges=edges))


def _courses(measure: DistanceMeasure) -> tuple[Points, Points, Points]:
    """Each edge's length, and its directions at its start and its end, as unit vectors."""
    points = np.nan_to_num(measure.around(measure.lines.points, measure.bounds[0]))
    first, last = measure.lines.first_point[:-1], measure.lines.first_point[1:] - 1
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(points, axis=0).T))]
    lengths = along[last] - along[first]
    sight = np.minimum(lengths, measure.typical(SIGHT))

    def direction(start: Points, end: Points) -> Points:
        ends = (np.column_stack([np.interp(e, along, xs) for xs in points.T]) for e in (end, start))
        step = np.subtract(*ends)
        return step / np.maximum(np.hypot(*step.T), 1e-300)[:, None]

    starts, ends = along[first], along[last]
    return lengths, direction(starts, starts + sight), direction(ends - sight, ends)


def _followed_by(graph: Graph, routes: Ids, arcs: Ids) -> Ids:
    """A row for each of `routes` and each of `arcs` that starts where it ends."""
    arcs = arcs[np.argsort(graph.tails[arcs], kind="stable")]
    low, high = (np.searchsorted(graph.tails[arcs], graph.heads[routes[:, -1]] + k) for k in (0, 1))
    return np.column_stack([np.repeat(routes, high - low, axis=0), arcs[ranges(low, high - low)]])
