"""The Node.js examples, against a real server."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from oddpath.v1.graph_pb2 import Graph
from tests.support.servers import COMPILING, shared_server

EXAMPLE = Path(__file__).parents[2] / "examples" / "node"


def output_of(script):
    if shutil.which("node") is None or not (EXAMPLE / "node_modules").is_dir():
        lack = "it needs Node.js, and `npm install --prefix examples/node`"
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(lack)
    run = subprocess.run(
        ["node", EXAMPLE / script, shared_server().address],
        capture_output=True,
        text=True,
        env=os.environ | {"no_grpc_proxy": "127.0.0.1"},
        timeout=COMPILING,
    )
    assert run.returncode == 0, run.stderr
    return run.stdout.splitlines()


def test_an_example_uploads_diverts_and_handles_an_error(caller):
    ladder = Graph(
        tails=[0, 1, 3, 4, 0, 1, 2], heads=[1, 2, 4, 5, 3, 4, 5], weights=[4, 2, 3, 5, 1, 6, 7]
    )
    assert output_of("divert.js") == [
        f"uploaded 6 vertices and 7 edges as {caller.upload(ladder).id}",
        "STATUS_OPTIMAL: close edges 1, 4 at a cost of 3",
        "the route left open: 0 -> 1 -> 4 -> 5",
        "refused: via is 99, but the graph's edges are numbered 0 to 6",
    ]


def test_an_example_fills_the_road_columns_plans_and_checks():
    assert output_of("plan.js") == [
        "STATUS_OPTIMAL: close streets 2, 6 at a cost of 2",
        "there: 0 -> 1 -> 4 -> 5; back: 5 -> 4 -> 1 -> 0",
        "closing street 6 alone breaks RULE_NO_WAY_ROUND: 0 -> 3 -> 4 -> 5",
    ]
