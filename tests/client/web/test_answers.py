"""What the page is told about its answers."""

import json
import re
import shutil

import pytest

from oddpath_client.cli.app import run
from oddpath_client.web import session
from oddpath_client.web.kinds import HEAT_SITES, KINDS
from tests.support.commands import EXAMPLES
from tests.support.pages import ask, fetch, marks_for, on, served

TRIP = {"source": "Station", "target": "Hospital"}
DEMO = TRIP | {"via": ["Toll Bridge"]}


def position(street):
    return "{},{}".format(*on(street))


def answer_to(address, **question):
    events = ask(address, **question)
    assert "error" not in events
    return events["answer"]


@pytest.mark.parametrize(
    ("name", "source", "target"),
    [
        ("andorra.osm.pbf", "Andorra la Vella", "Encamp"),
        ("monaco.osm.gz", "Stade Louis II", "Casino de Monte Carlo"),
    ],
)
def test_every_site_on_a_real_map_gives_its_listed_cost(
    tab, data, embedded, name, source, target, monkeypatch
):
    monkeypatch.setitem(KINDS["sites"].fixed, "top", HEAT_SITES)
    answers, shown = [], session.shown
    monkeypatch.setattr(
        session, "shown", lambda *given: answers.append(shown(*given)) or answers[-1]
    )
    trip = {"source": source, "target": target, "time_limit": 60}
    with served(data / "osm" / name, embedded) as address:
        # Andorra's sites of two streets are in tunnels.
        tab.open(f"{address}#from={source}&to={target}&time-limit=60&allow-unsafe-sites=true")
        sites = answers[-1]["sites"]
        for site in sites:
            plan = answer_to(address, **trip | site["changes"])
            assert (
                plan["panel"]["summary"]
                == f"Put up {site['detail'].split(' · ')[0]}: proven optimal"
            )

        pair = next(site for site in sites if len(site["changes"]["via_edges"]) == 2)
        assert ", with " in pair["title"]
        if name == "andorra.osm.pbf":
            tab.page.locator(".marker-site", has_text=pair["text"]).last.locator(".symbol").click()
            assert json.loads(fetch(address, "search?text=Andorra")[1])[0]["name"] == source
        else:
            (y, x), (north, east), *_ = pair["parts"][-1]
            tab.page.evaluate(f"void leafletMap.setView([{y}, {x}], 21, {{animate: false}})")
            tab.settled().click(((x + east) / 2, (y + north) / 2))
        assert tab.settled().asked["via-edge"] == pair["changes"]["via_edges"]


def test_a_path_takes_a_plan_s_barriers_and_a_click_on_a_way_that_it_never_uses(address):
    adopted = answer_to(address, **DEMO)["adoption"]
    panel = answer_to(address, **TRIP | adopted, kind="path")["panel"]
    assert panel["found"] and "Toll Bridge" in panel["text"]
    path = answer_to(address, **TRIP, kind="path", close=[position("Old Ford")])
    assert "barrier" not in [marker["role"] for marker in path["overlay"]["markers"]]
    assert any("Old Ford" in note for note in path["notes"])


def test_a_route_against_a_one_way_street_says_so(address):
    warned = [
        answer_to(address, kind="through", source=source, target=target, via=["Iron Bridge"])
        for source, target in (("Station", "Hospital"), ("Hospital", "Station"))
    ]
    assert sorted("Iron Bridge" in "".join(each["warnings"]) for each in warned) == [False, True]
    assert "wrong way up" in answer_to(address, kind="cover", time_limit=0.1)["warnings"][-1]


@pytest.mark.parametrize("left_open", ["Mill Bridge", "Iron Bridge", "Old Ford"])
def test_a_leak_is_called_legal_only_if_the_route_that_is_drawn_is(address, left_open):
    close = sorted({"Dock Bridge", "Iron Bridge", "Mill Bridge", "Old Ford"} - {left_open})
    panel = answer_to(address, kind="check", close=close, **DEMO)["panel"]
    words = json.dumps(panel["blocks"])
    assert left_open in words and "two sides" not in words
    assert ("even by a legal route" in words) != bool(re.search("It (goes|takes)", words))
    assert ("even by a legal route" in words) == (left_open == "Mill Bridge")


@pytest.mark.parametrize(
    "question",
    [
        TRIP,
        TRIP | {"time_limit": 0},
        TRIP | {"via": ["Larch Close"]},
        TRIP | {"kind": "through", "via": ["North Quay"]},
        DEMO | {"kind": "check", "close": ["Larch Close"]},
        DEMO | {"kind": "odd"},
        DEMO | {"alternatives": 2, "max_barriers": 3},
        {"kind": "detour", "close": ["Dock Bridge"], "lowest_class": "primary"},
        {"kind": "filters", "blocks_all": True, "max_barriers": 1},
        {"kind": "cells", "blocks_all": True, "close": ["Toll Bridge"]},
        {"source_area": "POLYGON((0 0,0 1,1 1,0 0))", "source_radius": 50, "target": "Hospital"},
    ],
)
def test_advice_names_only_what_the_page_has(address, question):
    events = ask(address, **question)
    answer = events.get("answer", {})
    words = json.dumps([events.get("error"), *map(answer.get, ("panel", "notes", "warnings"))])
    assert len(words) > 50 and not re.search(
        r"`|(?<!oddpath map )--[a-z]|(via|close)[- ]edge", words
    )


@pytest.mark.parametrize("kind", ["path", "through", "odd", "disjoint", "sites"])
def test_a_headline_has_the_names_that_were_asked(address, kind):
    summary = answer_to(address, kind=kind, **DEMO)["panel"]["summary"]
    assert "Station" in summary and "Hospital" in summary
    assert not re.search(r"(from|to) -?\d|\d -- ", summary)


@pytest.mark.parametrize("kind", KINDS)
def test_a_saved_scheme_opens_as_the_same_question(address, kind, tmp_path):
    saved = answer_to(address, kind=kind, **DEMO | marks_for(kind))
    text = fetch(address, f"answers/{saved['number']}/scheme.toml")[1]
    opened = json.loads(fetch(address, "open?name=scheme.toml", text)[1])
    assert opened["warnings"] == []
    assert answer_to(address, **opened["question"])["panel"]["summary"] == saved["panel"]["summary"]
    shutil.copy(EXAMPLES / "riverton.osm", tmp_path)
    (scheme := tmp_path / "scheme.toml").write_bytes(text)
    assert run([KINDS[kind].command, str(scheme)]) == (not saved["panel"]["found"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('sha256 = "', 'sha256 = "0', "saved with another map"),
        ("\n[question]", '\n[reading]\nprofile = "truck"\n[question]', "read with another profile"),
        ("\n[question]", "\n[question]\nseed = 3", "no use for the scheme's seed"),
        ('from = "Station"', 'from-area = "town.geojson"', "opens no other file"),
        ("version = 1", "version = [", "scheme.toml"),
    ],
)
def test_what_a_scheme_loses_on_the_page_is_said(address, old, new, message):
    number = answer_to(address, **DEMO)["number"]
    text = fetch(address, f"answers/{number}/scheme.toml")[1].decode()
    assert old in text
    assert message in fetch(address, "open?name=scheme.toml", text.replace(old, new))[1].decode()


def test_a_trip_table_from_the_command_line_goes_to_each_question(embedded, capsys):
    town, trips = EXAMPLES / "riverton.osm", EXAMPLES / "riverton.trips.csv"
    with served(town, embedded, trips=trips) as address:
        events = ask(address, kind="impact", close=["Toll Bridge"])
    assert "--trips" in events["command"] and "estimate" not in events["answer"]["panel"]["text"]
    assert run(["map", str(town), "--trips", "missing.csv", "--no-browser"]) == 2
    assert "missing.csv" in capsys.readouterr().err
