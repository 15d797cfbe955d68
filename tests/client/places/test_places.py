import numpy as np
import pytest
import shapely

from oddpath_client import Graph, InvalidInputError, Labels, generate
from oddpath_client.geo.geometry import distances
from oddpath_client.graph.labels import Shapes
from oddpath_client.places.finding import Places


def written(point):
    return f"{point[0]},{point[1]}"


@pytest.mark.parametrize("flatness", [1, 0.001, 0])
def test_a_position_snaps_to_the_nearest_vertex(flatness):
    random = np.random.default_rng(1)
    points = random.random((900, 2)) * [1, flatness]
    places = Places(Graph(range(899), range(1, 900), coordinates=points))
    for position in random.uniform(-0.2, 1.2, (150, 2)) * [1, 0.5]:
        away = np.hypot(*(points - position).T)
        assert places.vertex(written(position)) == away.argmin()
        assert places.snaps[-1].distance == pytest.approx(away.min())


def test_a_position_snaps_to_the_nearest_edge():
    graph = generate.delaunay(60)
    places = Places(graph)
    lines = shapely.linestrings(graph.coordinates[np.column_stack([graph.tails, graph.heads])])
    for position in np.random.default_rng(2).random((60, 2)):
        away = shapely.distance(lines, shapely.Point(position))
        assert away.argmin() in places.edges(written(position))
        assert places.snaps[-1].distance == pytest.approx(away.min())


def test_an_edge_is_found_by_its_shape_not_its_ends():
    bend = Shapes.from_lines([np.empty((0, 2)), np.array([[0, 0], [5, 5], [10, 0.0]])])
    graph = Graph([0, 0], [1, 1], coordinates=[[0, 0], [10, 0]], labels=Labels(shapes=bend))
    assert [Places(graph).edges(text).tolist() for text in ("5,1", "5,4")] == [[0], [1]]


def test_on_the_globe_nearest_is_in_metres():
    # Far north a degree of longitude is short, so the eastern vertex is the nearer.
    points = np.array([[20.02, 70], [20, 70.01]])
    places = Places(Graph([0], [1], coordinates=points, labels=Labels(geographic=True)))
    assert places.vertex("20,70") == 0
    metres = distances(points[:1], np.array([[20, 70.0]]), geographic=True)[0]
    assert places.snaps[0].distance == pytest.approx(metres, rel=1e-3)


def test_vertices_without_edges_or_positions_are_passed_over():
    points = [[0, 0], [np.nan, np.nan], [4, 0], [5, 0], [9, 0]]
    places = Places(Graph([0, 1, 0], [1, 4, 2], coordinates=points))
    assert places.vertex("5,0") == 2
    assert places.edges("8,0").tolist() == [2]


def test_a_name_wins_over_a_position():
    labels = Labels(vertex_names=["1,1", "0,0"])
    places = Places(Graph([0], [1], coordinates=[[0, 0], [1, 1]], labels=labels))
    assert (places.vertex("0,0"), places.snaps) == (1, [])
    assert places.vertex("0.0,0") == 0


def test_a_position_far_off_the_map_is_refused():
    with pytest.raises(InvalidInputError, match="lies between 0,0 and 1,1"):
        Places(Graph([0], [1], coordinates=[[0, 0], [1, 1]])).vertex("50,50")
