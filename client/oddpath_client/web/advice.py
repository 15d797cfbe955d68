"""Messages in the page's own terms. It has labels where the command line has flags."""

import inspect
import re
from functools import cache
from typing import Any

from oddpath_client import wording
from oddpath_client.formats import read_graph
from oddpath_client.keywords import option_name, reworded
from oddpath_client.questions import QUESTIONS, question_type
from oddpath_client.questions.asking.fields import field_types
from oddpath_client.shell import shell_line
from oddpath_client.web.fields import FIELDS

# Stands for an option that the page lacks, until the advice to use it has been cut out.
_LACKING = "\ufffe"
_CLAUSE = re.compile(rf"(; |, or )(?:(?!; |, or |\. ).)*{_LACKING}.*?(?=; |\.? *$|\. )", re.M)
_SENTENCE = re.compile(rf"(^|(?<=\. ))(?:(?!\. ).)*{_LACKING}.*?(\. |$)", re.M)
_KEYS_AS_SUBJECT = re.compile(r"^(Error: )?`(\w+)_edges`", re.M)


def in_labels(message: object) -> str:
    """Advice that can't be followed on the page is left out.

    >>> in_labels("A longer `time_limit` may find one. Another `seed` may too.")
    'A longer “Seconds to search” may find one.'
    >>> in_labels("'Mill Lane' fits 3 stretches; name one, or give its id to `via_edges`")
    "'Mill Lane' fits 3 stretches; name one"
    >>> in_labels('No length is known; use `weight="time"`.')
    'No length is known; use “oddpath map --weight time”.'
    """
    if "`" not in (text := str(message)):
        return text
    text = reworded(_KEYS_AS_SUBJECT.sub(r"\1`\2`", text), _label)
    return _SENTENCE.sub("", _CLAUSE.sub("", text)).rstrip()


def error_json(error: BaseException) -> dict[str, str]:
    cause = in_labels(error) or str(error).replace("`", "")
    lines = [f"Error: {cause}", *filter(None, map(in_labels, getattr(error, "__notes__", ())))]
    return {"error": "\n".join(map(wording.printable, lines))}


def _label(name: str, value: Any) -> str | None:
    if name in FIELDS and not name.endswith("_edges"):
        label = f"“{FIELDS[name].label}”"
        return label if value is None or value is True else f"{label} {value}"
    if name in inspect.signature(read_graph).parameters:
        flag = "--undirected" if (name, value) == ("directed", False) else f"--{option_name(name)}"
        words = [] if value is None or isinstance(value, bool) else [str(value)]
        return f"“oddpath map {shell_line([flag, *words])}”"
    # Any other word in backticks may be the user's own.
    return _LACKING if name.endswith("()") or name in _keywords() else None


@cache
def _keywords() -> set[str]:
    return {name for command in QUESTIONS for name in field_types(question_type(command))}
