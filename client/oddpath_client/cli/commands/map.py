"""`oddpath map`."""

import signal
import sys
import threading
import webbrowser
from contextlib import ExitStack, suppress
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from oddpath_client.cli import options, terminal
from oddpath_client.cli.connect import connect
from oddpath_client.cli.input_options import ClosureCosts, Input
from oddpath_client.cli.progress import Progress
from oddpath_client.cli.session import read
from oddpath_client.errors import InvalidInputError

if TYPE_CHECKING:
    from oddpath_client.graph import Graph
    from oddpath_client.web.session import MapFile

# The fields of questions that the page takes from the command line, as it opens no file.
_FILES = ("trips", "zones", "trips_matrix", "hours", "bus_routes")


def _option(name: str) -> Any:
    return Option(**options.FLAGS[name])


def map(
    input: Input,
    costs: ClosureCosts,
    server: options.Server,
    port: Annotated[
        int,
        Option(metavar="N", min=0, max=65535, show_default="any free one", help="The page's port."),
    ] = 0,
    no_browser: Annotated[
        bool, Option("--no-browser", help="Only print the address, and open no browser.")
    ] = False,
    trips: Annotated[Path | None, _option("trips")] = None,
    zones: Annotated[Path | None, _option("zones")] = None,
    trips_matrix: Annotated[str | None, _option("trips_matrix")] = None,
    hours: Annotated[float | None, _option("hours")] = None,
    bus_routes: Annotated[Path | None, _option("bus_routes")] = None,
    quiet: options.Quiet = False,
) -> None:
    """Open an interactive map: click two places and a checkpoint, and see the plan.

    The page is served to this machine alone, and needs no internet. Ctrl-C ends it.
    """
    from oddpath_client.web.serving import listen, serving
    from oddpath_client.web.session import MapSession
    from oddpath_client.web.streaming import tell_progress

    with ExitStack() as stack:
        listener = stack.enter_context(listen(port))
        progress = Progress(quiet)
        stack.callback(progress.close)
        graph = read(input, progress, costs)
        if not graph.num_edges:
            raise InvalidInputError(f"{input.file} has no edges to draw")
        progress.stage("Connecting" if server.server else "Starting")
        client = stack.enter_context(connect(server, on_progress=tell_progress))
        if server.server:
            # A wrong address or token is better heard of here than after the first click.
            client.upload(graph.for_planning())
        progress.stage("Drawing the network")
        given = zip(_FILES, (trips, zones, trips_matrix, hours, bus_routes), strict=True)
        saved = {} if input.scheme is None else input.scheme.options
        files = {name: saved.get(name) if value is None else value for name, value in given}
        files = {name: value for name, value in files.items() if value is not None}
        session = MapSession(_map_file(input, costs, graph)._replace(files=files), client)
        stack.callback(session.forget_graphs)
        address = stack.enter_context(serving(session, listener))
        progress.pause()
        terminal.say(address)
        sys.stdout.flush()
        progress.note("The map is at that address until you press Ctrl-C.")
        if not no_browser:
            # A browser that runs in the terminal would not return.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        threading.Thread(target=session.warm_up, daemon=True).start()
        _wait_for_the_end()


def _map_file(input: Input, costs: ClosureCosts, graph: "Graph") -> "MapFile":
    """A scheme's question is not part of the page's command lines, so they name its map instead."""
    from oddpath_client.web.session import MapFile

    if (scheme := input.scheme) is None:
        return MapFile(graph, input.file.name, [str(input.file), *_words(input)], _words(costs))
    reading = dict(graph.labels.read_with)
    path = Path(reading.pop("path"))
    prices = {each.name: reading.pop(each.name, None) for each in fields(costs)}
    return MapFile(graph, path.name, [str(path), *_flags(reading)], _flags(prices), scheme)


def _wait_for_the_end() -> None:
    """Ctrl-C is the ordinary way to end the map, and so is a request to terminate."""
    earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt):
            # Windows does not interrupt a wait that has no end.
            while not threading.Event().wait(0.5):
                pass
    finally:
        signal.signal(signal.SIGTERM, earlier)


def _words(group: Input | ClosureCosts) -> list[str]:
    """The options of a group that were given, as on a command line."""
    values = {each: getattr(group, each.name) for each in fields(group) if each.name != "file"}
    return _flags({each.name: value for each, value in values.items() if value is not each.default})


def _flags(options: dict[str, Any]) -> list[str]:
    words = []
    for name, value in options.items():
        option = "--" + name.replace("_", "-")
        if isinstance(value, bool):
            words.append(option if value else "--undirected")
        elif value is not None:
            for one in value if isinstance(value, list | tuple) else [value]:
                words += [option, str(one)]
    return words
