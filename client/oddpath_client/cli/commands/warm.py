"""`oddpath warm`."""

import time
from contextlib import closing

from oddpath_client.cli import options, terminal
from oddpath_client.cli.progress import Progress


def warm(quiet: options.Quiet = False) -> None:
    """Compile every solver now, so that no later command has to."""
    from oddpath_client import embedded

    started = time.monotonic()
    with closing(Progress(quiet)) as progress:
        folder = embedded.warm(progress.stage)
    seconds = time.monotonic() - started
    where = "came compiled with this install" if folder is None else f"are kept in {folder}"
    terminal.say(f"All solvers are ready after {seconds:.0f} s. Their kernels {where}.")
