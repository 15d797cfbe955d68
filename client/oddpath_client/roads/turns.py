"""Which turn restrictions bind which travellers. docs/roads.md states the rules."""

import re
from typing import NamedTuple

from oddpath_client.roads.profiles import Tags, Vehicle
from oddpath_client.roads.values import conditions


class Turn(NamedTuple):
    only: bool
    """Whether the turn is the one that is allowed, and not one that is banned."""
    kind: str
    """Such as "left_turn" or "entry"."""


def binding_turn(tags: Tags, vehicle: Vehicle) -> Turn | None:
    """What a relation of `type=restriction` demands of the vehicle, if anything.

    >>> tags = {"type": "restriction", "restriction": "no_left_turn", "except": "psv;bicycle"}
    >>> binding_turn(tags, Vehicle()), binding_turn(tags, Vehicle("bike"))
    (Turn(only=False, kind='left_turn'), None)
    """
    tags, modes = conditions.resolved(tags, vehicle), vehicle.rules.modes[:-1]
    kind, _, addressed = tags.get("type", "").partition(":")
    excepted = set(re.split(r"[;,\s]+", tags.get("except", "")))
    if vehicle.profile == "hgv":
        excepted.discard("motorcar")
    if kind != "restriction" or not excepted.isdisjoint(modes):
        return None
    keys = [f"restriction:{mode}" for mode in modes]
    if addressed in modes or (not addressed and vehicle.profile != "walk"):
        keys.append("restriction")
    demand, _, turn = next((tags[key] for key in keys if key in tags), "").partition("_")
    # "no_right_turn_on_red" bans nothing while the light is green.
    if demand not in ("no", "only") or not turn or turn.endswith("on_red"):
        return None
    return Turn(demand == "only", turn)
