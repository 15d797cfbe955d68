"""The cheapest plan for each number of gates below the limit."""

import math

from oddpath_solver.planning.search.portfolio import PlanSearch, Standing
from oddpath_solver.planning.search.timing import SearchTime


def search_fewer_gates(main: PlanSearch, seed: int, time: SearchTime) -> list[Standing]:
    """For each number from 0 up to that in the main search's plan, which they may improve."""
    sites, found = main.instance.sites, list[Standing]()
    needed = len(main.best.gates) if main.best else int(sites.most[-1])
    for most in range(0 if main.standing.bound == math.inf else needed):
        search = PlanSearch(main.instance._replace(sites=sites.with_most_gates(most)), seed)
        search.adopt(found[-1].best if found else None)
        search.bound, turn = main.standing.bound, time.part(1 / (needed - most))
        while turn.advance(search):
            pass
        found.append(search.standing)
        main.adopt(search.best)
    return [*found, main.standing]


def by_gates(final: Standing, fewer: list[Standing], most: int) -> list[Standing]:
    """Entry `k` is the best that is known for at most `k` gates. `final` is for `most`."""
    needed = len(final.best.gates) if final.best else most
    entries, bound = [], 0.0
    for count in range(most, -1, -1):
        known = fewer[min(count, len(fewer) - 1)] if fewer else final
        entry = final if count >= needed else known
        # What holds for more gates bounds the cost with fewer.
        if count >= needed or count < len(fewer):
            bound = max(bound, entry.bound)
        entries.append(Standing(entry.best, bound))
    return entries[::-1]
