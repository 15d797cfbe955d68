"""The ways and barriers by which edges are numbered.

The key `4227273.1` names a way's first stretch between the nodes that it shares with the ways
chosen here. Users keep such keys, so this choice is frozen: it must not follow the access rules.
The same holds for the pieces of a stretch, which are numbered by the first rules on access. A later
rule that changes a level of access is undone here, and the cuts that it adds are named by node.
"""

from oddpath_client.roads.access import IMPASSABLE, OPEN, PASSABLE, STATE_KEYS, way_access
from oddpath_client.roads.barriers import barrier_access, is_solid
from oddpath_client.roads.profiles import Tags, Vehicle
from oddpath_client.roads.values import conditions

_MOTORWAYS = {"motorway", "motorway_link"}
_STREETS = {
    *(
        kind + end
        for kind in ("trunk", "primary", "secondary", "tertiary")
        for end in ("", "_link")
    ),
    *("unclassified", "residential", "living_street", "road", "service"),
}
_PATHS, _FOOTWAYS = {"track", "path"}, {"footway", "pedestrian"}

_CHOICES = {
    "drive": (_MOTORWAYS | _STREETS, {"track"}, ("motorcar", "motor_vehicle", "vehicle")),
    "bike": (
        _STREETS | _PATHS | {"cycleway"},
        _FOOTWAYS | _MOTORWAYS | {"bridleway"},
        ("bicycle", "vehicle"),
    ),
    "walk": (
        _STREETS | _PATHS | _FOOTWAYS | {"steps", "corridor", "bridleway"},
        _MOTORWAYS | {"cycleway"},
        ("foot",),
    ),
}
"""The kinds of way that count unless refused, those that count if granted, and the access keys."""

_GRANTED = {"yes", "designated", "permissive", "destination"}
_REFUSED = {"no", "private", "agricultural", "forestry", "emergency", "military", "use_sidepath"}
_MINOR_SERVICES = {"parking_aisle", "driveway", "drive-through", "emergency_access"}


def numbers_edges(tags: Tags, profile: str) -> bool:
    """Whether a way's nodes end the numbered stretches of others. All motor vehicles agree."""
    profile = profile if profile in _CHOICES else "drive"
    usual, if_granted, modes = _CHOICES[profile]
    kind = tags.get("highway")
    if tags.get("area") == "yes" and profile != "walk":
        return False
    if profile == "drive" and tags.get("service") in _MINOR_SERVICES:
        return False
    deciding = next((mode for mode in modes if mode in tags), "access")
    values = set(tags.get(deciding, "").split(";"))
    if deciding != "access" and values & _GRANTED:
        return kind in usual or kind in if_granted
    if profile != "drive" and tags.get("motorroad") == "yes":
        return False
    return kind in usual and not values <= _REFUSED


def numbering_access(tags: Tags, vehicle: Vehicle) -> tuple[int, int]:
    """The levels of access along a way and against it, as far as they number pieces."""
    tags = {key: value for key, value in _timeless(tags).items() if key not in STATE_KEYS}
    has_room = any(
        tags.get(mode) in ("delivery", "destination") or mode + conditions.SUFFIX in tags
        for mode in ("vehicle", "access")
    )
    if tags.get("highway") == "pedestrian" and not has_room and vehicle.profile != "emergency":
        tags["highway"] = "footway"
    if vehicle.profile == "bike" and "vehicle" in tags:
        tags.setdefault("bicycle", tags["vehicle"])
    return way_access(tags, vehicle._replace(seal=False))


def numbering_barrier(tags: Tags, vehicle: Vehicle) -> int:
    """The level of access past a node, as far as it numbers pieces."""
    if "barrier" not in tags:
        return OPEN
    level = barrier_access(_timeless(tags), vehicle)
    return IMPASSABLE if level == PASSABLE and is_solid(tags, vehicle) else level


def _timeless(tags: Tags) -> Tags:
    """The tags as if no condition held but those on the vehicle's size."""

    def unmet(text: str) -> str:
        return ";".join(
            f"{value} @ ({when if conditions.is_about_size(when) else f'never {when}'})"
            for value, when in conditions.clauses(text)
        )

    return {
        key: unmet(value) if key.endswith(conditions.SUFFIX) else value
        for key, value in tags.items()
        if key not in conditions.TIME_KEYS
    }
