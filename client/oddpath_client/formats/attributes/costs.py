"""Closure costs by road class, from the built-in table or from the user's file."""

import math
import re
from collections.abc import Sequence

import numpy as np

from oddpath_client.formats.io.source import FilePath, Source, quoted
from oddpath_client.graph.checks import Reals
from oddpath_client.roads.costs import CLASS_COSTS, OTHER, listed_cost

_ROW = re.compile(r"""["']?([^,;\t"'=:]*)["']?\s*[,;\t=: ]\s*["']?([^\s"';]+?)["']?[,;]*""")


def class_costs(source: Source, classes: Sequence[str], table: FilePath | None = None) -> Reals:
    """The cost of a barrier on each edge.

    Args:
        source: the network's file, which takes the warnings.
        classes: each edge's road class, empty where it has none.
        table: a file with rows of `class,cost`, in place of `CLASS_COSTS`.
    """
    file = source.companion(table, ())
    own = None if file is None else _read_table(file)
    costs, unlisted = {}, []
    for name in dict.fromkeys(classes):
        cost = listed_cost(CLASS_COSTS if own is None else own, name)
        if cost is None and own is not None:
            cost = own.get(OTHER)
        if cost is None:
            unlisted.append(name)
            cost = listed_cost(CLASS_COSTS, name) or CLASS_COSTS[OTHER]
        costs[name] = cost
    if unlisted:
        listed = ", ".join(f"{quoted(name)} costs {costs[name]:g}" for name in unlisted[:8])
        advice = "`cost_table` sets others" if file is None else f"a row {OTHER!r} covers them all"
        (file or source).warn(f"the table of costs lacks some classes, so {listed}; {advice}")
    return np.fromiter(map(costs.__getitem__, classes), np.float64, len(classes))


def _read_table(file: Source) -> dict[str, float]:
    table: dict[str, float] = {}
    for row, line in enumerate(file.lines(("#", "sep="))):
        if not line.text.strip(",;"):
            continue
        found = _ROW.fullmatch(line.text[:200])
        cost = _number(found[2]) if found else None
        if cost is None and row == 0 and not re.search(r"\d", line.text):
            continue
        if not found or cost is None or not 0 <= cost < math.inf:
            cause = (
                f"{quoted(line.text)} is not a class and a cost of 0 or more, as in 'primary,10'"
            )
            raise file.error(cause, line.number)
        name = found[1].strip().lower()
        name = OTHER if name in ("*", "default") else name
        if table.setdefault(name, cost) != cost:
            raise file.error(f"gives {quoted(name)} a second cost", line.number)
    if not table:
        raise file.error("has no rows of a class and its cost, such as 'primary,10'")
    return table


def _number(text: str) -> float | None:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None
