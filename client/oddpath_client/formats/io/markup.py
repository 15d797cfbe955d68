"""Reading XML as a stream of elements, with line numbers and without entities."""

import re
from collections.abc import Callable
from xml.parsers import expat

from oddpath_client import limits
from oddpath_client.formats.io.source import Source, quoted

# Expat takes no more than 2 GiB at a time, and the size of a step makes no difference to its speed.
_STEP = 1 << 24


def parse_xml(
    source: Source,
    root: str,
    on_start: Callable[[str, dict[str, str], int], None],
    on_end: Callable[[str, str], None],
) -> None:
    """Call `on_start(tag, attributes, line)` and `on_end(tag, text)`, tags without their prefix."""
    data = source.utf8.lstrip()
    skipped = source.utf8.count(b"\n", 0, len(source.utf8) - len(data))
    if data.count(b"<") > limits.FREE_ELEMENTS + len(data) // limits.BYTES_PER_XML_TAG:
        raise source.error(
            f"has more than the limit of a tag for each {limits.BYTES_PER_XML_TAG} bytes"
        )
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    text: list[str] = []
    # For each open element, the text before its first child, once it has one.
    opened: list[str | None] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        tag, line = tag.rpartition(":")[2], parser.CurrentLineNumber + skipped
        if not opened and tag != root:
            raise source.error(f"starts with the element {quoted(tag)}, not {root!r}", line)
        if opened and opened[-1] is None:
            opened[-1] = "".join(text)
        opened.append(None)
        if len(opened) > limits.MAX_NESTING:
            raise source.too_deep(line)
        text.clear()
        on_start(tag, attributes, line)

    def end(tag: str) -> None:
        on_end(tag.rpartition(":")[2], opened.pop() or "".join(text))
        text.clear()

    def refuse(*_: object) -> None:
        cause = "declares XML entities or defaults of its own, which are not accepted"
        raise source.error(cause, parser.CurrentLineNumber + skipped)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = text.append
    parser.EntityDeclHandler = parser.AttlistDeclHandler = parser.SkippedEntityHandler = refuse
    try:
        for at in range(0, len(data), _STEP):
            parser.Parse(data[at : at + _STEP], False)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        cause = f"is not well-formed XML: {expat.ErrorString(error.code)}"
        if opened and error.lineno > data.rstrip().count(b"\n"):
            cause += "; is it cut short?"
        raise source.error(cause, error.lineno + skipped) from None


def escaped(value: object) -> str:
    """Text fit for an attribute or an element. What XML can't hold becomes U+FFFD."""
    text = re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", str(value))
    return re.sub(r'[&<>"\t\n\r]', lambda found: f"&#{ord(found[0])};", text)
