import csv
import io
from pathlib import Path

import networkx as nx
import pytest

from tests.support.commands import TOWN

PLACES = f"matrix {TOWN} --places examples/places.txt"


def table(text):
    return list(csv.reader(io.StringIO(text)))


def test_the_matrix_agrees_with_networkx(oddpath):
    with open(TOWN, newline="") as file:
        town = nx.Graph((r["from"], r["to"], {"w": int(r["length"])}) for r in csv.DictReader(file))
    out = oddpath(PLACES).out
    (corner, *names), *rows = table(out)
    assert (corner, names) == ("from", Path("examples/places.txt").read_text().split())
    assert rows == [
        [start, *(str(nx.dijkstra_path_length(town, start, end, "w")) for end in names)]
        for start in names
    ]
    assert oddpath(f"{PLACES} -o one.csv -o two.csv --method hierarchy").out == ""
    assert Path("one.csv").read_text() == Path("two.csv").read_text() == out


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("Station\nMarket\n", ["Station", "Market"]),
        ("\ufeff# stops\r\n\r\nStation\r\nMarket\r\n", ["Station", "Market"]),
        ("place\nStation\nMarket\n", ["Station", "Market"]),
        ("name;node\nHome;Station\nWork;Market\n", ["Home", "Work"]),
        ("Name,Lat,Lon\nHome,52.307,-3.4164\nWork,52.3134,-3.4102\n", ["Home", "Work"]),
        ("-3.4164,52.307\n-3.4102,52.3134\n", ["-3.4164,52.307", "-3.4102,52.3134"]),
    ],
)
def test_each_way_to_list_places(oddpath, text, labels):
    Path("stops.csv").write_bytes(text.encode())
    found = oddpath(f"matrix {TOWN} --places stops.csv --json").json
    assert (found["sources"], found["source_labels"]) == (["Station", "Market"], labels)
    assert found["distances"] == [[0, 1034], [1034, 0]]


@pytest.mark.parametrize("header", ["", "from,to\n"])
def test_pairs(oddpath, header):
    Path("trips.csv").write_text(f"{header}Station,Market\nMarket,School\n")
    assert table(oddpath(f"matrix {TOWN} --pairs trips.csv").out) == [
        ["from", "to", "distance"],
        ["Station", "Market", "1034"],
        ["Market", "School", "613"],
    ]


def test_unreachable_is_inf_in_csv_and_null_in_json(oddpath):
    Path("net.csv").write_text("from,to,weight\na,b,0.5\nc,d,1\n")
    Path("a.txt").write_text("a\n")
    Path("ends.txt").write_text("b\nd\n")
    assert (
        oddpath("matrix net.csv --places a.txt --to-all").out == "from,a,b,c,d\na,0,0.5,inf,inf\n"
    )
    found = oddpath("matrix net.csv --places a.txt --targets ends.txt --json").json
    assert found["distances"] == [[0.5, None]]


def test_an_unknown_place_is_named_with_its_line(oddpath):
    Path("stops.txt").write_text("Station\n\nMarkt\n")
    ran = oddpath(f"matrix {TOWN} --places stops.txt", 2)
    assert "stops.txt, line 3" in ran.err and "did you mean Market" in ran.err
    assert ran.out == ""


def test_prepare_takes_the_callers_order(oddpath):
    Path("line.csv").write_text("from,to\na,b\nb,c\n")
    for order, has_shortcuts in (("bac", True), ("acb", False)):
        Path("order.txt").write_text("\n".join(order))
        built = oddpath("prepare line.csv --order order.txt --json").json
        assert bool(built["num_shortcuts"]) == has_shortcuts
    Path("order.txt").write_text("a\nb\n")
    assert "has c 0 times" in oddpath("prepare line.csv --order order.txt", 2).err
