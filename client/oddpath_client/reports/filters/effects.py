"""What a scheme of filters does: to rat runs, to residents' trips, and to who can come and go."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing.scene import Layer
from oddpath_client.filter_schemes import BlockScheme, FilterScheme, RatRun
from oddpath_client.graph import Graph
from oddpath_client.reports import parts
from oddpath_client.reports.impact import amount, street_names
from oddpath_client.reports.text import Text
from oddpath_client.wording import counted

MOST_RAT_RUNS = 10
"""Those that are listed and drawn. JSON has the worst few of each block."""


def say_through_traffic(text: Text, graph: Graph, scheme: FilterScheme) -> None:
    before, after = scheme.before, scheme.after
    if not after.num_rat_runs:
        if before.num_rat_runs:
            text.say(f"No rat run is left. There were {before.num_rat_runs:,}.")
        elif scheme.edges:
            text.say("No rat run is left. One-way signs and turn bans alone kept them out before.")
        return
    left = f"{counted(after.num_rat_runs, 'rat run')} between entrances on different sides"
    if after == before:
        text.say(f"There {'is' if after.num_rat_runs == 1 else 'are'} {left}.")
    else:
        share = (
            f", with an estimated {after.volume / before.volume:.0%} of the through traffic"
            if before.volume
            else ""
        )
        text.say(f"Still open: {left}{share}. There were {before.num_rat_runs:,}.")
    runs = scheme.rat_runs[:MOST_RAT_RUNS]
    columns = {
        "No.": range(1, len(runs) + 1),
        "Length": [amount(graph, run.length) for run in runs],
        "By main roads": [
            amount(graph, run.around) if run.around < math.inf else "no route" for run in runs
        ],
        "Along": [_course(graph, run) for run in runs],
    }
    text.say("The worst, by what they save:")
    text.table(columns, ("No.", "Length", "By main roads"))


def _course(graph: Graph, run: RatRun, most: int = 4) -> str:
    streets = parts.streets_along(graph, run.edges)
    if not streets:
        ends = (wording.junction_name(graph, each) for each in (run.source, run.target))
        return "from {} to {}".format(*ends)
    return ", ".join(
        streets if len(streets) <= most else [*streets[: most - 1], "...", streets[-1]]
    )


def say_trips(text: Text, graph: Graph, scheme: FilterScheme) -> None:
    trips = scheme.trips
    if not trips.num_junctions or not (scheme.edges or scheme.two_way):
        return
    drive = "drive to the nearest main road and back"
    if not trips.num_longer:
        text.say(f"No junction has a longer {drive}.")
        return
    compared = counted(trips.num_junctions, "junction")
    verb = "has" if trips.num_longer == 1 else "have"
    text.say(f"{trips.num_longer:,} of {compared} {verb} a longer {drive}.")
    text.say(
        f"The typical addition is {amount(graph, trips.typical)}. The worst is "
        f"{amount(graph, trips.worst)}, at {wording.junction_name(graph, trips.worst_junction)}."
    )


def cut_off(scheme: FilterScheme) -> list[int]:
    """The junctions that lose the main roads, or whose main roads lose the rest of the town."""
    return sorted({*scheme.stranded, *scheme.severed})


def cut_off_edges(graph: Graph, scheme: FilterScheme) -> list[int]:
    """The streets between junctions that are cut off, and the filtered ones that are."""
    lost = cut_off(scheme)
    edges = np.flatnonzero(np.isin(graph.tails, lost) & np.isin(graph.heads, lost)).tolist()
    return sorted(
        {*edges, *(edge for each in scheme.treatments if each.cut_off for edge in each.edges)}
    )


def say_cut_off(text: Text, graph: Graph, scheme: FilterScheme) -> None:
    edges, stranded = cut_off_edges(graph, scheme), scheme.stranded
    if not edges and not cut_off(scheme):
        if scheme.edges:
            text.say("Nobody is cut off.")
        return
    if stranded:
        text.say(
            f"{counted(len(stranded), 'junction')} can no longer drive to the main roads and back."
        )
    if parted := len(cut_off(scheme)) - len(stranded):
        text.say(
            f"{counted(parted, 'junction')} can reach a main road, but no longer the rest of the "
            "network and back: only minor streets join the two."
        )
    text.say("These lose access:")
    text.listing(
        street_names(graph, edges)
        or [wording.junction_name(graph, each) for each in cut_off(scheme)]
    )
    if scheme.links:
        text.say("Name these streets with `promote` to keep the main roads joined:")
        text.listing(street_names(graph, scheme.links) or wording.edge_ids(graph, scheme.links))


def rat_run_layers(graph: Graph, scheme: FilterScheme) -> list[Layer]:
    """The worst is last, so that it is drawn on top."""
    runs, layers = scheme.rat_runs[:MOST_RAT_RUNS], []
    label = "Rat run" if len(runs) == len(scheme.rat_runs) else f"The {len(runs)} worst rat runs"
    for rank, run in enumerate(runs, 1):
        starts, columns = np.array(_vertices(graph, run)[:-1]), {"rat_run": [rank] * len(run.edges)}
        layers.append(Layer("rat_run", label, np.array(run.edges), starts, columns))
    return layers[::-1]


def _vertices(graph: Graph, run: RatRun) -> list[int]:
    vertices = [run.source]
    for edge in run.edges:
        vertices.append(int(graph.tails[edge]) + int(graph.heads[edge]) - vertices[-1])
    return vertices


def effects_json(graph: Graph, scheme: FilterScheme | BlockScheme) -> dict[str, Any]:
    trips = asdict(scheme.trips)
    if (worst := trips["worst_junction"]) is not None:
        trips["worst_junction"] = graph.vertex_name(worst)
    return {
        "holds": scheme.holds,
        "through_traffic": {"before": asdict(scheme.before), "after": asdict(scheme.after)},
        "rat_runs": [
            {
                "length": run.length,
                "around": run.around if run.around < math.inf else None,
                "edges": wording.edge_ids(graph, run.edges),
                "vertices": wording.vertex_names(graph, _vertices(graph, run)),
                "streets": parts.streets_along(graph, run.edges),
            }
            for run in scheme.rat_runs
        ],
        "added_trips": trips,
        "stranded": wording.vertex_names(graph, scheme.stranded),
    }
