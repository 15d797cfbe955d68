"""Answers go to standard output and all else to standard error. Nothing in them is markup."""

import json
import os
import sys
from collections.abc import Collection
from typing import Any, TextIO

import typer

from oddpath_client.cli.flags import with_flags
from oddpath_client.reports.text import MOST_ROWS, Columns, Look, Text
from oddpath_client.wording import printable

_LOOKS: dict[Look, dict[str, Any]] = {
    "plain": {},
    "headline": {"bold": True},
    "failure": {"bold": True, "fg": "yellow"},
    "aside": {"dim": True},
}


def say(text: object = "", **look: Any) -> None:
    print(_styled(text, sys.stdout, look))


def note(text: object, **look: Any) -> None:
    print(_styled(text, sys.stderr, look), file=sys.stderr, flush=True)


def warning(text: object) -> None:
    note(f"Warning: {text}", fg="yellow")


def error(text: object, *more: str) -> None:
    note(f"Error: {text}", fg="red")
    for line in more:
        note(line)


def say_json(value: object) -> None:
    print(json.dumps(value, allow_nan=False, default=str))


def show(text: Text) -> None:
    for line in text.lines:
        say(line.text, **_LOOKS[line.look])


def say_table(columns: Columns, right: Collection[str] = (), most: int | None = MOST_ROWS) -> None:
    text = Text()
    text.table(columns, right, most)
    show(text)


def say_facts(facts: dict[str, object]) -> None:
    text = Text()
    text.facts(facts)
    show(text)


def is_rich(stream: TextIO) -> bool:
    """Whether the stream is a terminal that can move its cursor."""
    return stream.isatty() and os.environ.get("TERM") != "dumb"


def _styled(text: object, stream: TextIO, look: dict[str, Any]) -> str:
    colour = look and is_rich(stream) and not os.environ.get("NO_COLOR")
    shown = printable(with_flags(text))
    return typer.style(shown, **look) if colour else shown
