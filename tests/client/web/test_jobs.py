"""Each job from its first click to its next step, in a real browser."""

import json
import shutil

from oddpath_client.errors import InvalidInputError
from oddpath_client.web.session import MapSession
from tests.support.commands import EXAMPLES
from tests.support.pages import DEMO, PATIENCE, on, served

MARKET = [(-3.2125, 52.4535), (-3.2075, 52.4535), (-3.2075, 52.4518), (-3.2125, 52.4518)]


def test_a_cordon_leads_through_its_steps_to_chosen_gates(tab, address):
    tab.open(address + "#to=Hospital").job("Cordon")
    assert "corners of the area" in tab.text(".steps") and not tab.box("Destination").count()
    for corner in [*MARKET, MARKET[0]]:
        tab.click(corner)
    assert tab.count(".marker-corner") == 4 and "--to-outside 250" in tab.text("#command")
    assert "gate" in tab.text("#hint") and tab.count(".marker-site")
    assert tab.set("Checkpoints in all", 2).text("h2").startswith("Put up")
    chosen, barriers = tab.count(".marker-checkpoint"), tab.rows
    assert chosen >= 2 and "--checkpoints 2" in tab.text("#command")
    assert tab.choose("check").text("h2").startswith("The plan holds")
    assert tab.rows == barriers and len(tab.asked["via-edge"]) == chosen
    assert tab.job("Checkpoint").box("Destination").input_value() == "Hospital"


def test_works_a_budget_and_the_nearest_question_with_a_plan(tab, address):
    tab.open(address + DEMO).press("Works").click(on("Dock Bridge"))
    assert tab.rows == ["Iron Bridge", "Mill Bridge", "Old Ford"]
    assert tab.count(".marker-existing") == 1 and "--close" in tab.text("#command")
    tab.page.get_by_role("button", name="Mill Bridge").click()
    assert "NO THROUGH ROAD" in tab.page.inner_text(".facts:visible")
    tab.page.get_by_text("Options").click()
    assert tab.set("Most barriers", 2).text("h2") == "No plan exists within the budget."
    assert tab.row("Raise the budget").asked["max-barriers"] == ["3"]
    assert tab.text("h2") == "Put up 3 barriers: proven optimal."

    assert tab.type("Checkpoint", "Larch Close").text("h2").startswith("No plan exists")
    assert tab.row("Drop the checkpoint on Larch Close").text("h2").startswith("Put up")
    assert "via" not in tab.asked and "works" in tab.asked


def test_bus_lines_are_named_kept_open_or_let_through(tab, embedded, tmp_path):
    x, y = on("Mill Bridge")
    line = {"type": "LineString", "coordinates": [[x, y - 0.0005], [x, y + 0.0005]]}
    bus = {"type": "Feature", "properties": {"ref": "7"}, "geometry": line}
    lines = tmp_path / "lines.geojson"
    lines.write_text(json.dumps({"type": "FeatureCollection", "features": [bus]}))
    with served(EXAMPLES / "riverton.osm", embedded, bus_routes=lines) as address:
        assert "bus 7, at barrier" in tab.open(address + DEMO).text("#answer")
        assert tab.count(".line-bus_line") == 1
        tab.page.get_by_text("Options").click()
        tab.page.get_by_label("Keep bus routes open").check()
        assert "Mill Bridge" not in tab.settled().rows
        tab.page.get_by_label("Let buses through gates").check()
        assert "bus gate" in tab.settled().text(".rows") and "keep-bus-routes" not in tab.asked


def test_roadworks_show_the_traffic_and_then_the_signs(tab, address):
    tab.open(address).job("Roadworks").click(on("Toll Bridge"))
    assert tab.text("h2").startswith("With Toll Bridge closed") and tab.count(".line-flow") > 2
    tab.press("Sign a diversion")
    assert tab.text("h2").startswith("Sign 2 detours round Toll Bridge")
    assert tab.count(".line-detour") == 2 and tab.count(".marker-sign") == len(tab.rows) > 4
    tab.page.get_by_text("Options").click()
    tab.page.get_by_label("Closed direction").select_option("north")
    assert tab.settled().count(".line-detour") == 1
    assert not tab.click(on("Toll Bridge")).count(".marker") and tab.count(".steps")
    assert "round Mill Bridge" in tab.type("Street to close", "mill br").text("h2")
    assert tab.box("Street to close").input_value() == ""


def test_a_block_is_filtered_and_its_filters_are_moved_by_hand(tab, address):
    tab.open(address).job("Quiet streets")
    assert tab.point(on("Toll Road")).endswith("This is a main road")
    tab.click(on("Albert Street"))
    placed = tab.rows
    assert tab.text("h2").startswith("Put up") and tab.count(".marker-filter") == len(placed) > 1
    assert tab.count(".line-cell") and not tab.count(".line-rat_run")
    assert tab.point(on("Albert Street")).endswith("Leave this block out")

    tab.press("Filter").page.locator(".marker-filter .symbol").first.click()
    assert tab.settled().text("h2").startswith("The scheme does not hold")
    assert tab.count(".line-rat_run") and len(tab.rows) == len(placed) - 1
    tab.press("Undo").drag(".marker-filter", on("Toll Road"))
    assert "main road, so the marker went back" in tab.text("#notice") and tab.rows == placed
    tab.drag(".marker-filter", on("Cross Street"))
    assert tab.asked["question"] == ["cells"] and len(tab.asked["close"]) == 1
    assert len(tab.rows) == len(placed) and tab.count(".line-rat_run")
    assert "get longer" in tab.press("See where the traffic goes").text("h2")


def forgotten(session, number):
    raise InvalidInputError("that answer is forgotten")


def test_two_schemes_are_set_side_by_side(tab, address, tmp_path, monkeypatch):
    shutil.copy(tab.open(address + DEMO).download("Save", tmp_path), toll := tmp_path / "toll.toml")
    tab.type("Checkpoint", "Mill Bridge").press("Compare")
    tab.page.set_input_files("#scheme-file", toll)
    tab.page.wait_for_selector("input[title='Toll Bridge']")
    tab.settled().press("Compare").page.wait_for_selector("#compared h2", timeout=PATIENCE)
    assert "toll does the least harm" in tab.text("#compared h2")
    assert tab.text("#compared tr") == "Do nothingScheme 1toll"
    for side in tab.page.locator("#comparison figure").all():
        assert side.locator(".marker-barrier").count() == 4 and side.locator(".line-flow").count()
    assert tab.download("PDF", tmp_path).read_bytes().startswith(b"%PDF")
    monkeypatch.setattr(MapSession, "kept", forgotten)
    assert "forgotten" in tab.press("PDF").text("#compared .error") and tab.count("#compared h2")
    assert "400" in tab.problems.pop()
    tab.page.get_by_role("button", name="Go on with this").first.click()
    assert tab.settled().box("Checkpoint").input_value() == "Mill Bridge"
