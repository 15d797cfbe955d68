"""Writing a file so that it is either whole or untouched."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

from oddpath_client.errors import FormatError


@contextmanager
def binary_file(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A new file that takes the place of `path` once the block has ended without an error."""
    try:
        if Path(path).exists() and not Path(path).is_file():
            # A pipe or a device must not be replaced, and a folder gets the usual error.
            with open(path, "wb") as file:
                yield file
            return
        target = Path(os.path.realpath(path))
        draft = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.part")
        try:
            with open(draft, "xb") as file:
                yield file
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise FormatError(f"{path}: can't be written: {error.strerror or error}") from None


@contextmanager
def text_file(path: str | os.PathLike[str]) -> Iterator[TextIO]:
    """The same for UTF-8 text, with line ends as they are given."""
    with binary_file(path) as file, io.TextIOWrapper(file, "utf-8", "replace", "") as text:
        yield text
