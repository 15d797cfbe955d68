"""A command for a question: a flag for each of its fields, and then one `Session`."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import MISSING
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from oddpath_client.cli import options
from oddpath_client.cli.command import EDGE_METAVAR, WORD_JOINER
from oddpath_client.cli.input_options import ClosureCosts, Input
from oddpath_client.cli.session import Session
from oddpath_client.keywords import option_name
from oddpath_client.questions.asking.fields import FieldType, field_types
from oddpath_client.questions.asking.question import Question

Body = Callable[[Session], None]


def asks(
    kind: type[Question],
    *,
    costs: bool = False,
    cluster: bool = False,
    input: type[Input] = Input,
    **flags: Mapping[str, Any],
) -> Callable[[Body], Callable[..., None]]:
    """Make a command of a function that takes a `Session`. Its docstring is the command's help.

    Args:
        kind: the question.
        costs: whether barriers can be priced.
        cluster: whether the work can be spread over a Dask cluster.
        input: the arguments that name the map. They also give a field `schemes`.
        flags: by field, its `options.flag`, unless that in `options.FLAGS` will do.
    """
    fields = {name: each for name, each in field_types(kind).items() if name != "schemes"}
    settings = {name: flags.get(name) or options.FLAGS[name] for name in fields}
    groups: dict[str, Any] = {"context": typer.Context, "input": input}
    groups |= {"costs": ClosureCosts} if costs else {}
    groups |= {"output": options.Output, "server": options.Server}
    parameters = [_parameter(name, annotation) for name, annotation in groups.items()]
    parameters += [_flag(field, settings[name]) for name, field in fields.items()]
    parameters += [_parameter("cluster", options.Cluster, None)] * cluster

    def decorate(body: Body) -> Callable[..., None]:
        def command(context: typer.Context, **values: Any) -> None:
            typed = {name: values.pop(name) for name in fields}
            given = {
                name: _with_pairs(value) if settings[name].get("metavar") == EDGE_METAVAR else value
                for name, value in typed.items()
                if getattr(context.get_parameter_source(name), "name", "") == "COMMANDLINE"
            }
            with Session(kind, given, **values) as session:
                if not session.wrote_request():
                    body(session)

        command.__name__, command.__doc__ = body.__name__, body.__doc__
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        return command

    return decorate


def _flag(field: FieldType, settings: Mapping[str, Any]) -> inspect.Parameter:
    settings = dict(settings)
    value: Any = Literal[field.choices] if field.choices else field.scalar
    if field.is_list and not settings.pop("once", False):
        value = list[str]
        settings["help"] += " Repeatable."
    elif settings.get("metavar") == "FILE" and "area" not in field.name:
        value = Path
    option = typer.Option(f"--{option_name(field.name)}", **settings)
    if field.default is MISSING:
        return _parameter(field.name, Annotated[value, option])
    if field.is_list or field.default is None:
        return _parameter(field.name, Annotated[value | None, option], None)
    return _parameter(field.name, Annotated[value, option], field.default)


def _parameter(name: str, annotation: Any, default: Any = inspect.Parameter.empty) -> Any:
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, default=default, annotation=annotation)


def _with_pairs(values: str | list[str]) -> list[Any]:
    """Two words that name an edge become a pair."""
    texts = [values] if isinstance(values, str) else values
    return [tuple(text.split(WORD_JOINER)) if WORD_JOINER in text else text for text in texts]
