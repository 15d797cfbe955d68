from dataclasses import replace

import pytest

from oddpath_client import Graph, InvalidInputError, Labels
from oddpath_client.places.finding import Places
from tests.support.towns import at, ladder, spans, town, where

LANDMARKS = [
    ("St. Mary's Hospital", "hospital", (390, 230)),
    ("Spar", "shop", (10, 10)),
    ("Spar", "fuel", (590, 190)),
    ("Packhorse Bridge", "bridge", (200, 100)),
]
TOWN = ladder(landmarks=LANDMARKS)


def refusal(call, *words):
    with pytest.raises(InvalidInputError) as caught:
        call(*words)
    return "\n".join([str(caught.value), *getattr(caught.value, "__notes__", ())])


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("High Street & Kiln Lane", (200, 0)),
        ("kiln lane&HIGH STREET", (200, 0)),
        ("High Street and Salt and Pepper Lane", (400, 0)),
        ("rue de l\u2019eglise at orsted lane", (600, 200)),
        ("High St. & Kiln Ln", (200, 0)),
        ("st marys hospital", (400, 200)),
        ("Spar (fuel)", (600, 200)),
    ],
)
def test_a_vertex_is_found_as_people_name_it(text, place):
    assert where(TOWN, TOWN.vertex_at(text)) == place


@pytest.mark.parametrize(
    ("text", "xs"),
    [
        ("high street", [0, 200, 400, 600]),
        ("High Street at Kiln Lane", [0, 200, 400]),
        ("High Street between Kiln Lane and Salt and Pepper Lane", [200, 400]),
        ("High Street between Ørsted Lane and Kiln Lane", [200, 400, 600]),
        (f"High Street at {at(450, 20)}", [400, 600]),
        ("High Street between Mill Lane and St Mary's Hospital", [0, 200, 400]),
    ],
)
def test_a_part_of_a_street_is_found_in_both_directions(text, xs):
    edges = TOWN.edges_at(text)
    assert sorted({x for span in spans(TOWN, edges) for x, _ in span}) == xs
    assert len(edges) == 2 * (len(xs) - 1)


def test_a_bridge_is_the_street_that_it_carries():
    assert spans(TOWN, TOWN.edges_at("packhorse bridge")) == [((200, 0), (200, 200))]


def test_every_description_of_a_stretch_leads_back_to_it():
    places = Places(TOWN)
    for edge in range(TOWN.num_edges):
        assert spans(TOWN, places.edges(places.streets.describe(edge))) == spans(TOWN, [edge])


def test_mistakes_say_what_would_work():
    places = Places(TOWN)
    assert "did you mean Kiln Lane" in refusal(places.vertex, "High Street & Klin Lane")
    assert "did you mean High Street" in refusal(places.edges, "Hihg Street at Kiln Lane")
    assert "did you mean St. Mary's Hospital" in refusal(places.vertex, "Hopsital")
    assert '"High Street & Kiln Lane"' in refusal(places.vertex, "High Street")
    apart = refusal(places.vertex, "Mill Lane & Kiln Lane")
    assert "Mill Lane does not meet Kiln Lane" in apart and "\n  High Street" in apart
    both = refusal(places.vertex, "spar").splitlines()
    assert [where(TOWN, places.vertex(line.split()[0])) for line in both[1:]] == [
        (0, 0),
        (600, 200),
    ]


def test_one_edge_is_taken_at_a_junction_and_listed_for_a_whole_street():
    whole = TOWN.undirected()
    places = Places(whole)
    assert spans(whole, [places.edge("High Street at Mill Lane")]) == [((0, 0), (200, 0))]
    assert places.edge("High Street at Kiln Lane") in (0, 1) and "is taken as" in places.notes[0]
    assert refusal(places.edge, "High Street").splitlines()[1:] == [
        "  0  High Street between Mill Lane and Kiln Lane",
        "  1  High Street between Kiln Lane and Salt and Pepper Lane",
        "  2  High Street between Salt and Pepper Lane and Ørsted Lane",
    ]
    assert "runs both ways" in refusal(Places(TOWN).edge, "Kiln Lane")


def test_streets_meet_across_an_unnamed_roundabout():
    graph = town(
        ("", "one-way", (-20, 0), (0, -20), (20, 0), (0, 20), (-20, 0)),
        ("West Road", "both", (-500, 0), (-20, 0)),
        ("North Road", "both", (0, 20), (0, 500)),
    )
    assert where(graph, graph.vertex_at("West Road & North Road")) == (-20, 0)
    assert Places(graph).streets.cross_streets(4)[1] == "North Road"


def test_streets_that_meet_twice_far_apart_are_not_guessed():
    graph = town(
        ("Main", "both", (0, 0), (900, 0)), ("Loop", "both", (0, 0), [(450, 300)], (900, 0))
    )
    assert "meet in 2 places" in refusal(graph.vertex_at, "Main & Loop")


def test_an_exact_name_wins_over_one_that_only_folds_to_it():
    names = Labels(vertex_names=["Pe\u00f1a", "Pena", "Ash"], edge_names=["Rue É", "Rue E"])
    graph = Graph([0, 1], [1, 2], labels=names)
    assert [graph.vertex_at(name) for name in ("Pe\u00f1a", "Pena", "ASH")] == [0, 1, 2]
    assert "2 vertices are called" in refusal(graph.vertex_at, "PENA")
    assert (graph.edges_at("rue é"), graph.edges_at("rue e")) == ([0], [1])


def test_a_street_answers_to_its_aliases_and_to_each_listed_name():
    labels = Labels(edge_names=["['Broadway', \"King's Way\"]", "Quay"], edge_aliases=["", "A1;E5"])
    graph = Graph([0, 1], [1, 2], labels=labels)
    assert [graph.edges_at(name) for name in ("kings way", "Broadway", "e5")] == [[0], [0], [1]]
    graph.labels = replace(labels, edge_aliases=None)
    assert "no edge is called 'E5'" in refusal(graph.edges_at, "E5")


def test_find_ranks_whole_names_first_and_lists_a_street_s_stretches():
    assert [match.name for match in TOWN.find("lane", limit=2)] == ["Kiln Lane", "Mill Lane"]
    assert [match.kind for match in TOWN.find("HIGH STREET")] == ["street", *["stretch"] * 3]
    assert [match.name for match in TOWN.find("fuel")] == ["Spar"]
    junction = TOWN.find("high street & mill lane")[0]
    assert (junction.name, junction.id) == ("High Street & Mill Lane", 0)
    assert TOWN.vertex_at(junction.position) == 0
    assert TOWN.find("zebra") == []
