"""The manual's examples run, and its links lead somewhere.

A `python` block runs after the page's earlier ones, and so does each `oddpath` command in an `sh`
block. Examples that need a server or a download are marked `py` or `console`.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.servers import command as oddpath
from tests.support.servers import environment
from tests.support.systems import IS_WINDOWS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCED = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.DOTALL | re.MULTILINE)


def blocks(page, language):
    return [code for name, code in FENCED.findall(page.read_text()) if name == language]


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [line for line in lines if line.startswith("oddpath ")]


def pages(where=lambda page: True):
    chosen = list(filter(where, PAGES))
    return pytest.mark.parametrize("page", chosen, ids=[str(p.relative_to(ROOT)) for p in chosen])


@pytest.fixture
def run(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples", ignore=shutil.ignore_patterns("node"))
    variables = environment()
    variables["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{variables['PATH']}"

    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True)
        said = (done.stdout + done.stderr).decode(errors="replace")
        assert done.returncode == 0, f"{command[-1]}\n{said}"

    return run


@pages(lambda page: commands(page) or blocks(page, "python"))
def test_the_examples_run(page, run):
    for command in commands(page):
        if not IS_WINDOWS:
            run("bash", "-o", "pipefail", "-c", command)
        elif not re.search(r"[|<>$]", command):
            run(*oddpath(*shlex.split(command, comments=True)[1:]))
    if script := "\n".join(blocks(page, "python")):
        run(sys.executable, "-c", script)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pages()
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCED.sub("", page.read_text()))
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"
