"""From the edges that a phrase means to a checkpoint's sites, to barriers, or to one edge."""

from collections.abc import Sequence
from itertools import islice, product

import numpy as np

from oddpath_client import wording
from oddpath_client.errors import InvalidInputError
from oddpath_client.geo.components import lowest_connected
from oddpath_client.geo.edge_lines import Ids, Points
from oddpath_client.places.carriageways import other_carriageway
from oddpath_client.places.index import PlaceIndex
from oddpath_client.places.phrases import MOST_LISTED, Stretch, with_choices

Site = list[int]
"""An edge of one street, or of each carriageway of a divided road."""

# Parts of a named street that are further apart than this many metres are different streets, such
# as the High Streets of two villages. A name lapses for less at a square or a roundabout.
_WIDEST_GAP = 300

# `separating` tries this many combinations of sites, in about a tenth of a second.
_MOST_COMBINATIONS = 2000

# `on_the_way` searches the network once for each of these sites. One roundabout may have five.
_MOST_COMPARED = 8


def sites_of(index: PlaceIndex, stretch: Stretch) -> list[Site]:
    """The places along a stretch where a checkpoint can stand."""
    streets = index.streets
    legal = stretch.edges[streets.is_legal[stretch.edges]]
    if not len(legal):
        raise InvalidInputError(f"no legal route uses {streets.describe(int(stretch.edges[0]))}")
    found: dict[frozenset[int], Site] = {}
    for edge in middle_edges(index, legal):
        other = None if stretch.by_ends else other_carriageway(index, edge, stretch.point)
        site = [edge] if other is None else [edge, other]
        found.setdefault(frozenset(streets.ids[site].tolist()), site)
    paired = {street for key in found if len(key) > 1 for street in key}
    return [site for key, site in found.items() if len(key) > 1 or not key <= paired]


def _describe_site(index: PlaceIndex, site: Site) -> str:
    return index.streets.describe(site[0]) + (", both carriageways" if len(site) > 1 else "")


def _ambiguous(index: PlaceIndex, edges: Sequence[int], text: str) -> InvalidInputError:
    """An error that lists the stretches, each with the id of its edge."""
    shown = edges[:MOST_LISTED]
    keys = [str(index.graph.edge_key(edge)) for edge in shown]
    width = max(map(len, keys))
    choices = [
        f"{key:<{width}}  {index.streets.describe(edge)}"
        for key, edge in zip(keys, shown, strict=True)
    ]
    message = f"{text!r} fits {len(edges):,} stretches; name one, or give its id to `via_edges`"
    return with_choices(message, choices, len(edges))


def one_edge(index: PlaceIndex, stretch: Stretch, text: str, notes: list[str]) -> int:
    """One edge, for a question that crosses just one."""
    graph, edges = index.graph, stretch.edges
    if len(edges) == 1:
        return int(edges[0])
    each = middle_edges(index, edges)
    if len(each) > 1 and not stretch.is_spot:
        raise _ambiguous(index, each, text)
    edge = min(each, key=lambda edge: graph.weights[index.streets.edges_of(edge)].sum())
    back = edges[
        (graph.tails[edges] == graph.heads[edge]) & (graph.heads[edges] == graph.tails[edge])
    ]
    if graph.directed and len(back):
        arcs = [f"{graph.edge_key(e)}  {wording.edge_name(graph, e)}" for e in (edge, back[0])]
        raise with_choices(f"{text!r} runs both ways; give one direction's id to `via_edges`", arcs)
    notes.append(
        f"{text!r} is taken as {index.streets.describe(edge)}, edge {graph.edge_key(edge)}"
    )
    return edge


def barriers(index: PlaceIndex, stretch: Stretch, text: str, notes: list[str]) -> list[int]:
    """An edge of each street to shut. A position shuts one street, and a name all that have it."""
    if stretch.point is not None and not stretch.is_spot:
        return [int(stretch.edges[0])]
    if stretch.is_spot and index.streets.is_legal[stretch.edges].any():
        site = _shortest(index, sites_of(index, stretch))
        notes.append(f"{text!r} is taken as {_describe_site(index, site)}")
        return site
    edges = middle_edges(index, stretch.edges)
    if len(edges) > 1:
        notes.append(f"{text!r} is {len(edges):,} stretches, and each is closed")
    return edges


def _shortest(index: PlaceIndex, sites: Sequence[Site]) -> Site:
    """Of the sites round a junction, the one that keeps closest to it."""
    return min(sites, key=lambda site: index.graph.weights[index.streets.edges_of(site[0])].mean())


def separating(
    index: PlaceIndex, choices: list[list[Site]], shut: list[int], ends: tuple[list[int], list[int]]
) -> list[Site] | None:
    """A site of each choice such that, without them and the streets of `shut`, the ends part."""
    graph, ids = index.graph, index.streets.ids
    candidates = np.isin(ids, ids[[edge for sites in choices for site in sites for edge in site]])
    gone = np.isin(ids, ids[shut])
    kept = ~candidates & ~gone
    ones = np.r_[graph.tails[kept], ends[0], ends[1]]
    others = np.r_[graph.heads[kept], [ends[0][0]] * len(ends[0]), [ends[1][0]] * len(ends[1])]
    piece = lowest_connected(graph.num_vertices, ones, others)
    edges = np.flatnonzero(candidates & ~gone)
    vertices = np.r_[ends[0][0], ends[1][0], graph.tails[edges], graph.heads[edges]]
    pieces, small = np.unique(piece[vertices], return_inverse=True)
    tails, heads = small[2:].reshape(2, -1)
    for chosen in islice(product(*choices), _MOST_COMBINATIONS):
        taken = [edge for site in chosen for edge in site]
        left = ~np.isin(ids[edges], ids[taken])
        side = lowest_connected(len(pieces), tails[left], heads[left])
        if side[small[0]] != side[small[1]] and not gone[taken].any():
            return list(chosen)
    return None


def on_the_way(
    index: PlaceIndex,
    choices: list[list[Site]],
    closed: list[int],
    ends: tuple[list[int], list[int]],
) -> list[Site]:
    """Of each choice, the site that closures which leak were most likely meant for.

    It is near the barriers, little out of the way, and hard to get round. At any other, the
    reported leak would run over the very spot that the planner meant.
    """
    graph, ids = index.graph, index.streets.ids
    costs = np.where(np.isin(ids, ids[closed]), np.inf, graph.weights)
    gone, left = index.streets.distances(map(np.array, ends), costs)
    tails, heads = graph.tails, graph.heads
    through = costs + np.minimum(gone[tails] + left[heads], gone[heads] + left[tails])
    if closed:
        barriers = np.r_[tails[closed], heads[closed]]
        (away,) = index.streets.distances([barriers], graph.weights)
        through += np.nan_to_num(np.minimum(away[tails], away[heads]), posinf=0)

    def doubt(site: Site) -> float:
        without = np.where(np.isin(ids, ids[site]), np.inf, costs)
        (way_round,) = index.streets.distances([np.array(ends[0])], without)
        return float(through[site].min() - np.nan_to_num(way_round[ends[1]].min()))

    nearest = (sorted(sites, key=lambda site: through[site].min()) for sites in choices)
    return [min(sites[:_MOST_COMPARED], key=doubt) for sites in nearest]


def street_between(index: PlaceIndex, one: int, other: int) -> Ids:
    """The edges of the streets that run from one junction to another."""
    streets = index.streets
    leaving = streets.one_each(streets.edges_at(one))
    found = [streets.edges_of(edge) for edge in leaving if set(streets.ends(edge)) == {one, other}]
    return np.concatenate([np.empty(0, int), *found])


def clusters(index: PlaceIndex, edges: Ids) -> list[Ids]:
    """The edges of one name, grouped into the separate streets that bear it, largest first."""
    graph, measure = index.graph, index.measure
    vertices, ends = np.unique(np.r_[graph.tails[edges], graph.heads[edges]], return_inverse=True)
    pairs = ends.reshape(2, -1)
    piece = lowest_connected(len(vertices), *pairs)
    if piece.any() and measure.has_positions and not np.isnan(measure.points[vertices]).any():
        from scipy.spatial import KDTree

        points = measure.around(measure.points[vertices], measure.points[vertices[0]])
        close = KDTree(points).query_pairs(measure.typical(_WIDEST_GAP), output_type="ndarray")
        piece = lowest_connected(len(vertices), *np.c_[pairs, close.T])
    groups = [edges[piece[pairs[0]] == each] for each in np.unique(piece)]
    return sorted(groups, key=len, reverse=True)


def centre(index: PlaceIndex, edges: Ids) -> Points:
    """The point of these edges that is nearest to the mean of their lines."""
    measure = index.measure
    points = measure.lines.take(edges).points
    points = points[~np.isnan(points).any(axis=1)]
    if not len(points):
        return np.full(2, np.nan)
    offsets = measure.around(points, points[0])
    mean = measure.offset(points[0], (offsets.min(axis=0) + offsets.max(axis=0)) / 2)
    nearest = measure.nearest_point(mean, edges)
    return mean if nearest is None else nearest.point


def middle(index: PlaceIndex, name: str, edges: Ids) -> Points:
    """The middle of the one street with this name."""
    groups = clusters(index, edges)
    if len(groups) > 1:
        choices = [
            f"{index.measure.written(centre(index, group))}  "
            f"{index.streets.describe(int(group[0]))}"
            for group in groups[:MOST_LISTED]
        ]
        message = f"{len(groups)} separate streets are called {name!r}; give a junction or position"
        raise with_choices(message, choices, len(groups))
    return centre(index, edges)


def middle_edges(index: PlaceIndex, edges: Ids) -> list[int]:
    """For each street among `edges`, an edge near its middle, in the file's own direction."""
    graph, groups = index.graph, dict[int, dict[frozenset[int], int]]()
    for edge in edges.tolist():
        ends = frozenset((int(graph.tails[edge]), int(graph.heads[edge])))
        groups.setdefault(int(index.streets.ids[edge]), {}).setdefault(ends, edge)
    return [list(group.values())[(len(group) - 1) // 2] for group in groups.values()]
