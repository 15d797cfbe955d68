"""What a scheme of filters does: to rat runs, to residents' trips, and to who can come and go."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing.scene import Layer
from oddpath_client.filter_schemes import BlockScheme, FilterScheme, RatRun
from oddpath_client.graph import Graph
from oddpath_client.places.main_roads import joining_streets
from oddpath_client.reports.directions import streets_along
from oddpath_client.reports.filters.setting import Setting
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
        share = f"an estimated {after.volume / (before.volume or 1):.0%} of the through traffic"
        text.say(f"Still open: {left}, with {share}. There were {before.num_rat_runs:,}.")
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
    streets = streets_along(graph, run.edges)
    if not streets:
        ends = (wording.junction_name(graph, each) for each in (run.source, run.target))
        return "from {} to {}".format(*ends)
    return ", ".join(
        streets if len(streets) <= most else [*streets[: most - 1], "...", streets[-1]]
    )


def say_trips(text: Text, setting: Setting, scheme: FilterScheme) -> None:
    graph, measure, trips = setting.graph, setting.places.measure, scheme.trips
    if not trips.num_junctions or not (scheme.edges or scheme.two_way):
        return
    drive = "drive to the nearest main road and back"
    if not trips.num_longer:
        text.say(f"No junction has a longer {drive}.")
        return
    compared = counted(trips.num_junctions, "junction")
    verb = "has" if trips.num_longer == 1 else "have"
    text.say(f"{trips.num_longer:,} of {compared} {verb} a longer {drive}.")
    where = wording.junction_name(graph, worst := trips.worst_junction)
    if (
        where.startswith("junction ")
        and measure.has_positions
        and np.isfinite(measure.points[worst]).all()
    ):
        where += f" ({measure.written(measure.points[worst])})"
    text.say(
        f"The typical addition is {amount(graph, trips.typical)}. The worst is "
        f"{amount(graph, trips.worst)}, at {where}."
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
        lost = counted(len(stranded), "junction")
        text.say(f"{lost} can no longer drive to the main roads and back.")
    names = street_names(graph, edges) or [wording.junction_name(graph, e) for e in cut_off(scheme)]
    if names:
        text.say("These lose access:" if stranded else "These lose the rest of the network:")
        text.listing(names)


def parting(setting: Setting, scheme: FilterScheme) -> list[str]:
    """A warning, if the scheme keeps its rules and yet parts some people from the rest."""
    places = setting.places
    if not (parted := len(cut_off(scheme)) - len(scheme.stranded)):
        return []
    streets = places.streets.ids
    is_barred = np.isin(streets, streets[list(setting.closed)])
    links = joining_streets(places.index, setting.roads.is_main, is_barred)
    cut = links[np.isin(streets[links], streets[scheme.edges])].tolist()
    advice = (
        f". Keep a way open with `promote`, as on {places.streets.describe(cut[0])}" if cut else ""
    )
    return [
        f"{counted(parted, 'junction')} can reach a main road, but no longer the rest of the "
        f"network and back, since only minor streets join the two{advice}"
    ]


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
                "streets": streets_along(graph, run.edges),
            }
            for run in scheme.rat_runs
        ],
        "added_trips": trips,
        "stranded": wording.vertex_names(graph, scheme.stranded),
    }
