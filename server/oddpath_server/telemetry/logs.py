"""The log on standard error: one line for each event and each call, as text or as JSON."""

import json
import logging
import sys
import time
from urllib.parse import unquote

from oddpath_server.calls.dispatch import CallRecord


class Log(logging.Handler):
    """Takes events from `logging`, and calls directly: a log record costs as much as a query."""

    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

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

    def _write_text(self, level: str, message: str) -> None:
        _write(f"{_now()} {level} {message}\n")

    def _write_json(self, level: str, message: str, facts: dict[str, object]) -> None:
        known = {name: value for name, value in facts.items() if value is not None}
        _write(json.dumps({"time": _now(), "level": level, "message": message, **known}) + "\n")


def _now() -> str:
    seconds, milliseconds = divmod(time.time_ns() // 1_000_000, 1000)
    return f"{time.strftime('%Y-%m-%dT%H:%M:%S', time.gmtime(seconds))}.{milliseconds:03}Z"


def _write(line: str) -> None:
    try:
        sys.stderr.write(line)
    except OSError:
        pass  # a log on a full disk or a closed pipe is no reason to stop answering
