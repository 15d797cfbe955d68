"""The steps that every question goes through: read, find the places, connect, and answer."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import typer

from oddpath_client import wording
from oddpath_client.cli import outputs, report, terminal
from oddpath_client.cli.command import NO_ANSWER, WORD_JOINER
from oddpath_client.cli.connect import connect
from oddpath_client.cli.input_options import Input
from oddpath_client.cli.options import Output, Server
from oddpath_client.cli.progress import Progress
from oddpath_client.drawing import write_scene
from oddpath_client.drawing.scene import Scene
from oddpath_client.errors import InvalidInputError
from oddpath_client.graph import Graph
from oddpath_client.places.finding import Places, Snap

if TYPE_CHECKING:
    from oddpath_client.remote import RemoteGraph

_MOST_CHOICES = 20


def read(options: Input, progress: Progress, whole_streets: bool = False) -> Graph:
    """With `whole_streets`, a street map is made undirected unless the options say otherwise."""
    progress.stage(f"Reading {options.file}")
    graph = options.read()
    if whole_streets and graph.labels.street_map and graph.directed and options.directed is None:
        graph = graph.undirected()
        progress.note("Using whole streets, whichever way they run; --directed keeps to one-way.")
    progress.pause()
    for warning in graph.labels.warnings:
        terminal.warning(warning)
    return graph


class Session:
    """One run of a command. Mistakes in the options surface before a server is started."""

    graph: Graph
    places: Places

    def __init__(
        self,
        input: Input,
        output: Output,
        server: Server,
        *,
        whole_streets: bool = False,
        other_inputs: Sequence[Path | None] = (),
    ) -> None:
        self.json = output.json
        self.files = output.output or []
        self._server = server
        for path in self.files:
            outputs.check_suffix(path)
            outputs.check_writable(path)
        with ExitStack() as stack:
            self.progress = Progress(output.quiet)
            stack.callback(self.progress.close)
            self.graph = read(input, self.progress, whole_streets)
            for path in self.files:
                outputs.check_not_an_input(
                    path, filter(None, [*self.graph.labels.files, *other_inputs])
                )
            self._stack = stack.pop_all()
        self.places = Places(self.graph)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

    def vertex(self, option: str, text: str) -> int:
        with self._option(option):
            return self.places.vertex(text)

    def distinct_ends(self, source: str, target: str) -> tuple[int, int]:
        start, end = self.vertex("--from", source), self.vertex("--to", target)
        if start == end:
            name = wording.vertex_name(self.graph, start)
            raise InvalidInputError(f"--from and --to are both {name}, so nothing lies between")
        return start, end

    def edges(self, option: str, texts: list[str] | None, ids: list[str] | None) -> list[int]:
        """All that `option` and `option`-edge name, each once."""
        found = []
        for text in texts or ():
            with self._option(option):
                found += self.places.edges(*text.split(WORD_JOINER)).tolist()
        with self._option(f"{option}-edge"):
            found += [self.graph.edge(key) for key in ids or ()]
        return list(dict.fromkeys(found))

    def via(self, text: str | None, key: str | None) -> int:
        if (text is None) == (key is None):
            raise InvalidInputError("name the edge to cross with one of --via and --via-edge")
        found = self.edges(
            "--via", None if text is None else [text], None if key is None else [key]
        )
        if len(found) > 1:
            error = InvalidInputError(f"--via fits {len(found)} edges; pick one with --via-edge ID")
            columns = report.edge_table(self.graph, found[:_MOST_CHOICES])
            for line in terminal.aligned(columns, report.NUMBERS):
                error.add_note(line)
            if len(found) > _MOST_CHOICES:
                error.add_note(f"  ... and {len(found) - _MOST_CHOICES:,} more")
            raise error
        return found[0]

    @contextmanager
    def _option(self, option: str) -> Iterator[None]:
        """Name the option in its errors, and say where its positions snapped to."""
        earlier = len(self.places.snaps)
        try:
            yield
        except InvalidInputError as error:
            raise InvalidInputError(f"{option}: {error}") from None
        finally:
            for snap in self.places.snaps[earlier:]:
                self.progress.note(f"{option} {self.places.describe(snap)}")

    def upload(self, next_stage: str, cluster: str | None = None) -> "RemoteGraph":
        self.progress.stage("Connecting" if self._server.server or cluster else "Starting")
        client = self._stack.enter_context(connect(self._server, cluster, self.progress.stage))
        self.progress.stage("Sending the graph")
        remote = client.upload(self.graph)
        self.progress.stage(next_stage)
        return remote

    def about(self) -> dict[str, Any]:
        """How the file and the places were understood, for JSON."""
        return {
            "weight": report.weight_name(self.graph),
            "directed": self.graph.directed,
            "snapped": [self._snap_json(snap) for snap in self.places.snaps],
        }

    def _snap_json(self, snap: Snap) -> dict[str, Any]:
        name = self.graph.vertex_name if snap.kind == "vertex" else self.graph.edge_key
        return {"position": snap.position, snap.kind: name(snap.id), "distance": snap.distance}

    def answer(
        self,
        found: bool,
        *,
        text: Callable[[], None],
        json: Callable[[], dict[str, Any]],
        scene: Callable[[], Scene],
    ) -> None:
        """Print the answer and write its files. Only the forms that are wanted are made."""
        self.progress.pause()
        try:
            if self.json:
                terminal.say_json(json() | self.about())
            else:
                text()
        finally:
            # A reader that has left the pipe is no reason to lose the files.
            self.write(scene, self.files)
        if not found:
            raise typer.Exit(NO_ANSWER)

    def write(self, make_scene: Callable[[], Scene], paths: Sequence[Path]) -> None:
        if paths:
            scene = make_scene()
            for path in paths:
                self.progress.stage(f"Writing {path}")
                write_scene(scene, path)
                self.progress.note(f"Wrote {path}")
            self.progress.pause()
