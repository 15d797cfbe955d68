"""The page as a planner uses it, in a real browser."""

import csv
import io
import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
import shapely
from PIL import Image

from oddpath_client import Graph, generate, write_graph
from oddpath_client.cli.app import run
from oddpath_client.drawing.page import network
from oddpath_client.web import guard
from tests.support.calls import hard_diversion
from tests.support.commands import EXAMPLES
from tests.support.pages import DEMO, PATIENCE, ask, on, served

HOSTILE = "</script><img src=x onerror=alert(1)>{{title}}"


def test_from_three_clicks_to_a_plan_and_its_work_order(tab, address, tmp_path):
    tab.open(address).page.mouse.move(*tab.pixel(*on("Iron Bridge")))
    assert tab.text(".street-name .what") == "Iron Bridge · one-way"
    tab.click(on("Station")).click(on("Hospital"))
    assert tab.count(".line-candidate") > 1 and tab.count(".marker-site") == 5
    tab.click(on("Toll Bridge"))
    assert tab.text("h2") == "Put up 4 barriers: proven optimal."
    planned = ["Dock Bridge", "Iron Bridge", "Mill Bridge", "Old Ford"]
    assert tab.rows == planned and tab.count(".marker-barrier") == 4
    assert tab.count(".line-route") == tab.count(".line-route_back") == 1
    assert "Cost 4 · lower bound 4" in tab.text(".bound")
    with tab.download("CSV", tmp_path).open(encoding="utf-8-sig") as file:
        assert sorted(row["street"] for row in csv.DictReader(file)) == planned
    features = json.loads(tab.download("GeoJSON", tmp_path).read_text())["features"]
    assert sum(each["properties"]["role"] == "barrier" for each in features) == 4
    assert tab.download("Order", tmp_path).read_bytes().startswith(b"%PDF")
    assert "© OpenStreetMap" in tab.text(".leaflet-control-attribution")
    assert tab.download("Picture", tmp_path).read_bytes().startswith(b"\x89PNG")

    tab.drag(".marker-checkpoint", on("Mill Bridge"))
    moved = tab.rows
    assert "Mill Bridge" not in moved and moved
    tab.page.reload()
    assert tab.settled().rows == moved
    tab.press("Protect").click(on("Toll Bridge"))
    assert "Toll Bridge" not in tab.rows and "--protect" in tab.text("#command")
    assert tab.press("Undo").rows == moved
    assert "--protect" in tab.press("Redo").text("#command")


def test_a_plan_is_shown_while_the_search_goes_on_and_a_new_question_replaces_it(
    tab, embedded, tmp_path
):
    # So many roads cross each other in this graph that no proof ends within the test.
    tangle, _ = hard_diversion(side := 40)
    points = [(vertex % side, vertex // side) for vertex in range(side * side)]
    graph = Graph(tangle.tails, tangle.heads, tangle.weights, coordinates=points)
    write_graph(graph, file := tmp_path / "tangle.edges.csv")
    with served(file, embedded) as address:
        tab.page.goto(f"{address}#from=8,8&to=32,8&via=20.3,32&time-limit=3600")
        tab.page.wait_for_selector("[data-state=improving] .marker-barrier", timeout=PATIENCE)
        assert "than the best possible" in tab.text("h2") and "lower bound" in tab.text(".bound")
        assert tab.page.get_by_role("button", name="Order").is_disabled()
        assert tab.choose("path").count(".line-route") == 1 and not tab.count(".marker-barrier")


def test_barriers_are_edited_by_hand_and_a_leak_is_shown(tab, address):
    tab.open(address + DEMO).press("Close").click(on("Mill Bridge"))
    assert tab.text("h2") == "The plan does not hold: 3 barriers."
    assert tab.count(".line-leak") == 1 and "Mill Bridge, " in tab.text("#answer .list")
    assert not tab.page.get_by_role("button", name="Order").count()
    assert tab.text("#command").startswith("oddpath check ")
    tab.click(on("Mill Bridge"))
    assert tab.text("h2") == "The plan holds: 4 barriers." and not tab.count(".line-leak")
    tab.click(on("Larch Close"))
    assert tab.count(".marker-stranded_junction") == 1 and "cut off" in tab.text("#answer")
    assert tab.choose("disjoint").count(".line-path") > 1


def test_the_base_map_comes_from_the_tile_server_once_it_is_switched_on(tab, embedded, monkeypatch):
    with tile_server() as (tiles, requests):
        monkeypatch.setattr(guard, "TILE_SERVER", tiles)
        with served(EXAMPLES / "riverton.osm", embedded) as address:
            tab.open(address + DEMO)
            assert not requests
            tab.page.get_by_label("Base map").check()
            tab.page.wait_for_selector(".leaflet-tile-loaded")
            assert tab.text(".leaflet-control-attribution a") == "OpenStreetMap"
            tab.page.wait_for_selector(".leaflet-tile:not(.leaflet-tile-loaded)", state="detached")
            tab.page.get_by_label("Base map").uncheck()
            assert not tab.count(".leaflet-tile")
    zoom = int(requests[0][0].split("/")[1])
    lon, lat = np.radians(on("Toll Bridge"))
    x, y = 2**zoom * (0.5 + np.array([lon, -np.arcsinh(np.tan(lat))]) / (2 * np.pi))
    assert f"/{zoom}/{int(x)}/{int(y)}.png" in dict(requests)
    assert all(address.split("/")[3] not in headers for _, headers in requests)


@contextmanager
def tile_server():
    """Its address, and the path and headers of each request."""
    requests, tile = [], io.BytesIO()
    Image.new("RGB", (256, 256), "green").save(tile, "png")

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append((self.path, str(self.headers)))
            self.send_response(200)
            self.end_headers()
            self.wfile.write(tile.getvalue())

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", requests
        finally:
            server.shutdown()


def test_a_scheme_is_saved_and_opened(tab, address, tmp_path):
    tab.open(address + DEMO).press("Close").click(on("Larch Close"))
    headline, rows, scheme = tab.text("h2"), tab.rows, tab.download("Save", tmp_path)
    assert len(rows) == 5 and "beside riverton.osm" in tab.text("#notice")
    tab.press("Clear").page.set_input_files("#scheme-file", scheme)
    tab.page.wait_for_selector("h2")
    assert (tab.settled().text("h2"), tab.rows, tab.text("#notice")) == (headline, rows, "")
    scheme.write_text(
        scheme.read_text().replace('ask = "check"', 'ask = "plan"\nvia = "Toll Bridge"')
    )
    tab.page.set_input_files("#scheme-file", scheme)
    assert "other measures" in tab.text("#notice span") and len(tab.settled().rows) == 4
    assert tab.press("Check the file's").rows == rows
    scheme.write_text(scheme.read_text().replace("ask =", "asks ="))
    tab.page.set_input_files("#scheme-file", scheme)
    assert "check.toml" in tab.text("#notice span") and tab.text("h2") == headline
    assert "400" in tab.problems.pop()


def test_downloads_show_what_the_page_shows(tab, address, tmp_path):
    tab.open(address + "#from=Station&to=Hospital")
    shades, heat = tab.count(".line-candidate"), tab.download("Page", tmp_path)
    picture = tab.page.request.get(f"{address}answers/{latest_answer(address)}/sites.svg").text()
    assert "Barriers needed" in picture and "Not among the best sites" in picture
    plan = tab.click(on("Toll Bridge")).download("Page", tmp_path)
    closures = tab.choose("divert").count(".marker-barrier")
    diversion = tab.download("Page", tmp_path)
    assert tab.open(heat.as_uri()).count(".line-candidate") == shades > 1
    assert "1.83 km" in tab.open(plan.as_uri()).text("#details")
    assert tab.open(diversion.as_uri()).count("#details .rows li") == closures > 1


def latest_answer(address):
    return ask(address, source="Station", target="Hospital")["answer"]["number"]


@pytest.mark.parametrize("size", [(1366, 650), (1280, 720), (390, 780)])
def test_nothing_covers_the_answer(tab, address, size):
    tab.page.set_viewport_size({"width": size[0], "height": size[1]})
    tab.open(address + DEMO + "&via=Mill+Bridge")

    def boxes(selector):
        found = tab.page.locator(selector).all()
        corners = [each.bounding_box().values() for each in found if each.is_visible()]
        return [shapely.box(x, y, x + width, y + height) for x, y, width, height in corners]

    assert len({each.bounds[1] for each in boxes("#tools button")}) == 1
    assert boxes("#tools button")[-1].bounds[2] <= size[0]
    drawn = shapely.union_all(boxes(".line-route, .marker"))
    assert boxes("#map")[0].contains(drawn)
    assert not drawn.intersects(shapely.union_all(boxes(".legend, .toolbar")))
    if size[0] > 760:
        assert boxes("footer")[0].bounds[1] - boxes("#answer")[0].bounds[1] > 280


def test_a_large_plane_is_fetched_by_view(tab, embedded, tmp_path, monkeypatch):
    monkeypatch.setattr(network, "MOST_LINES_WHOLE", 10)
    write_graph(generate.grid(9, 9, max_weight=1), file := tmp_path / "grid.edges.csv")
    with served(file, embedded) as address:
        tab.open(f"{address}#question=path")
        assert not tab.page.get_by_label("Base map").is_visible()
        tab.click((0, 0.5)).click((7, 7))
        assert "--from" in tab.text("#command") and tab.count(".line-route") == 1
        assert float(tab.text("h2").split("cost ")[1].split(")")[0]) == pytest.approx(
            13.5, abs=0.05
        )
        with tab.page.expect_response("**/streets?*"):
            tab.page.get_by_role("button", name="Zoom in").click()


def test_names_stay_text_on_the_page_and_in_a_saved_one(tab, embedded, tmp_path):
    file, saved = tmp_path / "town.osm", tmp_path / "plan.html"
    escaped = HOSTILE.replace("<", "&lt;")
    file.write_text((EXAMPLES / "riverton.osm").read_text().replace("Bridge", f"Bridge {escaped}"))
    via = "{},{}".format(*on("Toll Bridge"))
    with served(file, embedded) as address:
        tab.open(f"{address}#from=Station&to=Hospital&via={via}")
        assert f"Mill Bridge {HOSTILE}" in tab.rows
        tab.page.get_by_role("combobox", name="Origin").fill("mill bri")
        assert HOSTILE in tab.text("[role=option]")
        tab.page.keyboard.press("Escape")
        assert_tooltips_are_text(tab)
    ends = ["--from", "Station", "--to", "Hospital", "--via", via]
    assert run(["plan", str(file), *ends, "--output", str(saved)]) == 0
    requests = []
    tab.page.on("request", lambda request: requests.append(request.url))
    tab.open(saved.as_uri())
    assert (
        HOSTILE in tab.page.title() and HOSTILE in tab.text("h1") and HOSTILE in tab.text(".rows")
    )
    assert tab.count(".marker-barrier") == 4
    assert_tooltips_are_text(tab)
    zoom = tab.page.evaluate("leafletMap.getZoom()")
    tab.page.get_by_role("button", name="Zoom out").click()
    tab.page.wait_for_selector(f"#map[data-painted-zoom='{zoom - 1:g}']")
    assert [url for url in requests if not url.startswith("data:")] == [saved.as_uri()]


def assert_tooltips_are_text(tab):
    x, y = on("Mill Bridge")
    tab.page.mouse.move(*tab.pixel(x, y - 0.0002))
    assert HOSTILE in tab.text(".street-name")
    tab.page.locator(".marker-barrier").first.hover()
    assert HOSTILE in tab.text(".leaflet-tooltip:not(.street-name)")
    assert not tab.count("img")


@pytest.mark.parametrize("line", ["info", "embed", "scan --from Station --to Hospital"])
def test_other_commands_save_a_page(tab, tmp_path, line):
    name, *options = line.split()
    saved = tmp_path / "page.html"
    assert run([name, str(EXAMPLES / "town.edges.csv"), *options, "--output", str(saved)]) in (0, 1)
    assert tab.open(saved.as_uri()).text("h1")
    assert (tab.count(".leaflet-overlay-pane path") > 0) == (name != "info")
