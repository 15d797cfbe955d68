"""The commands, put together."""

import traceback
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from oddpath_client.cli import terminal
from oddpath_client.cli.command import BAD_INPUT, SERVER_FAILED, Command, with_option_groups
from oddpath_client.errors import MissingExtraError

# For each module of `commands`: its commands, in the order of the help.
_MODULES = {
    "plan": ["plan", "check"],
    "detour": ["detour"],
    "filters": ["filters"],
    "traffic": ["impact", "assign", "critical"],
    "compare": ["compare"],
    "map": ["map"],
    "diversions": ["divert", "scan"],
    "routes": ["path", "walk", "disjoint", "cover"],
    "matrix": ["matrix"],
    "prepare": ["prepare"],
    "structure": ["info", "embed"],
    "find": ["find"],
    "files": ["convert"],
    "serve": ["serve"],
    "warm": ["warm"],
}
_GROUPS = {
    "generate": ("files", "Write a random graph.", ["delaunay", "grid", "cactus"]),
    "graphs": ("graphs", "Manage a server's graphs.", ["list_", "describe", "delete"]),
}


def run(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit code."""
    try:
        _app(arguments[0] if arguments else "")(list(arguments), prog_name="oddpath")
    except SystemExit as stop:
        return int(stop.code or 0)
    except MissingExtraError as error:
        terminal.error(error)
        return BAD_INPUT
    except Exception:
        # Python's own exit code for this would say that there is no answer.
        traceback.print_exc()
        return SERVER_FAILED
    return 0


def _app(chosen: str) -> typer.Typer:
    """Only the chosen command is loaded, unless it is no command at all."""
    known = chosen in _GROUPS or any(chosen in names for names in _MODULES.values())
    app = typer.Typer(
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
    )
    app.callback()(_oddpath)
    for module, names in _MODULES.items():
        if chosen in names or not known:
            _add_commands(app, module, names)
    for name, (module, summary, names) in _GROUPS.items():
        if chosen == name or not known:
            group = typer.Typer(help=summary, no_args_is_help=True)
            _add_commands(group, module, names)
            app.add_typer(group, name=name)
    return app


def _add_commands(app: typer.Typer, module: str, names: list[str]) -> None:
    for name in names:
        function = getattr(import_module(f"oddpath_client.cli.commands.{module}"), name)
        add = app.command(name.rstrip("_"), cls=Command)
        add(with_option_groups(function))


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import distributions

        installed = (*distributions(name="oddpath"), *distributions(name="oddpath-client"))
        print(f"oddpath {installed[0].version}")
        raise typer.Exit


def _oddpath(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Road closure plans, and path and cut questions about any network.

    Every answer is proven best or comes with a bound. To see what is in a file, start with:

    \b
      oddpath info FILE --output map.png

    Exit codes: 0 an answer, 1 none exists or none was found, 2 bad input, 3 the server failed.
    """
