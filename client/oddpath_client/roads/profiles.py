"""Who travels, and which kinds of way are meant for them. docs/roads.md states these tables."""

from collections.abc import Mapping
from typing import NamedTuple

Tags = Mapping[str, str]
"""OpenStreetMap's keys and values. A tag that is absent has no key, never an empty value."""

MOTORWAYS = frozenset({"motorway", "motorway_link"})
STREETS = frozenset(
    {
        *("trunk", "trunk_link", "primary", "primary_link", "secondary", "secondary_link"),
        *("tertiary", "tertiary_link", "unclassified", "residential", "living_street"),
        *("road", "service"),
    }
)
CARRIAGEWAYS = MOTORWAYS | STREETS | {"track", "busway"}
"""The kinds of way that a car fits on, whatever the signs say."""

PATHS = frozenset({"path", "footway", "cycleway", "bridleway"})
"""The kinds of way that a car may or may not fit on."""

HIGHWAYS = CARRIAGEWAYS | PATHS | {"pedestrian", "steps", "corridor"}
"""The kinds of way that a tag can open to a traveller."""

NOT_HIGHWAYS = frozenset(
    {
        *("construction", "proposed", "planned", "abandoned", "disused", "razed", "no"),
        *("platform", "bus_stop", "elevator", "escape", "raceway", "bus_guideway", "ladder"),
        *("via_ferrata", "rest_area", "services", "emergency_bay", "traffic_island"),
    }
)
"""Values of `highway` that carry no route."""


class Profile(NamedTuple):
    highways: frozenset[str]
    """The kinds of way that are open unless a tag says otherwise."""
    modes: tuple[str, ...]
    """The keys that grant or refuse access, the most specific first."""
    uses: frozenset[str]
    """The words in GMNS's `allowed_uses` that include this traveller."""
    top_speed: float
    """In km/h."""


_MOTOR = ("motor_vehicle", "vehicle", "access")
_MOTOR_USES = frozenset({"all", "auto", "autos", "drive", "vehicle", "motor_vehicle"})
_PROFILES = {
    "drive": Profile(
        MOTORWAYS | STREETS,
        ("motorcar", *_MOTOR),
        _MOTOR_USES | {"car", "cars", "sov", "motorcar"},
        float("inf"),
    ),
    "bike": Profile(
        STREETS | {"track", "path", "cycleway"},
        ("bicycle", "vehicle", "access"),
        frozenset({"all", "bike", "bicycle", "cycle", "vehicle"}),
        15,
    ),
    "walk": Profile(
        HIGHWAYS - MOTORWAYS - {"cycleway", "busway"},
        ("foot", "access"),
        frozenset({"all", "walk", "foot", "ped", "pedestrian"}),
        5,
    ),
    "hgv": Profile(
        MOTORWAYS | STREETS,
        ("hgv", "motorcar", *_MOTOR),
        _MOTOR_USES | {"truck", "trucks", "hgv", "lorry", "freight"},
        80,
    ),
    "bus": Profile(
        MOTORWAYS | STREETS | {"busway"},
        ("bus", "psv", *_MOTOR),
        _MOTOR_USES | {"car", "bus", "buses", "psv", "pt", "transit"},
        80,
    ),
    "emergency": Profile(
        MOTORWAYS | STREETS | {"busway", "pedestrian"},
        ("emergency", "motorcar", *_MOTOR),
        _MOTOR_USES | {"car", "cars", "sov", "motorcar", "truck", "bus", "emergency"},
        float("inf"),
    ),
}
PROFILES = tuple(_PROFILES)
MODES = frozenset(mode for each in _PROFILES.values() for mode in each.modes)
"""All the keys that grant or refuse access."""

_SIZES = {"hgv": (40.0, 4.0), "bus": (18.0, 3.2)}
"""Tonnes and metres: the largest ordinary lorry in the European Union, and a single-deck bus."""


class Vehicle(NamedTuple):
    """The traveller that a network is read for.

    Args:
        profile: one of `PROFILES`.
        weight: in tonnes. By default 40 for `hgv`, 18 for `bus`, and else too little to matter.
        height: in metres. By default 4 for `hgv`, 3.2 for `bus`, and else too little to matter.
        seal: whether a driver who ignores the signs is taken to use footways and paths too.
    """

    profile: str = "drive"
    weight: float | None = None
    height: float | None = None
    seal: bool = False

    @property
    def rules(self) -> Profile:
        return _PROFILES[self.profile]

    @property
    def has_motor(self) -> bool:
        return self.profile not in ("bike", "walk")

    @property
    def is_large(self) -> bool:
        """Whether it is too long to turn round in the street."""
        return self.profile in _SIZES

    @property
    def own_modes(self) -> tuple[str, ...]:
        """The keys that name this vehicle, and not a wider class that it belongs to."""
        return self.rules.modes[: 2 if self.profile == "bus" else 1]

    @property
    def tonnes(self) -> float:
        return self.weight or _SIZES.get(self.profile, (0, 0))[0]

    @property
    def metres(self) -> float:
        return self.height or _SIZES.get(self.profile, (0, 0))[1]


def class_of(tags: Tags) -> str:
    """The road class: the value of `highway`, or "ferry", or else empty."""
    if "highway" not in tags and tags.get("route") in ("ferry", "shuttle_train"):
        return "ferry"
    return tags.get("highway", "")


_OTHER_WORDS = {
    **dict.fromkeys(("freeway", "interstate"), "motorway"),
    **dict.fromkeys(("ramp", "on-ramp", "off-ramp"), "motorway_link"),
    **dict.fromkeys(("expressway", "highway"), "trunk"),
    **dict.fromkeys(("arterial", "principal_arterial", "major_arterial"), "primary"),
    "minor_arterial": "secondary",
    **dict.fromkeys(("collector", "major_collector", "minor_collector"), "tertiary"),
    **dict.fromkeys(("local", "local_street"), "residential"),
    "alley": "service",
}


def standard_class(name: str) -> str:
    """OpenStreetMap's word for a road class that a table may give in other words.

    >>> standard_class("Minor Arterial")
    'secondary'
    """
    word = "_".join(name.lower().split())
    return _OTHER_WORDS.get(word, word)
