"""`oddpath map`."""

import signal
import sys
import threading
import webbrowser
from contextlib import ExitStack, suppress
from dataclasses import fields
from typing import Annotated

from typer import Option

from oddpath_client.cli import options, terminal
from oddpath_client.cli.connect import connect
from oddpath_client.cli.input_options import ClosureCosts, Input
from oddpath_client.cli.progress import Progress
from oddpath_client.cli.session import read
from oddpath_client.errors import InvalidInputError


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
    quiet: options.Quiet = False,
) -> None:
    """Open an interactive map: click two places and a checkpoint, and see the plan.

    The page is served to this machine alone, and needs no internet. Ctrl-C ends it.
    """
    from oddpath_client.web.serving import listen, serving
    from oddpath_client.web.session import MapFile, MapSession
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
        file = MapFile(graph, input.file.name, [str(input.file), *_words(input)], _words(costs))
        session = MapSession(file, client)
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
    words = []
    for each in fields(group):
        value, option = getattr(group, each.name), "--" + each.name.replace("_", "-")
        if each.name == "file" or value is each.default:
            continue
        if isinstance(value, bool):
            words.append(option if value else "--undirected")
        else:
            for one in value if isinstance(value, list) else [value]:
                words += [option, str(one)]
    return words
