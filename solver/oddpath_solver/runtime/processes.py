"""Other Python processes that see the same modules as this one."""

import os
import subprocess
import sys
from pathlib import Path


def python_running(module: str, *arguments: str, stdin: int) -> subprocess.Popen[bytes] | None:
    """Start a module with its output discarded, unless this process is not Python's own."""
    # In a program that embeds Python, the executable is that program.
    if not Path(sys.executable or "").name.lower().startswith("python"):
        return None
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, *arguments],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        stdin=stdin,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
