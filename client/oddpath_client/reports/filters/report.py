"""The report of a scheme of filters, be it one that was found or one that was checked."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing.scene import Area, Mark, Scene
from oddpath_client.filter_schemes import BlockScheme, FilterScheme
from oddpath_client.geo.edge_lines import Ids
from oddpath_client.graph import Graph
from oddpath_client.reports import parts
from oddpath_client.reports.filters import effects
from oddpath_client.reports.filters.cells import cell_layers
from oddpath_client.reports.filters.measures import Measures
from oddpath_client.reports.filters.setting import Setting
from oddpath_client.reports.impact import street_names
from oddpath_client.reports.services import Services
from oddpath_client.reports.spots import as_in_the_file
from oddpath_client.reports.text import Text
from oddpath_client.results import Status
from oddpath_client.wording import counted, number

# So many blocks are tabled, and so many streets named for each that has no scheme. JSON has all.
_MOST_BLOCKS, _MOST_NAMED = 12, 4


@dataclass(frozen=True)
class FiltersReport:
    """Filters, changes of direction and cells, with what they do to traffic and to residents.

    Args:
        setting: the question, with the graph that all the ids refer to.
        scheme: the answer.
        services: what it does to buses and emergency vehicles.
        checked: whether the measures are the planner's own, from `RemoteGraph.check_filters`.
    """

    setting: Setting
    scheme: FilterScheme
    services: Services
    checked: bool = False

    @property
    def graph(self) -> Graph:
        return self.setting.graph

    @property
    def found(self) -> bool:
        if self.checked:
            return self.scheme.holds
        return self.scheme.status in (Status.OPTIMAL, Status.FEASIBLE)

    @cached_property
    def measures(self) -> Measures:
        return Measures(self.setting, self.scheme, self.services.bus_gates)

    @property
    def warnings(self) -> list[str]:
        return effects.parting(self.setting, self.scheme)

    @cached_property
    def _edges(self) -> list[int]:
        return [edge for block in self.scheme.blocks for edge in block.block_edges]

    @cached_property
    def _links(self) -> Ids:
        """Those of the minor streets that count as main which border the blocks."""
        graph, links = self.graph, self.setting.roads.links
        ends = [each for block in self.scheme.blocks for each in block.entrances]
        return links[np.isin(graph.tails[links], ends) | np.isin(graph.heads[links], ends)]

    @property
    def summary(self) -> str:
        scheme, work = self.scheme, self.measures.work
        if self.checked:
            return self._verdict
        if unsolved := [each for each in scheme.blocks if each.cost is None]:
            is_proven, count = scheme.status is Status.INFEASIBLE, len(scheme.blocks)
            how = "No scheme exists" if is_proven else "No scheme was found in time"
            which = f"{len(unsolved):,} of {count:,} blocks" if count > 1 else "the block"
            return f"{how} for {which}" + f". In the others, {work}" * bool(work)
        if short := [each for each in scheme.blocks if each.full_cost is not None]:
            left = f"that leaves through traffic in {counted(len(short), 'block')}"
            return f"{(work or 'put up nothing').capitalize()}: {left}"
        if not work:
            return "No filter is needed"
        unit = "measure" if scheme.cost == self.measures.count else None
        cost = "" if unit else f", at a cost of {number(scheme.cost or 0)}"
        sure = "proven optimal" if scheme.status is Status.OPTIMAL else parts.gap(scheme, unit)
        return f"{work.capitalize()}{cost}: {sure}"

    @property
    def _verdict(self) -> str:
        blocks, size = self.scheme.blocks, self.measures.size
        if self.found:
            return f"The scheme holds: {size}" if size else "No filter is needed"
        leaking = sum(each.num_leaking_cells > 0 for each in blocks)
        where = f"{leaking:,} of {len(blocks):,} blocks" if len(blocks) > 1 else "the block"
        faults = [f"through traffic can cross {where}"] * bool(leaking)
        faults += ["people are cut off"] * bool(self.scheme.stranded)
        opening = "The scheme does not hold:" if size else "Without filters,"
        return f"{opening} {' and '.join(faults)}"

    def text(self) -> Text:
        graph, scheme, text = self.graph, self.scheme, Text()
        text.headline(f"{self.summary}.", self.found)
        self._say_advice(text)
        self._say_blocks(text)
        if len(links := self._links.tolist()):
            text.say("Parts of these count as main roads, since they alone join some to the rest:")
            names = street_names(graph, links)
            is_named = all(wording.street_name(graph, edge) for edge in links)
            text.listing(names + ["unnamed streets"] * (not is_named))
        self.measures.say(text)
        text.say()
        effects.say_through_traffic(text, graph, scheme)
        if quiet := sum(
            e.num_leaking_cells > 0 and not e.after.num_rat_runs for e in scheme.blocks
        ):
            text.say(f"In {counted(quiet, 'block')}, only signs keep through traffic out.")
        effects.say_trips(text, self.setting, scheme)
        effects.say_cut_off(text, graph, scheme)
        self.services.say(text, "filter")
        if not self.checked:
            parts.say_outcome(text, graph, scheme)
        elif scheme.ignored_rules:
            text.say(parts.IGNORED_RULES)
        return text

    def _say_advice(self, text: Text) -> None:
        scheme, blocks = self.scheme, self.scheme.blocks
        if self.checked:
            bare = [e for e in blocks if not (e.holds or e.edges or e.two_way)]
            if bare and self.measures.count and self.setting.within is None:
                text.say(
                    f"{counted(len(bare), 'block')} of those {'has' if len(bare) == 1 else 'have'} "
                    "no measure. `near` or `area` checks only some blocks."
                )
            return
        if any(each.full_cost is not None for each in blocks):
            full = sum(
                (each.cost or 0) if each.full_cost is None else each.full_cost for each in blocks
            )
            text.say(f"Without `max_barriers`, measures that cost {number(full)} would leave none.")
        unproven = (Status.FEASIBLE, Status.UNKNOWN)
        if scheme.time_limit_cap is None and any(
            e.status in unproven and e.full_cost is None for e in blocks
        ):
            text.say("A longer `time_limit` may find a cheaper scheme, or prove this one.")
        refused = [(at, each) for at, each in enumerate(blocks, 1) if each.explanation]
        for explanation in dict.fromkeys(each.explanation for _, each in refused):
            text.say()
            text.say(explanation)
            for at, block in [each for each in refused if each[1].explanation == explanation]:
                text.say(f"  Block {at}, round {self._name(block)}:")
                for edge in block.concerned[:_MOST_NAMED]:
                    text.say(f"    {self.setting.places.streets.describe(edge)}")
                if len(block.concerned) > _MOST_NAMED:
                    text.say(f"    ... and {len(block.concerned) - _MOST_NAMED:,} more")
        if refused and self.setting.keeps_bus_routes:
            text.say("`bus_gates`, in place of `keep_bus_routes`, stops cars and lets buses pass.")

    def _say_blocks(self, text: Text) -> None:
        """Those that have measures come first, and then those that need some."""
        blocks = self.scheme.blocks
        rows = [(at, e) for at, e in enumerate(blocks, 1) if e.edges or e.two_way or not e.holds]
        rows.sort(key=lambda row: not (row[1].edges or row[1].two_way))
        count, rows = len(rows), rows[:_MOST_BLOCKS]
        text.say()
        if rows:
            columns: dict[str, Sequence[object]] = {
                "Block": [at for at, _ in rows],
                "Round": [self._name(each) for _, each in rows],
                "Streets": [f"{each.num_streets:,}" for _, each in rows],
                "Cells": [len(each.cells) or 1 for _, each in rows],
                "Filters": [len(each.edges) for _, each in rows],
                "Two-way": [len(each.two_way) or "" for _, each in rows],
                "Result": [self._result(each) for _, each in rows],
            }
            text.table(columns, ("Block", "Streets", "Cells", "Filters", "Two-way"))
        if count > len(rows):
            text.say(f"  ... and {count - len(rows):,} more; `json()` gives all")
        if calm := len(blocks) - count:
            which = counted(calm, "other block" if count else "block")
            text.say(
                f"{which} {'has' if calm == 1 else 'have'} no way through from one side to another."
            )

    def _result(self, block: BlockScheme) -> str:
        if self.checked or block.full_cost is not None:
            faults = [counted(block.after.num_rat_runs, "rat run")] * bool(block.after.num_rat_runs)
            faults = faults or ["held by signs alone"] * bool(block.num_leaking_cells)
            faults += [f"{len(block.stranded):,} cut off"] * bool(block.stranded)
            return ", ".join(faults) or "holds"
        return {
            Status.OPTIMAL: "proven",
            Status.FEASIBLE: f"at least {number(block.lower_bound or 0)}",
            Status.INFEASIBLE: "no scheme",
            Status.UNKNOWN: "out of time",
        }[block.status]

    def _name(self, block: BlockScheme) -> str:
        """Its longest street, or else a road or a junction that it meets."""
        lengths: Counter[str] = Counter()
        for edge in block.block_edges:
            lengths[wording.street_name(self.graph, edge)] += self.graph.weights[edge]
        del lengths[""]
        if lengths:
            return lengths.most_common(1)[0][0]
        junctions = block.entrances or self.graph.tails[block.block_edges].tolist()
        beside = (name for each in junctions for name in self.setting.places.streets.names_at(each))
        if road := next(beside, None):
            return f"unnamed streets off {road}"
        return wording.junction_name(self.graph, junctions[0])

    def json(self) -> dict[str, Any]:
        graph, scheme, measures = self.graph, self.scheme, self.measures
        return (
            parts.result_json(graph, scheme, [])
            | measures.json()
            | self.services.json()
            | effects.effects_json(graph, scheme)
            | {
                "severed": wording.vertex_names(graph, scheme.severed),
                "links": self._ids(self._links.tolist()),
                "blocks": list(map(self._block_json, scheme.blocks)),
            }
        )

    def _block_json(self, block: BlockScheme) -> dict[str, Any]:
        return {
            "name": self._name(block),
            "status": block.status,
            "cost": block.cost,
            "lower_bound": block.lower_bound,
            "edges": self._ids(block.edges),
            "two_way": self._ids(block.two_way),
            "num_streets": block.num_streets,
            "num_sides": block.num_sides,
            "streets": self._ids(block.block_edges),
            "entrances": wording.vertex_names(self.graph, block.entrances),
            "cells": [
                {"edges": self._ids(each.edges), "leaks": each.leaks} for each in block.cells
            ],
            **effects.effects_json(self.graph, block),
            "explanation": block.explanation,
            "concerned": self._ids(block.concerned),
            "full_cost": block.full_cost,
            "seconds": block.seconds,
        }

    def _ids(self, edges: Sequence[int]) -> list[Any]:
        """Each once, whichever of its directions were given."""
        return wording.edge_ids(self.graph, np.unique(self._in_the_file[list(edges)]))

    @cached_property
    def _in_the_file(self) -> Ids:
        arcs, edges = np.arange(self.graph.num_edges), self._edges + self._links.tolist()
        arcs[edges] = as_in_the_file(self.graph, edges)
        return arcs

    def scene(self) -> Scene:
        graph, scheme, setting, measures = self.graph, self.scheme, self.setting, self.measures
        concerned = [edge for block in scheme.blocks for edge in block.concerned]
        layers = [
            *cell_layers(setting, scheme),
            parts.edge_layer("protected", "Protected", setting.protected),
            parts.edge_layer("leak", "Why a block has no scheme", concerned),
            parts.edge_layer(
                "stranded", "Street that loses access", effects.cut_off_edges(graph, scheme)
            ),
            # Beyond the blocks, the bus lines would only widen the picture.
            *(
                replace(e, edges=np.intersect1d(e.edges, self._edges))
                for e in self.services.layers()
            ),
            *effects.rat_run_layers(graph, scheme),
            *measures.layers(),
        ]
        return Scene(
            graph,
            self._title,
            f"{self.summary}.",
            layers,
            [Mark("stranded_junction", "Junction that is cut off", effects.cut_off(scheme))],
            areas=[Area("source_area", "The area asked for", each) for each in setting.outlines],
            table=measures.work_order(),
            stops=measures.stops(),
            refusal="the filters cut people off" if scheme.stranded else "",
        )

    @property
    def _title(self) -> str:
        blocks = self.scheme.blocks
        if len(blocks) == 1:
            return f"Modal filters for the block round {self._name(blocks[0])}"
        return f"Modal filters for {len(blocks):,} blocks"
