import math

import pytest

from oddpath_client import FormatError, InvalidInputError, read_graph
from oddpath_client.roads.links import link_model


def columns(graph, hours=1.0, **factors):
    model = link_model(graph, hours, **factors)
    return model, {name: each for name, each in vars(model.links).items() if each is not None}


def test_gmns_capacities_are_for_each_lane(file):
    file("config.csv", "dataset_name,long_length,speed\nx,km,km/h\n")
    text = (
        "link_id,from_node_id,to_node_id,length,free_speed,lanes,capacity,facility_type,toll\n"
        "1,1,2,2,60,2,900,primary,50\n2,2,3,1,30,1,,secondary,0\n3,3,1,1,30,,0,,0\n"
    )
    graph = read_graph(file("link.csv", text))
    model, links = columns(graph, 2.0, toll_factor=0.1, distance_factor=0.5)
    assert links["free_times"] == pytest.approx([2, 2, 2]) and model.in_minutes
    assert links["capacities"].tolist() == [3600, 2000, math.inf]
    assert links["charges"] == pytest.approx([6, 0.5, 0.5])
    assert model.origins["capacities"].endswith("1 more by class and lanes; 1 more with no limit")
    assert any("tolls are left out" in each for each in link_model(graph, 1.0).warnings)


def test_matsim_capacities_are_for_its_period(file):
    text = """<network><nodes><node id="a" x="0" y="0"/><node id="b" x="600" y="0"/></nodes>
    <links capperiod="12:00:00"><link id="1" from="a" to="b" length="600" freespeed="10"
    capacity="24000" permlanes="2"/></links></network>"""
    _, links = columns(read_graph(file("network.xml", text)))
    assert [*links["free_times"], *links["capacities"]] == pytest.approx([1, 2000])


def test_aequilibrae_has_a_column_for_each_direction(file):
    text = (
        "link_id,a_node,b_node,direction,distance,modes,capacity_ab,capacity_ba,"
        "travel_time_ab,travel_time_ba,alpha,beta\n"
        "1,1,2,0,300,c,900,600,3,4,0.5,2\n2,2,3,-1,300,c,,700,,5,0.5,2\n"
    )
    graph = read_graph(file("links.csv", text))
    model, links = columns(graph)
    ends = zip(
        map(graph.vertex_name, graph.tails), map(graph.vertex_name, graph.heads), strict=True
    )
    found = dict(zip(ends, zip(links["free_times"], links["capacities"], strict=True), strict=True))
    assert found == {(1, 2): (3, 900), (2, 1): (4, 600), (3, 2): (5, 700)}
    assert (set(links["b"]), set(links["powers"]), model.in_minutes) == ({0.5}, {2}, False)


def test_a_map_has_capacities_by_class_and_lanes(file):
    nodes = "".join(f'<node id="{at}" lon="0" lat="{at / 100}"/>' for at in (1, 2, 3))
    tags = [{"highway": "primary", "lanes": "3", "lanes:forward": "2", "maxspeed": "60"}]
    tags.append({"highway": "motorway"})
    ways = "".join(
        f'<way id="{at}"><nd ref="{at}"/><nd ref="{at + 1}"/>'
        + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in own.items())
        + "</way>"
        for at, own in enumerate(tags, 1)
    )
    graph = read_graph(file("map.osm", f'<osm version="0.6">{nodes}{ways}</osm>'))
    _, links = columns(graph, distance_factor=2)
    edges = [graph.edge(ends) for ends in ((1, 2), (2, 1), (2, 3))]
    assert links["capacities"][edges].tolist() == [3000, 1500, 4000]
    assert links["free_times"][edges[0]] == pytest.approx(1.11, abs=0.01)
    assert links["charges"][edges[0]] == pytest.approx(2.22, abs=0.02)
    assert "capacities" not in columns(graph, None)[1]
    with pytest.raises(InvalidInputError, match="`toll_factor` needs tolls"):
        link_model(graph, 1.0, toll_factor=1)


def test_a_bad_capacity_troubles_only_the_questions_that_need_it(file):
    graph = read_graph(file("e.csv", "from,to,weight,capacity\na,b,1,10\nb,c,2,-5\n"))
    assert not graph.labels.warnings and columns(graph, None)[1]["free_times"].tolist() == [1, 2]
    with pytest.raises(FormatError, match="line 3: 'capacity' is '-5'"):
        link_model(graph, 1.0)


def test_a_chosen_weight_is_the_time_and_no_capacity_is_said(file):
    graph = read_graph(file("e.csv", "from,to,time,peak\na,b,1,7\n"), weight="peak")
    model, links = columns(graph)
    assert list(links) == ["free_times"] and links["free_times"].tolist() == [7]
    assert "congestion is left out" in model.warnings[0]
