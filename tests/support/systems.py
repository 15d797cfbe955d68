"""What tests have to do differently on Windows."""

import ctypes
import os
import signal
import sys
import tempfile
import time
from pathlib import Path

import pytest

IS_WINDOWS = sys.platform == "win32"
STOP = signal.SIGBREAK if IS_WINDOWS else signal.SIGTERM
"""The signal that asks a server to stop."""
IS_WINE = IS_WINDOWS and hasattr(ctypes.windll.ntdll, "wine_get_version")

posix_only = pytest.mark.skipif(IS_WINDOWS, reason="Windows has no such thing")

# Windows can send Ctrl-C only to a whole console, pytest included. So a child raises the signal
# that a file names, on another thread, which is also where Windows delivers one.
_AWAIT_SIGNALS = """
def await_signals():
    import os, pathlib, signal, tempfile, time
    file = pathlib.Path(tempfile.gettempdir(), f"oddpath-signal-{os.getpid()}")
    while not time.sleep(0.02):
        if file.exists() and (number := file.read_text()):
            file.write_text("")
            signal.raise_signal(int(number))
import threading; threading.Thread(target=await_signals, daemon=True).start()
"""
HEED_SIGNALS = _AWAIT_SIGNALS if IS_WINDOWS else ""
"""Python for a process to run first, so that `send_signal` reaches it."""


def send_signal(process, number=signal.SIGINT):
    if not IS_WINDOWS:
        return process.send_signal(number)
    file = Path(tempfile.gettempdir(), f"oddpath-signal-{process.pid}")
    file.write_text(str(int(number)))
    while file.read_text() and process.poll() is None:
        time.sleep(0.02)


def interrupt_this_process():
    signal.raise_signal(signal.SIGINT) if IS_WINDOWS else os.kill(os.getpid(), signal.SIGINT)


def use_posix_text_files():
    """Tests state their files' text, and mean UTF-8 with LF. The product names its encodings."""
    read, write = Path.read_text, Path.write_text
    Path.read_text = lambda path, encoding="utf-8", errors=None: read(path, encoding, errors)
    Path.write_text = lambda path, data, encoding="utf-8", errors=None, newline="\n": write(
        path, data, encoding, errors, newline
    )
