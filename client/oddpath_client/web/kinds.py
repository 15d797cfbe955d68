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
    then: Mapping[str, str] = {}
    """The kinds that can go on with its measures, each with the words of its button."""
    several: bool = False
    """Whether it takes more than one checkpoint."""
    whole_streets: bool = False
    """Whether it ignores direction."""

    @property
    def is_about_streets(self) -> bool:
        """Whether its barriers have prices. The other kinds go by the edges' weights."""
        return self.command not in ("divert", "path", "disjoint", "cover")

    def keyword(self, field: str) -> str | None:
        """What the question calls one of the page's fields."""
        stem = field.removesuffix("_edges")
        keyword = self.keywords.get(stem, stem)
        return keyword and keyword + field.removeprefix(stem)

    def field(self, keyword: str) -> str | None:
        """The page's field for one of the question's, if it has any."""
        fields = [each for each in self.takes if self.keyword(each) == keyword]
        return keyword if keyword in fields else next(iter(fields), None)


def _streets(*names: str) -> tuple[str, ...]:
    return tuple(name + way for name in names for way in ("", "_edges"))


_ENDS = ("source", "target")
_AREAS = (*_ENDS, "source_area", "target_area", "source_radius", "target_radius", "target_outside")
_SEARCH = ("keep_bus_routes", "allow_stranding", "allow_unsafe_sites", "time_limit", "margin")
_ONE_PLAN = ("checkpoints", "max_barriers", "alternatives", "bus_gates")
_BLOCKS = ("blocks", "blocks_area", "blocks_all", *_streets("promote", "demote", "works"))
_AT_POINTS = {"snap_to": "street"}
_OF_BLOCKS = {"blocks": "near", "blocks_area": "area", "blocks_all": None}
_TRAFFIC = {"impact": "See where the traffic goes"}

KINDS = {
    "plan": Kind(
        "Plan the barriers",
        "plan",
        (*_AREAS, *_streets("via", "protect", "works"), *_SEARCH, *_ONE_PLAN),
        _ENDS,
        keywords={"works": "close"},
        edited="check",
        then=_TRAFFIC,
        several=True,
    ),
    "check": Kind(
        "Check my own barriers",
        "check",
        (*_AREAS, *_streets("via", "protect", "works", "close"), "bus_gates", "allow_stranding"),
        (*_ENDS, "via"),
        keywords={"protect": None, "works": "existing"},
        then=_TRAFFIC,
        several=True,
    ),
    "sites": Kind(
        "Heat map of checkpoint sites",
        "plan",
        (*_AREAS, *_streets("protect", "works"), *_SEARCH),
        _ENDS,
        {"top": HEAT_SITES},
        {"works": "close"},
    ),
    "impact": Kind(
        "Where the traffic goes",
        "impact",
        (*_streets("close", "works", "two_way"), "bus_gates"),
        ("close",),
        keywords={"works": "existing"},
        then={"detour": "Sign a diversion"},
    ),
    "detour": Kind(
        "Signed diversion",
        "detour",
        (*_streets("close", "works"), "heading", "lowest_class"),
        ("close",),
        keywords={"works": "close"},
        then=_TRAFFIC,
    ),
    "filters": Kind(
        "Place modal filters",
        "filters",
        (
            *_BLOCKS,
            *_streets("protect"),
            *("max_barriers", "keep_one_way", "keep_bus_routes", "bus_gates", "time_limit"),
        ),
        ("blocks",),
        keywords=_OF_BLOCKS | {"works": "close"},
        edited="cells",
        then=_TRAFFIC,
    ),
    "cells": Kind(
        "Check my own filters",
        "check",
        (*_BLOCKS, *_streets("protect", "close", "two_way"), "bus_gates"),
        ("blocks",),
        keywords=_OF_BLOCKS | {"protect": None, "works": "existing"},
        then=_TRAFFIC,
    ),
    "divert": Kind(
        "Diversion, ignoring one-way streets",
        "divert",
        (*_ENDS, *_streets("via", "protect"), "time_limit"),
        (*_ENDS, "via"),
        _AT_POINTS,
        whole_streets=True,
    ),
    "path": Kind(
        "Shortest path",
        "path",
        (*_ENDS, *_streets("close", "works")),
        _ENDS,
        _AT_POINTS,
        {"works": "close"},
    ),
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
