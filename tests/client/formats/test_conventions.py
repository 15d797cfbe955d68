"""The right route in each small network of ODDPATH_DATA's `conventions`."""

import csv
import json
import shlex

import pytest

from oddpath_client.cli.app import run


def test_each_convention_gives_the_right_cost(data, capsys):
    folder, wrong = data / "conventions", {}
    with (folder / "cases.tsv").open(newline="") as file:
        cases = list(csv.DictReader(file, delimiter="\t"))
    for case in cases:
        run(["path", str(folder / case["file"]), *shlex.split(case["arguments"]), "--json"])
        out, err = capsys.readouterr()
        expected = None if case["cost"] == "none" else pytest.approx(float(case["cost"]), rel=0.01)
        if (found := json.loads(out)["cost"] if out else err) != expected:
            wrong[case["file"]] = found
    assert cases and not wrong
