"""Reading a large JSON file in chunks, so that only a few of its values are objects at once."""

import io
import json
import re
from collections.abc import Callable, Iterator
from typing import Any, TextIO, TypeVar

import msgspec
import numpy as np

from oddpath_client import limits
from oddpath_client.formats.io.garbage import collection_paused
from oddpath_client.formats.io.source import Source

Result = TypeVar("Result")

# In characters. A chunk's objects, at ten times its size, then stay in the processor's cache. Four
# times as much was a fifth slower, and less makes a table of sparse properties larger.
_CHUNK = 1 << 16

# One value may have this many items, or else one for every two bytes of the packed file. No honest
# file has more, and a small packed file can't fill the memory with empty lists.
_FREE_ITEMS = 500_000

# White space, and what else may surround pasted JSON: comment lines and Markdown's fences.
_GAP = re.compile(r"(?:[\s\x1e\x1a\ufeff]++|(?://|#).*\n|```[a-z]*)*+")
_NEXT = r"""(?:\{\s*"[^"]*"(?:\s*:\s*"Feature")?|\[\s*\[)"""
_COMMA, _LINE_END = re.compile(rf"(\s*,\s*){_NEXT}"), re.compile(rf"(\n){_NEXT}")
_DECODER = msgspec.json.Decoder()
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"\n'))
_STEPS = np.array([(byte in b"[{") - (byte in b"]}") for byte in range(256)], np.int8)


@collection_paused()
def streamed(source: Source, read: Callable[["JsonStream"], Result]) -> Result:
    """What `read` makes of the file. Text that is not UTF-8 is decoded whole first."""
    source.check_is_text()
    if not source.encoding and b"\0" not in source.head and b"\r\r\n" not in source.head:
        try:
            with source.stream() as file, io.TextIOWrapper(file, "utf-8") as text:
                return read(JsonStream(source, text))
        except UnicodeDecodeError:
            pass
    with io.TextIOWrapper(io.BytesIO(source.utf8), "utf-8") as text:
        return read(JsonStream(source, text))


class JsonStream:
    """A position in JSON text. Errors name the line."""

    def __init__(self, source: Source, file: TextIO) -> None:
        self._source, self._file = source, file
        self._text, self._at, self._ended = "", 0, False
        self._lines_read = self._columns_dropped = 0
        self._decode = json.JSONDecoder(strict=False).raw_decode
        self._depth, self._in_string, self._escape = 0, False, b""
        self._num_reads = 0

    def peek(self) -> str:
        """The next character that is not white space; empty at the end of the file."""
        while True:
            self._at = _GAP.match(self._text, self._at).end()  # type: ignore[union-attr]
            if self._at < len(self._text) or not self._read_more():
                return self._text[self._at : self._at + 1]

    def value(self) -> Any:
        """The next value, whole."""
        self.peek()
        while True:
            try:
                value, end = self._decode(self._text, self._at)
                # A number at the end of the text may go on in the next chunk.
                if end + 8 < len(self._text) or self._ended:
                    self._at = end
                    return value
            except json.JSONDecodeError as error:
                unfinished = error.pos + 16 > len(self._text) or "Unterminated" in error.msg
                if self._ended or not unfinished:
                    raise self._invalid(error.msg.lower(), error.pos) from None
            except RecursionError:
                raise self._source.too_deep(self._line(self._at)) from None
            except ValueError:
                raise self._source.error("holds a number with thousands of digits") from None
            self._check_size()
            self._read_more()

    def members(self) -> Iterator[str]:
        """The names in the object that comes next. The caller reads a value after each."""
        for count, _ in enumerate(self._items("{", "}")):
            if count == limits.MAX_COLUMNS:
                cause = f"an object has more than the limit of {count:,} members"
                raise self._source.error(cause, self._line(self._at))
            if self.peek() != '"':
                raise self._invalid("expecting a name in double quotes", self._at)
            name = self.value()
            self._expect(":")
            yield name

    def batches(self, shortcut: Callable[[str], Any] = lambda _: None) -> Iterator[Any]:
        """The values in the array that comes next, in lists of about a chunk's worth.

        `shortcut` may turn the text of such a list into something else to yield, or give None.
        """

        def parse(text: str) -> Any:
            return shortcut(listed := f"[{text}]") or _DECODER.decode(listed)

        batch, reads = [], self._num_reads
        for _ in self._items("[", "]"):
            batch.append(self.value())
            if self._num_reads != reads:
                yield batch
                yield self._run(_COMMA, parse)
                batch, reads = [], self._num_reads
        yield batch

    def sequence(self) -> Iterator[list[Any]]:
        """Likewise for the values that follow each other up to the end of the file."""
        batch, reads = [], self._num_reads
        while self.peek():
            batch.append(self.value())
            if self._num_reads != reads:
                yield batch + self._run(_LINE_END, _DECODER.decode_lines)
                batch, reads = [], self._num_reads
        yield batch

    def _run(self, separator: re.Pattern[str], parse: Callable[[str], Any]) -> Any:
        """The next values in the text, all at once, if that can be done.

        They are taken to end where the text last looks as it does here, between two values. If it
        then parses, that guess was right. msgspec is three times as quick as Python's own parser,
        which is left with what is doubtful: it is more lenient, and words the errors.
        """
        between = separator.match(self._text, self._at)
        end = self._text.rfind(between[0]) if between else -1
        if not between or end <= self._at:
            return []
        text = self._text[between.end(1) : end]
        try:
            values = parse(text)
        except (msgspec.DecodeError, ValueError, RecursionError):
            return []
        self._at = end
        return values

    def _items(self, opening: str, closing: str) -> Iterator[None]:
        self._expect(opening)
        while self.peek() != closing:
            yield
            if self.peek() != closing:
                self._expect(",")
        self._at += 1

    def _expect(self, mark: str) -> None:
        if self.peek() != mark:
            raise self._invalid(f"expecting '{mark}'", self._at)
        self._at += 1

    def _read_more(self) -> bool:
        """Drop what has been used, and at least double the rest, so that retries stay linear."""
        used, rest = self._text[: self._at], self._text[self._at :]
        chunk = self._file.read(max(_CHUNK, len(rest)))
        if not chunk:
            self._ended = True
            return False
        self._check_nesting(chunk)
        if "\n" in used:
            self._columns_dropped = 0
        self._columns_dropped += len(used) - used.rfind("\n") - 1
        self._text, self._at = rest + chunk, 0
        self._num_reads += 1
        return True

    def _check_nesting(self, chunk: str) -> None:
        """Beforehand, as the decoder recurses."""
        data = self._escape + chunk.encode()
        if b"\\" in data:
            data = data.replace(b"\\\\", b"").replace(b'\\"', b"")
        self._escape = b"\\" if data.endswith(b"\\") else b""
        structure = data.translate(None, _NOT_STRUCTURE)
        if not structure:
            return
        marks = np.frombuffer(structure, np.uint8)
        in_string = np.logical_xor.accumulate(marks == ord('"')) ^ self._in_string
        depths = (_STEPS.take(marks) * ~in_string).cumsum(dtype=np.int32) + self._depth
        if depths.max() > limits.MAX_NESTING:
            before = structure.count(b"\n", 0, int((depths > limits.MAX_NESTING).argmax()))
            raise self._source.too_deep(self._line(len(self._text)) + before)
        self._lines_read += int(np.count_nonzero(marks == ord("\n")))
        self._depth, self._in_string = int(depths[-1]), bool(in_string[-1])

    def _check_size(self) -> None:
        path = self._source.path
        packed = path.stat().st_size if path and path.is_file() else limits.FREE_EXPANSION_BYTES
        if self._text.count(",", self._at) > (most := max(_FREE_ITEMS, packed // 2)):
            cause = f"one value has more than {most:,} items, the limit for a file of its size"
            raise self._source.error(f"{cause}; if you trust it, unpack it", self._line(self._at))

    def _line(self, at: int) -> int:
        return self._lines_read - self._text.count("\n", at) + 1

    def _invalid(self, cause: str, at: int) -> Exception:
        start = self._text.rfind("\n", 0, at)
        column = at - start + (self._columns_dropped if start < 0 else 0)
        at_end = at >= len(self._text.rstrip()) or "unterminated" in cause
        advice = "; is it cut short?" if self._ended and at_end else ""
        message = f"is not valid JSON: {cause} (column {column}){advice}"
        return self._source.error(message, self._line(at))
