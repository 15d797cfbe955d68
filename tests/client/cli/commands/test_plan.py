import csv
import json
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import pytest
import shapely

from oddpath_client.remote import RemoteGraph
from tests.support.commands import RIVERTON, TOLL, TRIP

CROSSINGS = ["Dock Bridge", "Iron Bridge", "Mill Bridge", "Old Ford"]


def table(*rows):
    """Write town.csv, from rows "ID FROM TO" that end in ">" if they are one-way."""
    cells = ([*row.split()[:3], "yes" if ">" in row else "no", "10"] for row in rows)
    Path("town.csv").write_text("\n".join(["id,from,to,oneway,length", *map(",".join, cells)]))
    return "town.csv --from s --to t"


def features(file):
    by_role = {}
    for feature in json.loads(Path(file).read_text("utf-8"))["features"]:
        by_role.setdefault(feature["properties"]["role"], []).append(feature)
    return by_role


def test_the_demo_reads_well(oddpath):
    out = oddpath(f"plan {TOLL}").out
    assert out.startswith("Put up 4 barriers: proven optimal.\n")
    assert all(street in out for street in CROSSINGS)
    assert "Toll Bridge between South Quay and North Quay" in out
    assert "The way back:" in out and "No junction is cut off." in out


def test_every_form_has_the_same_barriers_on_their_streets(oddpath):
    found = oddpath(f"plan {TOLL} --json -o a.csv -o a.geojson -o a.svg").json
    assert (found["status"], found["cost"], found["lower_bound"]) == ("OPTIMAL", 4, 4)
    assert sorted(each["name"] for each in found["edge_details"]) == CROSSINGS
    with open("a.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    drawn = features("a.geojson")
    lines = {each["properties"]["edge"]: each["geometry"] for each in drawn["network"]}
    for key, row, point in zip(found["edges"], rows, drawn["barrier"], strict=True):
        position = float(row["longitude"]), float(row["latitude"])
        assert key == row["edge"] == point["properties"]["edge"]
        assert point["geometry"]["coordinates"] == pytest.approx(position, abs=1e-6)
        assert shapely.geometry.shape(lines[key]).distance(shapely.Point(position)) < 1e-6
    mill = next(row for row in rows if row["street"] == "Mill Bridge")
    assert {mill["cross_street_1"], mill["cross_street_2"]} == {"South Quay", "North Quay"}
    assert {"checkpoint", "route", "route_back", "source", "target"} <= set(drawn)
    texts = {each.text for each in ElementTree.parse("a.svg").iterfind(".//{*}text")}
    assert {"Barrier", "Checkpoint", "One-way", "Station", "Toll Bridge"} <= texts


def test_the_impact_agrees_with_path(oddpath):
    impact = oddpath(f"plan {TOLL} --json -o a.csv").json["impact"]
    back = f"{RIVERTON} --from Hospital --to Station"
    for way, trip in (("there", TRIP), ("back", back)):
        for when, options in (("before", ""), ("after", "--close a.csv")):
            route = oddpath(f"path {trip} --snap-to street --json {options}").json
            assert impact[f"{way}_{when}"]["cost"] == pytest.approx(route["cost"])
        assert "Toll Bridge" in impact[f"{way}_after"]["streets"]
    assert 0 <= impact["detours"]["typical"] <= impact["detours"]["worst"]


def test_edges_are_the_rows_of_a_table_whichever_way_they_run(oddpath):
    trip = table("1 s a", "2 a t", "3 b s", "4 t b", "5 t c", "6 c s", "7 s z >")
    found = oddpath(f"plan {trip} --via t a --protect-edge 3 --protect c s --json").json
    assert (sorted(found["edges"]), found["checkpoints"]) == ([4, 5], [2])
    assert [(each["from"], each["to"]) for each in found["edge_details"]] == [
        ("t", "b"),
        ("t", "c"),
    ]


def test_no_way_back_is_explained(oddpath):
    trip = table("1 s t >", "2 s t >", "3 s t")
    out = oddpath(f"plan {trip} --via-edge 1 --via-edge 2", 1).out
    assert out.startswith("No plan exists.") and "no way back" in out and "the other way" in out
    found = oddpath(f"plan {trip} --via-edge 1 --json", 1).json
    assert (found["status"], found["cost"], found["edges"]) == ("INFEASIBLE", None, [])
    assert [each["rule"] for each in found["violations"]] == ["WAY_BACK"]


def test_stranding_is_offered_and_then_reported(oddpath):
    line = f"plan {table('1 s t', '2 s x >', '3 x t >')} --via-edge 1"
    offer = "1 barrier would do, but cut off 1 junction: see --allow-stranding."
    assert offer in oddpath(line, 1).out
    assert oddpath(f"{line} --json", 1).json["with_stranding"]["stranded"] == ["x"]
    assert "1 junction is cut off:\n  x\n" in oddpath(f"{line} --allow-stranding").out
    assert oddpath(f"{line} --allow-stranding --json -o a.geojson").json["stranded"] == ["x"]
    assert [
        each["properties"]["vertex"] for each in features("a.geojson")["stranded_junction"]
    ] == ["x"]


def test_barriers_are_priced_by_a_column(oddpath):
    Path("town.csv").write_text("id,from,to,price\n1,s,t,1\n2,s,a,7\n3,a,t,2.5\n")
    line = "plan town.csv --from s --to t --via-edge 1 --cost price"
    assert oddpath(line).out.startswith("Put up 1 barrier at a cost of 2.5: proven optimal.")
    assert [each["cost"] for each in oddpath(f"{line} --json").json["edge_details"]] == [2.5]


def test_a_cordon_parts_an_area_from_all_outside(oddpath):
    ends = "--from Market --from-radius 120 --to-outside 400"
    line = f"plan {RIVERTON} {ends} --via 'Bridge Street' --json -o a.geojson -o a.png"
    found, drawn = oddpath(line).json, features("a.geojson")
    (inner,), (outer,) = (
        [shapely.geometry.shape(each["geometry"]) for each in drawn[role]]
        for role in ("source_area", "target_area")
    )
    shut, town, points = found["edges"] + found["checkpoints"], nx.Graph(), {}
    for feature in drawn["network"] + drawn["route"] + drawn["route_back"]:
        edge, line = feature["properties"], feature["geometry"]["coordinates"]
        points |= {edge["from"]: shapely.Point(line[0]), edge["to"]: shapely.Point(line[-1])}
        if edge["edge"].replace(":back", "") not in shut:
            town.add_edge(edge["from"], edge["to"])
    inside = [vertex for vertex in town if inner.contains(points[vertex])]
    reached = set().union(*(nx.node_connected_component(town, vertex) for vertex in inside))
    assert len(inside) > 1 and all(outer.contains(points[vertex]) for vertex in reached)


def test_without_a_checkpoint_the_sites_are_ranked(oddpath):
    found = oddpath(f"plan {TRIP} --top 3 --time-limit 20 --json -o sites.csv -o a.png").json
    sites = found["sites"]
    assert [site["rank"] for site in sites] == [1, 2, 3] and found["edges"] == sites[0]["edges"]
    assert [site["cost"] for site in sites] == sorted(site["cost"] for site in sites)
    out = oddpath(f"plan {TRIP} --top 3 --time-limit 20").out
    options = out.rpartition("add: ")[2]
    assert oddpath(f"plan {TRIP} --json {options}").json["cost"] == found["cost"]
    assert "ranks sites" in oddpath(f"check {TOLL} --close sites.csv", 2).err


def test_ctrl_c_gives_the_best_plan_so_far(oddpath, monkeypatch):
    plan = RemoteGraph.plan

    def interrupted(remote, *arguments, on_improvement, **options):
        on_improvement(plan(remote, *arguments, **options, impact=False))
        raise KeyboardInterrupt

    monkeypatch.setattr(RemoteGraph, "plan", interrupted)
    assert "Mill Bridge" in oddpath(f"plan {TOLL} -o a.csv", 130).out
    assert len(Path("a.csv").read_text().splitlines()) == 5


def test_a_real_map_goes_from_names_to_a_work_order_that_holds(oddpath, data):
    ends = f"{data / 'osm/andorra.osm.pbf'} --from 'santa coloma' --to Encamp"
    question = f"{ends} --via 'Avinguda de Tarragona' --json"
    found = oddpath(f"plan {question} -o a.csv -o a.png").json
    assert found["edges"] and not found["stranded"]
    assert oddpath(f"check {question} --close a.csv").json["impact"] == found["impact"]
    route = oddpath(f"path {ends} --snap-to street --close a.csv --json").json
    assert route["cost"] == pytest.approx(found["impact"]["there_after"]["cost"])
    assert route["cost"] > found["impact"]["there_before"]["cost"]
