"""The commands, put together."""

import traceback
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from oddpath_client.cli import help_pages
from oddpath_client.cli.command import SERVER_FAILED, Command, with_option_groups

# For each module of `commands`: its heading in the help, and its commands.
_MODULES = {
    "divert": ("Diversions", ["divert"]),
    "scan": ("Diversions", ["scan"]),
    "paths": ("Routes", ["path", "walk"]),
    "matrix": ("Routes", ["matrix"]),
    "prepare": ("Routes", ["prepare"]),
    "disjoint": ("Routes", ["disjoint"]),
    "cover": ("Routes", ["cover"]),
    "info": ("Graphs", ["info"]),
    "embed": ("Graphs", ["embed"]),
    "files": ("Graphs", ["convert"]),
    "serve": ("Servers", ["serve"]),
}
_GROUPS = {
    "generate": ("Graphs", "files", "Write a random graph.", ["delaunay", "grid", "cactus"]),
    "graphs": ("Servers", "graphs", "Manage a server's graphs.", ["list_", "describe", "delete"]),
}


class _Group(TyperGroup):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        order = [name for _, names in _MODULES.values() for name in names]
        help_pages.write_commands(formatter, dict(self.commands), order)
        help_pages.write_options(formatter, self.get_params(ctx))


def run(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit code."""
    try:
        _app(arguments[0] if arguments else "")(list(arguments), prog_name="oddpath")
    except SystemExit as stop:
        return int(stop.code or 0)
    except Exception:
        # Python's own exit code for this would say that there is no answer.
        traceback.print_exc()
        return SERVER_FAILED
    return 0


def _app(chosen: str) -> typer.Typer:
    """Only the chosen command is loaded, unless it is no command at all."""
    known = chosen in _GROUPS or any(chosen in names for _, names in _MODULES.values())
    app = typer.Typer(
        cls=_Group,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
    )
    app.callback()(_oddpath)
    for module, (heading, names) in _MODULES.items():
        if chosen in names or not known:
            _add_commands(app, module, names, heading)
    for name, (heading, module, summary, names) in _GROUPS.items():
        if chosen == name or not known:
            group = typer.Typer(cls=_Group, help=summary, no_args_is_help=True)
            _add_commands(group, module, names, None)
            app.add_typer(group, name=name, rich_help_panel=heading)
    return app


def _add_commands(app: typer.Typer, module: str, names: list[str], heading: str | None) -> None:
    for name in names:
        function = getattr(import_module(f"oddpath_client.cli.commands.{module}"), name)
        add = app.command(name.rstrip("_"), cls=Command, rich_help_panel=heading)
        add(with_option_groups(function))


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"oddpath {version('oddpath')}")
        raise typer.Exit


def _oddpath(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Path and cut questions about road, telecom and utility networks.

    Every answer is proven best or comes with a bound. To see what is in a file, start with:

    \b
      oddpath info FILE --output map.png

    Exit codes: 0 an answer, 1 none exists or none was found, 2 bad input, 3 the server failed.
    """
