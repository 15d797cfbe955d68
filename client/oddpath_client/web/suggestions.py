"""What the page's search boxes offer."""

import numpy as np

from oddpath_client import wording
from oddpath_client.errors import InvalidInputError
from oddpath_client.graph import Graph
from oddpath_client.places import phrases, sites
from oddpath_client.places.finding import Places
from oddpath_client.places.names.gazetteer import folded
from oddpath_client.places.search import Match, search

# As many suggestions as fit under a search box on a laptop's screen.
_MOST_SUGGESTIONS = 8

# The example is sought among this many edges. On a map with names, one of the first few will do.
_MOST_TRIED = 50


def suggestions(graph: Graph, text: str, for_street: bool) -> list[dict[str, str]]:
    """The best first. Each has the `text` that means it and nothing else, and keeps its name."""
    try:
        matches = search(graph, text, _MOST_SUGGESTIONS, guess=True)
    except InvalidInputError:
        return []
    places = Places(graph)
    found = [
        (_words_for(places, match, for_street), match.name, match.detail or match.kind)
        for match in matches
        if for_street or match.kind != "stretch"
    ]
    is_listed = any(folded(name) == folded(text) for _, name, _ in found)
    if not is_listed and _is_understood(places, text, for_street):
        found.insert(0, (text, text, "as typed"))
    return [
        {"text": words, "name": wording.printable(name), "detail": wording.printable(detail)}
        for words, name, detail in found
    ]


def example(graph: Graph) -> str:
    """A junction of this map as "A & B", to show what can be typed. Empty without street names."""
    places = Places(graph)
    for edge in np.linspace(0, graph.num_edges - 1, _MOST_TRIED).astype(int).tolist():
        names = places.streets.names_at(int(graph.tails[edge]))
        if len(names) > 1 and _is_understood(places, text := " & ".join(names[:2]), False):
            return wording.printable(text)
    return ""


def _words_for(places: Places, match: Match, for_street: bool) -> str:
    if match.position is None:
        return match.name
    if match.kind == "stretch":
        street = places.streets.title(places.index.graph.edge(match.id))
        at = f"{street} at {match.position}"
        return at if places.index.names.is_street(street) else match.position
    if _is_only_one(places, match) and _is_understood(places, match.name, for_street):
        return match.name
    near = f"{match.name} near {match.position}"
    return near if _is_understood(places, near, for_street) else match.position


def _is_only_one(places: Places, match: Match) -> bool:
    """Whether the name alone means this, and no other street, landmark or junction."""
    index, name = places.index, match.name
    streets = index.names.street(name, loosely=True)
    count = len(index.names.vertices(name)) + len(index.names.landmarks(name))
    count += len(sites.clusters(index, streets)) if len(streets) else 0
    if count == 0 and match.kind == "junction":
        meeting = phrases.junctions(index, name)
        return meeting is None or len(meeting[1]) == 1
    return count == 1


def _is_understood(places: Places, text: str, for_street: bool) -> bool:
    try:
        _ = places.stretch(text, for_plan=True) if for_street else places.waypoint(text)
    except InvalidInputError:
        return False
    return True
