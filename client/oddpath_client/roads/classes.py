"""The class and the form of a road, from its tags. docs/roads.md states the rules."""

from functools import lru_cache

from oddpath_client.graph.roads import RoadClass, RoadForm
from oddpath_client.roads.profiles import Tags, standard_class

FORM_KEYS = ("junction", "tunnel", "bridge")

_CLASSES = {
    **{each.name.lower(): each for each in RoadClass},
    **dict.fromkeys(("footway", "cycleway", "bridleway", "steps", "corridor"), RoadClass.PATH),
    "busway": RoadClass.SERVICE,
}
_NO = {"", "no", "n", "false", "f", "0", "0.0", "none", "nan", "null"}
_NO_TUNNEL = _NO | {"building_passage", "culvert"}


@lru_cache(1024)
def road_class(name: str) -> RoadClass:
    """The class for a value of `highway`, or for a table's word.

    >>> road_class("trunk_link").name, road_class("Collector").name, road_class("7").name
    ('TRUNK', 'TERTIARY', 'UNKNOWN')
    """
    return _CLASSES.get(standard_class(name).removesuffix("_link"), RoadClass.UNKNOWN)


def road_form(tags: Tags) -> RoadForm:
    """Each flag depends on one key: `highway`, or one of `FORM_KEYS`.

    >>> road_form({"highway": "primary_link", "tunnel": "yes", "bridge": "no"}).name
    'SLIP_ROAD|TUNNEL'
    """
    return _form(*[tags.get(key, "") for key in ("highway", *FORM_KEYS)])


@lru_cache(1024)
def _form(highway: str, *values: str) -> RoadForm:
    junction, tunnel, bridge = (value.strip().lower() for value in values)
    return RoadForm(
        RoadForm.SLIP_ROAD * standard_class(highway).endswith("_link")
        + RoadForm.ROUNDABOUT * (junction in ("roundabout", "circular"))
        + RoadForm.TUNNEL * (tunnel not in _NO_TUNNEL)
        + RoadForm.BRIDGE * (bridge not in _NO)
    )
