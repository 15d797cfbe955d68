"""What a driver could use to get round a cordon: lesser ways, moving barriers, the map's edge."""

import pytest

from oddpath_client import InvalidInputError, read_graph
from oddpath_client.questions.graphs.routes import PathQuestion
from oddpath_client.questions.plan import PlanQuestion
from oddpath_client.roads.cordons import exits, paths_across
from tests.client.formats.filetypes.osm.test_road_map import ROAD, block
from tests.support.osm_maps import DEGREES, Map

ROUND_BY_THE_NORTH = PlanQuestion(100, 140, via_edges=["4.1"])


@pytest.mark.parametrize(
    ("way", "node", "barriers", "sealed"),
    [
        ("pedestrian", "", 1, 1),
        ("pedestrian & area=yes", "", 1, 1),
        ("pedestrian", "barrier=bollard", 0, 0),
        ("pedestrian", "barrier=bollard & bollard=rising", 1, 1),
        *[
            (ROAD, f"barrier=bollard & {tag}", 1, 1)
            for tag in (
                *("bollard=removable", "bollard=foldable", "bollard=flexible", "psv=yes"),
                *("motor_vehicle:conditional=yes @ (22:00-06:00)", "opening_hours=06:00-11:00"),
                "emergency=yes",
            )
        ],
        (ROAD, "barrier=bollard & bollard=fixed & motor_vehicle=no & bicycle=yes", 0, 0),
        (ROAD, "barrier=bus_trap & psv=yes", 0, 0),
        (ROAD, "motor_vehicle=no", 1, 1),
        (f"{ROAD} & disused=yes", "", 1, 1),
        (f"{ROAD} & smoothness=impassable", "", 0, 0),
        *[(kind, "", 0, 1) for kind in ("footway", "cycleway", "path", "bridleway")],
        ("footway", "barrier=bollard", 0, 0),
        ("steps", "", 0, 0),
    ],
)
def test_what_a_plan_has_to_close(read, client, way, node, barriers, sealed):
    graphs = (read(block(way), [(120, node)], seal=seal) for seal in (False, True))
    costs = [ROUND_BY_THE_NORTH.ask(graph, client).result.cost for graph in graphs]
    assert costs == [barriers, sealed]


def test_only_motor_vehicles_can_be_sealed_out(read):
    with pytest.raises(InvalidInputError, match="`seal` is for motor vehicles"):
        read(block(), profile="walk", seal=True)


def test_each_path_across_the_line_counts_once_and_has_its_sealed_key(read):
    paths = [
        (5, [100, 101, 103, 143, 140], "cycleway & name=Towpath"),
        (6, [103, 104], "footway"),
        (7, [111, 121, 131], "steps"),
        (8, [130, 141, 140], "path"),
    ]
    ways = [*block("footway")[:3], (4, [110, 111, 112, 132, 131, 130], ROAD), *paths]
    graph = read(ways).for_planning()
    ends = [graph.vertex(100)], [graph.vertex(140)]
    across = paths_across(graph, [graph.edge("4.1")], *ends)
    assert sorted((each.kind, each.name) for each in across) == [
        ("cycleway", "Towpath"),
        ("footway", ""),
    ]
    sealed = read(ways, seal=True).for_planning()
    assert paths_across(graph, [], *ends) is None
    cut = [sealed.edge(key) for key in ("4.1", *(each.key for each in across))]
    assert paths_across(sealed, cut, [sealed.vertex(100)], [sealed.vertex(140)]) == []


def test_a_path_that_joins_a_closed_street_is_on_the_side_behind_the_barrier(read):
    graph = read([*block()[::2], (2, [110, 120, 130], ROAD), (4, [100, 101, 120], "footway")])
    graph = graph.for_planning()
    street, origin, goal = graph.edge("2.1"), graph.vertex(100), graph.vertex(140)
    for junction, count in ((110, 1), (130, 0)):
        stands = [(street, graph.vertex(junction))]
        assert len(paths_across(graph, [street], [origin], [goal], stands)) == count


def exit_nodes(graph):
    graph = graph.for_planning()
    return sorted(graph.vertex_name(vertex) for vertex in exits(graph))


def crossroads(nodes=()):
    """Streets from 144 to the west, north and east, and a track to the south."""
    ways = [(1, [104, 124, 144], ROAD), (2, [144, 145], ROAD), (3, [144, 164, 184], ROAD)]
    return Map([*ways, (4, [144, 142, 140], "track")], nodes)


def test_a_way_that_lacks_its_last_nodes_runs_off_the_map(read):
    town = crossroads()
    assert exit_nodes(read(town)) == []
    del town.points[104], town.points[140]
    assert exit_nodes(read(town)) == [124, 142]


def test_a_way_that_ends_beyond_the_bounds_runs_off_unless_it_is_marked_as_a_dead_end(files):
    low, high = 1.5 * DEGREES, 6.5 * DEGREES
    bounds = f'<bounds minlon="{low}" minlat="{low}" maxlon="{high}" maxlat="{high}"/>'
    for nodes, expected in (([], [104, 140, 184]), ([(184, "noexit=yes")], [104, 140])):
        xml = crossroads(nodes).xml().replace("\n", bounds, 1)
        assert exit_nodes(files.read(xml, "map.osm")) == expected


def test_an_extract_of_a_town_ends_at_its_border(read):
    ways = [(1, [104, 124, 144], ROAD), (2, [144, 145], ROAD), (3, [144, 164], ROAD)]
    border = [("outer w9", "type=boundary & boundary=administrative & admin_level=8")]
    assert exit_nodes(read([*ways, (9, [111, 181, 188, 118, 111], "")], (), border)) == [104]


def test_andorras_main_roads_leave_for_france_and_spain(data):
    graph = read_graph(data / "osm" / "andorra.osm.pbf")
    points = graph.coordinates[exits(graph)]
    assert len(points) < 20
    for border in ([1.733, 42.548], [1.477, 42.438]):
        assert abs(points - border).max(axis=1).min() < 0.005


def test_a_sealed_order_does_not_close_the_street_beside_its_footway(read, client, tmp_path):
    town = Map([*block()[::2], (2, [110, 120, 130], ROAD), (4, [110, 111, 130], "footway")])
    town.points[111] = (2 * DEGREES, DEGREES / 100)
    question = PlanQuestion(100, 140, via_edges=["2.1"])
    assert "1 footway, cycleway or path crosses" in str(question.ask(read(town), client))
    question.ask(read(town, seal=True), client).write(tmp_path / "order.csv")
    route = PathQuestion(100, 140, close=[tmp_path / "order.csv"]).ask(read(town), client)
    assert route.found and "which only `seal` reads" in route.warnings[-1]


def test_a_cordon_closes_a_road_that_runs_off_the_map_inside_it(read, client):
    town = crossroads()
    question = PlanQuestion(144, target_outside=350, via_edges=["3.1"])
    town.ways[1] = [124, 144], {"highway": ROAD}
    assert question.ask(read(town), client).result.cost == 0
    town.ways[1][0].insert(0, 999)
    answer = question.ask(read(town), client)
    assert answer.result.cost == 1 and "1 road runs off the map" in str(answer)
