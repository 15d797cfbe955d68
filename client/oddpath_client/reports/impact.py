"""What closures do to people: longer trips, and streets that are cut off."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from oddpath_client import wording
from oddpath_client.graph import Graph
from oddpath_client.plans import Impact
from oddpath_client.reports import directions, parts
from oddpath_client.reports.spots import as_in_the_file
from oddpath_client.reports.text import Text
from oddpath_client.results import Route
from oddpath_client.roads.cautions import route_cautions
from oddpath_client.wording import counted, number

# Sums of the same weights in another order differ by about this share.
_ROUNDING = 1e-9


def amount(graph: Graph, weight: float) -> str:
    """A length or a time with its unit, where the graph's weights have one."""
    name = parts.weight_name(graph)
    if "metres" in name:
        return f"{weight:,.0f} m" if weight < 999.5 else f"{weight / 1000:,.2f} km"
    if "seconds" in name:
        return duration(weight)
    return number(weight, 5)


def duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 99.5 else f"{seconds / 60:,.1f} min"


def change(graph: Graph, before: Route, after: Route) -> str:
    """How much longer a trip becomes."""
    if before.cost is None or after.cost is None:
        return "" if before.cost is None else "no route"
    added = after.cost - before.cost
    if added <= _ROUNDING * before.cost or amount(graph, added) in ("0 m", "0 s"):
        return "none"
    return f"+{amount(graph, added)}" + (f" ({added / before.cost:.0%})" if before.cost else "")


def stranded_streets(graph: Graph, impact: Impact) -> list[str]:
    """The names of the streets that lose access, in whole or in part."""
    return street_names(graph, impact.stranded_edges)


def street_names(graph: Graph, edges: Sequence[int]) -> list[str]:
    return sorted({wording.street_name(graph, edge) for edge in edges} - {""})


def say_impact(text: Text, graph: Graph, impact: Impact, stranded: Sequence[int]) -> None:
    trips = {
        "There": (impact.there_before, impact.there_after),
        "Back": (impact.back_before, impact.back_after),
    }

    def length(route: Route) -> str:
        return "no route" if route.cost is None else amount(graph, route.cost)

    columns = {
        "Trip": list(trips),
        "Before": [length(before) for before, _ in trips.values()],
        "After": [length(after) for _, after in trips.values()],
        "Detour": [change(graph, *routes) for routes in trips.values()],
    }
    text.say()
    text.table(columns, ("Before", "After"))
    text.say()
    for way, (_, after) in trips.items():
        if after.cost is not None and (steps := steps_of(graph, after)):
            text.say(f"The way {way.lower()}:")
            text.listing(steps)
    for caution in route_cautions(graph, [*impact.there_after.edges, *impact.back_after.edges]):
        text.say(caution)
    _say_detours(text, graph, impact)
    say_cut_off(text, graph, stranded, impact.stranded_edges)


def steps_of(graph: Graph, route: Route) -> list[str]:
    """A route by its streets or, where they have no names, by its junctions."""
    return directions.by_streets(graph, route) or directions.by_junctions(graph, route)


def _say_detours(text: Text, graph: Graph, impact: Impact) -> None:
    detours = impact.detours
    if not detours.num_trips:
        return
    trips = counted(detours.num_trips, "trip")
    if not detours.worst:
        text.say(f"Of {trips} between the two sides, none gets longer.")
        return
    text.say(
        f"Over {trips} between the two sides, the typical detour is "
        f"{amount(graph, detours.typical)} and the worst is {amount(graph, detours.worst)}."
    )
    if detours.worst_trip is not None:
        start, end = (wording.junction_name(graph, vertex) for vertex in detours.worst_trip)
        text.say(f"The worst is from {start} to {end}.")


def say_cut_off(text: Text, graph: Graph, stranded: Sequence[int], edges: Sequence[int]) -> None:
    """The junctions that are cut off, and the streets of the `edges` that lose access."""
    streets = street_names(graph, edges)
    if not stranded:
        text.say("No junction is cut off.")
    else:
        verb = "is" if len(stranded) == 1 else "are"
        names = [wording.vertex_name(graph, vertex) for vertex in stranded]
        listed = not streets or not all(map(str.isdigit, names))
        text.say(f"{counted(len(stranded), 'junction')} {verb} cut off{':' if listed else '.'}")
        if listed:
            text.listing(names)
    if streets:
        text.say("Some or all of each of these streets loses access:")
        text.listing(streets)


def route_json(graph: Graph, route: Route) -> dict[str, Any] | None:
    if route.cost is None:
        return None
    return {
        "cost": route.cost,
        "edges": wording.edge_ids(graph, route.edges),
        "vertices": wording.vertex_names(graph, route.vertices),
        "streets": directions.streets_along(graph, route.edges),
        **directions.driving_json(graph, route),
    }


def impact_json(graph: Graph, impact: Impact) -> dict[str, Any]:
    trips = ("there_before", "there_after", "back_before", "back_after")
    detours = impact.detours
    return {
        **{trip: route_json(graph, getattr(impact, trip)) for trip in trips},
        "detours": {
            "num_trips": detours.num_trips,
            "typical": detours.typical,
            "worst": detours.worst,
            "worst_trip": detours.worst_trip and wording.vertex_names(graph, detours.worst_trip),
        },
        **lost_access_json(graph, impact.stranded_edges),
    }


def lost_access_json(graph: Graph, edges: Sequence[int]) -> dict[str, Any]:
    return {
        "stranded_streets": street_names(graph, edges),
        "stranded_edges": wording.edge_ids(graph, each_once(graph, edges)),
    }


def each_once(graph: Graph, edges: Sequence[int]) -> list[int]:
    """The edges, with one for both directions of a two-way street."""
    return np.unique(np.array(as_in_the_file(graph, edges), int)).tolist()
