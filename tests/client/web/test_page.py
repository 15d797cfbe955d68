"""The page as a planner uses it, in a real browser."""

import csv
import json

import pytest

from oddpath_client import Graph, generate, read_graph, write_graph
from oddpath_client.cli.app import run
from oddpath_client.drawing.page import network
from tests.support.calls import hard_diversion
from tests.support.commands import EXAMPLES
from tests.support.pages import PATIENCE, served

RIVERTON = read_graph(EXAMPLES / "riverton.osm")
DEMO = "#from=Station&to=Hospital&via=Toll+Bridge"
HOSTILE = "</script><img src=x onerror=alert(1)>{{title}}"


def on(street):
    return RIVERTON.nearest_point(street).point


def barriers(tab):
    return tab.page.locator("#answer .rows button > span:last-child").evaluate_all(
        "(rows) => rows.map((row) => row.firstChild.textContent).sort()"
    )


def downloaded(tab, button, folder):
    with tab.page.expect_download() as download:
        tab.press(button)
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def test_from_three_clicks_to_a_plan_and_its_work_order(tab, address, tmp_path):
    tab.open(address).page.mouse.move(*tab.pixel(*on("Iron Bridge")))
    assert tab.text(".street-name") == "Iron Bridge · one-way"
    tab.click(on("Station")).click(on("Hospital"))
    assert tab.count(".line-candidate") > 1 and tab.count(".marker-site") == 5
    tab.click(on("Toll Bridge"))
    assert tab.text("h2") == "Put up 4 barriers: proven optimal."
    planned = ["Dock Bridge", "Iron Bridge", "Mill Bridge", "Old Ford"]
    assert barriers(tab) == planned and tab.count(".marker-barrier") == 4
    assert tab.count(".line-route") == tab.count(".line-route_back") == 1
    assert "Cost 4 · lower bound 4" in tab.text(".bound")
    with downloaded(tab, "Work order", tmp_path).open(encoding="utf-8-sig") as file:
        assert sorted(row["street"] for row in csv.DictReader(file)) == planned
    features = json.loads(downloaded(tab, "GeoJSON", tmp_path).read_text())["features"]
    assert sum(each["properties"]["role"] == "barrier" for each in features) == 4
    assert downloaded(tab, "Picture", tmp_path).read_bytes().startswith(b"\x89PNG")

    tab.drag(".marker-checkpoint", on("Mill Bridge"))
    moved = barriers(tab)
    assert "Mill Bridge" not in moved and moved
    tab.page.reload()
    assert barriers(tab.settled()) == moved
    tab.press("Protect").click(on("Toll Bridge"))
    assert "Toll Bridge" not in barriers(tab) and "--protect" in tab.text("#command")
    assert barriers(tab.press("Undo")) == moved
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
        assert tab.page.get_by_role("button", name="Work order").is_disabled()
        assert tab.choose("path").count(".line-route") == 1 and not tab.count(".marker-barrier")


def test_barriers_are_edited_by_hand_and_a_leak_is_shown(tab, address):
    tab.open(address + DEMO).press("Close").click(on("Mill Bridge"))
    assert tab.text("h2") == "The plan does not hold: 3 barriers."
    assert tab.count(".line-leak") == 1 and "→ Mill Bridge →" in tab.text("#answer")
    assert tab.text("#command").startswith("oddpath check ")
    tab.click(on("Mill Bridge"))
    assert tab.text("h2") == "The plan holds: 4 barriers." and not tab.count(".line-leak")
    tab.click(on("Larch Close"))
    assert tab.count(".marker-stranded_junction") == 1 and "1 junction is cut" in tab.text(
        "#answer"
    )
    assert tab.choose("disjoint").count(".line-path") > 1


def test_search_an_error_an_area_and_the_base_map(tab, address):
    tab.open(address).type("Destination", "Hopsital")
    assert tab.text(".error").startswith("Error: --to: there is no vertex or place 'Hopsital'")
    tab.page.get_by_role("combobox", name="Destination").fill("hosp")
    tab.page.get_by_role("option", name="Hospital").click()
    tab.settled().type("Checkpoint", "toll bridge").press("Origin area")
    corners = [(-3.2195, 52.4485), (-3.2115, 52.4485), (-3.2115, 52.4455), (-3.2195, 52.4455)]
    for corner in [*corners, corners[0]]:
        tab.click(corner)
    assert tab.count(".marker-corner") == 4 and "--from-area 'POLYGON" in tab.text("#command")
    assert tab.text("h2") == "Put up 4 barriers: proven optimal." and not tab.count(".error")

    assert not tab.outside
    tab.page.get_by_label("Base map").check()
    tab.page.wait_for_selector(".leaflet-tile-loaded")
    assert "OpenStreetMap contributors" in tab.text(".leaflet-control-attribution")
    tab.page.get_by_label("Base map").uncheck()
    secret = address.split("/")[3]
    assert tab.outside and all(secret not in str(each.headers) for each in tab.outside)
    tab.page.unroute_all(behavior="ignoreErrors")
    tab.outside.clear()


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
        assert f"Mill Bridge {HOSTILE}" in barriers(tab)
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
    tab.page.mouse.move(*tab.pixel(x, y + 0.0004))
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
