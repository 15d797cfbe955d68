import re
import shutil
import tomllib
from pathlib import Path

import pytest

from tests.support.commands import ACROSS, DEMO, RIVERTON, TRIP

MILL = f"{TRIP} --via 'Mill Bridge'"
BARRIERS = {"5.1", "6.1", "7.1", "52.1"}
SAMPLES = Path(__file__).parent / "samples"
FORD = re.compile(r'<way id="52">.*?</way>\n', re.DOTALL)


@pytest.fixture
def scheme(oddpath):
    oddpath(f"plan {MILL} -o scheme.toml")
    return Path("scheme.toml")


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")
    return text[: text.index(old)].count("\n") + 1


def newer_map(change):
    text = Path(RIVERTON).read_text("utf-8")
    assert change(text) != text
    Path("newer.osm").write_text(change(text), "utf-8")


def test_a_scheme_holds_the_map_the_question_and_the_measures(scheme):
    saved = tomllib.loads(scheme.read_text())
    assert saved["version"] == 1 and saved["map"]["file"] == RIVERTON
    assert saved["question"] == {
        "ask": "plan",
        "from": "Station",
        "to": "Hospital",
        "via": ["Mill Bridge"],
    }
    assert [each["street"] for each in saved["checkpoint"]] == ["Mill Bridge"]
    assert {each["edge"] for each in saved["barrier"]} == BARRIERS
    assert all(len(each["position"]) == 2 and each["street"] for each in saved["barrier"])


@pytest.mark.parametrize(
    "line",
    [
        f"plan {MILL} --cost class --protect 'Toll Bridge'",
        f"plan {RIVERTON} --from Market --from-radius 120 --to-outside 400 --via 'Bridge Street'",
        f"plan {TRIP} --top 2 --margin 0.3",
        f"check {MILL} --close 'Toll Bridge' --close 'Iron Bridge' --close-edge 7.1 "
        "--close-edge 52.1",
        f"path {TRIP} --weight time --close 'Toll Bridge'",
        f"path {ACROSS} --parity odd",
        f"walk {ACROSS} --parity even",
        DEMO,
        f"divert {ACROSS} --via Tollhouse Wharf --protect 'Mill Bridge'",
        f"disjoint {ACROSS} --count 2",
        "matrix examples/town.edges.csv --places examples/places.txt",
    ],
)
def test_asking_a_scheme_again_gives_the_same_answer(oddpath, line):
    def gist(answer):
        return [answer.get(key) for key in ("status", "cost", "weight", "distances")]

    Path("kept").mkdir()
    first = oddpath(f"{line} --json -o kept/a.toml").json
    again = oddpath(f"{line.split()[0]} kept/a.toml --json -o kept/b.toml").json
    assert gist(again) == gist(first)
    assert sorted(again.get("edges", [])) == sorted(first.get("edges", []))
    assert Path("kept/a.toml").read_text() == Path("kept/b.toml").read_text()


def test_a_checks_scheme_gives_a_plan_its_checkpoint(oddpath):
    oddpath(f"check {MILL} --close 'Toll Bridge' -o mine.toml", 1)
    plan = oddpath("plan mine.toml --json").json
    assert plan["checkpoints"] == ["4.1"] and set(plan["edges"]) == BARRIERS


def test_a_scheme_moves_with_its_map(oddpath, scheme, monkeypatch):
    Path("moved").mkdir()
    for each in (scheme, "examples"):
        shutil.move(each, "moved")
    assert oddpath("check moved/scheme.toml --json").json["holds"]
    shutil.rmtree("moved/examples")
    assert re.search(r"line 6.*no map.*--map", oddpath("check moved/scheme.toml", 2).err, re.S)


def test_flags_override_the_file(oddpath, scheme):
    other = oddpath("plan scheme.toml --via 'Toll Bridge' --json").json
    assert other["checkpoints"] == ["5.1"] and "4.1" in other["edges"]
    assert "time" in oddpath("plan scheme.toml --weight time --json").json["weight"]
    cordon = oddpath("plan scheme.toml --from Market --to-outside 400 --via 'Bridge Street'")
    assert "and Hospital" not in cordon.out and "400 m" in cordon.out


def test_other_commands_try_its_barriers_and_say_what_they_leave_out(oddpath, scheme):
    ran = oddpath("path scheme.toml")
    assert "Mill Bridge" in ran.out and "Toll Bridge" not in ran.out
    assert "no use for the scheme's via" in ran.err


def test_a_barrier_that_is_deleted_by_hand_is_gone(oddpath, scheme):
    parts = scheme.read_text().split("\n\n")
    scheme.write_text("\n\n".join(part for part in parts if "Old Ford" not in part))
    assert "Old Ford" in oddpath("check scheme.toml --json", 1).json["leak"]["streets"]


def test_a_barrier_may_be_added_by_its_name_alone(oddpath, scheme):
    parts = [part for part in scheme.read_text().split("\n\n") if "Old Ford" not in part]
    scheme.write_text("\n\n".join([*parts, '[[barrier]]\nstreet = "old ford"\n']))
    assert set(oddpath("check scheme.toml --json").json["edges"]) == BARRIERS


def test_saving_again_keeps_comments_and_never_loses_barriers(oddpath, scheme):
    edit(scheme, "version", "# Agreed with the police\nversion")
    oddpath("plan scheme.toml -o scheme.toml")
    before = scheme.read_text()
    assert "# Agreed with the police" in before
    assert "left as it was" in oddpath("plan scheme.toml --via-edge 6.1 -o scheme.toml", 2).err
    assert scheme.read_text() == before


def test_a_barrier_whose_road_is_gone_is_left_out_with_a_warning(oddpath, scheme):
    newer_map(lambda text: FORD.sub("", text))
    ran = oddpath("check scheme.toml --map newer.osm -q --json")
    assert set(ran.json["edges"]) == BARRIERS - {"52.1"}
    assert re.search("Old Ford.* is left out", ran.err)
    assert any("Old Ford" in each for each in ran.json["warnings"])


def test_a_barrier_keeps_its_street_when_the_ids_change(oddpath, scheme):
    swapped = {'<way id="52">': '<way id="4">', '<way id="4">': '<way id="52">'}
    newer_map(lambda text: re.sub('<way id="(52|4)">', lambda found: swapped[found[0]], text))
    ran = oddpath("check scheme.toml --map newer.osm -q --json")
    assert "4.1" in ran.json["edges"] and ran.json["checkpoints"] == ["52.1"]
    assert not ran.err


def test_a_renamed_street_gets_a_warning(oddpath, scheme):
    newer_map(lambda text: text.replace("Old Ford", "Drovers Way"))
    assert re.search("Old Ford.*Drovers Way", oddpath("check scheme.toml --map newer.osm -q").err)


def test_a_map_that_has_changed_gets_a_warning(oddpath, scheme):
    edit(Path(RIVERTON), "Gas Lane", "Gas Street")
    assert "has changed since" in oddpath("check scheme.toml -q").err


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("via =", "vai =", "did you mean via"),
        ("sha256", "colour", "no key 'colour'"),
        ("version = 1", "version = 2", "newer oddpath"),
        ("version = 1", 'version = "1"', "version = 1"),
        ('ask = "plan"', 'ask = "plot"', "ask must be one of"),
        ('to = "Hospital"', "to = Hospital", "not TOML"),
        ('to = "Hospital"', 'time-limit = "long"', "time-limit is 'long'"),
        ('edge = "52.1"', "edge = 52.1", "in quotes"),
        ('street = "Old Ford"', 'stret = "Old Ford"', "did you mean street"),
        ("[[checkpoint]]", "[[gate]]", "no key 'gate'"),
        ("position = [", "position = [1, ", "two numbers"),
    ],
)
def test_a_mistake_is_an_error_with_its_line(oddpath, old, new, cause):
    scheme = Path(shutil.copy(SAMPLES / "scheme-1.toml", "scheme.toml"))
    line = edit(scheme, old, new)
    error = " ".join(oddpath("plan scheme.toml", 2).err.split())
    assert f"scheme.toml, line {line}" in error and cause in error


def test_a_scheme_opens_as_notepad_saves_it(oddpath, scheme):
    text = scheme.read_text().replace("\n", "\r\n")
    for encoding in ("utf-8-sig", "utf-16"):
        scheme.write_bytes(text.encode(encoding))
        assert oddpath("check scheme.toml --json").json["holds"]


def test_a_stored_scheme_of_version_1_opens(oddpath):
    shutil.copy(SAMPLES / "scheme-1.toml", ".")
    for command in ("plan", "check"):
        assert set(oddpath(f"{command} scheme-1.toml --json").json["edges"]) == BARRIERS


def test_map_needs_a_scheme(oddpath):
    assert "scheme" in oddpath(f"plan {MILL} --map {RIVERTON}", 2).err


def test_an_area_and_a_number_of_checkpoints_are_a_whole_question(oddpath):
    line = f"plan {RIVERTON} --from Market --from-radius 120 --checkpoints 3 --json"
    ran = oddpath(f"{line} -o festival.toml")
    assert ran.json["cost"] == oddpath(f"{line} --to-outside 400").json["cost"] == 5
    assert "--to-outside sets another" in ran.err
    assert oddpath("check festival.toml --json").json["holds"]
