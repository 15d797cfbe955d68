"""The cells of a scheme, coloured so that neighbours differ, within their main roads."""

from collections import defaultdict
from itertools import combinations

import numpy as np

from oddpath_client.drawing.scene import Layer, Stroke
from oddpath_client.filter_schemes import FilterScheme
from oddpath_client.geo.edge_lines import Ids
from oddpath_client.graph import Graph
from oddpath_client.places.index import index_of
from oddpath_client.places.main_roads import Mask
from oddpath_client.plans import TreatmentKind
from oddpath_client.reports.filters.setting import Setting

# None is near the colour of a rat run, a filter, a bus line or a main road.
_COLOURS = ("#4f9be0", "#f0a330", "#6cc070", "#e58fb5", "#c9c026", "#a9805b", "#b3a6ee")
# In points. A town's streets lie so close on the page that wide lines would merge.
_WIDEST, _THINNEST = 3.0, 0.9


def cell_layers(setting: Setting, scheme: FilterScheme) -> list[Layer]:
    """The main roads round the blocks, and a layer for each colour of cell."""
    graph = setting.graph
    cell = _cell_of_edge(graph, scheme)
    width = float(np.clip(55 / np.sqrt((cell >= 0).sum() + 1), _THINNEST, _WIDEST))
    colours = np.append(_colours(graph, scheme, cell), -1)[cell]
    is_drawn = graph.cached(_one_arc_each)
    main = _surrounding(setting, scheme, np.flatnonzero(setting.roads.is_main & is_drawn))
    is_link, road = np.isin(main, setting.roads.links), Stroke("#4a5560", 1.25 * width)
    layers = [
        Layer("main_road", "Main road", main[~is_link], stroke=road),
        Layer(
            "main_road",
            "Minor, but joins main roads",
            main[is_link],
            stroke=road._replace(dashes=(1.5, 0.7)),
        ),
    ]
    for number, colour in enumerate(_COLOURS):
        if len(edges := np.flatnonzero((colours == number) & is_drawn)):
            columns = {"cell": (cell[edges] + 1).tolist()}
            stroke = Stroke(colour, width)
            layers.append(Layer("cell", "Cells, by colour", edges, columns=columns, stroke=stroke))
    return layers


def _one_arc_each(graph: Graph) -> Mask:
    """For each edge, whether it draws its stretch of street. A two-way stretch is drawn once."""
    tails, heads = graph.tails.astype(np.int64), graph.heads.astype(np.int64)
    keys = [np.minimum(tails, heads) << 32 | np.maximum(tails, heads), index_of(graph).streets.ids]
    is_drawn = np.zeros(graph.num_edges, np.bool_)
    is_drawn[np.unique(keys, axis=1, return_index=True)[1]] = True
    return is_drawn


def _cell_of_edge(graph: Graph, scheme: FilterScheme) -> Ids:
    """Cells are numbered through all the blocks. A filtered street goes with its open end."""
    cell, at_vertex = np.full(graph.num_edges, -1), np.full(graph.num_vertices, -1)
    cells = [each for block in scheme.blocks for each in block.cells]
    for number, each in enumerate(cells):
        cell[each.edges] = number
    at_vertex[graph.tails[cell >= 0]] = at_vertex[graph.heads[cell >= 0]] = cell[cell >= 0]
    at_vertex[[entrance for block in scheme.blocks for entrance in block.entrances]] = -1
    for number, treatment in enumerate(scheme.treatments, len(cells)):
        if treatment.kind is not TreatmentKind.EMPTY:
            behind = at_vertex[treatment.open_end]
            cell[treatment.edges] = number if behind < 0 else behind
    return cell


def _colours(graph: Graph, scheme: FilterScheme, cell: Ids) -> Ids:
    """Largest first, each cell takes the next colour in turn that no neighbour has."""
    edges = np.flatnonzero(cell >= 0)
    ends = np.r_[graph.tails[edges], graph.heads[edges]]
    vertices, cells = np.unique([ends, np.tile(cell[edges], 2)], axis=1)
    is_shared = np.bincount(vertices)[vertices] > 1
    neighbours: dict[int, set[int]] = defaultdict(set)
    starts = np.flatnonzero(np.diff(vertices[is_shared])) + 1
    for meeting in np.split(cells[is_shared], starts):
        for one, other in combinations(meeting.tolist(), 2):
            neighbours[one].add(other)
            neighbours[other].add(one)
    sizes = np.bincount(cell[edges])
    colours, turn = np.full(len(sizes), -1), 0
    for block in scheme.blocks:
        own = np.setdiff1d(cell[block.block_edges], [-1])
        for each in own[np.argsort(-sizes[own], kind="stable")].tolist():
            taken = set(colours[list(neighbours[each])].tolist())
            in_turn = [(turn + step) % len(_COLOURS) for step in range(len(_COLOURS))]
            colours[each] = next((free for free in in_turn if free not in taken), in_turn[0])
            turn = colours[each] + 1
    return colours


def _surrounding(setting: Setting, scheme: FilterScheme, main: Ids) -> Ids:
    """Those of the main roads that a picture of the blocks has room for."""
    graph = setting.graph
    if setting.within is None:
        return main
    edges = [edge for block in scheme.blocks for edge in block.block_edges]
    is_near = np.zeros(graph.num_vertices, np.bool_)
    is_near[graph.tails[edges]] = is_near[graph.heads[edges]] = True
    if (points := graph.coordinates) is None or np.isnan(points[is_near]).any():
        return main[is_near[graph.tails[main]] | is_near[graph.heads[main]]]
    low, high = points[is_near].min(axis=0), points[is_near].max(axis=0)
    margin = 0.08 * (high - low).max()
    is_near = ((points >= low - margin) & (points <= high + margin)).all(axis=1)
    return main[is_near[graph.tails[main]] & is_near[graph.heads[main]]]
