"""The networks of transport models, GMNS and MATSim, and Parquet edge lists."""

import pyarrow as pa
import pyarrow.parquet
import pytest

from oddpath_client import FormatError, read_graph
from tests.support.files import edges, route_cost, warned

# A square block of 300 m by 400 m in UTM, with a stub from node 5 to its corner 1.
NODES = "node_id,x_coord,y_coord\n1,500000,0\n2,500300,0\n3,500300,400\n4,500000,400\n5,499900,0\n"
LINKS = [(10, 5, 1), (11, 1, 2), (12, 2, 3), (13, 3, 4), (14, 4, 1)]


@pytest.fixture
def gmns(files):
    def read(heading="lanes", cells="2,2,2,2,2", beside=None, **options):
        rows = zip(LINKS, cells.split(","), strict=True)
        text = "".join(f"{key},{u},{v},false,{cell}\n" for (key, u, v), cell in rows)
        files.write(f"link_id,from_node_id,to_node_id,directed,{heading}\n{text}", "link.csv")
        for name, content in {"node": NODES, **(beside or {})}.items():
            files.write(content, f"{name}.csv")
        return read_graph(files.folder, **options)

    return read


@pytest.mark.parametrize(("heading", "cells"), [("free_speed", "9,9,9,9,9"), ("length", ",,,,")])
def test_links_without_lengths_are_measured(gmns, heading, cells):
    assert gmns(heading, cells).weights.tolist() == [100, 300, 400, 300, 400]


def test_an_empty_length_is_measured_in_the_unit_of_the_others(gmns):
    graph = gmns("length", "0.1,0.3,,0.3,0.4")
    assert graph.weights[2] == pytest.approx(0.4) and warned(graph, "line 4: 'length' is empty")


def test_the_configuration_gives_the_crs_and_the_units(gmns):
    config = {"config": "dataset_name,long_length,speed,crs\nblock,mile,mph,32631\n"}
    graph = gmns("free_speed", "30,30,30,30,30", config, weight="time")
    assert graph.labels.crs == "EPSG:32631" and not graph.labels.warnings
    assert graph.weights[0] == pytest.approx(100 / 13.4112)
    assert gmns("length", "1,1,1,1,1", weight="time").weights[0] == pytest.approx(1609.344 * 0.12)
    assert gmns(crs="EPSG:32632").labels.crs == "EPSG:32632"
    assert warned(gmns(beside={"config": "crs\nlocal grid\n"}), "`crs` names the system")


def test_a_second_column_of_directions_is_named(gmns, files):
    assert warned(gmns("oneway", "yes,no,no,no,no"), '`direction="oneway"` keeps to it')
    graph = files.read("link_id,from_node_id,to_node_id,dir_flag\n1,1,2,0\n", "link.csv")
    assert graph.directed and warned(graph, '`direction="dir_flag"`')


def test_uses_and_their_groups(gmns):
    groups = {"use_group": 'use_group,uses\nmotor,"light,truck"\nlight,"sov,hov2"\n'}
    graph = gmns("allowed_uses", "motor,motor,motor,light,walk", groups, profile="drive")
    assert route_cost(graph, 5, 4) == 1100
    assert route_cost(gmns("allowed_uses", "all,all,all,all,walk", profile="walk"), 5, 4) == 500


def test_a_turn_that_is_not_listed_at_a_listed_node_is_banned(gmns):
    turns = "mvmt_id,node_id,ib_link_id,ob_link_id,type\n1,1,10,11,thru\n2,1,14,10,right\n"
    graph = gmns(beside={"movement": turns})
    assert (route_cost(graph, 5, 4), route_cost(graph, 4, 5)) == (1100, 500)
    assert graph.labels.counts == {"turn bans": 7} and len(graph.roads.turn_bans) == 7
    assert warned(gmns(directed=False), "turn bans")
    assert route_cost(gmns("allowed_uses", "all,all,all,all,all", profile="walk"), 5, 4) == 500
    faulty = gmns(beside={"movement": turns + "3,3,10,99,left\n"})
    assert warned(faulty, "movement.csv, line 4: names a link") and route_cost(faulty, 5, 4) == 1100


MATSIM = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE network SYSTEM "network_v2.dtd">
<network>
 <attributes><attribute name="coordinateReferenceSystem">EPSG:25832</attribute></attributes>
 <nodes><node id="a" x="0" y="0"/><node id="b" x="9" y="0"/><node id="c" x="9" y="9"/></nodes>
 <links>
  <link id="ab" from="a" to="b" length="100" freespeed="10" oneway="1" modes="car,bike">
   <attributes>
    <attribute name="osm:way:name">Mill Lane</attribute>
    <attribute name="disallowedNextLinks">{"car":[["bc"]]}</attribute>
   </attributes>
  </link>
  <link id="bc" from="b" to="c" length="200" freespeed="20" modes="car,bike"/>
  <link id="ac" from="a" to="c" length="900" freespeed="30"/>
  <link id="ca" from="c" to="a" length="50" freespeed="Infinity" modes="pt"/>
 </links>
</network>"""


def test_matsim(files):
    graph = files.read(MATSIM, "network.xml")
    assert edges(graph) == [("a", "b", 100), ("b", "c", 200), ("a", "c", 900), ("c", "a", 50)]
    assert (
        graph.directed and graph.labels.crs == "EPSG:25832" and warned(graph, '`profile="drive"`')
    )
    assert graph.labels.edge_names[0] == "Mill Lane" and route_cost(graph, "a", "c") == 900
    car = files.read(MATSIM, "network.xml", profile="drive", weight="time")
    assert car.weights.tolist() == [10, 10, 30] and car.labels.edge_keys == ["ab", "bc", "ac"]
    assert route_cost(files.read(MATSIM, "network.xml", profile="bike"), "a", "c") == 300
    assert "line 13: 'to' is 'z'" in files.refusal(MATSIM.replace('to="c"', 'to="z"'), "n.xml")
    assert "not JSON" in files.refusal(MATSIM.replace('{"car"', '["car"'), "n.xml")


def parquet(files, file="roads.parquet", **columns):
    pyarrow.parquet.write_table(pa.table(columns), files.folder / file, compression="zstd")
    return files.folder / file


@pytest.mark.parametrize("names", [["Ash", "Elm\nRow", "Oak"], [7, 8, 2**60], [7.0, 8.0, 1.2e11]])
def test_parquet(files, names):
    a, b, c = names
    parquet(files, "roads.nodes.parquet", id=names, lon=[1.5, 1.6, None], lat=[50.0, 50.1, None])
    lengths = pa.array([0.1, 2], pa.float32())
    path = parquet(
        files, u=[a, b], v=[b, c], length=lengths, oneway=[True, None], name=[None, "Quay"]
    )
    graph = read_graph(path)
    assert edges(graph) == [(a, b, 0.1), (b, c, 2), (c, b, 2)] and graph.labels.geographic
    assert graph.labels.edge_names == ["", "Quay", "Quay"]
    assert edges(read_graph(path, where="length>1")) == [(b, c, 2)]


def test_faults_in_parquet(files):
    with pytest.raises(FormatError, match="row 2: 'w' is missing"):
        read_graph(parquet(files, u=[1, 2], v=[2, 3], w=[1.0, None]))
    with pytest.raises(FormatError, match="row 1: 'v' is missing"):
        read_graph(parquet(files, u=[1, 2], v=[None, 3]))
    whole = parquet(files, u=[1], v=[2]).read_bytes()
    assert "damaged or cut short" in files.refusal(whole[:-20], "roads.parquet")
    for column in (
        pa.repeat(1, 5_000_000),
        pa.DictionaryArray.from_arrays([0] * 9000, ["x" * 9000]),
    ):
        with pytest.raises(FormatError, match="more than the limit of 200 times"):
            read_graph(parquet(files, u=column, v=column))
