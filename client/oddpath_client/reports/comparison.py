"""Schemes beside doing nothing: one table, and maps on a common scale."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing import style
from oddpath_client.drawing.scene import Scene
from oddpath_client.keywords import reworded
from oddpath_client.places.demand.trips import ESTIMATED_TRIPS
from oddpath_client.reports.text import Text
from oddpath_client.reports.traffic.bands import band_layers, limits
from oddpath_client.reports.traffic.harm import harm_summary, percent
from oddpath_client.reports.traffic.impact import ImpactReport
from oddpath_client.reports.traffic.model import LEFT_OUT, amount

DO_NOTHING = "Do nothing"
_OF_HARM = (
    *("trips_cut_off", "share_cut_off", "trips_longer", "share_longer"),
    *("typical_added", "worst_added", "delay", "share_added"),
)


class Compared(NamedTuple):
    name: str
    file: Path
    impact: ImpactReport
    holds: bool | None
    """Whether it keeps the rules of a plan, or of filters. None if it has no such aim."""

    @property
    def gaining(self) -> dict[str, Any] | None:
        """The street that gains most."""
        return next(iter(self.impact.changes.json()["gaining"]), None)

    @property
    def two_way_dead_ends(self) -> int:
        return sum(len(each.two_way_edges) > 0 for each in self.impact.closures.treatments)

    @property
    def lines_cut(self) -> int:
        return 0 if self.impact.services.gated else len(self.impact.services.cut)

    @property
    def emergency_added(self) -> float | None:
        return max((each.added for each in self.impact.services.responses), default=None)


@dataclass(frozen=True, eq=False)
class ComparisonReport:
    schemes: Sequence[Compared]
    warnings: Sequence[str] = ()

    found = True

    @property
    def _first(self) -> ImpactReport:
        return self.schemes[0].impact

    @property
    def summary(self) -> str:
        traffic = self._first.traffic
        if len(self.schemes) == 1:
            return f"With {self.schemes[0].name}, {harm_summary(traffic, self._first.harm)}"

        def harm(each: Compared) -> tuple[float, float]:
            return round(each.impact.harm.share_cut_off, 9), round(each.impact.harm.share_added, 6)

        # A plan that leaks looks harmless.
        sound = [each for each in self.schemes if each.holds is not False] or self.schemes
        best = [each.name for each in sound if harm(each) == min(map(harm, sound))]
        failing = [each.name for each in self.schemes if each.holds is False]
        fails = f"; {wording.listed(failing)} did not pass the check" if failing else ""
        end = ", by an estimate" * traffic.trips.is_estimate + fails
        if len(best) == len(self.schemes):
            return f"These {len(best)} schemes do the same harm to traffic{end}"
        which = (
            f"these {len(sound)} schemes"
            if len(sound) == len(self.schemes)
            else "the sound schemes"
        )
        verb = "does" if len(best) == 1 else "do"
        return f"Of {which}, {wording.listed(best)} {verb} the least harm to traffic{end}"

    @cached_property
    def table(self) -> dict[str, list[str]]:
        """For reading: the headings of the rows, then a column for each choice."""
        traffic, services, figures = self._first.traffic, self._first.services, self._figures

        def counts(name: str) -> list[str]:
            return [f"{each:,}" for each in figures[name]]

        def shares(name: str, sign: str = "") -> list[str]:
            return [percent(each, sign) for each in figures[name]]

        def times(name: str, sign: str = "") -> list[str]:
            return _in_one_unit(figures[name], 60 if traffic.model.in_minutes else None, sign)

        streets = [each.gaining for each in self.schemes]
        per = f", per {ESTIMATED_TRIPS:,} trips" * traffic.trips.is_estimate
        verdicts = {None: "-", True: "yes", False: "NO"}
        late = figures["emergency_added"]
        rows = {
            "Barriers or filters": counts("barriers"),
            "  on one-way streets made two-way": any(figures["two_way_dead_ends"])
            and counts("two_way_dead_ends"),
            "Open streets made two-way": any(figures["two_way"]) and counts("two_way"),
            "Toll, as time": any(figures["toll"]) and times("toll"),
            "Passes the check of its aim": {*figures["holds"]} != {None}
            and [verdicts[each] for each in figures["holds"]],
            "Junctions cut off": counts("junctions_cut_off"),
            "Trips that lose their route": shares("share_cut_off"),
            "Trips that get longer": shares("share_longer"),
            "  typically by": times("typical_added"),
            "  at worst by": times("worst_added"),
            "Trips that get shorter": any(figures["share_shorter"]) and shares("share_shorter"),
            f"Time in traffic{per}": times("total_time"),
            "  total delay": times("delay", "+"),
            "  as a share": ["-", *shares("share_added", "+")[1:]],
            "Street that gains most": ["-", *map(_street, streets)],
            f"  its traffic{per}": ["-", *map(_rise, streets)],
            "Bus or tram lines cut": bool(services.num_lines) and counts("bus_lines_cut"),
            "Emergency trips, at worst": {*late} != {None}
            and _in_one_unit(late, 1 if self._emergency_is_timed else None, "+"),
        }
        shown = [[heading, *cells] for heading, cells in rows.items() if isinstance(cells, list)]
        # A scheme that is itself called "Do nothing" must not hide that column.
        names = [f"{each.name} " if each.name == DO_NOTHING else each.name for each in self.schemes]
        return dict(zip(["", DO_NOTHING, *names], map(list, zip(*shown, strict=True)), strict=True))

    @property
    def _emergency_is_timed(self) -> bool:
        return all(each.impact.services.in_seconds for each in self.schemes)

    @property
    def _remarks(self) -> list[str]:
        remarks = []
        if any(each.impact.harm.trips_cut_off for each in self.schemes):
            remarks.append(
                "Trips that lose their route add no delay, so schemes are ranked by them first."
            )
        if existing := self._first.existing and self._first.existing.treatments:
            works = wording.counted(len(existing), "existing closure")
            remarks.append(f"Doing nothing includes {works}.")
        if any(each.holds is False for each in self.schemes):
            remarks.append("`oddpath check` on a scheme shows why it fails.")
        return remarks

    def text(self) -> Text:
        text = Text()
        text.headline(f"{self.summary}.")
        text.say()
        text.table(self.table, list(self.table)[1:])
        for remark in [""] * bool(self._remarks) + self._remarks:
            text.say(remark)
        self._first.traffic.say_basis(text, self._first.harm.before)
        if not self._first.traffic.trips.is_estimate:
            text.say(f"Relative gap: at most {self._gap:.1e}", "aside")
        return text

    @property
    def _gap(self) -> float:
        harms = [each.impact.harm for each in self.schemes]
        return float(max(max(each.relative_gap, each.before.relative_gap) for each in harms))

    def json(self) -> dict[str, Any]:
        before = self._first.harm.before
        return {
            **self._first.traffic.json(before),
            "relative_gap": self._gap,
            "table": wording.records(self._figures),
            "schemes": [
                {"name": e.name, "file": str(e.file), "holds": e.holds, **e.impact.json()}
                for e in self.schemes
            ],
        }

    @cached_property
    def _figures(self) -> dict[str, list[Any]]:
        """For programs: a row for each choice. Times are in the unit of `time_unit`."""
        total, traffic = self._first.harm.before.total_time, self._first.traffic
        harms, impacts = [e.impact.harm for e in self.schemes], [e.impact for e in self.schemes]
        shorter = (each.trips_shorter / (each.trips or 1) for each in harms)
        count = len(self.schemes) + 1
        return {
            "scheme": [DO_NOTHING, *(each.name for each in self.schemes)],
            "barriers": [0, *(len(each.barriers) for each in impacts)],
            "two_way": [0, *(len(each.two_way) for each in impacts)],
            "two_way_dead_ends": [0, *(each.two_way_dead_ends for each in self.schemes)],
            "toll": [None, *(each.toll for each in impacts)],
            "holds": [None, *(each.holds for each in self.schemes)],
            "junctions_cut_off": [0, *(len(each.closures.stranded) for each in impacts)],
            **{name: [0.0, *(getattr(each, name) for each in harms)] for name in _OF_HARM},
            "share_shorter": [0.0, *shorter],
            "total_time": [total, *(total + each.delay for each in harms)],
            "bus_lines_cut": [0, *(each.lines_cut for each in self.schemes)],
            "emergency_added": [None, *(each.emergency_added for each in self.schemes)],
            "emergency_unit": ["seconds" if self._emergency_is_timed else "weight"] * count,
            "time_unit": ["minutes" if traffic.model.in_minutes else "the file's"] * count,
            "estimate": [traffic.trips.is_estimate] * count,
        }

    @cached_property
    def maps(self) -> list[Scene]:
        """Doing nothing, and then the change that each scheme makes, with one scale of bands."""
        widest = max(each.impact.largest_change for each in self.schemes)
        scenes = [self._traffic_now()]
        per = f" per {ESTIMATED_TRIPS:,} trips" * self._first.traffic.trips.is_estimate
        for each in self.schemes:
            summary = harm_summary(each.impact.traffic, each.impact.harm)
            subtitle = f"{each.impact.title}, {summary}. Bands show the change in traffic{per}."
            scene = each.impact.scene(widest)
            layers = [replace(e, label=e.label.removesuffix(per)) for e in scene.layers]
            scenes.append(replace(scene, title=each.name, subtitle=subtitle, layers=layers))
        return scenes

    def _traffic_now(self) -> Scene:
        traffic, graph, before = self._first.traffic, self._first.graph, self._first.harm.before
        parents, layers = traffic.edges_of(graph, range(graph.num_edges)), []
        widest = float(max(before.flows.max(initial=0), before.back_flows.max(initial=0)))
        for backwards, flows in ((False, before.flows), (True, before.back_flows)):
            sizes = np.append(flows, 0)[parents]
            edges = np.flatnonzero(sizes >= min(limits(widest), default=np.inf))
            layers += band_layers(
                graph, edges, sizes[edges], widest, style.REPEATED, "{}", {}, backwards
            )
        layers += [each for each in self._first.scene().layers if each.role == "existing"]
        unit = f"Of every {ESTIMATED_TRIPS:,} trips" if traffic.trips.is_estimate else "In vehicles"
        return Scene(graph, DO_NOTHING, f"{unit}, the traffic in each direction.", layers)

    def scene(self) -> Scene:
        """The measures of all the schemes on one map."""
        layers = [
            replace(
                layer,
                label=f"{layer.label} ({scene.title})",
                columns={"scheme": [scene.title] * len(layer.edges)} | layer.columns,
            )
            for scene in self.maps[1:]
            for layer in scene.layers
            if layer.is_points or layer.role == "two_way"
        ]
        names = wording.listed([each.name for each in self.schemes])
        title = f"The measures of {names}"
        return Scene(self._first.graph, title, f"{self.summary}.", layers, table=self._figures)

    def _write_paper(self, path: Path) -> None:
        from oddpath_client.drawing import paper

        traffic, basis = self._first.traffic, Text()
        traffic.say_basis(basis, self._first.harm.before)
        facts = [": ".join(line.text.split("  ", 1)) for line in basis.lines[:-1] if line.text]
        source = Path(traffic.graph.labels.read_with.get("path", "")).name
        notes = [
            "These are estimates. The trips are made up from the map, and congestion is ignored."
            if traffic.trips.is_estimate
            else f"These are user equilibria, to a relative gap of {self._gap:.0e}. {LEFT_OUT}",
            *(remark for remark in self._remarks if "`" not in remark),
            *[f"Map: {source}"] * bool(source),
            *facts,
        ]
        warnings = [
            reworded(each, lambda name, _: name.replace("_", " ")) for each in self.warnings
        ]
        content = paper.Paper(
            "Comparison of schemes", f"{self.summary}.", self.table, notes, warnings, self.maps
        )
        paper.write(content, path)

    write_pdf = write_html = write_png = write_svg = _write_paper


def _in_one_unit(times: Sequence[float | None], seconds: float | None, sign: str) -> list[str]:
    """`seconds` are those in a unit of the times, if that is known.

    >>> _in_one_unit([None, 0.5, 4.19], 60, "+")
    ['-', '+0.5 min', '+4.2 min']
    """
    largest = max(abs(each or 0) for each in times) * (seconds or 1)
    size, unit = (1, " s") if largest < 100 else (60, " min") if largest < 7200 else (3600, " h")
    scale, unit = (1, "") if seconds is None else (seconds / size, unit)
    top = max(abs(each or 0) for each in times) * scale
    places = 0 if top >= 100 or (unit == " s" and top >= 10) else 1 if top >= 1 else 3
    return [f"{each * scale:{sign},.{places}f}{unit}" if each else "-" for each in times]


def _street(found: dict[str, Any] | None) -> str:
    return "-" if found is None else found["name"] or f"{found['from']} to {found['to']}"


def _rise(found: dict[str, Any] | None) -> str:
    flows = () if found is None else (found["flow_before"], found["flow_after"])
    return " to ".join(amount(each, 2) if each < 10 else f"{each:,.0f}" for each in flows) or "-"
