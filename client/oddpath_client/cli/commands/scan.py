"""`oddpath scan`."""

import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Annotated, Any

import numpy as np
import typer

from oddpath_client import wording
from oddpath_client.cli import options, terminal
from oddpath_client.cli.command import EDGE_METAVAR, NO_ANSWER
from oddpath_client.cli.input_options import Input
from oddpath_client.cli.session import Session
from oddpath_client.drawing.scene import Layer, Scene
from oddpath_client.errors import InvalidInputError
from oddpath_client.graph import Graph
from oddpath_client.reports import hints, parts
from oddpath_client.reports.diversion import diversion_json
from oddpath_client.reports.text import Text
from oddpath_client.results import Diversion, Status
from oddpath_client.wording import counted, number

_SHOWN_BY_DEFAULT = 10
# Sorting after this many more answers keeps memory flat, and costs little time.
_SORTED_AT_ONCE = 1000


def scan(
    input: Input,
    output: options.Output,
    server: options.Server,
    source: options.Source,
    target: options.Target,
    top: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=1,
            help=f"Print the N cheapest. By default {_SHOWN_BY_DEFAULT}, and with --json every "
            "edge as it is solved. Files get all.",
        ),
    ] = None,
    via: Annotated[
        list[str] | None,
        typer.Option(metavar=EDGE_METAVAR, help=f"Try only this edge: {options.EDGE}. Repeatable."),
    ] = None,
    via_edge: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="The same, by its id. Repeatable.")
    ] = None,
    protect: options.Protect = None,
    protect_edge: options.ProtectEdge = None,
    time_limit: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS",
            min=0,
            help="The time for each edge where there is no quick exact method. By default, a "
            "quick heuristic alone.",
        ),
    ] = None,
    routes: Annotated[
        bool, typer.Option("--routes", help="With --json, give each open route too (slower).")
    ] = False,
    margin: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE",
            help="Leave out edges nearer to either end than this share of the trip, such as 0.2.",
        ),
    ] = None,
    seed: options.Seed = 0,
    snap_to: options.SnapTo = "junction",
    cluster: options.Cluster = None,
) -> None:
    """Rank the edges by the cost of diverting all traffic over them.

    That is: where is the cheapest place for a checkpoint? Ctrl-C ranks the edges done so far.
    """
    options.check_margin(margin)
    with Session(input, output, server, whole_streets=True) as session:
        start, end = session.ends(source, target, snap_to, distinct=True)
        graph = session.graph
        vias = session.edges("--via", via, via_edge) or None
        protected = session.edges("--protect", protect, protect_edge)
        remote = session.upload("Scanning", cluster)
        if margin:
            vias = _away_from_the_ends(session, start, end, margin, vias)
        # The table's last line counts all the edges, and files hold them all.
        only_top = top if session.json and not session.files else None
        stream = remote.scan(
            start,
            end,
            vias,
            protected=protected,
            time_limit=time_limit,
            seed=seed,
            routes=routes and session.json,
            top=only_top,
        )
        streaming = session.json and top is None
        shown = 0 if streaming else top or _SHOWN_BY_DEFAULT
        ranking = _Ranking(len(vias) if vias else graph.num_edges, None if session.files else shown)
        try:
            with stream:
                _gather(session, stream, streaming, ranking)
        except KeyboardInterrupt:
            if ranking.statuses:
                _answer(session, start, end, protected, ranking, shown)
            raise
        _answer(session, start, end, protected, ranking, shown)
        if not ranking.statuses[Status.OPTIMAL] + ranking.statuses[Status.FEASIBLE]:
            raise typer.Exit(NO_ANSWER)


def _away_from_the_ends(
    session: Session, start: int, end: int, margin: float, vias: list[int] | None
) -> list[int]:
    """Those of `vias`, or of all edges, that are far enough along the network from both ends."""
    graph = session.graph
    distances = session.client.upload(graph.undirected()).matrix([start, end])
    edges = np.arange(graph.num_edges) if vias is None else np.array(vias)
    if np.isinf(trip := distances[0, end]):
        return edges.tolist()
    nearer_end = np.minimum(distances[:, graph.tails[edges]], distances[:, graph.heads[edges]])
    kept = edges[(nearer_end + graph.weights[edges] / 2).min(axis=0) >= margin * trip]
    if not len(kept):
        raise InvalidInputError(f"--margin {margin:g} leaves no edge to try: give a smaller share")
    left_out = counted(len(edges) - len(kept), "edge")
    session.progress.note(f"Leaving out {left_out} within {margin:.0%} of the trip from an end.")
    return kept.tolist()


class _Ranking:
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


def _gather(
    session: Session, stream: Iterable[Diversion], streaming: bool, ranking: _Ranking
) -> None:
    shares_the_screen = streaming and sys.stdout.isatty()
    for count, found in enumerate(stream, 1):
        found = session.marked(found)
        ranking.add(found)
        if shares_the_screen:
            session.progress.pause()
        else:
            session.progress.stage("Scanning", count / ranking.total)
        if streaming:
            terminal.say_json(_json(session.graph, found))
            sys.stdout.flush()


def _answer(
    session: Session, start: int, end: int, protected: list[int], ranking: _Ranking, shown: int
) -> None:
    session.progress.pause()
    graph, ranked, summary = session.graph, ranking.cheapest(), _summary(ranking)
    try:
        if session.json:
            for rank, found in enumerate(ranked[:shown], 1):
                terminal.say_json(_json(graph, found) | {"rank": rank})
        else:
            terminal.show(_text(graph, start, end, ranked[:shown], ranking))
    finally:
        session.write(lambda: _scene(graph, start, end, protected, ranked, summary), session.files)


def _json(graph: Graph, found: Diversion) -> dict[str, Any]:
    return diversion_json(graph, found) | {"weight": parts.weight_name(graph)}


def _summary(ranking: _Ranking) -> str:
    statuses = ranking.statuses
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
    return f"{part}{counted(ranking.total, 'edge')} scanned: {', '.join(counts) or 'nothing to do'}"


def _text(graph: Graph, start: int, end: int, best: Sequence[Diversion], ranking: _Ranking) -> Text:
    text = Text()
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
    text.say(parts.subtitle(graph, _summary(ranking)), "aside")
    if ranking.time_limit_cap is not None:
        text.say(parts.capped(ranking.time_limit_cap))
    elif ranking.statuses[Status.FEASIBLE] or ranking.statuses[Status.UNKNOWN]:
        text.say("More time for each edge (--time-limit) may find cheaper ones.", "aside")
    if best:
        text.say("For an edge's closures: oddpath divert with --via-edge ID.", "aside")
    return text


def _scene(
    graph: Graph, start: int, end: int, protected: list[int], ranked: list[Diversion], summary: str
) -> Scene:
    columns: dict[str, list[Any]] = {
        "rank": list(range(1, len(ranked) + 1)),
        "cost": [found.cost for found in ranked],
        "lower_bound": [found.lower_bound for found in ranked],
        "status": [found.status for found in ranked],
        "closures": ["|".join(map(str, wording.edge_ids(graph, each.edges))) for each in ranked],
    }
    vias = np.array([found.via for found in ranked], int)
    layers = [
        Layer("protected", "Protected", np.array(protected, int)),
        Layer("candidate", "The cheapest, by rank", vias, columns=columns),
    ]
    title = f"The cost of a checkpoint on each edge, {parts.ends(graph, start, end)}"
    return Scene(graph, title, parts.subtitle(graph, summary), layers, parts.terminals(start, end))
