"""No click or key does something unasked, or loses work. In a real browser."""

import threading

import pytest

from oddpath_client.web import session
from oddpath_client.web.session import MapSession
from tests.support.commands import EXAMPLES
from tests.support.pages import DEMO, on, served

BRIDGES = ["Dock Bridge", "Iron Bridge", "Mill Bridge", "Old Ford"]
FIELDS = (-3.2260, 52.4445)


def test_typing_and_the_undo_keys(tab, address):
    def boxes():
        return [tab.box(name).input_value() for name in ("Origin", "Destination", "Checkpoint")]

    example = tab.open(address).text("#answer .faint").split("“")[1].split("”")[0]
    assert tab.type("Origin", example).box("Origin").input_value() == example
    assert not tab.count(".error")
    tab.press("Clear").box("Origin").press_sequentially("Stat")
    tab.key("Enter").box("Destination").press_sequentially("hospital")
    tab.key("Tab").box("Checkpoint").press_sequentially("toll br")
    tab.page.get_by_role("option", name="Toll Bridge").first.click()
    places = ["Station", "Hospital", "Toll Bridge"]
    assert tab.settled().rows == BRIDGES and boxes() == places
    tab.box("Origin").press_sequentially("Mar")
    assert tab.key("Escape") and boxes() == places

    for left in (2, 1, 0):
        assert tab.key("Control+z") and boxes() == places[:left] + [""] * (3 - left)
    for _ in places:
        tab.key("Control+Shift+z")
    assert boxes() == places and tab.rows == BRIDGES
    tab.page.go_back()
    tab.page.wait_for_selector(".marker-site")
    assert boxes() == ["Station", "Hospital", ""]
    tab.page.go_forward()
    tab.page.wait_for_selector(".marker-barrier")
    assert "no vertex or place 'Xyzzy'" in tab.settled().type("Origin", "Xyzzy").text(".error")


def test_the_second_street_of_a_name_is_the_one_that_is_used(tab, embedded, tmp_path):
    town = (EXAMPLES / "riverton.osm").read_text()
    (file := tmp_path / "twins.osm").write_text(town.replace("Dock Bridge", "Mill Bridge"))
    with served(file, embedded) as address:
        tab.open(address + "#from=Station&to=Hospital")
        closed = []
        for which in (0, 1):
            tab.box("Checkpoint").fill("mill bridge")
            tab.page.get_by_role("option", name="1 stretch").nth(which).click()
            assert tab.settled().box("Checkpoint").input_value() == "Mill Bridge"
            box = tab.page.locator(".marker-checkpoint").bounding_box()
            closed.append(box["x"] < tab.pixel(*on("Toll Bridge"))[0])
            assert tab.text("h2").startswith("Put up")
        assert sorted(closed) == [False, True]


def test_a_click_does_what_the_pointer_showed(tab, address):
    before = tab.open(address + DEMO).asked
    assert tab.click(FIELDS).asked == before
    assert tab.point(on("Castle Street")) == "Castle StreetPut a checkpoint here"
    zoom = tab.page.evaluate("leafletMap.getZoom()")
    tab.page.mouse.dblclick(*tab.pixel(*on("Castle Street")))
    tab.page.wait_for_selector(f"#map[data-painted-zoom='{zoom + 1:g}']")
    assert tab.settled().asked == before and tab.page.locator("#redo").is_disabled()

    tab.zoom(-1).drag(".marker-checkpoint", FIELDS)
    assert tab.asked == before and tab.count(".marker-checkpoint") == 1
    assert "no street here" in tab.text("#notice")
    tab.press("Protect").click(on("Castle Street")).press("Close")
    before = tab.asked
    assert tab.point(on("Castle Street")).endswith("This street is protected")
    assert tab.click(on("Castle Street")).asked == before
    tab.click(on("Larch Close"))
    assert tab.point(on("Castle Street")).endswith("This street is protected")

    # From this far, the whole town lies under a few markers.
    tab.press("Undo").zoom(-3).press("Protect")
    tab.page.locator(".marker-barrier", has_text="1").locator(".symbol").click()
    x, y = map(float, tab.settled().asked["protect"][1].split(","))
    assert (x, y) == pytest.approx(on("Mill Bridge"), abs=1e-4)
    tab.press("Undo").press("Close")
    tab.page.locator(".marker-barrier", has_text="3").locator(".symbol").click()
    assert tab.settled().rows == ["Iron Bridge", "Mill Bridge", "Old Ford"]
    tab.zoom(3).drag(".marker-barrier:has-text('1')", on("Dock Bridge"))
    assert tab.rows == ["Dock Bridge", "Iron Bridge", "Old Ford"]
    tab.press("Clear").click(on("Station"))
    assert list(tab.asked) == ["from"]


def test_each_site_s_marker_gives_its_own_plan_however_far_off(tab, address):
    tab.open(address + "#from=Station&to=Hospital").zoom(-3)
    streets = tab.page.locator("#answer .rows button > span:last-child").all_inner_texts()
    for rank in (1, 3):
        tab.page.locator(".marker-site", has_text=str(rank)).locator(".symbol").click()
        assert streets[rank - 1].startswith(tab.settled().box("Checkpoint").input_value() + ",")
        tab.press("Undo")
    tab.zoom(3).press("Destination area")
    marker = tab.page.locator(".marker-site").first.bounding_box()
    tab.page.mouse.click(marker["x"] + 14, marker["y"] + 14)
    tab.click(on("Hospital")).click(on("Dock Bridge")).key("Enter")
    assert tab.count(".marker-corner") == 3


def test_barriers_placed_by_hand_outlast_other_questions_and_failures(tab, address, monkeypatch):
    tab.open(address + DEMO).choose("check").press("Close").click(on("Larch Close"))
    own = sorted([*BRIDGES, "Larch Close"])
    assert tab.choose("plan").rows == BRIDGES and tab.choose("check").rows == own
    assert tab.choose("path").count(".line-route") == 1 and not tab.count(".error")

    monkeypatch.setattr(session, "_ANSWERS_KEPT", 0)
    tab.choose("check").press("GeoJSON")
    assert "no longer kept" in tab.text("#notice span") and tab.rows == own
    assert "400" in tab.problems.pop()
    monkeypatch.undo()
    with tab.press("Ask again").page.expect_download():
        tab.press("GeoJSON")


@pytest.fixture
def gate(monkeypatch):
    """Questions wait while this is cleared."""
    gate, ask = threading.Event(), MapSession.ask
    monkeypatch.setattr(MapSession, "ask", lambda *given: gate.wait() and ask(*given))
    gate.set()
    yield gate
    gate.set()


def test_an_old_plan_is_not_edited_while_a_new_one_is_on_its_way(tab, address, gate):
    tab.open(address + DEMO).press("Close")
    gate.clear()
    tab.box("Checkpoint").fill("Mill Bridge")
    tab.page.keyboard.press("Enter")
    tab.page.wait_for_selector("[data-state=asking]")
    tab.page.mouse.click(*tab.pixel(*on("Castle Street")))
    assert "Wait" in tab.text(".street-name") and "question" not in tab.asked
    assert tab.press("Stop").text(".error") == "The question was stopped."
    gate.set()
    assert "Toll Bridge" in tab.press("Ask again").rows
