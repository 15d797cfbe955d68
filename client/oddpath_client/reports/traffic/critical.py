"""The report of closing streets one at a time: which of them can least be spared."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from oddpath_client import wording
from oddpath_client.assignments import Assignment, Harm
from oddpath_client.drawing import style
from oddpath_client.drawing.scene import Layer, Scene, Stroke
from oddpath_client.places.demand.trips import ESTIMATED_TRIPS
from oddpath_client.places.index import index_of
from oddpath_client.reports import parts
from oddpath_client.reports.text import Text
from oddpath_client.reports.traffic.bands import band_layers
from oddpath_client.reports.traffic.changes import GAIN, street_columns
from oddpath_client.reports.traffic.harm import HARM_COLUMNS, harm_columns, harm_json
from oddpath_client.reports.traffic.model import Traffic, amount
from oddpath_client.wording import counted

SHOWN_BY_DEFAULT = 10
_FIGURES = ("delay", "share_added", "trips_longer", "typical_added", "trips_cut_off")


class Trial(NamedTuple):
    """The closure of one street."""

    edge: int
    """One of the street's."""
    flow: float
    """On the open network, in both directions."""
    harm: Harm


@dataclass(frozen=True, eq=False)
class CriticalReport:
    traffic: Traffic
    before: Assignment
    total: int
    """The number of streets to try."""
    top: int | None
    trials: list[Trial] = field(default_factory=list)
    """Those that are done."""

    @property
    def found(self) -> bool:
        return bool(self.trials)

    @property
    def ranked(self) -> list[Trial]:
        """By delay, and then by the trips that are cut off."""
        return sorted(self.trials, key=lambda t: (-t.harm.delay, -t.harm.trips_cut_off, t.edge))

    @property
    def summary(self) -> str:
        part = f"{len(self.trials):,} of " * (len(self.trials) < self.total)
        return f"{part}{counted(self.total, 'street')} closed, one at a time"

    def text(self) -> Text:
        text, ranked, most = Text(), self.ranked, self.top or SHOWN_BY_DEFAULT
        if not ranked:
            text.headline("No street carries any traffic.", found=False)
        else:
            by = (
                f" (an estimate, for every {ESTIMATED_TRIPS:,} trips)"
                * self.traffic.trips.is_estimate
            )
            text.headline(f"The streets whose closure delays traffic most{by}:")
            self._say(text, ranked[:most], is_ranking=True)
        cutting = sorted(ranked, key=lambda trial: -trial.harm.trips_cut_off)
        if cutting := [trial for trial in cutting if trial.harm.trips_cut_off]:
            text.say()
            text.say(
                f"For {counted(len(cutting), 'street')}, some trips have no other route. "
                "The delay leaves those out. The worst:"
            )
            self._say(text, cutting[: min(most, 5)])
        helping = [t for t in ranked[::-1] if t.harm.delay < 0 < t.harm.trips_shorter]
        if helping := [trial for trial in helping if not trial.harm.trips_cut_off]:
            text.say()
            text.say(f"For {counted(len(helping), 'street')}, the closure saves time. The best:")
            self._say(text, helping[:3])
        self.traffic.say_basis(text, self.before)
        text.say(f"{self.summary}. For one of them: an impact with `close_edges=ID`.", "aside")
        return text

    def json(self) -> dict[str, Any]:
        best = enumerate(self.ranked[: self.top], 1)
        ranked = [self.trial_json(trial) | {"rank": rank} for rank, trial in best]
        return self.traffic.json(self.before) | {"ranked": ranked}

    def trial_json(self, trial: Trial) -> dict[str, Any]:
        (about,) = parts.edge_details(self.traffic.graph, [trial.edge])
        return about | {"flow": trial.flow} | harm_json(self.traffic, trial.harm)

    def scene(self) -> Scene:
        graph, ranked = self.traffic.graph, self.ranked
        firsts = np.array([trial.edge for trial in ranked], int)
        figures = {
            "rank": np.arange(1, len(ranked) + 1),
            "flow": np.array([trial.flow for trial in ranked]),
            **{name: np.array([getattr(t.harm, name) for t in ranked]) for name in _FIGURES},
        }
        streets = index_of(graph).streets.ids
        place = np.full(graph.num_edges, -1)
        place[streets[firsts]] = np.arange(len(ranked))
        edges = np.flatnonzero(place[streets] >= 0)
        columns = {name: cells[place[streets[edges]]] for name, cells in figures.items()}
        listed = {name: cells.tolist() for name, cells in figures.items()}
        best = {name: cells[:SHOWN_BY_DEFAULT] for name, cells in listed.items()}

        def bands(name: str, chosen: Any, colour: str, label: str) -> list[Layer]:
            own = {each: cells[chosen] for each, cells in columns.items()}
            sizes = np.maximum(own[name], 0)
            return band_layers(
                graph, edges[chosen], sizes, sizes.max(initial=0), colour, label, own
            )

        # A street is drawn by whichever touches more trips.
        cuts = columns["trips_cut_off"] > columns["trips_longer"]
        layers = [
            *bands("delay", ~cuts, GAIN, "Delay of {}" + " min" * self.traffic.model.in_minutes),
            *bands("trips_cut_off", cuts, style.MAUVE, "Cuts off {} trips"),
            Layer(
                "site",
                "The greatest delays, by rank",
                firsts[:SHOWN_BY_DEFAULT],
                columns=best,
                stroke=Stroke(GAIN, 0.0),
            ),
        ]
        table = wording.edge_columns(graph, firsts) | listed
        title = (
            "The delay if a street is closed"
            + f": an estimate, for {ESTIMATED_TRIPS:,} trips" * self.traffic.trips.is_estimate
        )
        return Scene(graph, title, f"{self.summary}.", layers, table=table)

    def _say(self, text: Text, trials: list[Trial], is_ranking: bool = False) -> None:
        graph, edges = self.traffic.graph, [trial.edge for trial in trials]
        columns: dict[str, Sequence[object]] = {
            "Rank": [at + 1 if is_ranking else "" for at in range(len(trials))],
            **street_columns(graph, edges),
            "ID": wording.edge_ids(graph, edges),
            "Flow": [amount(trial.flow) for trial in trials],
            **harm_columns(self.traffic, [trial.harm for trial in trials]),
        }
        del columns["Typically by"]
        text.table(columns, (*parts.NUMBERS, "Flow", *HARM_COLUMNS), most=None)
