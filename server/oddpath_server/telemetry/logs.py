"""The log on standard error: one line for each event and each call, as text or as JSON."""

import json
import logging
import os
import re
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from urllib.parse import unquote

from oddpath_server.calls.dispatch import CallRecord

_STDERR = 2
_GRPC_LINE = re.compile(r"([IWEF])\d{4} [\d:.]+ +\d+ (.*)")
_GRPC_LEVELS = {"I": "INFO", "W": "WARNING", "E": "ERROR", "F": "CRITICAL"}


class Log(logging.Handler):
    """Takes events from `logging`, and calls directly: a log record costs as much as a query."""

    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json
        self._output = sys.stderr

    @contextmanager
    def capturing_stderr(self) -> Iterator[None]:
        """Log what libraries write to standard error. gRPC's core can't be given a handler."""
        reader, writer = os.pipe()
        original = os.dup(_STDERR)
        before, self._output = self._output, open(original, "w", buffering=1, encoding="utf-8")
        os.dup2(writer, _STDERR)
        os.close(writer)
        relay = threading.Thread(target=self._relay, args=[reader], name="oddpath-log", daemon=True)
        relay.start()
        try:
            yield
        finally:
            os.dup2(original, _STDERR)
            relay.join(1)  # a child process may still hold the pipe open
            captured, self._output = self._output, before
            with suppress(OSError):
                captured.close()

    def emit(self, record: logging.LogRecord) -> None:
        level, message = record.levelname, record.getMessage()
        trace = record.exc_info and logging.Formatter().formatException(record.exc_info)
        if self._as_json:
            self._write_json(level, message, {"traceback": trace or None})
        else:
            self._write_text(level, f"{message}\n{trace}" if trace else message)

    def call(self, record: CallRecord) -> None:
        level = "ERROR" if record.code in ("INTERNAL", "DATA_LOSS") else "INFO"
        peer = unquote(record.peer)
        if self._as_json:
            facts = record._asdict() | {"seconds": round(record.seconds, 6), "peer": peer}
            self._write_json(level, "call", facts)
            return
        line = f"{record.method} {record.code} {record.seconds * 1000:.1f} ms peer={peer}"
        if record.graph is not None:
            line += f" graph={record.graph[:12]}"
        if record.error is not None:
            # Quoted and escaped, since it can repeat what the caller sent.
            line += f" error={json.dumps(record.error)}"
        self._write_text(level, line)

    def _relay(self, descriptor: int) -> None:
        with open(descriptor, encoding="utf-8", errors="replace") as lines:
            for line in filter(None, map(str.strip, lines)):
                match = _GRPC_LINE.fullmatch(line)
                level, message = (_GRPC_LEVELS[match[1]], match[2]) if match else ("WARNING", line)
                self._write_json(level, message, {"source": "grpc" if match else "stderr"})

    def _write(self, line: str) -> None:
        with suppress(OSError):  # a full disk or a closed pipe is no reason to stop answering
            self._output.write(line)

    def _write_text(self, level: str, message: str) -> None:
        self._write(f"{_now()} {level} {message}\n")

    def _write_json(self, level: str, message: str, facts: dict[str, object]) -> None:
        known = {name: value for name, value in facts.items() if value is not None}
        self._write(
            json.dumps({"time": _now(), "level": level, "message": message, **known}) + "\n"
        )


def _now() -> str:
    seconds, milliseconds = divmod(time.time_ns() // 1_000_000, 1000)
    return f"{time.strftime('%Y-%m-%dT%H:%M:%S', time.gmtime(seconds))}.{milliseconds:03}Z"
