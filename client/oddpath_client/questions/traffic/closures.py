"""Closed streets by themselves, with no checkpoint: their treatments, and who is cut off."""

from dataclasses import dataclass, replace

import numpy as np

from oddpath_client.graph import Graph
from oddpath_client.places.trips import closed_edges
from oddpath_client.plans import Closures
from oddpath_client.questions.asking.fields import Keys, Streets
from oddpath_client.questions.asking.inquiry import Inquiry, by_id
from oddpath_client.questions.asking.question import CLOSING, ClosingQuestion

CHANGING = CLOSING | {"two-way": "two_way"}
"""The `takes_measures` of a `ChangingQuestion`."""


@dataclass(frozen=True, kw_only=True)
class ChangingQuestion(ClosingQuestion):
    """A question in which some streets are closed, and others made two-way."""

    two_way: Streets = ()
    """One-way streets to open in both directions."""
    two_way_edges: Keys = ()


def closed_streets(inquiry: Inquiry, name: str = "close") -> list[int]:
    """The edge of a graph for planning that each barrier of the field `name` stands on."""
    listed, notes = inquiry.closures(name=name), list[str]()
    found = closed_edges(inquiry.places, listed[name], listed[f"{name}_edges"], notes, name)
    for note in notes:
        inquiry.note(note)
    return found


def two_way_edges(inquiry: Inquiry) -> list[int]:
    """All the edges of the streets in `two_way` that are one-way."""
    streets, named = inquiry.places.streets, inquiry.edges("two_way")
    one_way = [edge for edge in streets.one_each(named) if streets.is_one_way(edge)]
    if named and not one_way:
        inquiry.warnings.append("`two_way` changes nothing, as those streets are not one-way")
    return [each for edge in one_way for each in streets.edges_of(edge).tolist()]


def surveyed(
    inquiry: Inquiry, closed: list[int], existing: list[int], two_way: list[int]
) -> tuple[Closures, Closures]:
    """The `existing` closures; and the new ones, with whoever only they cut off.

    Nobody counts as cut off who can come and go once the `two_way` edges are open both ways.
    """
    graph, streets = inquiry.graph, inquiry.places.streets.ids

    def survey(network: Graph, edges: list[int]) -> Closures:
        return inquiry.client.upload(network).closures(edges) if edges else Closures([], [], [])

    before, both = survey(by_id(graph), existing), [*existing, *closed]
    found = left = survey(by_id(graph), both)
    if two_way and (found.stranded or found.stranded_edges):
        left = survey(_with_ways_back(graph, two_way), both)
    shut_in = {edge for each in left.treatments if each.cut_off for edge in each.edges}
    old = set(streets[existing].tolist())
    treatments = [
        replace(each, cut_off=each.edge in shut_in)
        for each in found.treatments
        if streets[each.edge] not in old
    ]
    return before, Closures(
        treatments,
        sorted({*found.stranded} & {*left.stranded} - {*before.stranded}),
        sorted({*found.stranded_edges} & {*left.stranded_edges} - {*before.stranded_edges}),
    )


def _with_ways_back(graph: Graph, edges: list[int]) -> Graph:
    parents, roads = np.r_[: graph.num_edges, edges], graph.roads
    return Graph(
        np.r_[graph.tails, graph.heads[edges]],
        np.r_[graph.heads, graph.tails[edges]],
        graph.weights[parents],
        graph.num_vertices,
        directed=True,
        zones=graph.zones,
        roads=replace(roads, streets=roads.streets[parents], **roads.attributes(parents)),
    )
