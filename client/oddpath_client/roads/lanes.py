"""How many lanes a way has in each direction."""

import math
import re

from oddpath_client.roads.profiles import Tags

LANE_KEYS = ("lanes", "lanes:forward", "lanes:backward")


def lane_count(text: str) -> float:
    """NaN unless it is above 0. Of several, as on a merged street, the fewest set the capacity.

    >>> lane_count("2"), lane_count("['3', '2']"), lane_count("0")
    (2.0, 2.0, nan)
    """
    counts = (float(each.replace(",", ".")) for each in re.findall(r"-?\d+(?:[.,]\d+)?", text))
    return min((count for count in counts if 0 < count < 100), default=math.nan)


def lanes_each_way(tags: Tags) -> tuple[float, float, float]:
    """All the lanes; and, were the way two-way, those along it and those against it.

    >>> lanes_each_way({"lanes": "3", "lanes:forward": "2"})
    (3.0, 2.0, 1.0)
    """
    if "lanes" not in tags and "lanes:forward" not in tags:
        return math.nan, math.nan, math.nan
    total, forward, backward = (lane_count(tags.get(key, "")) for key in LANE_KEYS)

    def own(stated: float, other: float) -> float:
        return stated if stated > 0 else total - other if total > other else total / 2

    return total, own(forward, backward), own(backward, forward)
