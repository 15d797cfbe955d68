"""One run of a command: read the map, ask the question, and show and write its answer."""

import sys
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any, Self

import typer

from oddpath_client.cli import outputs, terminal
from oddpath_client.cli.command import NO_ANSWER
from oddpath_client.cli.connect import connect
from oddpath_client.cli.flags import with_flags
from oddpath_client.cli.input_options import ClosureCosts, Input
from oddpath_client.cli.options import Output, Server
from oddpath_client.cli.progress import Progress
from oddpath_client.drawing import check_suffix
from oddpath_client.errors import InvalidInputError
from oddpath_client.graph import Graph
from oddpath_client.keywords import option_name
from oddpath_client.questions.asking.answer import SUFFIXES, Answer
from oddpath_client.questions.asking.inquiry import Forms, Inquiry
from oddpath_client.questions.asking.question import Question
from oddpath_client.questions.schemes import saving
from oddpath_client.wording import listed

if TYPE_CHECKING:
    from oddpath_client.client import Client


def read(options: Input, progress: Progress, costs: ClosureCosts | None = None) -> Graph:
    """Read the file, and show the reader's warnings."""
    progress.stage(f"Reading {options.file}")
    graph = options.read(**asdict(costs or ClosureCosts()))
    progress.pause()
    for warning in graph.labels.warnings:
        terminal.warning(warning)
    return graph


class Session:
    """Mistakes in the options surface before the map is read, and those in names before a call.

    Args:
        kind: the question.
        given: the fields that were typed, which override those of a scheme.
        input: the map or the scheme, and how to read it.
        output: the forms of the answer.
        server: where to ask.
        costs: how barriers are priced.
        cluster: a Dask scheduler.
    """

    def __init__(
        self,
        kind: type[Question],
        given: Mapping[str, Any],
        input: Input,
        output: Output,
        server: Server,
        costs: ClosureCosts | None = None,
        cluster: str | None = None,
    ) -> None:
        scheme = input.scheme
        self.question = kind(**given) if scheme is None else scheme.question(kind, **given)
        self.json, self.files, self._request = output.json, output.output or [], output.request
        self._server, self._cluster = server, cluster
        if self._request and (self.json or self.files):
            raise InvalidInputError(
                "--request asks nothing, so it can't go with --json or --output"
            )
        for path in self.files:
            check_suffix(path, SUFFIXES)
            outputs.check_writable(path)
        with ExitStack() as stack:
            self.progress = Progress(output.quiet)
            stack.callback(self.progress.close)
            if scheme is not None and (unused := scheme.unused(kind)):
                names = listed(list(map(option_name, unused)))
                self.progress.note(f"{kind.command} has no use for the scheme's {names}.")
            self.graph = read(input, self.progress, costs)
            for path in self.files:
                outputs.check_not_an_input(path, [*self.graph.labels.files, *self.question.files])
                if path.suffix.lower() == saving.SUFFIX:
                    saving.check_savable(self.question, self.graph)
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

    def connect(self) -> "Client":
        self.progress.stage("Connecting" if self._server.server or self._cluster else "Starting")
        return self._stack.enter_context(connect(self._server, self._cluster, self.progress.stage))

    def answer(self, show: Callable[[Answer], None] | None = None) -> None:
        """Ask, and print the answer by `show`, or as text or JSON. Ctrl-C gives the best so far."""
        forms = Forms(self.json, [path.suffix.lower() for path in self.files])
        inquiry = Inquiry(self.question, self.graph, self.connect, self.progress, forms)
        try:
            answer = self.question.put(inquiry)
        except KeyboardInterrupt:
            if inquiry.best is not None:
                self._deliver(inquiry.best, show or self.show)
            raise
        self._deliver(answer, show or self.show)
        if not answer.found:
            raise typer.Exit(NO_ANSWER)

    def show(self, answer: Answer) -> None:
        if self.json:
            terminal.say_json(answer.json())
        else:
            terminal.show(answer.report.text())

    def _deliver(self, answer: Answer, show: Callable[[Answer], None]) -> None:
        self.progress.pause()
        try:
            show(answer)
            sys.stdout.flush()
            for warning in answer.warnings[len(set(self.graph.labels.warnings)) :]:
                terminal.warning(warning)
        finally:
            # A reader that has left the pipe is no reason to lose the files.
            for path in self.files:
                self.progress.stage(f"Writing {path}")
                replace(answer, reword=with_flags).write(path)
                self.progress.note(f"Wrote {path}")
            self.progress.pause()

    def wrote_request(self) -> bool:
        """Write the request in place of asking, if that is wanted."""
        if self._request is None:
            return False
        from oddpath_client.questions.asking.requests import request_files, write_request

        for path in request_files(self._request):
            outputs.check_writable(path)
            outputs.check_not_an_input(path, [*self.graph.labels.files, *self.question.files])
        rpc, (request, *graph), warnings = write_request(
            self.question, self.graph, self._request, self.connect, self.progress
        )
        self.progress.pause()
        for warning in warnings:
            terminal.warning(warning)
        terminal.say(f"Wrote {request}, a request for oddpath.v1.SolverService/{rpc}.")
        for path in graph:
            terminal.say(f"The graph is too large to travel in it: first upload {path}.")
        return True
