"""Words as they have to be typed in this system's shell."""

import re
import shlex
import sys
from collections.abc import Iterable

# Both cmd and PowerShell pass these on unchanged. PowerShell makes a list of words with a comma.
_PLAIN_ON_WINDOWS = re.compile(r"[\w+=:./\\-]+")


def shell_line(words: Iterable[object]) -> str:
    return " ".join(map(shell_word, words))


def shell_word(value: object) -> str:
    word = str(value)
    if sys.platform != "win32":
        return shlex.quote(word)
    if _PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    # cmd knows only double quotes. Backslashes are doubled before one, and so is a quote itself.
    escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""')
    return f'"{escaped}"'
