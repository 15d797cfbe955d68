"""Tags that look as if they change the network, but that the rules do not understand."""

from collections.abc import Iterator

from oddpath_client.roads.profiles import HIGHWAYS, NOT_HIGHWAYS, Tags, Vehicle
from oddpath_client.roads.values import quantities

_ONE_WAY_VALUES = {
    *("yes", "true", "1", "-1", "reverse", "reversible", "no", "false", "0", "alternating")
}
_NO_LIMIT = {"none", "no", "default", "unsigned", "no_sign", "no_indications", "unknown"}
_NOT_ROADS = NOT_HIGHWAYS | {"crossing", "turning_circle", "street_lamp", "ford", "demolished"}

UNAPPLIED_LIMITS = ("maxwidth", "maxlength", "maxaxleload")


def doubtful_tags(tags: Tags, legal: bool, vehicle: Vehicle) -> Iterator[str]:
    """Each such tag of a way, as "key=value". `legal` is whether the vehicle may use the way.

    >>> list(doubtful_tags({"highway": "primary", "oneway": "yes;no"}, True, Vehicle()))
    ['oneway=yes;no']
    """
    kind = tags.get("highway", "road")
    keys = [] if kind in HIGHWAYS or kind in _NOT_ROADS else ["highway"]
    if legal and vehicle.profile != "walk" and tags.get("oneway", "no") not in _ONE_WAY_VALUES:
        keys.append("oneway")
    sizes = (
        ("maxweight", vehicle.tonnes, quantities.tonnes),
        ("maxheight", vehicle.metres, quantities.metres),
    )
    for key, size, parse in sizes:
        if legal and size and tags.get(key, "none") not in _NO_LIMIT and parse(tags[key]) is None:
            keys.append(key)
    if legal and vehicle.is_large:
        keys += [key for key in UNAPPLIED_LIMITS if tags.get(key, "none") not in _NO_LIMIT]
    return (f"{key}={tags[key]}" for key in keys)
