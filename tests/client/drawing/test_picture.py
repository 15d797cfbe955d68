from xml.etree import ElementTree

import numpy as np

from oddpath_client import Graph, generate
from oddpath_client.drawing import write_scene
from oddpath_client.drawing.heat import heat_of
from oddpath_client.drawing.picture import framing
from oddpath_client.drawing.scene import Layer, Mark, Scene


def diversion(via, closed, ends):
    layers = [Layer("via", "Via", np.array([via])), Layer("closed", "Closed", np.array(closed))]
    return Scene(generate.grid(120, 120), "Title", "", layers, [Mark("source", "Ends", ends)])


def texts(scene, folder):
    write_scene(scene, folder / "a.svg")
    return [each.text for each in ElementTree.parse(folder / "a.svg").iterfind(".//{*}text")]


def test_a_small_answer_is_framed_and_the_frame_stays_on_the_network():
    scene = diversion(0, [119], [0, 3])
    plane = framing.plane_of(scene)
    frame = framing.framed(framing.answer_bounds(scene, plane), 0.8, plane)
    assert framing.within(plane.points[[0, 1, 3, 120, 121]], frame).all()
    assert np.ptp(frame, axis=0).max() < 20 and frame[0].min() > -2


def test_crowded_closures_on_a_large_map_get_a_detail(tmp_path):
    middle = 60 * 119 + 60
    assert "Detail" in texts(diversion(middle, [middle + 119], [0, 14399]), tmp_path)
    assert "Detail" not in texts(diversion(middle, [middle + 119], [7260, 7262]), tmp_path)


def test_a_tangle_of_long_edges_is_thinned_and_says_so(tmp_path):
    random = np.random.default_rng(0)
    graph = Graph(*random.integers(300, size=(2, 3000)), coordinates=random.random((300, 2)))
    assert "Network (a sample of its long edges)" in texts(Scene(graph, "Title", ""), tmp_path)


def test_each_class_of_a_heat_map_is_labelled_with_its_own_range():
    costs = np.sort(np.random.default_rng(0).integers(1, 30, 200) ** 2)
    heat = heat_of(Layer("candidate", "", np.arange(200), columns={"cost": costs.tolist()}))
    assert len(set(heat.colours)) == len(heat.labels) == 7
    for each, label in enumerate(heat.labels):
        held = costs[heat.classes == each]
        assert (int(label.split()[0]), int(label.split()[-1])) == (held.min(), held.max())
    few = heat_of(Layer("candidate", "", np.arange(3), columns={"cost": [2, 2, 5]}))
    assert (few.labels, few.classes.tolist()) == (["2", "5"], [0, 0, 1])
