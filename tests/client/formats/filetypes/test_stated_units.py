"""What the files of transport models state, against what they hold."""

import pytest

from oddpath_client import read_graph
from tests.support.files import edges, warned

NODES = "node_id,x_coord,y_coord\n1,500000,0\n2,500300,0\n3,500300,400\n4,500000,400\n"
METRES = (300, 400, 300)
SIZES = {"m": 1, "km": 1000, "mile": 1609.344, "foot": 0.3048}


def gmns(files, declared, cells, crs=32631, **options):
    rows = "".join(f"{at},{at},{at + 1},36,{cell}\n" for at, cell in enumerate(cells, 1))
    files.write(f"link_id,from_node_id,to_node_id,free_speed,length\n{rows}", "link.csv")
    files.write(NODES, "node.csv")
    files.write(f"long_length,speed,crs\n{declared},km/h,{crs}\n", "config.csv")
    return read_graph(files.folder, **options)


@pytest.mark.parametrize("held", SIZES)
@pytest.mark.parametrize("declared", SIZES)
def test_the_map_shows_the_unit_that_lengths_are_really_in(files, declared, held):
    cells = [each / SIZES[held] for each in METRES]
    graph = gmns(files, declared, [*cells[:2], ""], weight="time")
    if (declared, held) == ("mile", "km"):
        # Winding roads between straight links would look the same.
        assert warned(graph, "1.61 times what the map measures")
        return
    assert graph.weights.tolist() == pytest.approx([30, 40, 30])
    assert warned(graph, "but the map shows that it holds") == (declared != held)
    assert gmns(files, declared, [*cells[:2], ""]).weights.tolist() == pytest.approx(cells)


def test_lengths_that_fit_no_unit_are_reported_and_not_mixed_with_measured_ones(files):
    graph = gmns(files, "m", [30_000, 40_000, ""])
    assert graph.weights[2] == pytest.approx(30_000) and warned(graph, "100 times what the map")
    assert warned(gmns(files, "mile", METRES, crs=""), "in the same unit as the positions")


def test_lengths_far_from_their_unit_are_read_in_the_nearest(files):
    graph = gmns(files, "mile", [1.35 * each for each in METRES], weight="time")
    assert graph.weights.tolist() == pytest.approx([40.5, 54, 40.5])
    assert warned(graph, "read as metres, which is 1.35 times")


def test_a_unit_in_a_heading_is_checked_too(files):
    files.write(NODES, "nodes.csv")
    text = "from,to,length_km,speed_kph\n1,2,300,36\n2,3,400,36\n"
    options = {"nodes": files.folder / "nodes.csv", "crs": "EPSG:32631"}
    assert files.read(text, weight="time", **options).weights.tolist() == pytest.approx([30, 40])
    assert warned(files.read(text, **options), "it holds metres")
    line = 'WKT,length_km\n"LINESTRING (0 0, 100 0, 300 0)",{}\n"LINESTRING (100 0, 100 50)",{}\n'
    for cells, is_wrong in (((0.3, 0.05), False), ((300, 50), True)):
        graph = files.read(line.format(*cells), weight="length_km", crs="EPSG:32631")
        assert warned(graph, "it holds metres") == is_wrong


MATSIM = """<network>
<attributes><attribute name="coordinateReferenceSystem">{}</attribute></attributes>
<nodes><node id="a" x="2683000" y="1248000"/><node id="b" x="2683100" y="1248000"/></nodes>
<links><link id="1" from="a" to="b" length="100" modes=""/>
<link id="2" from="a" to="b" length="110"/></links></network>"""


@pytest.mark.parametrize(
    ("name", "code"),
    [("CH1903_LV03_Plus", 2056), ("CH1903_LV03_GT", 21781), ("WGS84_UTM35S", 32735)],
)
def test_matsim_has_its_own_names_for_systems_and_empty_modes_are_none(files, name, code):
    graph = files.read(MATSIM.format(name), "network.xml", profile="drive")
    assert graph.labels.crs == f"EPSG:{code}" and edges(graph) == [("a", "b", 110)]


TNTP = """<NUMBER OF NODES> 3
<NUMBER OF LINKS> 2
~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\t;
\t1\t2\t{}\t5\t{}\t0.15\t4\t;
\t2\t3\t\t900\t7\t2\t0.15\t4\t;
"""


def test_tntp_may_leave_a_cell_empty(files):
    assert edges(files.read(TNTP.format("", 3), "a_net.tntp")) == [(1, 2, 3), (2, 3, 2)]
    graph = files.read(TNTP.format(900, ""), "a_net.tntp")
    assert graph.weights.tolist() == [5, 7] and warned(graph, "line 4: 'free_flow_time' is empty")
    refusal = files.refusal(TNTP.format(900, ""), "a_net.tntp", weight="free_flow_time")
    assert "line 4: 'free_flow_time' is missing" in refusal


def test_munich_is_read(data):
    assert read_graph(data / "tntp" / "munich_net.tntp").num_edges == 1872
