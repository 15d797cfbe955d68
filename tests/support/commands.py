"""Running `oddpath` command lines, in this process or in one of their own."""

import json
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


def spawned(line, prelude="", stdin=None, **variables):
    """Run the line in a new Python process, after `prelude`."""
    done = subprocess.run(
        command(*shlex.split(line), prelude=prelude),
        input=stdin,
        capture_output=True,
        text=True,
        env=environment(**variables),
        timeout=COMPILING,
    )
    return Ran(done.returncode, done.stdout, done.stderr)
