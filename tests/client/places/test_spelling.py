import pytest

from oddpath_client import InvalidInputError, read_graph
from oddpath_client.places.names.positions import POSITION, read_position
from tests.support.commands import EXAMPLES
from tests.support.towns import ladder, town


def streets(*names, **more):
    """Streets that all meet at one junction."""
    return town(*((name, "both", (0, 0), (100, 50 * at)) for at, name in enumerate(names)), **more)


def found(graph, text):
    return {graph.labels.edge_names[edge] for edge in graph.edges_at(text)}


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("Färberstr.", "Färberstraße"),
        ("Faerber Str", "Färberstraße"),
        ("Färberstraße", "Faerberstr."),
        ("Karl-Marx-Str.", "Karl-Marx-Straße"),
        ("Berliner str.", "Berliner Straße"),
        ("Marktpl.", "Marktplatz"),
        ("Kirchg.", "Kirchgasse"),
        ("Moehrenweg", "Möhrenweg"),
        ("Mohrenweg", "Möhrenweg"),
        ("Noerregade", "Nørregade"),
        ("Kerkstr.", "Kerkstraat"),
        ("SE 5th Ave", "Southeast Fifth Avenue"),
        ("Quarry St N.W.", "Quarry Street Northwest"),
        ("North West Quarry Street", "NW Quarry St"),
        ("Mt Hope Pkwy", "Mount Hope Parkway"),
        ("Bd St-Michel", "Boulevard Saint-Michel"),
        ("ul. Dluga", "Długa"),
        ("ul.Długa", "ulica Długa"),
        ("C/ Mayor", "Calle Mayor"),
        ("P.zza Duomo", "Piazza Duomo"),
        ("B27", "B 27"),
        ("A 470", "A470"),
        ("cg2", "CG-2"),
        ("A1 (M)", "A1(M)"),
    ],
)
def test_a_street_is_found_by_its_usual_spellings(typed, name):
    graph = streets(name, "Other Road")
    assert found(graph, typed) == {name}
    assert found(graph, f"{typed} at Other Rd") == {name}
    assert graph.find(typed)[0].name == name


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("N Ash Road", "Nash Road"),
        ("Baur Street", "Bauer Street"),
        ("Berg", "Bergasse"),
        ("Elm Drive", "Elm Doctor"),
        ("NE Oak St", "Northwest Oak Street"),
        ("B 2 7", "B 27"),
    ],
)
def test_another_name_is_not_taken_for_a_spelling(typed, name):
    with pytest.raises(InvalidInputError):
        streets(name).edges_at(typed)


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ("Muellerstr.", ("Müllerstraße", "Muellerstraße")),
        ("Lindenstr.", ("Lindenstraße", "Linden Straße")),
        ("Market Pl", ("Market Place", "Market Plaza")),
        ("Hoferweg", ("Höferweg", "Høferweg")),
    ],
)
def test_a_spelling_that_fits_two_streets_is_asked_about(typed, names):
    graph = streets(*names)
    with pytest.raises(InvalidInputError, match="could be") as caught:
        graph.edges_at(typed)
    assert names[0] in str(caught.value) and names[-1] in str(caught.value)
    assert {names[0], names[-1]} <= {match.name for match in graph.find(typed)}
    assert all(found(graph, name) == {name} for name in names)


def test_an_umlaut_makes_another_street_in_a_plan_too():
    graph = streets("Schönweg", "Schonweg", "Ring")
    trip = graph.trip("1", "3", close=["Schönweg"])
    assert [trip.graph.labels.edge_names[edge] for edge in trip.closed] == ["Schönweg"]


def test_a_landmark_has_short_forms_but_never_hides_a_street():
    graph = ladder(landmarks=[("Saint Jürgen", "school", (0, 190)), ("Kiln Ln", "pub", (600, 0))])
    assert graph.find("St Juergen")[0].name == "Saint Jürgen"
    assert graph.vertex_at("St Juergen") == graph.vertex_at("Saint Jürgen")
    assert graph.find("Kiln Lane")[0].kind == "street"


def test_a_town_comes_before_the_shops_that_bear_its_short_name():
    places = [("Stoke", "shop"), ("Stoke Tyres", "shop"), ("Stoke-on-the-Marsh", "town")]
    graph = ladder(landmarks=[(*each, (100 * at, 0)) for at, each in enumerate(places)])
    assert [match.name for match in graph.find("stoke", limit=2)] == ["Stoke-on-the-Marsh", "Stoke"]
    with pytest.raises(InvalidInputError, match="did you mean Stoke-on-the-Marsh"):
        graph.vertex_at("Stok")


@pytest.mark.parametrize(
    "text",
    [
        "-3.2175,52.45",
        "\u22123.2175, 52.45",
        "\u20133.2175 52.45",
        "(-3.2175, 52.45)",
        "[-3.2175,52.45]",
        "POINT (-3.2175 52.45)",
        "-3,2175 52,45",
        "-3,2175; 52,45",
        "52.45° N, 3.2175° W",
        "3.2175W 52.45N",
        "52.45n3.2175w",
        "N 52.45 W 3.2175",
        "(N52.45°, W3.2175°)",
        "52,45°N 3,2175°W",
        "52°27'00\"N 3°13'03\"W",
        "52° 27\u2032 0\u2033 N, 3° 13\u2032 3\u2033 W",
        "N 52° 27.000 W 003° 13.050",
        "52 27 00 N 3 13 03 W",
        "52:27:00N 3:13:03W",
        "-3°13'03\", 52°27'",
        "geo:52.45,-3.2175",
        "geo:52.45,-3.2175,120;u=35",
        "geo:52.45,-3.2175?z=17",
        "lat: 52.45, lng: -3.2175",
    ],
)
def test_a_position_is_read_in_each_spelling(text):
    assert read_position(text)[:2] == pytest.approx((-3.2175, 52.45))


@pytest.mark.parametrize("text", ["12 34", "N 1, E 5", "N340 E15", "4.1", "5N 3E"])
def test_ends_and_road_numbers_are_no_positions(text):
    assert not POSITION.fullmatch(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("52.45 N, 3.2 S", "are latitudes"),
        ("52°61'N 3°13'W", "below 60"),
        ("52.45° N, 3.2° O", "write E or W"),
        ("152.45 N, 3.2 W", "beyond 90"),
        ("52.45 N, -3.2 E", "minus"),
        ("52.45 -3.2175", "did you mean -3.2175,52.45"),
        ("3.2175 S, 52.45 E", "from the network, which lies"),
    ],
)
def test_a_doubtful_position_is_refused(text, message):
    with pytest.raises(InvalidInputError, match=message):
        read_graph(EXAMPLES / "riverton.osm").vertex_at(text)


def test_degrees_reach_a_projected_map():
    graph = ladder()
    assert graph.vertex_at("45°09'12.5\"N 3°00'09.2\"E") == graph.vertex_at("High St & Kiln Ln")
