"""The printed order, the workbook, and the map's credit."""

import csv
import json
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from pypdf import PdfReader

from tests.support.commands import DEMO, RIVERTON, TRIP

MILL = f"{TRIP} --via 'Mill Bridge'"
CLOSED = ["Toll Bridge", "Iron Bridge", "Dock Bridge", "Old Ford"]
CREDIT = "© OpenStreetMap contributors"


def pages(name):
    return [" ".join(page.extract_text().split()) for page in PdfReader(name).pages]


def sheet_rows(name, sheet=0):
    return list(openpyxl.load_workbook(name).worksheets[sheet].values)


def test_the_order_has_an_overview_and_then_each_stop(oddpath):
    oddpath(f"plan {MILL} -o order.pdf")
    overview, *rest = every = pages("order.pdf")
    assert "Work order" in overview and "Station" in overview and "Hospital" in overview
    stops = " ".join(rest)
    for number, street in enumerate(CLOSED, 1):
        assert f"Barrier {number} {street}" in stops
    assert stops.count("Position") == 5 and stops.count("Signs") >= 4 and "Faces" in stops
    assert "Checkpoint" in stops
    for number, page in enumerate(every, 1):
        assert CREDIT in page and f"Page {number} of {len(every)}" in page


@pytest.mark.parametrize(
    "line",
    [f"plan {TRIP} --via 'Iron Bridge'", f"check {MILL} --close 'Toll Bridge'"],
    ids=["no plan", "a leak"],
)
def test_a_failure_replaces_a_good_order_with_a_notice(oddpath, line):
    files = "-o order.pdf -o order.csv -o order.xlsx"
    oddpath(f"plan {MILL} {files}")
    oddpath(f"{line} {files}", 1)
    assert all("NOT A WORK ORDER" in page and "Done by" not in page for page in pages("order.pdf"))
    assert Path("order.csv").read_text("utf-8-sig").lstrip('"').startswith("NOT A WORK ORDER")
    assert sheet_rows("order.xlsx")[0][0].startswith("NOT A WORK ORDER")
    for name in ("order.csv", "order.xlsx"):
        assert "not a work order" in oddpath(f"check {MILL} --close {name}", 2).err.lower()


def test_the_workbook_is_the_csv_with_its_text_kept_as_text(oddpath):
    town = Path(RIVERTON)
    town.write_text(town.read_text("utf-8").replace("Old Ford", "=Bród Łódzki"), "utf-8")
    oddpath(f"plan {MILL} -o order.xlsx -o order.csv")
    header, *rows = sheet_rows("order.xlsx")
    with open("order.csv", encoding="utf-8-sig", newline="") as file:
        assert list(header) == next(csv.reader(file))
    assert [row[header.index("street")] for row in rows] == [*CLOSED[:3], "=Bród Łódzki"]
    assert rows[3][header.index("edge")] == "52.1"
    book = openpyxl.load_workbook("order.xlsx")
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert oddpath(f"check {MILL} --close order.xlsx --json").json["holds"]


def test_only_what_is_drawn_from_openstreetmap_carries_its_credit(oddpath):
    files = " ".join(f"-o out.{suffix}" for suffix in ("svg", "csv", "geojson", "html", "gpkg"))
    for line, expected in ((f"plan {MILL}", True), (DEMO, False)):
        oddpath(f"{line} {files}")
        for path in Path().glob("out.*"):
            assert (b"OpenStreetMap contributors" in path.read_bytes()) == expected, path
        assert json.loads(Path("out.geojson").read_text("utf-8"))["type"] == "FeatureCollection"


def test_the_title_the_legend_and_the_credit_lie_in_order_within_the_picture(oddpath):
    oddpath(f"plan {MILL} -o plan.svg")
    picture = ElementTree.parse("plan.svg").getroot()
    width, height = map(float, picture.get("viewBox").split()[2:])
    placed = {
        text.text: (float(text.get("x")), float(text.get("y")))
        for text in picture.iterfind(".//{*}text[@x]")
    }
    assert all(0 < x < width and 0 < y < height for x, y in placed.values())
    down = sorted(placed, key=lambda text: placed[text][1])
    assert "Mill Bridge" in down[0] and CREDIT in down[-1]
    assert down.index("200 m") < min(down.index("Barrier"), down.index("Network"))


def test_advice_in_a_file_names_the_flags_of_the_command_that_wrote_it(oddpath):
    oddpath(f"plan {TRIP} --via 'Iron Bridge' -o none.xlsx", 1)
    report = str(sheet_rows("none.xlsx", -1))
    assert "--via-edge" in report and "`" not in report


def test_a_title_has_the_names_that_were_asked(oddpath):
    oddpath(f"path {TRIP} -o path.svg")
    assert "from Station to Hospital" in Path("path.svg").read_text("utf-8")


def test_an_answer_with_no_work_for_a_crew_is_printed_as_its_picture(oddpath):
    oddpath(f"path {TRIP} -o path.pdf")
    (page,) = pages("path.pdf")
    assert "Station" in page and "order" not in page.lower()
