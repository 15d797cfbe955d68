"""The ways by which edges are numbered.

The key `4227273.1` names a way's first stretch between the nodes that it shares with the ways
chosen here. Users keep such keys, so this choice is frozen: it must not follow the access rules.
"""

from oddpath_client.roads.profiles import Tags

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
    """Whether a way's nodes end the numbered stretches of others. Lorries share the cars' keys."""
    profile = "drive" if profile == "hgv" else profile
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
