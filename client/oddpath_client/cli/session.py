"""The steps that every question goes through: read, find the places, connect, and answer."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar

import typer

from oddpath_client import wording
from oddpath_client.cli import outputs, terminal
from oddpath_client.cli.closure_files import Closures
from oddpath_client.cli.command import NO_ANSWER, TAKES_SEVERAL, words
from oddpath_client.cli.connect import connect
from oddpath_client.cli.input_options import ClosureCosts, Input
from oddpath_client.cli.options import Ends, Output, Server
from oddpath_client.cli.progress import Progress
from oddpath_client.drawing import write_scene
from oddpath_client.drawing.scene import Scene
from oddpath_client.errors import InvalidInputError
from oddpath_client.graph import Graph
from oddpath_client.places.finding import Places, Snap
from oddpath_client.places.trips import Trip, resolve_trip
from oddpath_client.reports.one_way import has_rules
from oddpath_client.reports.parts import Report, weight_name
from oddpath_client.results import Result

if TYPE_CHECKING:
    from oddpath_client.client import Client
    from oddpath_client.remote import RemoteGraph

AnyResult = TypeVar("AnyResult", bound=Result)


def read(options: Input, progress: Progress, costs: ClosureCosts | None = None) -> Graph:
    """Read the file, and show the reader's warnings."""
    progress.stage(f"Reading {options.file}")
    graph = options.read(**asdict(costs or ClosureCosts()))
    progress.pause()
    for warning in graph.labels.warnings:
        terminal.warning(warning)
    return graph


class Session:
    """One run of a command. Mistakes in the options surface before a server is started.

    Args:
        input: the file, and how to read it.
        output: the forms of the answer.
        server: where to ask.
        whole_streets: whether a street map is made undirected, unless `input` says otherwise.
        costs: how barriers are priced.
        other_inputs: more files that no output may replace.
    """

    as_read: Graph
    graph: Graph
    """The graph that the question is put to. It may be undirected, or finer than `as_read`."""
    places: Places
    client: "Client"
    """From the first `upload` on."""

    def __init__(
        self,
        input: Input,
        output: Output,
        server: Server,
        *,
        whole_streets: bool = False,
        costs: ClosureCosts | None = None,
        other_inputs: Sequence[Path | None] = (),
    ) -> None:
        self.json = output.json
        self.files = output.output or []
        self._server = server
        self._snapped: list[dict[str, Any]] = []
        for path in self.files:
            outputs.check_suffix(path)
            outputs.check_writable(path)
        with ExitStack() as stack:
            self.progress = Progress(output.quiet)
            stack.callback(self.progress.close)
            self.graph = self.as_read = graph = read(input, self.progress, costs)
            inputs = [*graph.labels.files, *other_inputs, costs.cost_table if costs else None]
            for path in self.files:
                outputs.check_not_an_input(path, filter(None, inputs))
            if whole_streets and graph.labels.street_map and input.directed is None:
                self._use_whole_streets()
            self._stack = stack.pop_all()
        self.places = Places(self.graph)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

    def _use_whole_streets(self) -> None:
        if self.graph.directed:
            self.graph = self.graph.undirected()
            self.progress.note(
                "Using whole streets, whichever way they run; --directed keeps to one-way."
            )
            for warning in self.graph.labels.warnings[len(self.as_read.labels.warnings) :]:
                terminal.warning(warning)

    @property
    def dropped_rules(self) -> bool:
        """Whether the map's turn bans or limits on access were lost in making it undirected."""
        warned = any("turn ban" in warning for warning in self.as_read.labels.warnings)
        return not self.graph.directed and (has_rules(self.as_read) or warned)

    def marked(self, result: AnyResult) -> AnyResult:
        """`result`, owning up to the rules that were dropped before the server saw the graph."""
        return replace(result, ignored_rules=True) if self.dropped_rules else result

    def trip(self, ends: Ends, **more: Any) -> Trip:
        """A plan's question, on whose graph the session goes on. `more` is for `resolve_trip`."""
        self.progress.stage("Finding the places")
        trip = resolve_trip(self.graph, **asdict(ends), **more)
        for note in trip.notes:
            self.progress.note(note)
        self.graph, self.places = trip.graph, trip.places
        self._snapped += [self._snap_json(snap) for snap in trip.snaps]
        return trip

    def vertex(self, option: str, text: str) -> int:
        with self._option(option):
            return self.places.vertex(text)

    def ends(
        self, source: str, target: str, snap_to: str, distinct: bool = False
    ) -> tuple[int, int]:
        """The vertices of --from and --to. Call this first, as it may split the graph's edges."""
        if snap_to == "street":
            for option, text in (("--from", source), ("--to", target)):
                with self._option(option):
                    Places(self.graph).waypoint(text)
            (start, end), places = self.split([source, target])
            for remark in [*map(places.describe, places.snaps), *places.notes]:
                self.progress.note(remark)
        else:
            start, end = self.vertex("--from", source), self.vertex("--to", target)
        if distinct and start == end:
            name = wording.vertex_name(self.graph, start)
            raise InvalidInputError(f"--from and --to are both {name}, so nothing lies between")
        return start, end

    def split(self, texts: Sequence[str]) -> tuple[list[int], Places]:
        """Give each place a vertex at its nearest point of a street. Also what snapped them."""
        places = Places(self.graph)
        self.graph, vertices = places.split(list(texts))
        self.places = Places(self.graph)
        self._snapped += [self._snap_json(snap) for snap in places.snaps]
        return list(vertices), places

    def edges(self, option: str, texts: list[str] | None, ids: list[str] | None) -> list[int]:
        """All that `option` and `option`-edge name, each once."""
        found = []
        for each in words(texts):
            with self._option(option):
                found += self.places.edges(*each).tolist()
        with self._option(f"{option}-edge"):
            found += [self.graph.edge(key) for key in ids or ()]
        return list(dict.fromkeys(found))

    def via(self, text: str | None, key: str | None) -> int:
        if (text is None) == (key is None):
            several = "" if text is None else f". {TAKES_SEVERAL['--via']}"
            raise InvalidInputError(
                f"name the edge to cross with one of --via and --via-edge{several}"
            )
        if text is None:
            with self._option("--via-edge"):
                return self.graph.edge(key)
        with self._option("--via"):
            try:
                return self.places.edge(*words([text])[0])
            except InvalidInputError as error:
                if hasattr(error, "__notes__"):
                    error.add_note("Pass an id as --via-edge ID, or let oddpath plan choose.")
                raise

    def closed(self, closures: Closures) -> list[int]:
        """The edges that barriers stand on. Those on ways that no legal route uses are left out."""
        closures = closures.with_files_read(self.graph)
        found: list[int | None] = []
        for each in closures.named:
            with self._option("--close"):
                found += list(self.places.barriers(*each))
        with self._option("--close-edge"):
            found += map(self.places.edge_by_key, closures.keys)
        return list(dict.fromkeys(int(edge) for edge in found if edge is not None))

    @contextmanager
    def _option(self, option: str) -> Iterator[None]:
        """Name the option in its errors, and say how its words were understood."""
        places = self.places
        snaps, notes = len(places.snaps), len(places.notes)
        try:
            yield
        except InvalidInputError as error:
            named = InvalidInputError(f"{option}: {error}")
            for note in getattr(error, "__notes__", ()):
                named.add_note(note)
            raise named from None
        finally:
            for remark in [*map(places.describe, places.snaps[snaps:]), *places.notes[notes:]]:
                self.progress.note(f"{option} {remark}")

    def upload(self, next_stage: str, cluster: str | None = None) -> "RemoteGraph":
        self.progress.stage("Connecting" if self._server.server or cluster else "Starting")
        self.client = self._stack.enter_context(connect(self._server, cluster, self.progress.stage))
        self.progress.stage("Sending the graph")
        remote = self.client.upload(self.graph)
        self.progress.stage(next_stage)
        return remote

    def about(self) -> dict[str, Any]:
        """How the file and the places were understood, for JSON."""
        later = map(self._snap_json, self.places.snaps)
        return {
            "weight": weight_name(self.graph),
            "directed": self.graph.directed,
            "snapped": self._snapped + [snap for snap in later if snap not in self._snapped],
        }

    def _snap_json(self, snap: Snap) -> dict[str, Any]:
        name = self.graph.vertex_name if snap.kind == "vertex" else self.graph.edge_key
        return {"position": snap.position, snap.kind: name(snap.id), "distance": snap.distance}

    def answer(self, report: Report, warnings: Sequence[str] = ()) -> None:
        """Print the answer, then any `warnings` about it, and write its files."""
        self.progress.pause()
        try:
            if self.json:
                terminal.say_json({"warnings": list(warnings)} | report.json() | self.about())
            else:
                terminal.show(report.text())
            sys.stdout.flush()
            for warning in warnings:
                terminal.warning(warning)
        finally:
            # A reader that has left the pipe is no reason to lose the files.
            self.write(report.scene, self.files)
        if not report.found:
            raise typer.Exit(NO_ANSWER)

    def write(self, make_scene: Callable[[], Scene], paths: Sequence[Path]) -> None:
        if paths:
            scene = make_scene()
            for path in paths:
                self.progress.stage(f"Writing {path}")
                write_scene(scene, path)
                self.progress.note(f"Wrote {path}")
            self.progress.pause()
