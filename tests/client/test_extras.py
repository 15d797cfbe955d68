"""The light client. `scripts/check_install.sh` installs it, and these stand in for that."""

import ast
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from oddpath_client.extras import EXTRAS
from oddpath_server import start_embedded

ROOT = Path(__file__).parents[2]
LEFT_OUT = {"oddpath_server", "oddpath_solver", "numba", *sum(EXTRAS.values(), ())}
WITHOUT_EXTRAS = f"""
import sys
from importlib.machinery import PathFinder

class Light(PathFinder):
    @classmethod
    def find_spec(cls, name, path=None, target=None):
        return None if name in {LEFT_OUT} else super().find_spec(name, path, target)

sys.meta_path[sys.meta_path.index(PathFinder)] = Light
"""


def run_light(code, *arguments):
    command = [sys.executable, "-c", WITHOUT_EXTRAS + code, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True)


def project(folder):
    return tomllib.loads((folder / "pyproject.toml").read_text("utf-8"))["project"]


def test_both_installs_have_one_version_and_the_same_floors():
    full, light = project(ROOT), project(ROOT / "client")
    assert light["version"] == full["version"]
    assert light["optional-dependencies"].keys() == {*EXTRAS, "all"}
    needed = set(light["dependencies"]).union(*light["optional-dependencies"].values())
    assert {each for each in needed if "oddpath" not in each} <= set(full["dependencies"])


def test_each_library_that_the_client_imports_is_installed_or_in_an_extra():
    imported = set()
    for file in (ROOT / "client").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {each.name.partition(".")[0] for each in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module.partition(".")[0])
    installed = {"google", "grpc", "msgspec", "numpy", "rich", "tomli_w", "typer"}
    own = {"oddpath", "oddpath_client", "oddpath_wire", "_typeshed"}
    callers_own = {"geopandas", "networkx", "pandas"}
    assert not imported - sys.stdlib_module_names - installed - own - callers_own - LEFT_OUT


def test_a_server_answers_the_light_client():
    code = """
import importlib.util, os
from oddpath_client import Client, Graph, InvalidInputError

assert importlib.util.find_spec("scipy") is None
with Client(sys.argv[1], token=sys.argv[2] or None) as client:
    graph = client.upload(Graph([0, 1, 0], [1, 2, 2], [5, 3, 9]))
    print(graph.path(0, 2).cost, graph.divert(0, 2, via=0).edges)
"""
    server = start_embedded()
    try:
        ran = run_light(code, server.address, server.token or "")
    finally:
        server.stop()
    assert ran.stdout == "8.0 [2]\n", ran.stderr


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("generate delaunay 9 -o {folder}/a.csv", 'pip install "oddpath-client[places]"'),
        ("path {town} --from Station --to Hospital", "Give the address of one (--server)"),
    ],
)
def test_a_command_names_what_is_missing(line, advice, tmp_path):
    town = ROOT / "examples" / "town.edges.csv"
    words = [word.format(folder=tmp_path, town=town) for word in line.split()]
    ran = run_light("from oddpath_client.cli import main; main()", *words)
    assert ran.returncode == 2 and advice in ran.stderr and "Traceback" not in ran.stderr


def test_the_help_needs_no_extra():
    assert run_light("from oddpath_client.cli import main; main()", "--help").returncode == 0
