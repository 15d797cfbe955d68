"""Other questions that were tried and have a plan, for a user whose own has none."""

import os
from collections.abc import Sequence
from typing import Any, NamedTuple

from oddpath_client import wording
from oddpath_client.drawing.scene import Layer
from oddpath_client.graph import Graph
from oddpath_client.places.trips import Trip
from oddpath_client.plans import Plan
from oddpath_client.reports.spots import Spots, as_in_the_file
from oddpath_client.reports.text import Text


class Advice(NamedTuple):
    """A question that is ready to ask, and the plan that was found for it."""

    words: str
    """What is different, and what the plan needs."""
    how: str
    """The options to add and to leave out."""
    changes: dict[str, Any]
    """The fields that differ from the question that was asked, with their new values."""
    question: Any
    plan: Plan
    added: Sequence[int] = ()
    """An edge of each street that becomes a checkpoint."""


def size(graph: Graph, plan: Plan) -> str:
    priced = len(graph.roads.closure_costs) and plan.cost is not None
    cost = f" at a cost of {wording.number(plan.cost or 0)}" if priced else ""
    return wording.counted(len(plan.edges), "barrier") + cost


def say_advice(text: Text, remedies: Sequence[Advice]) -> None:
    if not remedies:
        return
    text.say()
    which = "Each of these other questions" if remedies[1:] else "This other question"
    text.say(f"{which} was tried, and has a plan:")
    for number, each in enumerate(remedies, 1):
        text.say(f"  {number}. {each.words}.")
        text.say(f"     {each.how}")


def plain(value: Any) -> Any:
    """A field's value in numbers, text and lists."""
    if isinstance(value, tuple | list):
        return list(map(plain, value))
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if value is None or isinstance(value, str | int | float):
        return value
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def advice_json(graph: Graph, remedies: Sequence[Advice]) -> list[dict[str, Any]]:
    def ids(edges: Sequence[int]) -> list[Any]:
        return wording.edge_ids(graph, as_in_the_file(graph, edges))

    return [
        {
            "words": each.words,
            "how": each.how,
            "changes": {name: plain(value) for name, value in each.changes.items()},
            "cost": each.plan.cost,
            "status": each.plan.status,
            "edges": ids(each.plan.edges),
            "checkpoints": ids(each.plan.checkpoints),
            "stranded": wording.vertex_names(graph, each.plan.stranded),
        }
        for each in remedies
    ]


def advice_layer(trip: Trip, remedies: Sequence[Advice]) -> list[Layer]:
    """The checkpoints that the remedies add, each under its remedy's number."""
    ranks = {edge: at for at, each in reversed([*enumerate(remedies, 1)]) for edge in each.added}
    spots = Spots(trip.places, trip.graph, list(ranks))
    label = "Checkpoint that would do, by remedy"
    return [spots.layer("site", label, rank=list(ranks.values()))] if ranks else []
