"""Which OpenStreetMap ways a car, a bicycle or a walker may use, and in which direction."""

from collections.abc import Mapping
from typing import NamedTuple

from oddpath_client.formats.network import BACKWARD, BOTH, FORWARD


class _Profile(NamedTuple):
    highways: set[str]
    """The kinds of way that are open unless tagged otherwise."""
    by_leave: set[str]
    """Those that are open only where a tag for this traveller says so."""
    access: tuple[str, ...]
    """The tags that grant or refuse access, the most particular first."""


_MOTORWAYS = {"motorway", "motorway_link"}
_STREETS = {
    *(
        kind + link
        for kind in ("trunk", "primary", "secondary", "tertiary")
        for link in ("", "_link")
    ),
    *("unclassified", "residential", "living_street", "road", "service"),
}
_PATHS = {"track", "path"}
_FOOTWAYS = {"footway", "pedestrian"}

_PROFILES = {
    "drive": _Profile(
        _MOTORWAYS | _STREETS, {"track"}, ("motorcar", "motor_vehicle", "vehicle", "access")
    ),
    "bike": _Profile(
        _STREETS | _PATHS | {"cycleway"},
        _FOOTWAYS | _MOTORWAYS | {"bridleway"},
        ("bicycle", "vehicle", "access"),
    ),
    "walk": _Profile(
        _STREETS | _PATHS | _FOOTWAYS | {"steps", "corridor", "bridleway"},
        _MOTORWAYS | {"cycleway"},
        ("foot", "access"),
    ),
}
PROFILES = tuple(_PROFILES)

_GRANTED = {"yes", "designated", "permissive", "destination"}
_REFUSED = {"no", "private", "agricultural", "forestry", "emergency", "military", "use_sidepath"}
_NOT_THROUGH_ROADS = {"parking_aisle", "driveway", "drive-through", "emergency_access"}
_ONE_WAY = {"yes": FORWARD, "true": FORWARD, "1": FORWARD, "-1": BACKWARD, "reverse": BACKWARD}


def way_of_travel(tags: Mapping[str, str], profile: str) -> int | None:
    """FORWARD, BACKWARD or BOTH; None if the way is closed to this traveller."""
    if not _is_open(tags, profile):
        return None
    own = (f"oneway:{traveller}" for traveller in _PROFILES[profile].access)
    if (tag := next(filter(tags.__contains__, own), "")) or profile == "walk":
        return _ONE_WAY.get(tags.get(tag, ""), BOTH)
    lanes = (tags.get(f"cycleway{side}", "") for side in ("", ":left", ":right"))
    if profile == "bike" and any(lane.startswith("opposite") for lane in lanes):
        return BOTH
    if "oneway" in tags:
        return _ONE_WAY.get(tags["oneway"], BOTH)
    implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    return FORWARD if implied else BOTH


def _is_open(tags: Mapping[str, str], profile: str) -> bool:
    highways, by_leave, access = _PROFILES[profile]
    kind = tags.get("highway")
    # Walkers can follow the outline of a square.
    if tags.get("area") == "yes" and profile != "walk":
        return False
    if profile == "drive" and tags.get("service") in _NOT_THROUGH_ROADS:
        return False
    deciding = next((tag for tag in access if tag in tags), "access")
    values = set(tags.get(deciding, "").split(";"))
    if deciding != "access" and values & _GRANTED:
        return kind in highways or kind in by_leave
    if profile != "drive" and tags.get("motorroad") == "yes":
        return False
    return kind in highways and not values <= _REFUSED
