"""How a message names an option, so that each front end can word it in its own terms.

A message has the Python keyword in backticks, with or without a value: `weight` or
`weight="time"`. Python shows that as it is. The command line and the map use `reworded`.
"""

import json
import re
from collections.abc import Callable
from typing import Any

_KEYWORD = re.compile(r"`([a-z][a-z_]*(?:\(\))?)(?:=([^`]+))?`")
_CONSTANTS = {"True": True, "False": False}


def keyword(name: str, value: object = None) -> str:
    """For a message. A value may be any text, a number, a truth value, or a list of those.

    >>> keyword("weight", "time"), keyword("directed", False), keyword("margin")
    ('`weight="time"`', '`directed=False`', '`margin`')
    """
    if value is None:
        return f"`{name}`"
    text = str(value) if isinstance(value, bool) else json.dumps(value, ensure_ascii=False)
    return "`{}={}`".format(name, text.replace("`", "\\u0060"))


def reworded(message: str, spell: Callable[[str, Any], str | None]) -> str:
    """`message` with each keyword as `spell(name, value)` has it, unless that is None."""

    def one(found: re.Match[str]) -> str:
        try:
            value = found[2] and json.loads(found[2])
        except ValueError:
            value = _CONSTANTS.get(found[2], found[2])  # or a placeholder, such as COLUMN
        spelled = spell(found[1], value)
        return found[0] if spelled is None else spelled

    return _KEYWORD.sub(one, message)


def option_name(name: str) -> str:
    """What the command line, less its dashes, and a scheme file call a keyword.

    >>> option_name("source_radius"), option_name("close_edges")
    ('from-radius', 'close-edge')
    """
    words = {"source": "from", "target": "to", "edges": "edge"}
    return "-".join(words.get(word, word) for word in name.split("_"))
