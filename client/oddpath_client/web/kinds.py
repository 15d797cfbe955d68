"""The entries of the page's menu, and the question that each one puts."""

from collections.abc import Mapping
from typing import Any, NamedTuple

HEAT_SITES = 60
"""The number of sites on the heat map. More would leave each too little of the time limit."""


class Kind(NamedTuple):
    title: str
    command: str
    """Which of `questions` it is."""
    takes: tuple[str, ...]
    """The page's fields that it has a use for."""
    needs: tuple[str, ...]
    """Those without which it can't be asked. An area will do for an end."""
    fixed: Mapping[str, Any] = {}
    """The question's fields that make it this kind."""
    keywords: Mapping[str, str | None] = {}
    """The question's keyword for a field, if that is not its own. With None, it is only shown."""
    edited: str | None = None
    """The kind that tries out this one's measures, once they are changed by hand."""
    several: bool = False
    """Whether it takes more than one checkpoint."""
    whole_streets: bool = False
    """Whether it ignores direction."""

    @property
    def is_about_streets(self) -> bool:
        """Whether its barriers have prices. The other kinds go by the edges' weights."""
        return self.command not in ("divert", "path", "disjoint", "cover")


def _streets(*names: str) -> tuple[str, ...]:
    return tuple(name + way for name in names for way in ("", "_edges"))


_ENDS = ("source", "target")
_AREAS = (*_ENDS, "source_area", "target_area", "source_radius", "target_radius", "target_outside")
_SEARCH = ("allow_stranding", "time_limit")
_AT_POINTS = {"snap_to": "street"}

KINDS = {
    "plan": Kind(
        "Plan the barriers",
        "plan",
        (*_AREAS, *_streets("via", "protect"), *_SEARCH, "margin"),
        _ENDS,
        edited="check",
        several=True,
    ),
    "check": Kind(
        "Check my own barriers",
        "check",
        (*_AREAS, *_streets("via", "protect", "close"), "allow_stranding"),
        (*_ENDS, "via"),
        keywords={"protect": None},
        several=True,
    ),
    "sites": Kind(
        "Heat map of checkpoint sites",
        "plan",
        (*_AREAS, *_streets("protect"), *_SEARCH, "margin"),
        _ENDS,
        {"top": HEAT_SITES},
    ),
    "divert": Kind(
        "Diversion, ignoring one-way streets",
        "divert",
        (*_ENDS, *_streets("via", "protect"), "time_limit"),
        (*_ENDS, "via"),
        _AT_POINTS,
        whole_streets=True,
    ),
    "path": Kind("Shortest path", "path", (*_ENDS, *_streets("close")), _ENDS, _AT_POINTS),
    "through": Kind(
        "Shortest path over a street, ignoring one-ways",
        "path",
        (*_ENDS, *_streets("via")),
        (*_ENDS, "via"),
        _AT_POINTS,
        whole_streets=True,
    ),
    **{
        parity: Kind(
            f"Shortest {parity} path, ignoring one-ways",
            "path",
            _ENDS,
            _ENDS,
            {"parity": parity},
            whole_streets=True,
        )
        for parity in ("odd", "even")
    },
    "disjoint": Kind("Paths that share no street", "disjoint", _ENDS, _ENDS),
    "apart": Kind(
        "Paths that share no junction", "disjoint", _ENDS, _ENDS, {"vertex_disjoint": True}
    ),
    "cover": Kind(
        "Walk through every junction, ignoring one-ways",
        "cover",
        (*_ENDS, "time_limit"),
        (),
        whole_streets=True,
    ),
}
