import re
from pathlib import Path

import pytest

from tests.support.commands import spawned

COMMANDS = [
    *"plan check divert scan path walk matrix prepare disjoint cover".split(),
    *"info embed convert serve".split(),
    *("find", "map", "filters", "detour", "compare"),
    *("impact", "assign", "critical"),
    "warm",
    *(f"generate {kind}" for kind in ("delaunay", "grid", "cactus")),
    *(f"graphs {action}" for action in ("list", "describe", "delete")),
]
PAGES = Path(__file__).parents[3].glob("docs/*.md")
MANUAL = "".join(page.read_text("utf-8") for page in PAGES)


def test_the_first_page_lists_every_command(oddpath):
    listed = re.findall(r"^  (\w+)  ", oddpath("--help").out, re.MULTILINE)
    assert set(listed) == {command.split()[0] for command in COMMANDS}
    assert re.fullmatch(r"oddpath \d+\.\d+\S*\n", oddpath("--version").out)


@pytest.mark.parametrize("command", COMMANDS)
def test_each_option_is_explained_and_in_the_manual(oddpath, command):
    page = oddpath(f"{command} -h").out
    assert page.startswith(f"Usage: oddpath {command} ") and "None" not in page
    if command != "serve":
        options = set(re.findall(r"--[a-z-]+[a-z]", page))
        assert options <= set(re.findall(r"--[a-z-]+", MANUAL))


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("di", ["divert", "disjoint"]),
        ("generate c", ["cactus"]),
        ("divert x.csv --via a b --prote", ["--protect", "--protect-edge"]),
        ("walk x.csv --parity ", ["odd", "even"]),
        ("info x.osm --profile b", ["bike", "bus"]),
    ],
)
def test_bash_completion(oddpath, monkeypatch, typed, offered):
    monkeypatch.setenv("_ODDPATH_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"oddpath {typed}")
    monkeypatch.setenv("COMP_CWORD", str(typed.count(" ") + 1))
    assert oddpath("").out.split() == offered


def test_help_loads_nothing_heavy():
    ran = spawned("--help", PYTHONPROFILEIMPORTTIME=1)
    loaded = {line.rpartition("|")[2].strip() for line in ran.err.splitlines()}
    assert ran.code == 0 and "typer" in loaded
    assert not loaded & {"numba", "grpc", "scipy", "matplotlib", "oddpath_server"}
