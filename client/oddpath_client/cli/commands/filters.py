"""`oddpath filters`."""

from typing import Any

from oddpath_client.cli.asking import asks
from oddpath_client.cli.options import EDGE, flag, street
from oddpath_client.cli.session import Session
from oddpath_client.questions.filters.find import FiltersQuestion

_BLOCKS, _MAIN = "Which blocks, for modal filters", "Main roads, for modal filters"

BLOCK_FLAGS: dict[str, Any] = {
    "near": flag(
        "Only the block at a place, or those along a street.", "PLACE", rich_help_panel=_BLOCKS
    ),
    "radius": flag(
        "With --near: each block that comes this close.", "METRES", min=0, rich_help_panel=_BLOCKS
    ),
    "area": flag("Only the blocks in a file's polygons.", "FILE", rich_help_panel=_BLOCKS),
    "main_class": flag(
        "The lowest class of main road: motorway, trunk, primary, secondary, tertiary or "
        "unclassified.",
        "CLASS",
        rich_help_panel=_MAIN,
    ),
    "promote": street("A further street that is a main road.", rich_help_panel=_MAIN),
    "promote_edges": flag("The same, by an edge's id.", "ID", rich_help_panel=_MAIN),
    "demote": street("A street that is no main road, whatever its class.", rich_help_panel=_MAIN),
    "demote_edges": flag("The same, by an edge's id.", "ID", rich_help_panel=_MAIN),
    "sides": flag(
        "The column with each main road's side. By default, sides follow names, road numbers "
        "and bends.",
        "COLUMN",
        rich_help_panel=_MAIN,
    ),
    "two_way_cost": flag("The cost of making a street two-way.", "COST", min=0, show_default="1"),
}
"""For the fields of `BlockQuestion`, which `oddpath check` has too."""


@asks(
    FiltersQuestion,
    costs=True,
    **BLOCK_FLAGS,
    close=street(f"A street that is closed already: {EDGE}. Or a file that lists some."),
    close_edges=flag("A street that is closed already, by an edge's id.", "ID"),
    keep_bus_routes=flag("Put no filter on the streets of bus and tram lines."),
    keep_one_way=flag("Make no open one-way street two-way."),
    max_barriers=flag("The most filters, put where they remove most through traffic.", "N", min=0),
    time_limit=flag("How long to search, in all.", "SECONDS", min=0, show_default="30"),
)
def filters(session: Session) -> None:
    """Find the fewest modal filters that keep through traffic on the main roads.

    In each block between the main roads, no street leads from one main road to another, and
    everyone can still drive to a main road and back. To test filters of your own, use check
    without a checkpoint.
    """
    session.answer()
