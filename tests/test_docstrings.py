"""The examples in docstrings run, and the manual's signatures are the code's."""

import ast
import doctest
import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

import oddpath_client
from oddpath_client import Client, Graph, RemoteGraph, generate
from tests.test_docs import FENCED, PAGES, blocks

ROOT = Path(__file__).parents[1]
WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT / folder).with_suffix("").parts).removesuffix(".__init__")
    for folder in ("client", "server", "solver", "wire")
    for path in sorted((ROOT / folder).glob("oddpath_*/**/*.py"))
    if b">>> " in path.read_bytes()
]
CALL = re.compile(r"((?:\w+\.)*\w+)\((.*)\)(?: -> .*)?", re.DOTALL)


@pytest.fixture(scope="module")
def names():
    with Client() as client:
        square = client.upload(Graph([0, 1, 2, 3, 0], [1, 2, 3, 0, 2], [1, 2, 3, 4, 9]))
        yield {"Client": Client, "Graph": Graph, "client": client, "square": square}


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_run(module, names, monkeypatch):
    monkeypatch.chdir(ROOT)
    failed, attempted = doctest.testmod(import_module(module), extraglobs=names)
    assert attempted and not failed


def public_callables():
    """By their bare names, which several may share."""
    found = {}
    owners = [oddpath_client, generate]
    owners += [each for name in oddpath_client.__all__ if inspect.isclass(each := _export(name))]
    for owner in owners:
        for name in oddpath_client.__all__ if owner is oddpath_client else dir(owner):
            member = getattr(owner, name, None)
            is_ours = str(getattr(member, "__module__", "")).startswith("oddpath_client")
            if callable(member) and is_ours and not name.startswith("_"):
                found.setdefault(name, []).append(member)
    return found


def _export(name):
    return getattr(oddpath_client, name)


def parameters(function):
    return [each for each in inspect.signature(function).parameters.values() if each.name != "self"]


def as_signature(arguments):
    """The name, kind and default of each parameter, or None if this is no signature."""
    try:
        shown = ast.parse(f"def f({arguments}): pass").body[0].args
        defaults = [None] * (len(shown.args) - len(shown.defaults)) + shown.defaults
        pairs = zip(shown.args + shown.kwonlyargs, defaults + shown.kw_defaults, strict=True)
        return [(each.arg, each in shown.kwonlyargs, _literal(default)) for each, default in pairs]
    except (SyntaxError, ValueError):
        return None


def _literal(default):
    return inspect.Parameter.empty if default is None else ast.literal_eval(default)


def own_signature(function):
    return [(p.name, p.kind is p.KEYWORD_ONLY, p.default) for p in parameters(function)]


def fits(arguments, function):
    """A signature must be the function's own, less some keywords. A call must be one it takes."""
    shown, own = as_signature(arguments), own_signature(function)
    defaults = {(name, repr(default)) for name, _, default in own}
    given = [(name, repr(d)) for name, _, d in shown or () if d is not inspect.Parameter.empty]
    if shown and (any(only for _, only, _ in shown) or (given and defaults.issuperset(given))):
        positional = [each for each in shown if not each[1]]
        return positional == own[: len(positional)] and all(each in own for each in shown)
    try:
        call = ast.parse(f"f({arguments.replace(', ...', '')})").body[0].value
        keywords = {each.arg: None for each in call.keywords if each.arg}
        inspect.Signature(parameters(function)).bind_partial(*call.args, **keywords)
    except (SyntaxError, TypeError):
        return False
    return True


def documented_calls(page):
    statements = [s for code in blocks(page, "py") for s in re.split(r"\n(?=\S)", code.strip())]
    spans = re.findall(r"`([^`\n]+)`", FENCED.sub("", page.read_text()))
    return [found.groups() for text in statements + spans if (found := CALL.fullmatch(text))]


def test_each_documented_signature_is_the_codes():
    known, wrong, checked = public_callables(), [], 0
    for page in PAGES:
        for dotted, arguments in documented_calls(page):
            if functions := known.get(dotted.rpartition(".")[2]):
                checked += 1
                if not any(fits(arguments, function) for function in functions):
                    wrong.append(f"{page.name}: {dotted}({arguments})")
    assert checked > 20
    assert not wrong


def test_a_keyword_that_is_shown_as_positional_is_caught():
    assert fits("graph, *, weight=None", Graph.from_networkx)
    assert not fits("graph, weight=None", Graph.from_networkx)
    assert not fits("graph, weight", Graph.from_networkx)
    assert not fits("graph, *, weights=None", Graph.from_networkx)


def test_the_manual_shows_every_question_with_all_its_arguments():
    page = next(page for page in PAGES if page.name == "python.md")
    shown = {name: as_signature(text) for name, text in reversed(documented_calls(page))}
    for name, method in inspect.getmembers(RemoteGraph, inspect.isfunction):
        if not name.startswith("_"):
            assert shown[name] == own_signature(method)[:-1], name  # all but `timeout`
            assert all(f"{each.name}: " in method.__doc__ for each in parameters(method)), name
