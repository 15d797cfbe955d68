import csv
from pathlib import Path

import networkx as nx

from oddpath_client.calls.streams import Stream
from oddpath_client.reports.graphs import scan
from tests.support.commands import ACROSS


def test_json_has_a_line_for_every_edge(oddpath):
    lines = oddpath(f"scan {ACROSS} --json").json_lines
    assert sorted(line["via"] for line in lines) == list(range(94))
    for line in lines[::15]:
        code = int(line["cost"] is None)
        alone = oddpath(f"divert {ACROSS} --via-edge {line['via']} --json", code).json
        assert (line["status"], line["cost"]) == (alone["status"], alone["cost"])


def test_top_ranks_the_cheapest(oddpath, monkeypatch):
    monkeypatch.setattr(scan, "_SORTED_AT_ONCE", 2)
    every = oddpath(f"scan {ACROSS} --json").json_lines
    cheapest = sorted((line["cost"], line["via"]) for line in every if line["cost"] is not None)
    top = oddpath(f"scan {ACROSS} --json --top 7").json_lines
    assert [(line["cost"], line["via"]) for line in top] == cheapest[:7]
    assert [line["rank"] for line in top] == list(range(1, 8))


def test_the_table_shows_the_top_and_the_file_has_all(oddpath):
    out = oddpath(f"scan {ACROSS} --top 2 -o all.csv").out
    assert "Dock Bridge" in out and "Toll Bridge" in out and "Mill Bridge" not in out
    assert "94 edges scanned: 92 solved exactly, 2 with no diversion. Weight: length." in out
    with open("all.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["role"] == "candidate"]
    assert [row["rank"] for row in rows] == [str(rank) for rank in range(1, 93)]
    assert sorted(rows[1]["closures"].split("|")) == ["12", "14", "15"]


def test_only_the_named_edges_are_tried(oddpath):
    line = f"scan {ACROSS} --via 'High Street' --via-edge 13 --protect-edge 12 --json --routes"
    lines = oddpath(line).json_lines
    assert sorted(line["via"] for line in lines) == [13, 16, 17, 18, 19, 20]
    assert all(line["via"] in line["route"]["edges"] and 12 not in line["edges"] for line in lines)


def test_no_diversion_anywhere_is_exit_code_1(oddpath):
    Path("apart.csv").write_text("from,to\na,b\nc,d\n")
    assert "separate piece" in oddpath("scan apart.csv --from a --to d -o none.png", 1).out


def test_ctrl_c_ranks_what_is_done(oddpath, monkeypatch):
    read, seen = Stream.__next__, []

    def interrupted(stream):
        if len(seen) == 30:
            raise KeyboardInterrupt
        seen.append(read(stream))
        return seen[-1]

    monkeypatch.setattr(Stream, "__next__", interrupted)
    (best,) = oddpath(f"scan {ACROSS} --top 1 --json -o all.csv", 130).json_lines
    assert best["cost"] == min(each.cost for each in seen if each.cost is not None)
    seen.clear()
    assert "30 of 94 edges scanned" in oddpath(f"scan {ACROSS}", 130).out


def test_a_margin_leaves_out_the_edges_near_the_ends(oddpath):
    every = oddpath(f"scan {ACROSS} --json").json_lines
    town = nx.Graph((e["from"], e["to"], e) for e in (line["via_details"] for line in every))
    away = [nx.single_source_dijkstra_path_length(town, end) for end in ("Station", "Hospital")]
    expected = {
        edge["edge"]
        for u, v, edge in town.edges(data=True)
        if min(min(d[u], d[v]) for d in away) + edge["weight"] / 2 >= 0.3 * away[0]["Hospital"]
    }
    kept = {line["via"] for line in oddpath(f"scan {ACROSS} --json --margin 0.3").json_lines}
    assert kept == expected and 10 < len(kept) < 80
