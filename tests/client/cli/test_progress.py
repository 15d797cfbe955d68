import io
import sys
from contextlib import closing

import pytest

from oddpath_client.cli import progress
from tests.support.servers import wait_until


class Screen(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    monkeypatch.setattr(progress, "_TICK", 0.005)
    monkeypatch.setenv("TERM", "xterm")


def test_a_log_gets_each_slow_stage_once(impatient, monkeypatch):
    monkeypatch.setattr(sys, "stderr", log := io.StringIO())
    with closing(progress.Progress(quiet=False)) as bar:
        bar.stage("compiling")
        wait_until(log.getvalue)
        bar.stage("searching")
        wait_until(lambda: "Searching" in log.getvalue())
        bar.stage("compiling")
        bar.stage("scanning", 0.25)
        wait_until(lambda: "25%" in log.getvalue())
    assert log.getvalue().startswith("Compiling ...\nSearching ...\nScanning ... 25%\n")


def test_a_terminal_gets_a_bar_that_is_wiped(impatient, monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Screen())
    with closing(progress.Progress(quiet=False)) as bar:
        bar.stage("Reading [bold]\x07.csv", 0.5)
        wait_until(lambda: "50%" in screen.getvalue())
    shown = screen.getvalue()
    assert "Reading [bold]\\x07.csv" in shown
    assert "\x1b[2K" in shown.rpartition("50%")[2]
