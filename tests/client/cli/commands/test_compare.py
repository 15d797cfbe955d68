import csv
import shutil
from pathlib import Path

import pytest

from oddpath_client import CompareQuestion, read_scheme
from tests.support.commands import RIVERTON, TRIP

# Ten trips from a to b: directly in 1, by c in 3, by d in 7.
ROADS = "from,to,weight\na,b,1\na,c,1\nc,b,2\na,d,3\nd,b,4\n"


@pytest.fixture
def small(oddpath):
    Path("roads.csv").write_text(ROADS)
    Path("trips.csv").write_text("from,to,trips\na,b,10\n")

    def save(name, options):
        oddpath(f"impact roads.csv {options} -o {name}.toml")

    return save


def rows(ran, *names):
    return [tuple(row[name] for name in names) for row in ran.json["table"]]


def test_schemes_stand_beside_doing_nothing_on_one_demand(oddpath, small):
    small("one", "--close a b --trips trips.csv")
    small("two", "--close a b --close a c")
    ran = oddpath("compare two.toml one.toml --json -o table.csv")
    expected = [("Do nothing", 0, 10, 0), ("two", 2, 70, 60), ("one", 1, 30, 20)]
    assert rows(ran, "scheme", "barriers", "total_time", "delay") == expected
    with open("table.csv", encoding="utf-8-sig") as file:
        assert [float(row["delay"]) for row in csv.DictReader(file)] == [0, 60, 20]
    assert "one does the least harm" in oddpath("compare two.toml one.toml").out


def test_a_scheme_that_cuts_trips_off_is_not_the_best_for_its_lack_of_delay(oddpath, small):
    small("all", "--close a b --close a c --close a d --trips trips.csv")
    small("one", "--close a b")
    assert "one does the least harm" in oddpath("compare all.toml one.toml").out


def test_only_the_works_that_all_schemes_have_are_part_of_doing_nothing(oddpath, small):
    small("later", "--existing a b --close a c --trips trips.csv")
    small("other", "--existing a b --close a d")
    small("first", "--close a b")
    assert rows(oddpath("compare later.toml other.toml --json"), "total_time") == [
        (30,),
        (70,),
        (30,),
    ]
    ran = oddpath("compare later.toml first.toml --json")
    assert rows(ran, "total_time") == [(10,), (70,), (30,)]
    assert "later is charged with 1 existing closure" in ran.err


def test_what_the_schemes_disagree_on_is_refused_until_it_is_given(oddpath, small):
    small("one", "--close a b --trips trips.csv")
    Path("more.csv").write_text("from,to,trips\na,b,50\n")
    small("busy", "--close a c --trips more.csv")
    assert "give --trips" in oddpath("compare one.toml busy.toml", 2).err
    assert rows(oddpath("compare one.toml busy.toml --trips more.csv --json"), "delay")[1] == (100,)

    shutil.copy("roads.csv", "copy.csv")
    oddpath("impact copy.csv --close a c -o copied.toml")
    oddpath("compare one.toml copied.toml")
    Path("copy.csv").write_text(ROADS.replace("c,b,2", "c,b,5"))
    assert "different maps" in oddpath("compare one.toml copied.toml", 2).err
    assert rows(oddpath("compare one.toml copied.toml --map copy.csv --json"), "delay")[1] == (50,)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("one.toml roads.csv", "roads.csv is no scheme"),
        ("one.toml one.toml", "given twice"),
        ("one.toml route.toml", "route.toml changes no street"),
        ("one.toml -o one.toml", "a scheme holds one"),
        ("one.toml --request r.json", "several requests"),
    ],
)
def test_mistakes_are_named(oddpath, small, line, message):
    small("one", "--close a b")
    oddpath("path roads.csv --from a --to b -o route.toml")
    assert message in oddpath(f"compare {line}", 2).err


def test_every_kind_of_scheme_goes_into_one_paper(oddpath):
    oddpath(f"plan {TRIP} --via 'Mill Bridge' -o plan.toml")
    oddpath(f"check {TRIP} --via 'Toll Bridge' --close 'Mill Bridge' -o leak.toml", 1)
    oddpath(f"impact {RIVERTON} --via 'Toll Bridge' --toll 2 -o 'a&b.toml'")
    oddpath(f"filters {RIVERTON} -o filters.toml")
    names = ["plan.toml", "leak.toml", "a&b.toml", "filters.toml"]
    question = CompareQuestion([read_scheme(names[0]), *names[1:]])
    answer = question.ask(question.read_graph())
    table = answer.json()["table"]
    assert [row["holds"] for row in table] == [None, True, False, None, True]
    assert "leak did not pass" in answer.summary and "leak does" not in answer.summary
    for name, row in zip(names, table[1:], strict=True):
        assert row["delay"] == oddpath(f"impact '{name}' --json").json["harm"]["delay"]

    bands = [e for scene in answer.report.maps[1:] for e in scene.layers if e.role == "flow"]
    labels = {each.label for each in bands}
    assert len(bands) > len(labels) == len({(each.label, each.stroke.width) for each in bands})
    answer.write("paper.html")
    page = Path("paper.html").read_text("utf-8")
    assert page.count("<img") == 5 and "a&amp;b" in page and "a&b" not in page
    answer.write("paper.pdf")
    assert Path("paper.pdf").read_bytes().count(b"/Type /Page ") > 2
