"""Checks on the files that a command will write, made before the work starts."""

import os
from collections.abc import Iterable
from pathlib import Path

from oddpath_client.errors import InvalidInputError


def check_writable(path: Path) -> None:
    folder = Path(os.path.realpath(path)).parent
    if path.is_dir():
        cause = "it is a folder"
    elif not folder.is_dir():
        cause = f"there is no folder {path.parent}"
    elif path.exists() and not os.access(path, os.W_OK):
        cause = "it is read-only"
    elif path.exists() and not path.is_file():
        return
    else:
        # Permissions don't tell the whole story: the disk may be read-only, or the user root.
        trial = folder / f".oddpath-{os.urandom(6).hex()}"
        try:
            trial.touch(exist_ok=False)
            trial.unlink()
            return
        except OSError as error:
            cause = error.strerror or str(error)
    raise InvalidInputError(f"{path} can't be written: {cause}")


def check_not_an_input(path: Path, inputs: Iterable[Path]) -> None:
    if path.is_file() and any(each.exists() and path.samefile(each) for each in inputs):
        raise InvalidInputError(f"{path} is one of the inputs: choose another name for the output")
