"""Running `oddpath` command lines, in this process or in one of their own."""

import json
import re
import shlex
import subprocess
from pathlib import Path
from typing import NamedTuple

from tests.support.servers import COMPILING, command, environment

EXAMPLES = Path(__file__).parents[2] / "examples"
TOWN = "examples/town.edges.csv"
STREETS = "examples/town.geojson"
ACROSS = f"{TOWN} --from Station --to Hospital"
DEMO = f"divert {ACROSS} --via 'Toll Bridge'"
RIVERTON = "examples/riverton.osm"
TRIP = f"{RIVERTON} --from Station --to Hospital"
TOLL = f"{TRIP} --via 'Toll Bridge'"


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def json_lines(self):
        return [json.loads(line) for line in self.out.splitlines()]


def words(line):
    """A line's words by the rules of a POSIX shell, though its paths may be Windows' own."""
    return shlex.split(re.sub(r"\b[A-Z]:\\\S*", lambda path: path[0].replace("\\", "/"), line))


def spawned(line, prelude="", stdin=None, **variables):
    """Run the line in a new Python process, after `prelude`."""
    done = subprocess.run(
        command(*words(line), prelude=prelude),
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        env=environment(**variables),
        timeout=COMPILING,
    )
    return Ran(done.returncode, done.stdout, done.stderr)
