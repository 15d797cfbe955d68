"""Reading XML as a stream of elements, with line numbers and without entities."""

import re
from collections.abc import Callable
from xml.parsers import expat

from oddpath_client import limits
from oddpath_client.formats.io.source import Source, quoted

# Expat takes no more than 2 GiB at a time, and the size of a step makes no difference to its speed.
_STEP = 1 << 24


class XmlParser:
    """Expat over a source, for a reader that takes its events unprocessed."""

    def __init__(self, source: Source, root: str) -> None:
        self._source, self._root, self._data = source, root, source.utf8.lstrip()
        self._skipped = source.utf8.count(b"\n", 0, len(source.utf8) - len(self._data))
        most = limits.FREE_ELEMENTS + len(self._data) // limits.BYTES_PER_XML_TAG
        if self._data.count(b"<") > most:
            raise source.error(
                f"has more than the limit of a tag for each {limits.BYTES_PER_XML_TAG} bytes"
            )
        self.expat = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.EntityDeclHandler = parser.AttlistDeclHandler = self._refuse
        parser.SkippedEntityHandler = self._refuse

    @property
    def line(self) -> int:
        return self.expat.CurrentLineNumber + self._skipped

    def checked_tag(self, tag: str, depth: int) -> str:
        """The tag, without its prefix, of an element that lies within `depth` others."""
        tag = tag.rpartition(":")[2]
        if not depth and tag != self._root:
            cause = f"starts with the element {quoted(tag)}, not {self._root!r}"
            raise self._source.error(cause, self.line)
        if depth >= limits.MAX_NESTING:
            raise self._source.too_deep(self.line)
        return tag

    def run(
        self,
        start: Callable[[str, dict[str, str]], None],
        end: Callable[[str], None],
        is_within: Callable[[], bool],
    ) -> None:
        """`is_within` says whether an element is still open."""
        parser, data = self.expat, self._data
        parser.StartElementHandler, parser.EndElementHandler = start, end
        try:
            for at in range(0, len(data), _STEP):
                parser.Parse(data[at : at + _STEP], False)
            parser.Parse(b"", True)
        except expat.ExpatError as error:
            cause = f"is not well-formed XML: {expat.ErrorString(error.code)}"
            if is_within() and error.lineno > data.rstrip().count(b"\n"):
                cause += "; is it cut short?"
            raise self._source.error(cause, error.lineno + self._skipped) from None

    def _refuse(self, *_: object) -> None:
        cause = "declares XML entities or defaults of its own, which are not accepted"
        raise self._source.error(cause, self.line)


def parse_xml(
    source: Source,
    root: str,
    on_start: Callable[[str, dict[str, str], int], None],
    on_end: Callable[[str, str], None],
) -> None:
    """Call `on_start(tag, attributes, line)` and `on_end(tag, text)`, tags without their prefix."""
    parser = XmlParser(source, root)
    text: list[str] = []
    # For each open element, the text before its first child, once it has one.
    opened: list[str | None] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        tag = parser.checked_tag(tag, len(opened))
        if opened and opened[-1] is None:
            opened[-1] = "".join(text)
        opened.append(None)
        text.clear()
        on_start(tag, attributes, parser.line)

    def end(tag: str) -> None:
        on_end(tag.rpartition(":")[2], opened.pop() or "".join(text))
        text.clear()

    parser.expat.CharacterDataHandler = text.append
    parser.run(start, end, lambda: bool(opened))


def escaped(value: object) -> str:
    """Text fit for an attribute or an element. What XML can't hold becomes U+FFFD."""
    text = re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", str(value))
    return re.sub(r'[&<>"\t\n\r]', lambda found: f"&#{ord(found[0])};", text)
