import numpy as np
import pytest
import shapely

from oddpath_client import Client, Graph, generate
from oddpath_client.drawing.layout import fill_gaps, layout
from oddpath_client.geo.edge_lines import edge_lines, fan_out, split


@pytest.mark.parametrize("side", [8, 25])
def test_a_layout_finds_a_grids_shape(side):
    grid = generate.grid(side, side)
    points, _ = layout(Graph(grid.tails, grid.heads))
    one, other = np.random.default_rng(0).integers(side * side, size=(2, 2000))
    spans = [np.hypot(*(each[one] - each[other]).T) for each in (points, grid.coordinates)]
    assert np.corrcoef(spans)[0, 1] > 0.97


def test_components_are_laid_out_apart():
    points, _ = layout(Graph([0, 1, 2, 3, 4, 5, 6], [1, 2, 0, 4, 5, 3, 7], num_vertices=9))
    hulls = [shapely.MultiPoint(part).convex_hull for part in np.split(points, [3, 6, 8])]
    assert sum(one.intersects(other) for one in hulls for other in hulls) == len(hulls)


def test_a_vertex_without_a_position_goes_between_its_neighbours():
    points = np.array([[0, 0], [np.nan, np.nan], [100, 100], [np.nan, np.nan]])
    filled = fill_gaps(Graph([0, 1], [1, 2], num_vertices=4), points)
    assert (filled[[0, 2]] == points[[0, 2]]).all() and np.isfinite(filled).all()
    assert filled[1] == pytest.approx([50, 50], abs=2)


def test_parallel_edges_and_loops_each_get_a_line_of_their_own():
    graph = Graph([0, 1, 0, 0, 0], [1, 0, 1, 0, 0])
    lines = split(fan_out(graph, edge_lines(graph, np.array([[0, 0], [1, 0.0]]), None)))
    lines = [shapely.LineString(line) for line in lines]
    assert sum(a.hausdorff_distance(b) < 0.02 for a in lines for b in lines) == len(lines)


def test_an_embedding_is_drawn_without_crossings():
    with Client() as client:
        for seed in range(6):
            whole = generate.delaunay(14, seed)
            chosen = np.random.default_rng(seed).integers(whole.num_edges, size=22)
            graph = Graph([*whole.tails[chosen], 3], [*whole.heads[chosen], 3], num_vertices=14)
            faces = client.upload(graph).embedding().faces
            points, lines = layout(graph, (faces.sizes, faces.darts))
            assert len(np.unique(points, axis=0)) == 14
            drawn = shapely.MultiLineString(split(lines))
            assert len(shapely.node(drawn).geoms) == graph.num_edges
