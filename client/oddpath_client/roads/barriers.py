"""Which barriers, and which signs at a point, stop whom. docs/roads.md states the rules."""

from oddpath_client.roads.access import (
    IMPASSABLE,
    OPEN,
    PASSABLE,
    admits_motors,
    is_exempt,
    size_access,
    stated_access,
)
from oddpath_client.roads.profiles import Tags, Vehicle
from oddpath_client.roads.values import conditions

_GATES = {
    *("gate", "lift_gate", "swing_gate", "sliding_gate", "sliding_beam", "hampshire_gate"),
    *("bump_gate", "cattle_grid", "toll_booth", "border_control", "checkpoint", "entrance"),
    *("sally_port", "height_restrictor", "arch", "kerb", "spikes", "coupure", "no"),
}
_TRAPS = {"bus_trap", "sump_buster"}
_STOP_ALL = {"wall", "fence", "hedge", "retaining_wall", "city_wall", "ditch"}
_STOP_BICYCLES = _STOP_ALL | {"stile", "turnstile", "full-height_turnstile", "kissing_gate"}
_STOP_CARS = _STOP_BICYCLES | {
    *("bollard", "block", "planter", "jersey_barrier", "guard_rail", "log", "debris", "rock"),
    *("cycle_barrier", "motorcycle_barrier", "horse_stile", "wicket_gate", *_TRAPS),
    *("tank_trap", "tyres", "handrail", "cable_barrier"),
}
_SOLID = {"bike": _STOP_BICYCLES, "walk": _STOP_ALL, "bus": _STOP_CARS - _TRAPS}

_MOUNTING_KEYS = ("bollard", "bollard:type", "block", "planter", "cycle_barrier:installation")
_MOVING = (
    *("rising", "raising", "retract", "lower", "sink", "automatic", "hydraulic", "telescop"),
    *("fold", "collaps", "flex", "bend", "remov", "mov", "open", "lift", "sliding", "rotat"),
)
"""How the words start that mappers use for a barrier that gives way."""

_BESIDE_THE_ROAD = ("crossing", "shop", "tourism", "leisure", "public_transport", "vending")
"""A node with one of these keys is a thing of its own, and its access tags are about that."""


def node_access(tags: Tags, vehicle: Vehicle) -> int:
    """The level of access past a node of a way, whether or not it is a barrier.

    >>> node_access({"maxheight": "3.1"}, Vehicle("hgv")) == IMPASSABLE
    True
    >>> node_access({"highway": "crossing", "bicycle": "no"}, Vehicle("bike")) == OPEN
    True
    """
    if "barrier" in tags:
        return barrier_access(tags, vehicle)
    if tags.get("amenity", "parking_entrance") != "parking_entrance":
        return OPEN
    tags = conditions.resolved(tags, vehicle)
    is_other = (
        any(key in tags for key in _BESIDE_THE_ROAD)
        or tags.get("highway") in ("crossing", "bus_stop")
        or tags.get("railway") in ("crossing", "tram_crossing")
        or (tags.get("highway") == "traffic_signals" and not vehicle.has_motor)
    )
    stated = None if is_other or is_exempt(tags, vehicle) else stated_access(tags, vehicle)
    return max(stated[1] if stated else OPEN, size_access(tags, vehicle))


def barrier_access(tags: Tags, vehicle: Vehicle) -> int:
    """The level of access past a node that has a `barrier` tag.

    >>> barrier_access({"barrier": "bollard"}, Vehicle()) == IMPASSABLE
    True
    >>> barrier_access({"barrier": "bollard", "bollard": "rising"}, Vehicle()) == PASSABLE
    True
    """
    tags = conditions.resolved(tags, vehicle)
    solid = is_solid(tags, vehicle)
    if stated := stated_access(tags, vehicle):
        level = stated[1]
    else:
        # A chain, or a barrier of no known kind, stops a legal trip but may not stop a rogue one.
        known = _GATES | _TRAPS
        unsure = vehicle.has_motor and not _kinds(tags) <= known
        level = PASSABLE if solid or unsure or tags.get("locked") == "yes" else OPEN
    if solid and level == PASSABLE and not (vehicle.has_motor and _gives_way(tags)):
        return IMPASSABLE
    return max(level, size_access(tags, vehicle))


def is_solid(tags: Tags, vehicle: Vehicle) -> bool:
    """Whether a barrier of this kind stops the vehicle while it is in place."""
    kinds = _kinds(tags)
    return not kinds.isdisjoint(_SOLID.get(vehicle.profile, _STOP_CARS)) or (
        vehicle.has_motor and "kerb" in kinds and tags.get("kerb") == "raised"
    )


def is_untagged_lift_gate(tags: Tags, vehicle: Vehicle) -> bool:
    """Whether routes pass this node only because no tag says who may."""
    return (
        vehicle.has_motor
        and "lift_gate" in _kinds(tags)
        and stated_access(tags, vehicle) is None
        and "yes" not in (tags.get("toll"), tags.get("fee"))
        and barrier_access(tags, vehicle) < PASSABLE
    )


def _kinds(tags: Tags) -> set[str]:
    return {kind.strip() for kind in tags.get("barrier", "").split(";")}


def _gives_way(tags: Tags) -> bool:
    """Whether a solid barrier moves. One that lets some motor vehicle through has to."""
    if not _kinds(tags).isdisjoint(_TRAPS):
        return False
    words = (word for key in _MOUNTING_KEYS for word in tags.get(key, "").lower().split(";"))
    return (
        any(word.strip().startswith(_MOVING) for word in words)
        or any(tags.get(key) == "yes" for key in ("removable", "foldable", "flexible", "movable"))
        or tags.get("opening_hours", "off") not in ("off", "closed")
        or admits_motors(tags, ("vehicle", "access"))
    )
