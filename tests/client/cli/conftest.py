import os
import shutil

import pytest

from oddpath_client.cli.app import run
from tests.support.commands import EXAMPLES, Ran, words


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test works in a folder of its own, with the examples and no settings."""
    shutil.copytree(EXAMPLES, tmp_path / "examples", ignore=shutil.ignore_patterns("node"))
    monkeypatch.chdir(tmp_path)
    for name in list(os.environ):
        if name.startswith("ODDPATH_") and name != "ODDPATH_DATA":
            monkeypatch.delenv(name)
    return tmp_path


@pytest.fixture
def oddpath(capsys):
    """Run a command line, and check its exit code."""

    def run_line(line, code=0):
        ran = Ran(run(words(line)), *capsys.readouterr())
        assert ran.code == code, ran
        assert "Traceback" not in ran.err
        return ran

    return run_line
