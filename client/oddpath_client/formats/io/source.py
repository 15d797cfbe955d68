"""A file being read: the one place that opens, decodes, finds companions and words complaints."""

import codecs
import io
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import BinaryIO, NamedTuple

from oddpath_client import limits
from oddpath_client.errors import FormatError
from oddpath_client.formats.io import unpacking
from oddpath_client.formats.io.unpacking import PACKED_SUFFIXES
from oddpath_client.graph.checks import MAX_COUNT

FilePath = str | os.PathLike[str]

_HEAD_BYTES = 1 << 16
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_STRAY_BYTE = re.compile("(?<![^\0-\x7f])[\udcc0-\udcff](?![^\0-\x7f])")
# More than these are no slip, but a sign of another encoding.
_MOST_STRAY_BYTES = 1000
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w.:-]+)""")


class Line(NamedTuple):
    number: int
    text: str
    """Without the white space around it."""
    start: int
    """The offset of its first byte in `Source.utf8`."""
    stop: int
    """The same for the next line."""


class Source:
    """The file at `path`, or standard input for "-". Its bytes are read when they are needed."""

    def __init__(self, path: FilePath, encoding: str | None = None) -> None:
        self.path = None if path == "-" else Path(path)
        self.name = "standard input" if self.path is None else os.fspath(path)
        self.encoding = encoding
        self.warnings: list[str] = []
        self.files = [] if self.path is None else [self.path]
        """This one and its companions."""

    @classmethod
    def in_memory(cls, name: str) -> "Source":
        """Stands for a data frame or a library's graph, so that it is reported as a file is."""
        source = cls("-")
        source.name, source._piped = name, b""
        return source

    @cached_property
    def _piped(self) -> bytes | None:
        """The packed bytes of what can be read only once; None for a file on disk."""
        if self.path is None:
            return unpacking.read_all(self.name, sys.stdin.buffer)
        if self.path.is_file():
            return None
        with self.path.open("rb") as file:
            return unpacking.read_all(self.name, file)

    @contextmanager
    def stream(self) -> Iterator[BinaryIO]:
        """The unpacked bytes from the start, for a reader that need not hold them all."""
        try:
            with self._packed() as packed, unpacking.unpacked(self.name, packed) as file:
                yield file
        except OSError as error:
            raise self.error(f"can't be read: {error.strerror or error}") from None

    def _packed(self) -> BinaryIO:
        if self._piped is not None or self.path is None:
            return io.BytesIO(self._piped or b"")
        unpacking.check_size(self.name, self.path.stat().st_size)
        return self.path.open("rb")

    @cached_property
    def head(self) -> bytes:
        """The first of the unpacked bytes, which are enough to tell the format."""
        with self.stream() as file:
            return file.read(_HEAD_BYTES)

    @cached_property
    def data(self) -> bytes:
        """All the unpacked bytes."""
        with self.stream() as file:
            size = file.seek(0, os.SEEK_END) if file.seekable() else 0
            if size:
                file.seek(0)
            return unpacking.read_all(self.name, file, size)

    def check_is_text(self) -> None:
        """Refuse an archive, a workbook or the like, by its name and not as undecodable text."""
        if cause := unpacking.refusal(self.head):
            raise self.error(cause)

    def opening(self) -> str:
        """The start of the text, roughly decoded, without the white space before it."""
        self.check_is_text()
        try:
            text = self.head.decode(self._marked_encoding() or "utf-8", "ignore")
        except (LookupError, ValueError):
            text = ""
        text = re.sub(r"\r+\n?", "\n", text.replace("\ufeff", "")).strip("\x1a").lstrip()
        return text or self.utf8.lstrip()[:_HEAD_BYTES].decode(errors="ignore").lstrip()

    @property
    def plain_name(self) -> str:
        return "" if self.path is None else plain_name(self.path)

    def with_suffix(self, suffix: str) -> str:
        return os.path.splitext(self.plain_name)[0] + suffix

    def error(self, cause: str, at: int | None = None, unit: str = "line") -> FormatError:
        place = self.name if at is None else f"{self.name}, {unit} {at}"
        return FormatError(f"{place}: {cause}")

    def too_deep(self, line: int) -> FormatError:
        return self.error(f"is nested deeper than the limit of {limits.MAX_NESTING}", line)

    def warn(self, remark: str, at: int | None = None, unit: str = "line") -> None:
        self.warnings.append(str(self.error(remark, at, unit)))

    def companion(self, given: FilePath | None, names: Iterable[str]) -> "Source | None":
        """The file that was given, or else the first of `names` that lies beside this one."""
        if given is None and self.path is not None:
            given = find_beside(self.path, names)
        if given is None:
            return None
        companion = Source(given, self.encoding)
        companion.warnings = self.warnings
        self.files += companion.files
        return companion

    @cached_property
    def utf8(self) -> bytes:
        """The text as valid UTF-8, with no byte-order mark, and each line ended by LF alone."""
        self.check_is_text()
        data = self.data
        if self.encoding or not data.isascii() or b"\0" in data:
            data = self._decoded().replace("\ufeff", "").encode(errors="replace")
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n")
        # Left by a second conversion to CRLF, or by an old Macintosh.
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if (at := data.find(b"\0")) >= 0:
            raise self.error("holds a NUL byte, so is not text", data.count(b"\n", 0, at) + 1)
        return data.removesuffix(b"\x1a")

    def lines(
        self, comments: tuple[str, ...] = (), blank: bool = False, filler: str = ""
    ) -> Iterator[Line]:
        """The lines, less those that start as a comment and, unless asked, blank ones.

        A line that has nothing but the characters of `filler` is blank too.
        """
        data, start, number = self.utf8, 0, 1
        skipped = [rf"[ \t]*+{re.escape(mark)}[^\n]*+\n" for mark in comments]
        skipped += [] if blank else [r"\n++", rf"[ \t{re.escape(filler)}]*+\n"]
        run = re.compile(f"(?:{'|'.join(skipped) or '(?!)'})++".encode())
        while start < len(data):
            if gap := run.match(data, start):
                start, number = gap.end(), number + data.count(b"\n", start, gap.end())
            stop = data.find(b"\n", start) + 1 or len(data)
            text = data[start:stop].decode().strip()
            if start < stop and (text.strip(filler) or blank) and not text.startswith(comments):
                yield Line(number, text, start, stop)
            start, number = stop, number + 1

    def count(self, word: str, things: str, line: int | None) -> int:
        """A number of vertices or edges that a header declares."""
        if not re.fullmatch(r"[0-9]{1,30}", word):
            raise self.error(f"the number of {things} is {quoted(word)}, not a whole number", line)
        most = min(MAX_COUNT, len(self.data) + limits.MAX_UNLISTED_VERTICES)
        if int(word) > most:
            cause = f"declares {int(word):,} {things}; the limit for a file of its size is {most:,}"
            raise self.error(cause, line)
        return int(word)

    def check_count(self, declared: int, found: int, things: str, line: int) -> None:
        if declared != found:
            advice = "; is it cut short?" if found < declared else ""
            cause = f"declares {declared:,} {things}, but the file has {found:,}{advice}"
            raise self.error(cause, line)

    def _decoded(self) -> str:
        encoding = self._marked_encoding()
        try:
            return self.data.decode(encoding or "utf-8")
        except UnicodeDecodeError as error:
            if encoding is None and self.data.decode("utf-8", "ignore").isascii():
                return self._decoded_as_western(error.start)
            # Other text that is partly UTF-8 is damaged, or in a multi-byte code page.
            if encoding in (None, "utf-8") and (text := self._with_stray_letters(error.start)):
                return text
            raise self._undecodable(encoding or "UTF-8", error.start) from None
        except (LookupError, ValueError):
            raise self.error(f"{quoted(str(encoding))} is not a known text encoding") from None

    def _marked_encoding(self) -> str | None:
        start = self.head[:400]
        for mark, encoding in _MARKS.items():
            if start.startswith(mark):
                return encoding
        if self.encoding:
            return self.encoding
        # UTF-16 without a mark shows in the zero half of each ASCII character.
        for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
            if start[high::2].count(0) > len(start) / 4 > 8 * start[low::2].count(0):
                return encoding
        declared = _DECLARED.match(start)
        if declared and not declared[1].lower().startswith(b"utf"):
            return declared[1].decode()
        return None

    def _decoded_as_western(self, at: int) -> str:
        try:
            text = self.data.decode("cp1252")
        except UnicodeDecodeError as error:
            raise self._undecodable("UTF-8 or Windows-1252", error.start) from None
        self.warn(
            f"is not UTF-8, so was read as Windows-1252 ({quoted(text[max(at - 8, 0) : at + 8])}); "
            "if that looks wrong, give `encoding`",
            text.count("\n", 0, at) + 1,
        )
        return text

    def _with_stray_letters(self, at: int) -> str | None:
        """UTF-8 into which an older editor has put a few accented letters of Windows-1252."""
        text, count = _STRAY_BYTE.subn(
            lambda byte: chr(ord(byte[0]) - 0xDC00),
            self.data.decode("utf-8", "surrogateescape"),
            _MOST_STRAY_BYTES,
        )
        if re.search("[\udc80-\udcff]", text):
            return None
        self.warn(
            f"the byte 0x{self.data[at]:02x} is not UTF-8, so was read as Windows-1252's "
            f"{chr(self.data[at])!r} ({count:,} such in all); if that looks wrong, give `encoding`",
            self.data.count(b"\n", 0, at) + 1,
        )
        return text

    def _undecodable(self, encoding: str, at: int) -> FormatError:
        return self.error(
            f"the byte 0x{self.data[at]:02x} is not {encoding} text; if the file is in another "
            "encoding, name that with `encoding`",
            self.data.count(b"\n", 0, at) + 1,
        )


def plain_name(path: Path) -> str:
    """The file's name without the suffix of its compression."""
    return path.stem if path.suffix.lower() in PACKED_SUFFIXES else path.name


def find_beside(path: Path, names: Iterable[str]) -> Path | None:
    """The first of `names` in the folder of `path`, in any case and compressed or not."""
    try:
        # In reverse, so that the plain file wins over its packed copy.
        files = {plain_name(each).lower(): each for each in sorted(path.parent.iterdir())[::-1]}
    except OSError:
        return None
    files.pop(plain_name(path).lower(), None)
    return next((files[name.lower()] for name in names if name.lower() in files), None)


def quoted(text: str) -> str:
    """A file's own text, made safe and short enough for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
