"""The main flow, the undo keys and a saved page, in Firefox."""

import pytest

from tests.support.firefox import CONTROL, ENTER, FIREFOX, SHIFT, firefox
from tests.support.pages import ask, fetch

pytestmark = pytest.mark.skipif(FIREFOX is None, reason="there is no firefox-esr on the PATH")

PLACES = ["Station", "Hospital", "Toll Bridge"]


def test_a_plan_is_made_undone_edited_and_saved(address, tmp_path):
    (profile := tmp_path / "profile").mkdir()
    with firefox(profile) as window:
        window.open(address)
        for name, typed in {
            "Origin": "Stat",
            "Destination": "hosp",
            "Checkpoint": "toll b",
        }.items():
            window.click(f"input[aria-label={name}]")
            window.type(typed + ENTER)
            window.settled()
        assert window.texts("h2") == ["Put up 4 barriers: proven optimal."]

        for left in (2, 1, 0):
            window.hold(CONTROL, "z")
            window.settled()
            assert window.texts("#places input") == PLACES[:left] + [""] * (3 - left)
        for _ in PLACES:
            window.hold(CONTROL, SHIFT, "z")
        window.settled()
        assert window.texts("#places input") == [*PLACES, ""]

        window.click("#tools [aria-label=Close]")
        window.click(".marker-barrier .symbol")
        window.settled()
        assert window.texts("h2") == ["The plan does not hold: 3 barriers."]
        assert len(window.texts(".line-leak")) == 1

        number = ask(address, source="Station", target="Hospital", via=PLACES[2:])["answer"][
            "number"
        ]
        (saved := tmp_path / "plan.html").write_bytes(fetch(address, f"answers/{number}/a.html")[1])
        window.open(saved.as_uri())
        assert window.texts(".marker-barrier") == ["1", "2", "3", "4"]
        assert "OpenStreetMap" in window.texts(".leaflet-control-attribution")[0]
