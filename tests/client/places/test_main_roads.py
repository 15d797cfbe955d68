"""Main roads and their sides, on small maps that are drawn in metres."""

import pytest

from oddpath_client import InvalidInputError, RoadClass, read_graph
from oddpath_client.places.main_roads import column_values, main_roads


@pytest.fixture
def drawn(tmp_path):
    """Each street is `x y,x y`, its class and its name, and perhaps "yes" if it is one-way."""

    def graph_of(*streets):
        rows = ["row,wkt,highway,name,oneway,junction,ward"]
        for at, (line, kind, name, *more) in enumerate(streets):
            one_way, junction = [*more, "", ""][:2]
            cells = [at, f'"LINESTRING({line})"', kind, name, one_way or "no", junction, at % 2]
            rows.append(",".join(map(str, cells)))
        (tmp_path / "map.csv").write_text("\n".join(rows))
        return read_graph(tmp_path / "map.csv", crs="EPSG:27700", cost="row")

    return graph_of


def rows(graph, edges):
    """The file's rows, which serve as the closure costs."""
    return {int(graph.roads.closure_costs[edge]) for edge in edges}


def sides(graph, **options):
    """The rows of each side, but for those that lie within another."""
    graph = graph.for_planning()
    found = [rows(graph, edges) for edges in main_roads(graph, **options).sides.values()]
    return sorted({tuple(sorted(each)) for each in found if not any(each < e for e in found)})


def test_a_road_is_one_side_under_any_of_its_names(drawn):
    town = drawn(
        ("0 0,100 0", "primary", "High Street;A 1"),
        ("100 0,200 0", "primary", "Low Street;A1"),
        ("100 0,100 100", "tertiary", "Hill Road"),
        ("200 0,200 100", "residential", "Mill Lane"),
    )
    assert sides(town) == [(0, 1), (2,)]
    assert sides(town, lowest=RoadClass.PRIMARY) == [(0, 1)]
    assert sides(town, promoted=[3], demoted=[2]) == [(0, 1), (3,)]


def test_an_unnamed_stretch_belongs_to_the_road_that_it_continues(drawn):
    town = drawn(
        ("0 0,100 0", "primary", "High Street"),
        ("100 0,200 10", "primary", ""),
        ("100 0,100 100", "primary", ""),
        ("100 100,100 200", "primary", ""),
        ("100 100,0 100", "primary", ""),
    )
    assert sides(town) == [(0, 1), (2, 3), (4,)]


def test_a_roundabout_and_a_slip_road_belong_to_all_their_roads(drawn):
    town = drawn(
        ("-100 0,0 0", "primary", "High Street"),
        ("0 0,10 10,20 0", "primary", "The Circus", "yes", "roundabout"),
        ("20 0,10 -10,0 0", "primary", "The Circus", "yes", "roundabout"),
        ("20 0,100 -100", "primary", "Hill Road"),
        ("-100 0,0 -80,100 -100", "primary_link", "", "yes"),
    )
    assert sides(town) == [(0, 1, 2, 4), (1, 2, 3, 4)]


def test_a_gap_in_the_median_is_part_of_its_road(drawn):
    there = [(f"{x} 0,{x + 100} 0", "primary", "Avenue", "yes") for x in (0, 100)]
    back = [(f"{x + 100} 20,{x} 20", "primary", "Avenue", "yes") for x in (0, 100)]
    ends = [(line, "primary", "Avenue", "yes") for line in ("200 0,200 20", "0 20,0 0")]
    across = [("100 0,100 20", "residential", "Gap"), ("0 0,-90 10,0 20", "residential", "Loop")]
    graph = drawn(*there, *back, *ends, *across).for_planning()
    assert rows(graph, main_roads(graph).is_main.nonzero()[0]) == set(range(7))


def test_the_shortest_streets_that_join_main_roads_count_as_main(drawn):
    graph = drawn(
        ("0 0,100 0", "primary", "High Street"),
        ("100 0,200 0", "primary", "High Street"),
        ("0 100,100 100", "primary", "Hill Road"),
        ("0 0,-50 50,0 100", "residential", "Long Lane"),
        ("100 0,100 100", "residential", "Short Lane", "yes"),
    ).for_planning()
    assert rows(graph, main_roads(graph).links) == {3, 4}
    assert rows(graph, main_roads(graph, closed=[4]).links) == {3}
    assert rows(graph, main_roads(graph, values=graph.labels.edge_names).links) == set()


def test_any_column_can_give_the_sides(drawn):
    town = drawn(*((f"{x} 0,{x + 100} 0", "primary", "High Street") for x in (0, 100, 200)))
    assert sides(town, values=column_values(town, "ward")) == [(0, 2), (1,)]
    with pytest.raises(InvalidInputError, match="no column called 'word'; did you mean 'ward'"):
        column_values(town, "word")


def test_a_map_without_main_roads_says_what_to_do(drawn):
    with pytest.raises(InvalidInputError, match="no street is tertiary or above"):
        sides(drawn(("0 0,100 0", "residential", "Mill Lane")))
