"""Closed streets by themselves, with no checkpoint: their treatments, and who is cut off."""

from dataclasses import replace

import numpy as np

from oddpath_client.graph import Graph
from oddpath_client.places.trips import closed_edges
from oddpath_client.plans import Closures
from oddpath_client.questions.asking.inquiry import Inquiry, by_id


def closed_streets(inquiry: Inquiry, name: str = "close") -> list[int]:
    """The edge of a graph for planning that each barrier of the field `name` stands on."""
    listed, notes = inquiry.closures(name=name), list[str]()
    found = closed_edges(inquiry.places, listed[name], listed[f"{name}_edges"], notes, name)
    for note in notes:
        inquiry.note(note)
    return found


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
