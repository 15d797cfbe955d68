import subprocess
import sys

import pytest

from oddpath_client import shell
from tests.support.systems import IS_WINDOWS


@pytest.mark.parametrize(
    ("word", "typed"),
    [
        (r"C:\maps\Łódź.osm", r"C:\maps\Łódź.osm"),
        ("King's Road", '"King\'s Road"'),
        ("52.1,4.3", '"52.1,4.3"'),
        ("a&b", '"a&b"'),
        ("", '""'),
        ('The "Loop"', '"The ""Loop"""'),
        ("my maps\\", '"my maps\\\\"'),
    ],
)
def test_words_on_windows(word, typed, monkeypatch):
    monkeypatch.setattr(shell.sys, "platform", "win32")
    assert shell.shell_word(word) == typed


def test_this_systems_shell_passes_the_words_on_unchanged():
    words = ["King's Road", "52.1,4.3", "a&b", "", 'The "Loop"', "my maps\\", "Łódź"]
    line = shell.shell_line(
        [sys.executable, "-c", "import sys; print(ascii(sys.argv[1:]))", *words]
    )
    assert subprocess.check_output(line, shell=not IS_WINDOWS, text=True).strip() == ascii(words)
