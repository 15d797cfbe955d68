"""What all commands have in common: groups of options, edges as one or two words, and failure."""

import dataclasses
import errno
import functools
import inspect
import os
import sys
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

import typer
from typer.core import TyperCommand

from oddpath_client.cli import flags, terminal
from oddpath_client.errors import OddpathError, ServerError

NO_ANSWER = 1
BAD_INPUT = 2
SERVER_FAILED = 3
INTERRUPTED = 130
PIPE_CLOSED = 141

EDGE_METAVAR = "U V"
WORD_JOINER = "\0"
"""Joins the two words that name an edge. No argument can hold it."""

_SEVERAL_PLACES = (
    "For several places, oddpath matrix takes a list (--places), and oddpath plan takes an area "
    "({0}-area, {0}-radius)"
)
_SEVERAL_EDGES = "oddpath plan takes several checkpoints, and oddpath scan compares several edges"
TAKES_SEVERAL = {
    "--from": _SEVERAL_PLACES.format("--from"),
    "--to": _SEVERAL_PLACES.format("--to"),
    "--via": _SEVERAL_EDGES,
    "--via-edge": _SEVERAL_EDGES,
}
"""For an option that takes one value: which commands take several."""

_ENDS = ("source", "target")


class Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = [each for each in self.params if each.param_type_name == "argument"]
        names = [f"{each.metavar}" if each.required else f"[{each.metavar}]" for each in arguments]
        return [*names, "[OPTIONS]"]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Typer's plain help, which is quicker than its boxes, but under the options' headings."""
        sections = defaultdict(list)
        for each in self.get_params(ctx):
            kind = "Arguments" if each.param_type_name == "argument" else "Options"
            sections[getattr(each, "rich_help_panel", None) or kind].append(
                each.get_help_record(ctx)
            )
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(list(filter(None, records)))

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Let an edge option take two words or one, which Typer has no way to say."""
        takes_edge = {n for p in self.params if p.metavar == EDGE_METAVAR for n in p.opts}
        options = {name for param in self.get_params(ctx) for name in param.opts if name[0] == "-"}
        with_value = {n for p in self.params if not getattr(p, "is_flag", 0) for n in p.opts}
        flags.offer(options)
        file_is_first = bool(args) and not args[0].startswith("-")

        def is_second_word(word: str) -> bool:
            may_be_file = not file_is_first and (word == "-" or os.path.isfile(word))
            return not (word.startswith("--") or word in options or may_be_file)

        joined: list[str] = []
        for word in args:
            follows_first = len(joined) > 1 and joined[-2] in takes_edge
            option, equals, value = word.partition("=")
            if follows_first and WORD_JOINER not in joined[-1] and is_second_word(word):
                joined[-1] += WORD_JOINER + word
            elif equals and option in takes_edge:
                joined += [option, value]
            else:
                joined.append(word)
        pairs = zip(["", *joined], joined, strict=False)
        if any(
            word.lower().endswith(".toml") and before not in with_value for before, word in pairs
        ):
            for each in self.params:  # a scheme may say it all
                each.required &= each.param_type_name == "argument"
        if not ctx.resilient_parsing:
            self._refuse_repeats(ctx, joined)
        return super().parse_args(ctx, joined)

    def _refuse_repeats(self, ctx: Any, args: list[str]) -> None:
        """Typer would keep the last value of an option that takes one, and drop the others."""
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        for option, times in Counter(given).items():
            if getattr(option, "is_flag", False):
                both = [name for name in option.opts + option.secondary_opts if name in args]
                if not option.secondary_opts or len(both) < 2:
                    continue
                terminal.error(f"{' and '.join(both)} contradict each other: give one")
            elif times > 1 and not option.multiple:
                name = max(option.opts, key=len)
                advice = f". {TAKES_SEVERAL[name]}" if name in TAKES_SEVERAL else ""
                terminal.error(
                    f"{name} is given {times} times, but {ctx.command_path} takes one{advice}"
                )
            else:
                continue
            raise typer.Exit(BAD_INPUT)

    def invoke(self, ctx: Any) -> None:
        try:
            try:
                super().invoke(ctx)
            finally:
                sys.stdout.flush()
        except KeyboardInterrupt:
            terminal.note("Interrupted.")
            raise typer.Exit(INTERRUPTED) from None
        except OddpathError as error:
            terminal.error(error, *getattr(error, "__notes__", ()))
            raise typer.Exit(
                SERVER_FAILED if isinstance(error, ServerError) else BAD_INPUT
            ) from None
        except OSError as error:
            # Windows calls a write to a closed pipe an invalid argument.
            is_invalid = sys.platform == "win32" and error.errno == errno.EINVAL
            if isinstance(error, BrokenPipeError) or (is_invalid and not error.filename):
                _discard_output()
                raise typer.Exit(PIPE_CLOSED) from None
            terminal.error(f"{error.filename or 'standard output'}: {error.strerror or error}")
            _discard_output()
            raise typer.Exit(BAD_INPUT) from None
        except MemoryError:
            terminal.error("out of memory")
            raise typer.Exit(SERVER_FAILED) from None


def _discard_output() -> None:
    """Otherwise Python tries to flush it again on the way out, and complains."""
    if sys.__stdout__ is not None and sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.__stdout__.fileno())


def with_option_groups(function: Callable[..., None]) -> Callable[..., None]:
    """Show Typer a parameter that is a dataclass as its fields, so that commands can share them."""
    groups: dict[str, Any] = {}
    own: list[inspect.Parameter] = []
    shared: list[inspect.Parameter] = []
    for parameter in inspect.signature(function, eval_str=True).parameters.values():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            shared += inspect.signature(groups[parameter.name]).parameters.values()
        else:
            own.append(parameter)
    # The help lists a command's own options first, but after FILE and a plan's two ends.
    flat = sorted(
        own + shared, key=lambda each: (each.name != "file", each.name.split("_")[0] not in _ENDS)
    )

    @functools.wraps(function)
    def command(**values: Any) -> None:
        made = {
            name: group(**{each.name: values.pop(each.name) for each in dataclasses.fields(group)})
            for name, group in groups.items()
        }
        function(**values, **made)

    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in flat]
    command.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return command
