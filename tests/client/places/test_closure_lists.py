import datetime
import json
import zipfile

import numpy as np
import openpyxl
import pyogrio
import pytest
import shapely

from oddpath_client import InvalidInputError
from oddpath_client.geo.crs import Georeference
from oddpath_client.places.finding import Places
from oddpath_client.places.lists.closures import Closures
from tests.support.towns import CORNER, UTM, ladder, spans

TOWN = ladder()
WEST, MIDDLE, EAST = (((x, 0), (x + 200, 0)) for x in (0, 200, 400))
KILN = ((200, 0), (200, 200))
LIMITS = "High Street,Kiln Lane,Salt and Pepper Lane"


def degrees(*points):
    return Georeference(UTM, False).to_lonlat(CORNER + points).round(7).tolist()


LON, LAT = degrees((300, 2))[0]


@pytest.fixture
def read(tmp_path):
    """The stretches that a list closes, and what was said about it."""

    def read(content, at=None):
        path = content
        if isinstance(content, str | dict):
            path = tmp_path / "works.txt"
            path.write_text(content if isinstance(content, str) else json.dumps(content), "utf-8")
        closures, places = Closures.of([path], at=at).with_files_read(TOWN), Places(TOWN)
        edges = [edge for words in closures.named for edge in places.barriers(*words)]
        edges += map(places.edge_by_key, closures.keys)
        return spans(TOWN, edges), "\n".join(closures.warnings + closures.notes)

    return read


@pytest.mark.parametrize(
    "content",
    [
        f"Street,Lat,Lng\nHigh Street,{LAT},{LON}",
        f"Road,Long,Lat\nHigh Street,{LON},{LAT}",
        f"Street name,Latitude (WGS84),Longitude (WGS84)\nHigh Street,{LAT},{LON}",
        f"STREET_NAME,LAT_WGS84,LON_WGS84\nHigh Street,{LAT}° N,{LON}° E",
        f"Street,POINT_X,POINT_Y\nHigh Street,{CORNER[0] + 300},{CORNER[1]}",
        f"Street,WKT\nHigh Street,POINT ({LON} {LAT})",
        f'Street,Lat/Long\nHigh Street,"{LAT}, {LON}"',
        f'Street,Location\nHigh Street,"{LAT} N, {LON} E"',
        "Street,Start Lon,Start Lat,End Lon,End Lat\nHigh Street,{},{},{},{}".format(
            *np.ravel(degrees((260, 0), (290, 0)))
        ),
        f"Street,From Street,To Street\n{LIMITS}",
        f"Road Name,Between,And\n{LIMITS}",
        f"Location,Start,End\n{LIMITS}",
        f"On Street,From,To\n{LIMITS}",
        f"onStreet,fromSt,toSt\n{LIMITS}",
        f"Street,Cross Street 1,Cross Street 2\n{LIMITS}",
        "Straße;Von;Bis\nHigh St;Kiln Ln;Salt and Pepper Ln",
        "Road,Between\nHigh Street,Kiln Lane and Salt and Pepper Lane",
        "Road,Location\nHigh Street,from its junction with Kiln Lane to Salt and Pepper Lane",
        "Location\nHigh Street between Kiln Lane and Salt and Pepper Lane",
        f"Street,Site latitude °N,Site longitude °E\nHigh Street,{LAT},{LON}",
        f"Street,Intersection A,Intersection B\n{LIMITS}",
        "Location\nHigh Street (Kiln Lane to Salt and Pepper Lane)",
        "Location\nHIGH ST BTWN KILN LN & SALT AND PEPPER LN",
        "Location\nHigh Street from its junction with Kiln Lane to Salt and Pepper Lane",
        f"Location,Northtown\n\nStreet,From,To\n{LIMITS}\nStreet,From,To",
    ],
)
def test_each_way_to_say_where_closes_one_stretch(read, content):
    assert read(content) == ([MIDDLE], "")


@pytest.mark.parametrize(
    ("content", "remark"),
    [
        (f"Street,Breite,Länge\nHigh Street,{LAT},{LON}", "read as a position"),
        (f"Street,Pin\nHigh Street,POINT({LON} {LAT})", "read as a position"),
        (f"Street,Link\nHigh Street,https://maps.example/#map=19/{LAT}/{LON}", "as a position"),
        (f'Street,Coordinates\nHigh Street,"({LAT}, {LON})"', "with the latitude first"),
        (f"Street,West end,East end\n{LIMITS}", "read as cross streets"),
    ],
)
def test_a_column_is_known_by_its_cells_with_a_warning(read, content, remark):
    closed, said = read(content)
    assert closed == [MIDDLE] and remark in said and "not used" not in said


def test_the_streets_of_a_diversion_are_no_cross_streets(read):
    closed, said = read(f"Street,Diversion 1,Diversion 2\n{LIMITS}")
    assert closed == [WEST, MIDDLE, EAST] and "are not used" in said


def test_a_councils_own_roles_and_measures_drop_no_row(read):
    for heading in ("Role", "Measure"):
        assert read(f"Street,From,To,{heading}\n{LIMITS},Full closure")[0] == [MIDDLE]


def test_an_order_of_filters_closes_no_street_that_it_makes_two_way(read):
    closed, said = read("measure,edge\nfilter,1\ntwo-way,2")
    assert closed == [MIDDLE] and "only its filters are read" in said


def test_every_column_that_is_not_used_is_named(read):
    closed, said = read(f"ID,Name,Road,From,To,Direction\n0,Gas main,{LIMITS},north")
    assert closed == [MIDDLE] and "the columns 'ID', 'Name' and 'Direction' are not used" in said


def test_an_id_counts_where_it_fits_the_rest_of_its_row(read):
    closed, said = read("id,name\n2,High Street")
    assert closed == [EAST] and "'id' was read as the map's ids" in said
    assert read("id,name\n2,Kiln Lane")[0] == [KILN]


def test_words_that_are_not_understood_are_reported(read):
    closed, said = read("Street,Location\nHigh Street,outside no. 12")
    assert closed == [WEST, MIDDLE, EAST] and "so the whole street is closed" in said


def test_a_point_near_a_junction_keeps_to_the_street_that_is_named(read):
    row = "Street,lon,lat\n{},{},{}"
    assert read(row.format("High Street", *degrees((203, 8))[0])) == ([MIDDLE], "")
    closed, said = read(row.format("High Street", *degrees((203, 90))[0]))
    assert closed == [KILN] and "90 m from High Street" in said


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


@pytest.mark.parametrize("properties", [{}, {"name": "Spring works"}])
@pytest.mark.parametrize(
    ("kind", "coordinates", "expected"),
    [
        ("LineString", degrees((200, 0), (400, 0)), [MIDDLE]),
        ("LineString", degrees((412, 6), (300, -5), (190, 4)), [MIDDLE]),
        ("LineString", degrees((280, 3), (290, 3)), [MIDDLE]),
        ("LineString", degrees((300, -8), (300, 8)), [MIDDLE]),
        ("LineString", degrees((100, 0), (500, 0)), [WEST, MIDDLE, EAST]),
        ("LineString", degrees((400, 0), (200, 0), (200, 150)), [KILN, MIDDLE]),
        ("MultiLineString", [degrees((0, 0), (200, 0)), degrees((400, 0), (600, 0))], [WEST, EAST]),
        ("MultiPoint", degrees((100, 0), (500, 0)), [WEST, EAST]),
        ("Polygon", [degrees((190, -9), (410, -9), (410, 9), (190, 9), (190, -9))], [MIDDLE]),
    ],
)
def test_a_shape_closes_the_streets_under_it(read, properties, kind, coordinates, expected):
    drawn = feature(kind, coordinates, **properties)
    assert read(drawn)[0] == expected
    assert read(f'WKT\n"{shapely.geometry.shape(drawn["geometry"]).wkt}"')[0] == expected


def test_a_file_may_be_in_another_system(read, tmp_path):
    x, y = Georeference("EPSG:3857", False).from_lonlat(np.array([[LON, LAT]]))[0].tolist()
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    assert read({"crs": crs, "features": [feature("Point", [x, y])]}) == ([MIDDLE], "")
    assert read(f"X (EPSG:3857),Y (EPSG:3857)\n{x},{y}") == ([MIDDLE], "")
    assert read(f"geom\nSRID=3857;POINT({x} {y})") == ([MIDDLE], "")
    shapes, names = shapely.to_wkb([shapely.Point(x, y)]), [np.array(["High Street"], object)]
    for name in ("works.gpkg", "works.shp"):
        path = tmp_path / name
        pyogrio.raw.write(path, shapes, names, ["Road"], geometry_type="Point", crs="EPSG:3857")
        assert read(path) == ([MIDDLE], "")
    with zipfile.ZipFile(tmp_path / "works.zip", "w") as archive:
        for suffix in ("shp", "shx", "dbf", "prj"):
            archive.write(tmp_path / f"works.{suffix}", f"works.{suffix}")
    assert read(tmp_path / "works.zip") == ([MIDDLE], "")


@pytest.mark.parametrize(
    ("headings", "cells", "inside", "outside"),
    [
        ("From,To", "2027-05-10,2027-05-14", "2027-05-14 23:00", "2027-05-15"),
        ("Start,End", "10/05/2027,14/05/2027", "2027-05-10", "2027-10-05"),
        ("Start,End", "5/10/27,5/14/27", "2027-05-10", "2027-05-09 23:59"),
        ("Von,Bis", "01.05.2027,02.05.2027", "2027-05-02", "2027-01-05"),
        (
            "From,To",
            "Mon 10th May 2027 8am,14-May-27 5:30 PM",
            "2027-05-14 17:00",
            "2027-05-14 17:30",
        ),
        ("From,Until", "2027-05-10,until further notice", "2031-01-01", "2027-05-09"),
        ("From,To", "08:00,17:00", "2027-05-10 08:00", "07:59"),
        ("From,To", "10pm,5am", "04:00", "2027-05-10 12:00"),
        ("Date,From,To", "2027-05-10,22:00,05:00", "2027-05-11 04:00", "2027-05-10 04:00"),
        ("Dates,Hours", "10 May 2027 - 14 May 2027,09:30-15:00", "2027-05-12", "2027-05-12 16:00"),
        (
            "Start date,Start time,End date,End time",
            "2027-05-10,0900,2027-05-14,1500",
            "2027-05-12 03:00",
            "2027-05-10 08:00",
        ),
        ("date_from,date_to", "46517,46521", "2027-05-14", "2027-05-15"),
        (
            "startTime,endTime",
            "2027-05-10T08:00:00Z,2027-05-10T09:00:00Z",
            "2027-05-10T10:30+02:00",
            "2027-05-10T08:30+02:00",
        ),
    ],
)
def test_at_picks_the_closures_in_force(read, headings, cells, inside, outside):
    content = f"Street,{headings}\nKiln Lane,{cells}"
    closed, said = read(content)
    assert closed == [KILN] and "all its closures were taken" in said and "not used" not in said
    closed, said = read(content, inside)
    assert closed == [KILN] and "1 of 1 closure in force" in said
    assert read(content, outside)[0] == []


def test_cross_streets_and_dates_may_share_their_headings(read):
    content = f"Street,From,To,From,To\n{LIMITS},2027-05-01,2027-05-02\nGone Road,,,,2020-01-01"
    assert read(content, datetime.date(2027, 5, 2))[0] == [MIDDLE]


def test_a_date_that_reads_two_ways_is_refused_only_where_that_matters(read):
    content = "Street,From,To\nKiln Lane,01/05/2027,02/05/2027"
    assert read(content, "2027-12-01")[0] == []
    with pytest.raises(InvalidInputError, match=r"line 2: .* the day or the month first"):
        read(content, "2027-05-01")
    assert "`at` changes nothing" in read("Kiln Lane", "2027-05-01")[1]


@pytest.mark.parametrize(
    ("content", "at", "message"),
    [
        ("Street,From,To\nHigh Street,Kiln Lane,", None, "line 2: .* give both cross streets"),
        ("Street,From,To\nHigh Street,Kiln Lane,Nowhere", None, "no street is called 'Nowhere'"),
        ("Street,From,To\nHigh Street,1,7", None, "house numbers"),
        (f"Street,Lat,Lng\nHigh Street,{LAT},", None, "line 2: Lng and Lat are not numbers"),
        ("Street,WKT\nHigh Street,LINESTRING (3 4", None, "no position, line or area"),
        ("Street,Crew\nHigh Street,A,B", None, "line 2: has more cells"),
        ('Street,Crew\nHigh Street,"A\nKiln Lane,B', None, "line 2: a quote is opened"),
        (feature("LineString", degrees((60, 100), (140, 100))), None, "covers no street"),
        ("Street,Start date\nHigh Street,soon", "2027-05-01", "line 2: 'soon' is no date"),
        ("Street,From,To\nHigh Street,2027-05-09,2027-05-01", "2027-05-01", "before it starts"),
        ("Street,Date\nHigh Street,2027-05-01", "08:00", "needs a date"),
        (
            "NOT A WORK ORDER: it leaks\nStreet,Crew\nHigh Street,A",
            None,
            "NOT A WORK ORDER: it leaks",
        ),
        ("High Street", "01/05/2027", "could be 2027-01-05 or 2027-05-01"),
    ],
)
def test_a_doubtful_row_is_refused_with_its_place(read, content, at, message):
    with pytest.raises(InvalidInputError, match=message):
        read(content, at)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_is_read_sheet_by_sheet(read, tmp_path):
    may, june = datetime.date(2027, 5, 3), datetime.datetime(2027, 6, 1, 9, 30)
    path = workbook(
        tmp_path / "works.xlsx",
        Notes=[["Kept by Highways"]],
        May=[
            ["May; all works"],
            [],
            [None, "Road\nname", "From", "To"],
            [None, "Kiln Ln", may, may],
        ],
        June=[["Lat", "Lng", "Start"], [LAT, LON, june]],
    )
    closed, said = read(path)
    assert closed == [KILN, MIDDLE] and "sheet 'Notes': has no heading" in said
    assert read(path, "2027-05-03 18:00")[0] == [KILN]
    assert read(path, "2027-06-01 09:00")[0] == []


def test_a_bad_workbook_is_refused_with_its_place(read, tmp_path):
    path = tmp_path / "works.xlsx"
    with pytest.raises(InvalidInputError, match="sheet 'May', row 3: no edge is called 'Nowhere'"):
        read(workbook(path, May=[["Street"], [], ["Nowhere"]]))
    with pytest.raises(InvalidInputError, match="formula in cell B2"):
        read(workbook(path, May=[["Street", "At"], ["High Street", "=C9"]]))
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InvalidInputError, match="damaged workbook"):
        read(path)
