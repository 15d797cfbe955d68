"""Keywords in messages as the running command's flags."""

from collections.abc import Iterable
from typing import Any

from oddpath_client.keywords import option_name, reworded
from oddpath_client.shell import shell_line

_METHODS = {"json()": "--json", "write()": "--output"}
_NEGATIONS = {"--directed": "--undirected"}

_offered: set[str] = set()


def offer(flags: Iterable[str]) -> None:
    """Name the running command's flags. Other words in backticks may be the user's, and stay."""
    _offered.clear()
    _offered.update(flags)


def with_flags(message: object) -> str:
    return reworded(str(message), _spelled)


def _spelled(name: str, value: Any) -> str | None:
    flag = _METHODS.get(name, f"--{option_name(name)}")
    if flag not in _offered:
        return None
    if value is None or isinstance(value, bool):
        return _NEGATIONS.get(flag, f"no {flag}") if value is False else flag
    values = value if isinstance(value, list) else [value]
    return " ".join(f"{flag} {_typed(each)}" for each in values)


def _typed(value: Any) -> str:
    return shell_line(value if isinstance(value, list) else [value])
