"""Build the client's API reference from its docstrings, into the folder given."""

import inspect
import sys
from pathlib import Path

import pdoc

import oddpath_client


def main(folder: Path) -> None:
    for name in oddpath_client.__all__:
        # The package loads its names on first use, and pdoc reads only those that are there.
        export = vars(oddpath_client)[name] = getattr(oddpath_client, name)
        if inspect.isclass(export):
            _adopt_inherited(export)
    pdoc.render.configure(docformat="google", show_source=False)
    pdoc.pdoc("oddpath_client", "oddpath_client.generate", output_directory=folder)


def _adopt_inherited(kind: type) -> None:
    """pdoc would leave out the methods of a base class that has no page of its own."""
    for base in kind.__mro__[1:]:
        if base.__module__.startswith("oddpath_client.calls"):
            for name, member in vars(base).items():
                if not name.startswith("_"):
                    setattr(kind, name, member)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
