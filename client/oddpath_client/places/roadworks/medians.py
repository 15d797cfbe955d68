"""U-turns from one carriageway of a divided road to the other, as turn bans.

The map's own bans let a car turn through a gap in the median. A signed route must not.
"""

from dataclasses import replace

import numpy as np

from oddpath_client.geo.edge_lines import Ids, ranges
from oddpath_client.graph import Graph, RoadForm
from oddpath_client.graph.opposites import opposite_arcs
from oddpath_client.places.index import index_of

# In metres. A longer link between two one-way streets is the end of a block.
_WIDEST_MEDIAN = 35
# The cosines of 140 degrees and of 45.
_OPPOSED, _ALIGNED = -0.77, 0.7


def with_median_bans(graph: Graph) -> Graph:
    """With a ban on doubling back along a named one-way road, at once or over one short link."""
    measure, labels = index_of(graph).measure, graph.labels
    if not (graph.directed and measure.has_positions and labels.edge_names is not None):
        return graph
    names = np.unique(["", *labels.edge_names], return_inverse=True)[1][1:]
    is_street = graph.road_column("road_forms") & RoadForm.ROUNDABOUT == 0
    is_one_way = opposite_arcs(graph.tails, graph.heads, graph.weights, labels.shapes) < 0
    carriageways = np.flatnonzero(is_one_way & is_street & (names > 0))
    points = measure.around(measure.lines.points, measure.bounds[0])
    first, last = measure.lines.first_point[:-1], measure.lines.first_point[1:] - 1
    sets_off, arrives = points[first + 1] - points[first], points[last] - points[last - 1]
    is_short = np.hypot(*(points[last] - points[first]).T) <= measure.typical(_WIDEST_MEDIAN)

    def with_cosine(routes: Ids, low: float, high: float) -> Ids:
        one, other = arrives[routes[:, 0]], sets_off[routes[:, -1]]
        along, scale = (one * other).sum(axis=1), np.hypot(*one.T) * np.hypot(*other.T)
        return routes[(low * scale < along) & (along < high * scale)]

    # At a hairpin bend no road goes straight on.
    goes_on = _followed_by(graph, carriageways[:, None], np.arange(graph.num_edges))
    into = np.unique(with_cosine(goes_on, _ALIGNED, 2)[:, 0])[:, None]
    linked = _followed_by(graph, into, np.flatnonzero(is_short & is_street))
    turns = (_followed_by(graph, routes, carriageways) for routes in (into, linked))
    bans = [with_cosine(e[names[e[:, 0]] == names[e[:, -1]]], -2, _OPPOSED) for e in turns]
    roads = graph.roads
    sizes = np.r_[roads.turn_ban_sizes, np.repeat([2, 3], list(map(len, bans)))]
    edges = np.r_[roads.turn_ban_edges, bans[0].ravel(), bans[1].ravel()]
    return graph.with_roads(replace(roads, turn_ban_sizes=sizes, turn_ban_edges=edges))


def _followed_by(graph: Graph, routes: Ids, arcs: Ids) -> Ids:
    """A row for each of `routes` and each of `arcs` that starts where it ends."""
    arcs = arcs[np.argsort(graph.tails[arcs], kind="stable")]
    low, high = (np.searchsorted(graph.tails[arcs], graph.heads[routes[:, -1]] + k) for k in (0, 1))
    return np.column_stack([np.repeat(routes, high - low, axis=0), arcs[ranges(low, high - low)]])
