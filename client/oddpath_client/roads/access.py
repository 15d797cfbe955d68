"""Who may use a way, and in which direction, by its tags. docs/roads.md states the rules."""

import re

from oddpath_client.graph.roads import Access
from oddpath_client.roads.profiles import (
    CARRIAGEWAYS,
    HIGHWAYS,
    MOTORWAYS,
    PATHS,
    STREETS,
    Tags,
    Vehicle,
    class_of,
)
from oddpath_client.roads.values import conditions, quantities

OPEN, DESTINATION, PASSABLE = map(int, Access)
IMPASSABLE = PASSABLE + 1
"""The levels of access rise with strictness, so the strictest of several is their maximum."""

DIRECTIONS = (":forward", ":backward")

_GRANTS = {
    **dict.fromkeys(("yes", "designated", "permissive", "official", "public", "true"), OPEN),
    **dict.fromkeys(("discouraged", "optional_sidepath", "unsuitable"), OPEN),
    "destination": DESTINATION,
}
_MINOR_SERVICES = {"parking_aisle", "driveway", "drive-through", "emergency_access"}
_MOTOR_MODES = (
    *("motor_vehicle", "motorcar", "hgv", "goods", "psv", "bus", "taxi", "agricultural"),
    *("forestry", "delivery", "emergency"),
)
_ONE_WAY = {
    **dict.fromkeys(("yes", "true", "1", "1.0"), (True, False)),
    **dict.fromkeys(("-1", "-1.0", "reverse"), (False, True)),
    "reversible": (False, False),
}
_CONTRAFLOW = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")
_BUS_LANES = ("busway", "busway:left", "busway:right", "busway:both")

_IMPASSABLE = (("smoothness", "impassable"), ("impassable", "yes"), ("status", "impassable"))
_OUT_OF_USE = (("disused", "yes"), ("abandoned", "yes"), ("status", "disused"))
STATE_KEYS = frozenset(key for key, _ in _IMPASSABLE + _OUT_OF_USE)
"""The keys that can say that a road is no longer fit for use."""


def way_access(tags: Tags, vehicle: Vehicle) -> tuple[int, int]:
    """The level of access along a way, and against it.

    >>> way_access({"highway": "residential", "oneway": "yes"}, Vehicle()) == (OPEN, PASSABLE)
    True
    """
    tags, kind = conditions.resolved(tags, vehicle), class_of(tags)
    if kind not in HIGHWAYS and kind != "ferry":
        return IMPASSABLE, IMPASSABLE
    on_wheels = vehicle.profile != "walk"
    if on_wheels and any(tags.get(key) == value for key, value in _IMPASSABLE):
        return IMPASSABLE, IMPASSABLE
    is_disused = on_wheels and any(tags.get(key) == value for key, value in _OUT_OF_USE)
    levels = []
    for direction, runs in zip(DIRECTIONS, _one_way(tags, vehicle), strict=True):
        level = max(_signed(tags, kind, vehicle, direction), size_access(tags, vehicle, direction))
        against_traffic = not runs and not _is_contraflow(tags, vehicle, direction)
        levels.append(max(level, PASSABLE) if against_traffic or is_disused else level)
    if min(levels) == PASSABLE and not _fits(tags, kind, vehicle):
        return IMPASSABLE, IMPASSABLE
    return levels[0], levels[1]


def stated_access(tags: Tags, vehicle: Vehicle, direction: str = "") -> tuple[str, int] | None:
    """The most specific access key that has a value for this vehicle, and what it allows."""
    for mode in vehicle.rules.modes:
        value = tags.get(mode + direction) or tags.get(mode)
        if value is None or value == "unknown":
            continue
        # The key also marks hydrants and telephones.
        if mode == "emergency" and value not in (*_GRANTS, "no", "private"):
            continue
        level = min(_granted(word.strip(), vehicle) for word in re.split("[;,]", value))
        # The sign that bars cars bars lorries too, but leave for cars is none for lorries.
        if mode == "motorcar" and vehicle.profile == "hgv":
            general = {key: tags[key] for key in tags if not key.startswith(mode)}
            stated = stated_access(general, vehicle, direction)
            if level == OPEN or (stated and stated[1] > level):
                return stated
        return mode, level
    return None


def _granted(value: str, vehicle: Vehicle) -> int:
    """A value such as `psv` refuses all but the vehicles that it names."""
    is_named = vehicle.profile in ("bus", "emergency") and value in vehicle.own_modes
    return OPEN if is_named else _GRANTS.get(value, PASSABLE)


def is_exempt(tags: Tags, vehicle: Vehicle) -> bool:
    """Whether the vehicle may ignore the signs on access. A private road may still be locked."""
    if vehicle.profile != "emergency":
        return False
    stated = stated_access(tags, vehicle)
    return stated is None or (stated[0] != "emergency" and tags.get(stated[0]) != "private")


def admits_motors(tags: Tags, also: tuple[str, ...] = ()) -> bool:
    """Whether the keys of motor vehicles, or those in `also`, let some in, or all at some times."""
    return any(
        tags.get(mode, "no") not in ("no", "unknown") or mode + conditions.SUFFIX in tags
        for mode in (*_MOTOR_MODES, *also)
    )


def size_access(tags: Tags, vehicle: Vehicle, direction: str = "") -> int:
    """What the limits on weight and height allow. A low bridge stops more than a sign does."""
    if vehicle.metres:
        for key in ("maxheight", "maxheight:physical"):
            limit = quantities.metres(specific_value(tags, key, vehicle, direction))
            if limit is not None and limit < vehicle.metres:
                return IMPASSABLE
    level = OPEN
    if vehicle.tonnes:
        for key in ("maxweight", "maxweightrating"):
            limit = quantities.tonnes(specific_value(tags, key, vehicle, direction))
            if limit is not None and limit < vehicle.tonnes:
                exempt = _exempts_destination(tags, key, vehicle)
                level = max(level, DESTINATION if exempt else PASSABLE)
    return level


def specific_value(tags: Tags, key: str, vehicle: Vehicle, direction: str) -> str:
    """The value of `key` for this vehicle and direction, such as `maxspeed:hgv:forward`."""
    stems = (*(f"{key}:{mode}" for mode in vehicle.own_modes), key)
    keys = (stem + end for stem in stems for end in (direction, ""))
    return next((tags[each] for each in keys if each in tags), "")


def _exempts_destination(tags: Tags, key: str, vehicle: Vehicle) -> bool:
    clauses = conditions.clauses(specific_value(tags, key, vehicle, conditions.SUFFIX))
    stated = any(value == "none" and "destination" in when for value, when in clauses)
    return stated or tags.get(f"{key}:destination") == "none"


def _signed(tags: Tags, kind: str, vehicle: Vehicle, direction: str) -> int:
    """What the access tags and the kind of way allow."""
    # Walkers can follow the outline of a square.
    if tags.get("area") == "yes" and vehicle.profile != "walk":
        return PASSABLE
    mode, level = stated_access(tags, vehicle, direction) or ("access", OPEN)
    # A car park or a driveway is no through road, whoever may enter it.
    if vehicle.has_motor and (service := tags.get("service")) in _MINOR_SERVICES:
        if (vehicle.profile, service) == ("emergency", "emergency_access"):
            return level if mode == "emergency" else OPEN
        return level if mode in ("bus", "psv", "emergency") else PASSABLE
    if kind == "steps" and vehicle.has_motor:
        return IMPASSABLE
    is_own = _is_meant_for(tags, kind, vehicle)
    if is_own and kind != "ferry" and is_exempt(tags, vehicle):
        return OPEN
    if (vehicle.profile, kind) == ("bus", "busway") and mode not in vehicle.own_modes:
        return OPEN
    # A bare `access=yes` on a footway is about walkers, so only a named mode opens another's way.
    # Likewise `vehicle=yes` on a motorway is about motor vehicles.
    is_for_motors = kind in MOTORWAYS or tags.get("motorroad") == "yes"
    is_general = mode == "access" or (mode == "vehicle" and is_for_motors)
    return level if is_own or not is_general else PASSABLE


def _is_meant_for(tags: Tags, kind: str, vehicle: Vehicle) -> bool:
    if kind == "ferry":
        return (
            not vehicle.has_motor
            or tags.get("ferry") in MOTORWAYS | STREETS
            or (vehicle.is_large and tags.get("motorcar") in _GRANTS)
        )
    return kind in vehicle.rules.highways and (vehicle.has_motor or tags.get("motorroad") != "yes")


def _fits(tags: Tags, kind: str, vehicle: Vehicle) -> bool:
    """Whether a traveller who ignores the signs can use the way."""
    if kind == "ferry":
        return False
    if kind in CARRIAGEWAYS or kind == "pedestrian" or not vehicle.has_motor:
        return True
    # A path that lets in some vehicles, or all at some hours, has room for a car.
    return admits_motors(tags) or (vehicle.seal and kind in PATHS)


def _one_way(tags: Tags, vehicle: Vehicle) -> tuple[bool, bool]:
    """Whether traffic runs along the way, and whether against it."""
    for mode in vehicle.rules.modes:
        if (value := tags.get(f"oneway:{mode}")) is not None:
            return _ONE_WAY.get(value, (True, True))
    if vehicle.profile == "walk":
        return True, True
    if vehicle.profile == "bike" and any(
        tags.get(key, "").startswith("opposite") or tags.get(f"{key}:oneway") in ("-1", "no")
        for key in _CONTRAFLOW
    ):
        return True, True
    if "oneway" in tags:
        return _ONE_WAY.get(tags["oneway"], (True, True))
    implied = tags.get("highway") == "motorway" or tags.get("junction") in (
        "roundabout",
        "circular",
    )
    return True, not implied


def _is_contraflow(tags: Tags, vehicle: Vehicle, direction: str) -> bool:
    """Whether a tag such as `bicycle:backward=yes` exempts the vehicle from a one-way rule."""
    if any(tags.get(mode + direction) in _GRANTS for mode in vehicle.own_modes):
        return True
    return vehicle.profile == "bus" and (
        any(tags.get(key, "").startswith("opposite") for key in _BUS_LANES)
        or any(tags.get(f"lanes:{mode}{direction}", "0") != "0" for mode in vehicle.own_modes)
    )
