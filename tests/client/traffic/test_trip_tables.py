import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest

from oddpath_client import FormatError
from oddpath_client.formats.filetypes.trips import read_trip_table

TRIPS = {("1", "2"): 10.5, ("1", "3"): 20, ("2", "1"): 30, ("3", "3"): 4}
CELLS = [[0, 10.5, 20], [30, 0, 0], [0, 0, 4]]
ROWS = "1,2,10.5\n1,3,20\n2,1,30\n2,3,0\n3,3,4\n"
SQUARE = "1,2,3\n1,0,10.5,20\n2,30,0,0\n3,0,0,4\n"
TNTP = """<NUMBER OF ZONES> 3
<TOTAL OD FLOW> 64.5
<END OF METADATA>
~ Origin 9 is a comment
Origin \t1
  2 :  10.5;\t3 : 2e1;
Origin 2
  1:30; 3 : 0.0;
Origin 3
  3 : 4
"""


def pairs(path, matrix=None, warnings=0):
    table = read_trip_table(path, matrix)
    assert len(table.source.warnings) == warnings, table.source.warnings
    found = {}
    for start, end, trips in zip(table.origins, table.destinations, table.trips, strict=True):
        key = table.zones[start], table.zones[end]
        found[key] = found.get(key, 0) + trips
    return found


@pytest.mark.parametrize(
    "text",
    [
        TNTP,
        ROWS,
        ROWS.replace(",", " "),
        f"origin,destination,trips\n{ROWS}Total,,64.5\n",
        f"Morning peak\n\no_zone_id,d_zone_id,volume\n{ROWS}",
        "From zone;To zone;Cars\n" + ROWS.replace(",", ";").replace(".", ","),
        "trips,to,from\n10.5,2.0,1.0\n20,3.0,1.0\n30,1.0,2.0\n4,3.0,3.0\n",
        f",{SQUARE}",
        f"0,{SQUARE}",
        f"origin,{SQUARE}",
        f",{SQUARE}".replace(",", "\t"),
        f",{SQUARE}".replace(",", "  "),
        "O/D,3,1,2,Total\n1,20,0,10.5,30.5\n2,0,30,0,30\n3,4,0,0,4\nTotal,24,30,10.5,64.5\n",
    ],
)
def test_each_form_gives_the_same_trips(text, file):
    assert pairs(file("trips.txt", text)) == TRIPS


def test_a_square_table_may_have_a_zone_called_d(file):
    assert pairs(file("t.csv", "origin,C,D\nC,0,1\nD,2,0\n")) == {("C", "D"): 1, ("D", "C"): 2}


def test_positions_are_zones(file):
    text = "from_lon,from_lat,to_lon,to_lat,count\n1.5,2,3,4,7\n"
    assert pairs(file("t.csv", text)) == {("1.5,2.0", "3.0,4.0"): 7}


def test_a_repeated_pair_is_added_up_with_a_warning(file):
    assert pairs(file("t.csv", "o,d,trips\n1,2,3\n1,2,4\n"), warnings=1) == {("1", "2"): 7}


def test_a_wrong_total_gets_a_warning(file):
    (warning,) = read_trip_table(file("t", TNTP.replace("64.5", "99"))).source.warnings
    assert warning.endswith("line 2: declares 99.0 trips, but has 64.5; is it cut short?")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("o,d,trips\n1,2,3\n2,1,-1\n", "line 3: 'trips' is '-1', but trips must be"),
        ("o,d,trips\n1,2,3\n2,1,\n", "line 3: 'trips' is missing"),
        ("o,d,trips\n1,2,nan\n", "line 2: 'trips' is 'nan'"),
        ("o,d,trips\n1,,3\n", "line 2: 'd' is missing, but must name a zone"),
        ("o,d,am,pm\n1,2,3,4\n", "any of 'am', 'pm': choose with `trips_matrix`"),
        ("o,d\n1,2\n", "has no column of trips"),
        ("o,d,trips\n1,2,0\n", "has no trips"),
        (f",{SQUARE}".replace("30", "-30"), "line 3: '1' is '-30'"),
        (f",{SQUARE}".replace("30", ""), "line 3: '1' is missing"),
        (f",{SQUARE}".replace("\n3,", "\n2,"), "line 4: zone '2' is named twice"),
        ("0,1,2,3\n" * 4, "line 1: is no trip table"),
        (TNTP.replace("1:30", "1:-30"), "line 8: has -30 for zone 1, but trips must be"),
        (TNTP.replace("1:30", "1:"), "line 8: has '1:;' in place of"),
        (TNTP.replace("1:30;", "1:"), "line 8: has '1: 3 : 0.0;' in place of"),
        (TNTP.replace("1:30", "1:3,5"), "line 8: has '1:3,5;' in place of"),
        (TNTP.replace("3 : 0.0", "4 : 0.0"), "line 8: there is no zone 4"),
        (TNTP.replace("Origin \t1", ""), "line 6: has '2 :  10.5;' in place of \"Origin\""),
        ("<NUMBER OF LINKS> 2\n", "is a network, and not its trips"),
    ],
)
def test_a_mistake_is_named_with_its_line(text, message, file):
    with pytest.raises(FormatError) as caught:
        read_trip_table(file("trips.txt", text))
    assert message in str(caught.value)


def omx(path, matrices, **lookups):
    with h5py.File(path, "w") as file:
        for group, members in (("data", matrices), ("lookup", lookups)):
            for name, values in members.items():
                file[f"{group}/{name}"] = values
    return path


def test_omx(tmp_path):
    path = tmp_path / "trips.omx"
    assert pairs(omx(path, {"car": CELLS}), warnings=1) == TRIPS
    omx(path, {"car": np.flip(CELLS), "hgv": np.eye(3)}, district=[1, 1, 2], taz=[3, 2, 1])
    assert pairs(path, "car") == TRIPS
    with pytest.raises(FormatError, match="any of 'car', 'hgv'"):
        read_trip_table(path)
    with pytest.raises(FormatError, match="row 2: 'car' has nan from 'b' to 'a'"):
        read_trip_table(omx(path, {"car": [[0, 1], [np.nan, 0]]}, zone=[b"a", b"b"]))
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(FormatError, match="no readable OMX file"):
        read_trip_table(path)


def test_a_sheet_or_a_column_is_chosen_by_name(tmp_path, file):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("AM")
    for row in ([None, 1, 2, 3], *([at, *cells] for at, cells in enumerate(CELLS, 1))):
        sheet.append(row)
    book.save(tmp_path / "trips.xlsx")
    assert pairs(tmp_path / "trips.xlsx", "AM") == TRIPS
    assert pairs(file("t.csv", "o,d,am,pm\n1,2,3,4\n"), "pm") == {("1", "2"): 4}


def test_a_data_frame_is_long_or_square():
    square = pd.DataFrame(CELLS, [1, 2, 3], [1, 2, 3])
    long = square.rename_axis(index="origin", columns="destination").stack().rename("trips")
    assert pairs(square) == pairs(long) == pairs(long.reset_index()) == TRIPS
