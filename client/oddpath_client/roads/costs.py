"""What a barrier costs on each class of road. docs/roads.md states the table."""

from oddpath_client.roads.profiles import standard_class

OTHER = "other"

CLASS_COSTS = {
    "motorway": 50.0,
    "trunk": 20.0,
    "ferry": 20.0,
    "primary": 10.0,
    "secondary": 6.0,
    "tertiary": 4.0,
    "unclassified": 2.0,
    "residential": 2.0,
    "road": 2.0,
    "living_street": 1.0,
    "service": 1.0,
    "track": 1.0,
    "busway": 1.0,
    **dict.fromkeys(("pedestrian", "footway", "path", "cycleway", "bridleway", "steps"), 1.0),
    "corridor": 1.0,
    OTHER: 2.0,
}
"""Rough ratios of the disruption that a closure causes. A link costs what its road does."""


def listed_cost(table: dict[str, float], name: str) -> float | None:
    """The cost of a class under its own name, its standard name, or its road's if it is a link."""
    word = standard_class(name)
    names = (name.lower(), word, word.removesuffix("_link"))
    return next((table[each] for each in names if each in table), None)
