"""What a format says about its tables beyond their columns."""

from collections.abc import Mapping
from typing import NamedTuple

from oddpath_client.formats.network import Ways


class Conventions(NamedTuple):
    stated: int | None = None
    """The direction of a row that has none of its own."""
    declared: Ways | None = None
    """The direction of each row, where the format has it outside the columns, as GraphML does."""
    fallback_weight: str = "length"
    """Where no column is named like a weight: "length", "unit", or the only "spare" numbers."""
    length_unit: float | None = None
    """The metres in one unit of a column of lengths."""
    speed_unit: float | None = None
    """The km/h in one unit of a column of speeds."""
    use_groups: Mapping[str, str] | None = None
    """The uses that each word in `allowed_uses` stands for."""
    optional_lengths: bool = False
    """Whether a row may leave its length empty, to be measured."""
    capacity_hours: float = 1.0
    """The hours that a column of capacities is for."""
