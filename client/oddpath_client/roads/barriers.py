"""Which barriers stop which travellers. docs/roads.md states the rules."""

from oddpath_client.roads import conditions
from oddpath_client.roads.access import (
    IMPASSABLE,
    OPEN,
    PASSABLE,
    size_access,
    stated_access,
)
from oddpath_client.roads.profiles import Tags, Vehicle

_GATES = {
    *("gate", "lift_gate", "swing_gate", "sliding_gate", "sliding_beam", "hampshire_gate"),
    *("bump_gate", "cattle_grid", "toll_booth", "border_control", "checkpoint", "entrance"),
    *("sally_port", "height_restrictor", "arch", "kerb", "spikes", "coupure", "no"),
}
_STOP_ALL = {"wall", "fence", "hedge", "retaining_wall", "city_wall", "ditch"}
_STOP_BICYCLES = _STOP_ALL | {"stile", "turnstile", "full-height_turnstile", "kissing_gate"}
_STOP_CARS = _STOP_BICYCLES | {
    *("bollard", "block", "planter", "jersey_barrier", "guard_rail", "log", "debris", "rock"),
    *("cycle_barrier", "motorcycle_barrier", "horse_stile", "wicket_gate", "bus_trap"),
    *("sump_buster", "tank_trap", "tyres", "handrail", "cable_barrier"),
}
_SOLID = {"drive": _STOP_CARS, "hgv": _STOP_CARS, "bike": _STOP_BICYCLES, "walk": _STOP_ALL}


def barrier_access(tags: Tags, vehicle: Vehicle) -> int:
    """The level of access past a node that has a `barrier` tag.

    >>> barrier_access({"barrier": "bollard"}, Vehicle()) == IMPASSABLE
    True
    >>> barrier_access({"barrier": "gate", "access": "private"}, Vehicle()) == PASSABLE
    True
    """
    tags = conditions.resolved(tags, vehicle)
    kinds = {kind.strip() for kind in tags["barrier"].split(";")}
    solid = not kinds.isdisjoint(_SOLID[vehicle.profile]) or (
        vehicle.has_motor and "kerb" in kinds and tags.get("kerb") == "raised"
    )
    if stated := stated_access(tags, vehicle):
        level = stated[1]
    else:
        # A chain, or a barrier of no known kind, stops a legal trip but may not stop a rogue one.
        unsure = vehicle.has_motor and not kinds <= _GATES
        level = PASSABLE if solid or unsure or tags.get("locked") == "yes" else OPEN
    return IMPASSABLE if solid and level == PASSABLE else max(level, size_access(tags, vehicle))
