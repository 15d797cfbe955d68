"""Who may turn round where, and how a report says so."""

import random
from itertools import pairwise

import networkx as nx
import pytest

from oddpath_client.questions.check import CheckQuestion
from oddpath_client.questions.graphs.routes import PathQuestion
from tests.client.formats.filetypes.osm.test_graphs import check_distances
from tests.support.graphs import seeds
from tests.support.osm_maps import Map, random_restrictions, steps_of

ROAD = "residential"
NO_LEFT = [("from w1, via n121, to w3", "type=restriction & restriction=no_left_turn")]


def banned_left(main, nodes=(), further=()):
    """From 120 to 101 the left turn is banned. The main road goes on east, past a junction at 131,
    to a dead end at 191. Turning round at 131, 151 or 191 makes the trip 500, 900 or 1,700 m."""
    ways = [
        (1, [120, 121], f"{ROAD} & name=Weir Lane"),
        (2, [121, 131, 151, 191], f"{main} & name=East Road"),
        (3, [121, 101], f"{main} & name=West Road"),
        (4, [131, 132], f"{ROAD} & oneway=yes & name=Kiln Lane"),
    ]
    return Map([*ways, *further], nodes, NO_LEFT)


LOOP = [(5, [191, 192, 182, 191], "trunk & junction=roundabout")]


@pytest.mark.parametrize(
    ("main", "node", "further", "by_car", "by_lorry"),
    [
        ("primary", "", [], 500, 1700),
        ("trunk", "", [], None, None),
        ("motorway & oneway=no", "", [], None, None),
        ("primary_link", "", [], None, None),
        ("trunk", "", LOOP, 2041.4, 2041.4),
        ("primary", "mini_roundabout", [], 500, 900),
        ("primary", "turning_circle", [], 500, 900),
        ("trunk", "mini_roundabout", [], 900, 900),
        ("primary", "", [(5, [151, 152, 132], "track")], 500, 1700),
    ],
)
def test_where_each_vehicle_turns(read, trip, main, node, further, by_car, by_lorry):
    town = banned_left(main, [(151, node)], further)
    for profile, cost in (("drive", by_car), ("hgv", by_lorry), ("bus", by_lorry)):
        graph = read(town, profile=profile)
        assert trip(graph, 120, 101) == trip(graph.for_planning(), 120, 101) == cost, profile


def test_a_turning_circle_in_mid_street_leaves_the_keys_in_place(read):
    plain, cut = (
        set(read(banned_left("primary", nodes), profile="hgv").labels.edge_keys)
        for nodes in ([], [(151, "turning_circle")])
    )
    assert cut == plain | {"2.n151", "2.n151:back"}


def test_a_lorry_does_not_turn_where_a_road_runs_off_the_map(read, trip):
    town = banned_left("primary")
    del town.points[191]
    assert trip(read(town, profile="hgv"), 120, 101) is None


def test_nobody_doubles_back_where_the_carriageways_of_a_trunk_road_meet(read, trip):
    def divided(kind):
        road = f"{kind} & oneway=yes"
        return read([(1, [100, 151], road), (2, [151, 102], road), (3, [151, 161], kind)])

    assert trip(divided("secondary"), 100, 102) == 1019.8
    assert trip(divided("trunk"), 100, 102) is None


def test_directions_name_the_u_turn_and_the_limits_of_a_lorrys_route(read, client):
    car = PathQuestion(120, 101).ask(read(banned_left("primary")), client)
    assert "Weir Lane, East Road, U-turn at East Road & Kiln Lane, East Road," in words(car)
    assert car.json()["u_turns"] == [131] and car.json()["cautions"] == []
    graph = read(banned_left("primary"), profile="hgv")
    for lorry in (PathQuestion(120, 101), CheckQuestion(120, 101, via="West Road")):
        said = words(lorry.ask(graph, client))
        assert "U-turn at junction 191 on East Road" in said
        assert "the shortest route that the signs allow a lorry, not the most suitable" in said


def words(answer):
    return " ".join(str(answer).split())


def grid_town(rng):
    """Most links of a grid, each a way of its own. Its legal ways, and its turning circles."""
    kinds = ["primary", "primary", "trunk", "primary_link", "primary & oneway=yes", "track"]
    links = [link for link in nx.grid_2d_graph(5, 4).edges if rng.random() < 0.85]
    ways = [
        (way, [100 + 10 * x + y for x, y in link], rng.choice(kinds))
        for way, link in enumerate(links, 1)
    ]
    circles = {node for _, nodes, _ in ways for node in nodes if rng.random() < 0.03}
    legal = [way for way, _, kind in ways if kind != "track"]
    return Map(ways, [(node, "turning_circle") for node in circles]), legal, circles


@pytest.mark.filterwarnings("ignore:invalid value")
@pytest.mark.parametrize("profile", ["drive", "hgv"])
def test_random_towns_against_a_search_that_bans_each_u_turn(read, client, profile):
    num_changed = 0
    for seed in seeds(15):
        rng = random.Random(seed)
        town, legal, circles = grid_town(rng)
        steps = steps_of(town, legal)
        signed = random_restrictions(town, steps, rng, 15)
        implied = []
        for way in legal:
            nodes, tags = town.ways[way]
            for one, other in [*pairwise(nodes), *pairwise(nodes[::-1])]:
                too_long = profile == "hgv" and len(steps[other]) > 1
                if other not in circles and (too_long or tags["highway"] != "primary"):
                    implied.append((False, [(way, one, other), (way, other, one)]))
        graph = read(town, profile=profile)
        ends = graph.labels.vertex_names.tolist()
        for each in (graph, graph.for_planning()):
            check_distances(client, each, town, steps, signed + implied, set(), ends, graph)
        try:
            check_distances(client, graph, town, steps, signed, set(), ends)
        except AssertionError:
            num_changed += 1
    assert num_changed > 1
