"""What a scan hands to a thread, or to a machine of a cluster."""

import math
from typing import NamedTuple

from oddpath_solver.arrays import Ids


class ScanTask(NamedTuple):
    """Some via edges, with the scan's checked arguments."""

    source: int
    target: int
    vias: Ids
    protected: Ids
    time_limit: float | None
    seed: int
    routes: bool
    ceiling: float = math.inf
    """Answers that cost more are not wanted, and may be left out."""
