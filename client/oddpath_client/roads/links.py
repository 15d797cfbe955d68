"""A graph's edges as the links of a traffic model. docs/problems/traffic.md states the rules."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from oddpath_client.assignments import Links, Reals
from oddpath_client.errors import FormatError, InvalidInputError
from oddpath_client.graph import Graph
from oddpath_client.graph.links import LinkColumns, Quantity
from oddpath_client.graph.roads import RoadClass, RoadForm
from oddpath_client.roads.speeds import default_speed

LANE_CAPACITIES = {
    RoadClass.MOTORWAY: 2000,
    RoadClass.TRUNK: 1800,
    RoadClass.PRIMARY: 1500,
    RoadClass.SECONDARY: 1000,
    RoadClass.TERTIARY: 800,
    RoadClass.LIVING_STREET: 300,
    RoadClass.SERVICE: 300,
}
"""Rules of thumb, in vehicles an hour."""
OTHER_CAPACITY = 600
USUAL_B, USUAL_POWER = 0.15, 4.0
"""The curve of the US Bureau of Public Roads."""


@dataclass(frozen=True, eq=False)
class LinkModel:
    links: Links
    in_minutes: bool
    """If not, times are in the file's own unit, which it does not state."""
    origins: dict[str, str]
    """Where "times", "capacities", "curves" and "charges" came from, in words."""
    warnings: list[str]


class _Column(NamedTuple):
    values: Reals
    origin: str


def link_model(
    graph: Graph,
    hours: float | None,
    toll_factor: float | None = None,
    distance_factor: float | None = None,
) -> LinkModel:
    """`hours` are those that the trips are spread over. None leaves out congestion."""
    own = graph.labels.links or LinkColumns({}, {})
    warnings: list[str] = []

    def column(name: Quantity) -> _Column | None:
        if name in own.faults:
            advice = "; `weight` chooses another column for the times" * (name == "time")
            raise FormatError(own.faults[name] + advice)
        if name not in own.values:
            return None
        onward, back = own.values[name].T
        if not graph.directed and not np.array_equal(onward, back, equal_nan=True):
            warnings.append(
                f"{own.origins[name]} differ by direction, but the graph is undirected, "
                "so both directions have the first"
            )
        return _Column(onward, own.origins[name])

    times = None if _weighs_by_choice(graph) else column("time")
    warnings += own.warnings if times else ()
    times, in_minutes = _times(graph, times, own.seconds_per_unit)
    if "weight" in graph.labels.read_with and _weighs_metres(graph):
        warnings.append("trips take the quickest routes, and not the shortest as `weight` has it")
    origins, curves = {"times": times.origin}, {}
    if hours is not None:
        if capacities := _capacities(graph, column):
            b, power = _or_usual(column("b"), USUAL_B), _or_usual(column("power"), USUAL_POWER)
            curves = {"capacities": hours * capacities.values, "b": b[0], "powers": power[0]}
            origins |= {"capacities": capacities.origin, "curves": f"b {b[1]}, power {power[1]}"}
        else:
            warnings.append(
                "the file has no capacities, road classes or lanes, so congestion is left out"
            )
    charged = []
    if toll_factor:
        charged.append(_weighed("toll_factor", toll_factor, column("toll"), "tolls"))
    elif toll_factor is None and "toll" in own.values and (own.values["toll"] > 0).any():
        warnings.append("the file's tolls are left out; `toll_factor` weighs them in")
    if distance_factor:
        metres = edge_metres(graph)
        lengths = column("length") or (None if metres is None else _Column(metres / 1000, "km"))
        charged.append(_weighed("distance_factor", distance_factor, lengths, "lengths"))
    if charged:
        origins["charges"] = " + ".join(each.origin for each in charged)
        curves["charges"] = np.sum([each.values for each in charged], axis=0)
    return LinkModel(Links(times.values, **curves), in_minutes, origins, warnings)


def edge_metres(graph: Graph) -> Reals | None:
    """Each edge's length, if it is known in metres."""
    own = graph.labels.links
    if own is not None and own.origins.get("length") == "km":
        return 1000 * own.values["length"][:, 0]
    return graph.weights if _weighs_metres(graph) else None


def _weighs_metres(graph: Graph) -> bool:
    return "metres" in (graph.labels.weight_name or "").split()


def _weighs_by_choice(graph: Graph) -> bool:
    """Whether the user chose a weight that can stand for the time."""
    return "weight" in graph.labels.read_with and not _weighs_metres(graph)


def _times(graph: Graph, own: _Column | None, seconds: float | None) -> tuple[_Column, bool]:
    """Free-flow times, and whether they are in minutes."""
    name, metres = graph.labels.weight_name or "weight", edge_metres(graph)
    if own is not None:
        if (unknown := np.isnan(own.values)).any():
            raise InvalidInputError(
                f"edge {graph.edge_key(int(unknown.argmax()))} has no time in {own.origin} "
                f"({unknown.sum():,} such in all): fill them in, or choose another with `weight`"
            )
        return own._replace(values=own.values * ((seconds or 60) / 60)), seconds is not None
    if "seconds" in name:
        return _Column(graph.weights / 60, name), True
    if metres is None or _weighs_by_choice(graph):
        return _Column(graph.weights, "1 for each edge" if name == "unit" else repr(name)), False
    classes, codes = np.unique(graph.labels.edge_classes or [""], return_inverse=True)
    speeds = np.array([default_speed(each) for each in classes.tolist()])[codes]
    origin = "lengths, at " + (
        "each class's usual speed" if any(classes) else f"{speeds[0]:g} km/h"
    )
    return _Column(0.06 * metres / speeds, origin), True


def _capacities(graph: Graph, column: Callable[[Quantity], _Column | None]) -> _Column | None:
    own = column("capacity")
    missing = np.ones(graph.num_edges, bool) if own is None else np.isnan(own.values)
    if not missing.any():
        return own
    classes, lanes = graph.road_column("road_classes"), column("lanes")
    is_motorway = (classes == RoadClass.MOTORWAY) & (
        graph.road_column("road_forms") & RoadForm.SLIP_ROAD == 0
    )
    stated = np.full(graph.num_edges, np.nan) if lanes is None else lanes.values
    per_lane = np.array([LANE_CAPACITIES.get(each, OTHER_CAPACITY) for each in RoadClass])[classes]
    guesses = per_lane * np.where(np.isnan(stated), 1 + is_motorway, stated)
    is_known = (classes != RoadClass.UNKNOWN) | ~np.isnan(stated)
    if own is None or missing.all():
        origin = f"road class and lanes, which {np.mean(~np.isnan(stated)):.0%} of links state"
        return _Column(guesses, origin) if is_known.any() else None
    # Among links with capacities, one with no class either is a connector to a zone.
    counts = {"by class and lanes": missing & is_known, "with no limit": missing & ~is_known}
    others = [f"{links.sum():,} more {how}" for how, links in counts.items() if links.any()]
    filled = np.where(missing, np.where(is_known, guesses, np.inf), own.values)
    return _Column(filled, "; ".join([own.origin, *others]))


def _or_usual(own: _Column | None, usual: float) -> tuple[Reals | float, str]:
    if own is None:
        return usual, f"{usual:g}"
    gaps = f" or else {usual:g}" if np.isnan(own.values).any() else ""
    return np.nan_to_num(own.values, nan=usual), f"from {own.origin}{gaps}"


def _weighed(field: str, factor: float, own: _Column | None, things: str) -> _Column:
    if own is None:
        raise InvalidInputError(f"`{field}` needs {things}, and the file has none", field)
    return _Column(factor * np.nan_to_num(own.values), f"{factor:g} x {own.origin}")
