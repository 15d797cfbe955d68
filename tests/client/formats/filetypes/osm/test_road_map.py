"""The rules of the road, as routes over small maps show them."""

from math import nan

import pytest

from oddpath_client import FormatError
from oddpath_client.roads.cautions import route_cautions
from tests.support.files import warned

ROAD = "residential"


def block(short="residential"):
    """From 100 to 140 is 400 m over way 2, or else 800 m round by the north."""
    return [
        (1, [100, 110], ROAD),
        (2, [110, 120, 130], short),
        (3, [130, 140], ROAD),
        (4, [110, 112, 132, 130], ROAD),
    ]


@pytest.mark.parametrize(
    ("short", "there", "back"),
    [
        ("residential & access=psv", 800, 800),
        ("residential & access=destination", 800, 800),
        ("residential & motor_vehicle:forward=no", 800, 400),
        ("residential & vehicle:backward=destination", 400, 800),
        ("residential & oneway=reversible", 800, 800),
        ("residential & access:conditional=no @ (22:00-06:00)", 400, 400),
        ("pedestrian & motor_vehicle=yes", 400, 400),
        ("service & service=parking_aisle", 800, 800),
        ("route=ferry & motor_vehicle=yes", 400, 400),
        ("route=ferry & foot=yes", 800, 800),
    ],
)
def test_access(read, trip, short, there, back):
    graph = read(block(short))
    assert (trip(graph, 100, 140), trip(graph, 140, 100)) == (there, back)


@pytest.mark.parametrize(
    ("barrier", "drive", "bike"),
    [
        ("bollard", 800, 400),
        ("cattle_grid", 400, 400),
        ("gate & access=private", 800, 800),
        ("gate & motor_vehicle=destination", 800, 400),
    ],
)
def test_barriers(read, trip, barrier, drive, bike):
    for profile, metres in (("drive", drive), ("bike", bike)):
        graph = read(block(), [(120, f"barrier={barrier}")], profile=profile)
        assert trip(graph, 100, 140) == metres


def test_a_barriers_id_names_the_side_that_can_be_reached(read, trip):
    ways = [(5, [150, 160], ROAD), (6, [140, 150], ROAD), *block()]
    graph = read(ways, [(150, "barrier=bollard")])
    assert trip(graph, 100, 150) == 500 and trip(graph, 100, 160) is None
    assert trip(graph, 10**12 + 150, 160) == 100


def test_a_trip_may_end_on_or_behind_a_destination_only_street(read, trip):
    town = [(10 + y, [140 + y, 141 + y], ROAD) for y in range(7)]
    estate = [(5, [100, 101], "residential & access=destination"), (6, [101, 102], ROAD)]
    graph = read([*block(), *town, *estate])
    assert (trip(graph, 140, 101), trip(graph, 140, 102), trip(graph, 102, 140)) == (500, 600, 600)


# From 110 north to 111, where 101 is to the left, 112 ahead and 121 to the right.
CROSSING = [
    (1, [110, 111], "residential & oneway=yes"),
    (2, [111, 101], ROAD),
    (3, [111, 112], "residential & oneway=yes"),
    (4, [111, 121], "residential & oneway=yes"),
    (5, [112, 102, 101], "residential & oneway=yes"),
]
LEFT = "from w1, via n111, to w2"


@pytest.mark.parametrize(
    ("tags", "bound"),
    [
        ("restriction=no_left_turn", "drive hgv bike"),
        ("restriction=no_left_turn & except=psv; bicycle", "drive hgv"),
        ("restriction=no_left_turn & except=motorcar", "hgv bike"),
        ("restriction:hgv=no_left_turn", "hgv"),
        ("type=restriction:hgv & restriction=no_left_turn", "hgv"),
        ("restriction:bus=no_left_turn", ""),
        ("restriction:conditional=no_left_turn @ (07:00-09:00)", ""),
        ("restriction:conditional=no_left_turn @ weight>7.5", "hgv"),
        ("restriction=no_left_turn_on_red", ""),
    ],
)
def test_whom_a_restriction_binds(read, trip, tags, bound):
    for profile in ("drive", "hgv", "bike", "walk"):
        graph = read(CROSSING, [], [(LEFT, f"type=restriction & {tags}")], profile=profile)
        assert trip(graph, 110, 101) == (400 if profile in bound else 200), profile


def test_an_only_restriction_bans_every_other_turn(read, trip):
    only = ("from w1, via n111, to w3", "type=restriction & restriction=only_straight_on")
    graph = read(CROSSING, [], [only])
    assert (trip(graph, 110, 101), trip(graph, 110, 121)) == (400, 600)
    assert graph.labels.counts == {"turn restrictions": 1}


def test_a_u_turn_over_a_way_is_banned_but_not_its_parts(read, trip):
    lanes = [[100, 110], [110, 130, 131, 111], [111, 101], [110, 111], [111, 112]]
    ways = [(way, nodes, "primary & oneway=yes") for way, nodes in enumerate(lanes, 1)]
    graph = read(ways, [], [("from w1, via w4, to w3", "type=restriction & restriction=no_u_turn")])
    assert (trip(graph, 100, 101), trip(graph, 100, 112), trip(graph, 110, 101)) == (700, 300, 200)


def test_where_ways_run_through_the_via_node_the_angle_picks_the_turn(read):
    ways = [(1, [110, 111], ROAD), (2, [101, 111, 121], ROAD)]
    for side, end in (("left", 101), ("right", 121)):
        graph = read(ways, [], [(LEFT, f"type=restriction & restriction=no_{side}_turn")])
        [(first, second)] = graph.roads.turn_bans
        assert graph.labels.vertex_names[[graph.tails[first], graph.heads[second]]].tolist() == [
            110,
            end,
        ]


def test_restrictions_that_do_not_fit_are_counted_and_broken_ones_named(read):
    members = ["from w1, via n111, to w99", "from w1, via n102, to w5", "from w1, via n111"]
    graph = read(
        CROSSING, [], [(each, "type=restriction & restriction=only_u_turn") for each in members]
    )
    assert not graph.roads.turn_bans and warned(graph, "(relations 2)")
    assert graph.labels.counts == {"turn restrictions that don't apply": 3}


def test_time_is_in_seconds_at_the_limit_of_each_direction(read, trip):
    ways = block("primary & maxspeed=10 & maxspeed:backward=45 mph")
    ways[3] = (4, ways[3][1], "primary & maxspeed=60")
    graph = read(ways, weight="time")
    assert (trip(graph, 100, 140), trip(graph, 140, 100)) == (24 + 36, 24 + 9.9)
    assert graph.labels.counts == {"ways with a default speed": 2}
    ferry = read(
        [(1, [100, 110, 190], "route=ferry & motorcar=yes & duration=00:20")], weight="time"
    )
    assert trip(ferry, 100, 190) == 1200


def test_lorries_keep_to_the_limits(read, trip):
    for tags, option in (("maxweight=7.5", "vehicle_weight"), ("maxheight=3.5", "vehicle_height")):
        ways = block(f"residential & {tags}")
        choices = [{}, {"profile": "hgv"}, {option: 3}, {"profile": "drive", option: 8}]
        assert [trip(read(ways, **each), 100, 140) for each in choices] == [400, 800, 400, 800]


def test_closure_costs_and_filters(read, files):
    ways = block("primary & lanes=4")
    assert not read(ways).roads.filled
    assert read(ways, cost="class").roads.closure_costs.tolist() == [2, 10, 2, 2]
    table = files.write("class,cost\nprimary,7\nother,3", "costs.csv")
    assert read(ways, cost_table=table).roads.closure_costs.tolist() == [3, 7, 3, 3]
    assert read(ways, cost="length").roads.closure_costs.round().tolist() == [100, 200, 100, 600]
    lanes = read(ways, cost="lanes")
    assert lanes.roads.closure_costs.tolist() == [1, 4, 1, 1] and warned(lanes, "3 ways have no")
    with pytest.raises(FormatError, match="no street has a number in a tag 'width'"):
        read(ways, cost="width")
    assert read(ways, where="lanes!=4").labels.edge_keys == ["1.1", "3.1", "4.1"]


def test_conditional_tags_are_counted_if_they_concern_the_vehicle(read):
    ways = block("residential & hgv:conditional=no @ (22:00-06:00)")
    assert not read(ways).labels.counts
    assert read(ways, profile="hgv").labels.counts == {"ways with conditional tags": 1}


def test_tags_that_are_not_understood_are_named(read, trip):
    ways = [*block("residential & oneway=yes;no & maxwidth=2"), (5, [140, 150], "residental")]
    assert warned(read(ways), "'oneway=yes;no' (1), 'highway=residental' (1).")
    assert warned(read(ways, profile="hgv"), "'maxwidth=2'")
    assert not read(ways, where=["oneway!=yes;no", "highway!=residental"]).labels.warnings
    assert trip(read(block("Residential & oneway=Yes")), 140, 100) == 800


def test_named_places_and_other_names(read):
    ways = [
        *block("primary & name=High Street & ref=A1 & bridge=yes & bridge:name=Old Bridge"),
        (7, [103, 123, 125, 105, 103], "amenity=hospital & name=Infirmary & building=yes"),
        (8, [166, 168, 188, 186, 166], ""),
        (9, [100, 109], "railway=rail & name=Coast Line"),
        (10, [180, 182, 192, 190, 180], "pedestrian & area=yes & name=Forum"),
    ]
    nodes = [
        (114, "amenity=hospital & name=Infirmary"),
        (150, "railway=station & name=Gare & name:en=Central"),
        (151, "highway=bus_stop & public_transport=platform & name=High Street"),
    ]
    graph = read(ways, nodes, [("outer w8", "type=multipolygon & leisure=stadium & name=Arena")])
    names, kinds, points = graph.labels.landmarks
    assert list(zip(names, kinds, (points * 1111.95).round(1).tolist(), strict=True)) == [
        ("Infirmary", "hospital", [1, 4]),
        ("Gare", "station", [5, 0]),
        ("Central", "station", [5, 0]),
        ("Old Bridge", "bridge", [1.5, 0]),
        ("Forum", "square", [8.5, 1]),
        ("Arena", "stadium", [7, 7]),
    ]
    assert graph.labels.edge_aliases[1] == "A1;Old Bridge"
    assert graph.labels.edge_classes == [ROAD, "primary", ROAD, ROAD]


def test_a_plan_closes_the_car_park_but_no_driveway_and_trusts_the_bollard(read, client):
    ways = [
        (1, range(100, 170, 10), ROAD),
        (2, [120, 121, 141, 140], "service & service=parking_aisle"),
        (3, [130, 139], "service & service=driveway"),
        (4, [110, 112, 132], ROAD),
        (5, [132, 152, 150], ROAD),
        (6, [100, 103, 133, 163, 160], ROAD),
    ]
    graph = read(ways, [(133, "barrier=bollard")])
    checkpoint = graph.for_planning().edge("1.2+2")
    plan = client.inline(graph).plan(graph.vertex(100), graph.vertex(160), checkpoint)
    closed = [plan.graph.edge_key(edge) for edge in plan.edges]
    assert plan.cost == 2 and "2.1" in closed and {"4.1", "5.1"} & set(closed)


@pytest.mark.parametrize(
    ("node", "drive", "hgv", "bike"),
    [
        ("maxheight=3.1", 400, 800, 400),
        ("maxweight=7.5", 400, 800, 400),
        ("hgv=no", 400, 800, 400),
        ("motor_vehicle=no", 800, 800, 400),
        ("access=private", 800, 800, 800),
        ("access:conditional=no @ (24/7)", 800, 800, 800),
        ("access=no & hour_on=07:00 & hour_off=09:00", 400, 400, 400),
        ("highway=crossing & bicycle=no", 400, 400, 400),
        ("amenity=parking & access=private", 400, 400, 400),
    ],
)
def test_limits_on_a_node_that_is_no_barrier(read, trip, node, drive, hgv, bike):
    graphs = (read(block(), [(120, node)], profile=each) for each in ("drive", "hgv", "bike"))
    assert [trip(graph, 100, 140) for graph in graphs] == [drive, hgv, bike]


@pytest.mark.parametrize(
    ("tags", "binds"),
    [
        ("restriction:conditional=no_straight_on @ (24/7)", True),
        ("restriction:conditional=no_straight_on @ (Mo-Su 00:00-24:00)", True),
        ("restriction:conditional=no_straight_on @ (Mo-Fr 07:00-09:00)", False),
        ("restriction=no_straight_on & restriction:conditional=none @ 24/7", False),
        ("restriction=no_straight_on & hour_on=07:00 & hour_off=09:00", False),
        ("restriction=no_straight_on & day_on=Monday & day_off=Friday", False),
        ("restriction=no_straight_on & hour_on=00:00 & hour_off=24:00", True),
    ],
)
def test_a_turn_ban_binds_only_if_it_always_does(read, trip, tags, binds):
    graph = read(block(), (), [("from w1, via n110, to w2", f"type=restriction & {tags}")])
    assert trip(graph, 100, 140) == (800 if binds else 400)


@pytest.mark.parametrize(
    ("tags", "is_named"), [("", True), ("& access=yes", False), ("& access=private", False)]
)
def test_a_route_says_that_it_depends_on_an_untagged_lift_gate(read, client, tags, is_named):
    graph = read(block("residential & name=Quay"), [(120, f"barrier=lift_gate {tags}")])
    for each in (graph, graph.for_planning()):
        for target, passes in ((140, is_named), (110, False)):
            route = client.inline(each).path(each.vertex(100), each.vertex(target))
            said = " ".join(route_cautions(each, route.edges))
            assert ("lift gate on Quay (node 120)" in said) == passes


def test_where_warns_of_a_value_that_no_road_has(read):
    ways = block("primary & name=Quay")
    assert warned(read(ways, where=["name!=Qay"]), "nothing with 'Qay'")
    assert not read(ways, where=["name!=quay"]).labels.warnings


def test_each_edge_knows_its_speed_limit_and_its_time_whatever_the_weight(read):
    graph = read(block("primary & maxspeed=100"), profile="hgv").for_planning()
    fast, slow = graph.edge("2.1"), graph.edge("1.1")
    assert graph.labels.speed_limits[[fast, slow]] == pytest.approx([100, nan], nan_ok=True)
    assert graph.labels.travel_seconds[[fast, slow]] == pytest.approx([9, 12], rel=1e-3)
