"""The report of a scan: the edges in order of the cost of diverting all traffic over them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing.scene import Layer, Scene
from oddpath_client.graph import Graph
from oddpath_client.reports import hints, parts
from oddpath_client.reports.graphs.diversion import diversion_json
from oddpath_client.reports.text import Text
from oddpath_client.results import Diversion, Status
from oddpath_client.wording import counted, number

SHOWN_BY_DEFAULT = 10
# Sorting after this many more answers keeps memory flat, and costs little time.
_SORTED_AT_ONCE = 1000


class Ranking:
    """The cheapest diversions that exist, or with no `most` all of them, and a count of all."""

    def __init__(self, total: int, most: int | None) -> None:
        self.total = total
        self.statuses: Counter[Status] = Counter()
        self.ignored_rules = False
        self.time_limit_cap: float | None = None
        self._most = most
        self._kept: list[Diversion] = []

    def add(self, found: Diversion) -> None:
        self.statuses[found.status] += 1
        self.ignored_rules |= found.ignored_rules
        self.time_limit_cap = self.time_limit_cap or found.time_limit_cap
        if found.cost is not None:
            self._kept.append(found)
            if self._most is not None and len(self._kept) > 2 * self._most + _SORTED_AT_ONCE:
                self._kept = self.cheapest()

    def cheapest(self) -> list[Diversion]:
        return sorted(self._kept, key=lambda found: (found.cost, found.via))[: self._most]


def scanned_json(graph: Graph, found: Diversion) -> dict[str, Any]:
    return diversion_json(graph, found) | {"weight": parts.weight_name(graph)}


@dataclass(frozen=True)
class ScanReport:
    """The `ranking` so far, of which the text and the JSON list the `top`."""

    graph: Graph
    ranking: Ranking
    source: int
    target: int
    protected: Sequence[int]
    top: int | None

    @property
    def found(self) -> bool:
        return any(self.ranking.statuses[each] for each in (Status.OPTIMAL, Status.FEASIBLE))

    @property
    def summary(self) -> str:
        ranking, statuses = self.ranking, self.ranking.statuses
        meanings = {
            Status.OPTIMAL: "solved exactly",
            Status.FEASIBLE: "with a bound",
            Status.INFEASIBLE: "with no diversion",
            Status.UNKNOWN: "undecided",
        }
        counts = [
            f"{statuses[each]:,} {meaning}" for each, meaning in meanings.items() if statuses[each]
        ]
        part = f"{statuses.total():,} of " if statuses.total() < ranking.total else ""
        edges = counted(ranking.total, "edge")
        return f"{part}{edges} scanned: {', '.join(counts) or 'nothing to do'}"

    def text(self) -> Text:
        graph, start, end, ranking = self.graph, self.source, self.target, self.ranking
        text, best = Text(), ranking.cheapest()[: self.top or SHOWN_BY_DEFAULT]
        if not best:
            text.headline("No diversion was found.", found=False)
            hints.say_why_apart(text, graph, start, end)
        else:
            text.headline(f"Checkpoints {parts.ends(graph, start, end)}, cheapest first:")
            edges = parts.edge_table(graph, [found.via for found in best])
            del edges["Weight"]
            bounds = [
                "" if found.status is Status.OPTIMAL else number(found.lower_bound or 0)
                for found in best
            ]
            columns: dict[str, Sequence[object]] = {
                "Rank": range(1, len(best) + 1),
                **edges,
                "Cost": [number(found.cost or 0) for found in best],
                "Closures": [len(found.edges) for found in best],
                "Status": [found.status for found in best],
                "Bound": bounds,
            }
            text.say()
            text.table(columns, parts.NUMBERS, most=None)
        text.say()
        if ranking.ignored_rules:
            text.say(parts.IGNORED_RULES)
        text.say(parts.subtitle(graph, self.summary), "aside")
        if ranking.time_limit_cap is not None:
            text.say(parts.capped(ranking.time_limit_cap))
        elif ranking.statuses[Status.FEASIBLE] or ranking.statuses[Status.UNKNOWN]:
            text.say("More time for each edge (`time_limit`) may find cheaper ones.", "aside")
        if best:
            text.say("For an edge's closures: a diversion with `via_edges=ID`.", "aside")
        return text

    def json(self) -> dict[str, Any]:
        best = enumerate(self.ranking.cheapest()[: self.top], 1)
        return {
            "ranked": [scanned_json(self.graph, found) | {"rank": rank} for rank, found in best]
        }

    def scene(self) -> Scene:
        graph, start, end, ranked = self.graph, self.source, self.target, self.ranking.cheapest()
        columns: dict[str, list[Any]] = {
            "rank": list(range(1, len(ranked) + 1)),
            "cost": [found.cost for found in ranked],
            "lower_bound": [found.lower_bound for found in ranked],
            "status": [found.status for found in ranked],
            "closures": [
                "|".join(map(str, wording.edge_ids(graph, each.edges))) for each in ranked
            ],
        }
        vias = np.array([found.via for found in ranked], int)
        layers = [
            Layer("protected", "Protected", np.array(self.protected, int)),
            Layer("candidate", "The cheapest, by rank", vias, columns=columns),
        ]
        title = f"The cost of a checkpoint on each edge, {parts.ends(graph, start, end)}"
        return Scene(
            graph, title, parts.subtitle(graph, self.summary), layers, parts.terminals(start, end)
        )
