"""The panel says what an answer lacks, and why there is none. In a real browser."""

import socket

from oddpath_client import Client
from oddpath_client.web import streaming, uploads
from tests.support.commands import EXAMPLES
from tests.support.pages import DEMO, served


def test_a_graph_without_coordinates_has_a_heat_map_with_its_prices(tab, embedded, tmp_path):
    rows = "".join(f"{a},{b},7\n" for a, b in zip("abcdef", "bcdefa", strict=True))
    (file := tmp_path / "ring.csv").write_text("from,to,price\n" + rows)
    with served(file, embedded, {"cost": "price"}) as address:
        tab.open(address + "#from=a&to=d")
        assert (
            tab.count(".line-candidate") and not tab.page.get_by_role("tab", name="Cordon").count()
        )
        assert tab.row("1 barrier at a cost of 7").text("h2") == (
            "Put up 1 barrier at a cost of 7: proven optimal."
        )


def test_a_route_against_the_signs_and_a_ranking_cut_short_say_so(tab, address):
    tab.open(address + "#question=through&from=Station&to=Hospital&via=Iron+Bridge")
    assert "from Station to Hospital via Iron Bridge" in tab.text("h2")
    assert "wrong way up Iron Bridge" in tab.page.inner_text("#answer")
    tab.page.evaluate("location.hash = 'from=Station&to=Hospital&time-limit=0&max-barriers=1'")
    tab.page.wait_for_selector("#answer :text('“Most barriers” is for a plan')")
    assert "a longer “Seconds to search”" in tab.settled().page.inner_text("#answer")


def test_a_server_that_falls_silent_ends_the_question(tab, monkeypatch):
    monkeypatch.setattr(streaming, "_WATCH_INTERVAL", 0.05)
    monkeypatch.setattr(uploads, "_PATIENCE", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        with Client(f"127.0.0.1:{silent.getsockname()[1]}") as client:
            with served(EXAMPLES / "riverton.osm", client) as address:
                assert "has not answered for 0.2 seconds" in tab.open(address + DEMO).text(".error")
