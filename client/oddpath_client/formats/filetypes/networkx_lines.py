"""NetworkX's edge lists, in which each line ends with a Python dictionary."""

import re
from collections.abc import Iterator

from oddpath_client import limits
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.tables.cells import split_line
from oddpath_client.formats.tables.layout import COMMENTS
from oddpath_client.formats.tables.records import Record, table_of
from oddpath_client.formats.tables.table import Table

_LINE = re.compile(r"""([^{]*[^{\s,;|"])([\s,;|])\s*(\{(?:['"\d].*:.*)?\})""")
_ONLY_A_WEIGHT = re.compile(rb" \{(?:'weight': (?:np\.\w+\()?([-+.\w]+)\)?)?\}(?=[ \t]*(?:\n|$))")
_TOKEN = re.compile(r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+"|[^'"(){}\[\]<>,:]+|.""")
_WRAPPED = re.compile(r"(?:np\.\w+|Decimal)\((.*)\)")


def attribute_table(source: Source) -> Table | None:
    """The ends and then a column for each attribute; None if this is a plain edge list.

    Where the only attribute is the weight, the text becomes such a list, which reads far quicker.
    """
    first = next(source.lines(COMMENTS), None)
    found = first and _LINE.fullmatch(first.text)
    if not found:
        return None
    # As in NetworkX, an edge with no weight among others that have one weighs 1.
    has_weights = b"'weight': " in source.utf8
    absent = b" 1" if has_weights else b""
    plain = _ONLY_A_WEIGHT.sub(lambda own: b" " + own[1] if own[1] else absent, source.utf8)
    if b"{" not in plain:
        source.utf8 = plain
        return None
    delimiter = None if found[2] == " " else found[2]
    records = list(_records(source, delimiter))
    return table_of(source, records, ("source", "target"), {"weight": "1"} if has_weights else {})


def _records(source: Source, delimiter: str | None) -> Iterator[Record]:
    for line in source.lines(COMMENTS):
        found = _LINE.fullmatch(line.text)
        ends = split_line(found[1] if found else line.text, delimiter)
        attributes = _attributes(found[3]) if found else {}
        if len(ends) != 2 or attributes is None:
            cause = f"expected two vertices and a dictionary, but found {quoted(line.text)}"
            raise source.error(cause, line.number)
        yield line.number, attributes | {"source": ends[0], "target": ends[1]}


def _attributes(text: str) -> dict[str, str] | None:
    """The outermost keys and their values, as text. None if the brackets don't match."""
    attributes: dict[str, str] = {}
    key, part, depth = "", [], 0
    for token in (found[0] for found in _TOKEN.finditer(text[1:-1] + ",")):
        depth += (token in "([{<") - (token in ")]}>")
        if not 0 <= depth <= limits.MAX_NESTING:
            return None
        if depth or token not in ",:":
            part.append(token)
        elif token == ":":
            key, part = _plain("".join(part)), []
        elif part:
            attributes[key], part = _plain("".join(part)), []
    return None if depth else attributes


def _plain(value: str) -> str:
    value = value.strip()
    if wrapped := _WRAPPED.fullmatch(value):
        value = wrapped[1]
    if value[:1] in "'\"":
        return re.sub(r"\\(.)", r"\1", value[1:-1])
    return {"None": "", "np.True_": "True", "np.False_": "False"}.get(value, value)
