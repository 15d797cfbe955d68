"""The `oddpath` command."""

import gc
import io
import os
import sys
from typing import NoReturn

__all__ = ["main"]


def main() -> NoReturn:
    # Most of a short run is imports, whose objects all live to the end. Looking for garbage among
    # them, again and again and once more on the way out, would take a fifth of the time.
    if sys.argv[1:2] != ["serve"]:
        gc.set_threshold(200_000)
        # gRPC's own log says nothing that our errors don't, and looks like a crash.
        os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # On Windows a file or a pipe would get the code page, which lacks most letters.
            is_utf8 = sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ
            stream.reconfigure(encoding="utf-8" if is_utf8 else None, errors="backslashreplace")
    try:
        from oddpath_client.cli.app import run

        code = run(sys.argv[1:])
    except KeyboardInterrupt:
        code = 130
    gc.freeze()
    sys.exit(code)
