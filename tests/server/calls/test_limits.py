"""Limits are checked on counts, before anything is allocated."""

import pytest

from oddpath.v1.graph_pb2 import Graph
from oddpath_server import Limits
from oddpath_server.limits import check_counts, footprint
from tests.support.calls import SQUARE, Caller, failure, line
from tests.support.servers import ServerProcess


@pytest.fixture(scope="module")
def strict():
    options = ["--max-vertices", 1000, "--max-edges", 500, "--max-upload", "6K"]
    options += ["--max-message", "8K", "--max-batch", 4, "--max-memory", "150K"]
    with ServerProcess(*options) as server:
        yield Caller(server.channel())


def is_over(refusal, flag):
    expected = ("RESOURCE_EXHAUSTED", "LIMIT_EXCEEDED")
    return refusal[:2] == expected and flag in refusal.message and not refusal.retry


@pytest.mark.parametrize(
    "claim", [Graph(num_vertices=2_000_000_000), Graph(tails=[0], heads=[1_999_999_999])]
)
def test_a_tiny_message_that_claims_two_billion_vertices(caller, claim):
    for refusal in failure(lambda: caller.upload(claim)), caller.refused("Embed", claim):
        assert is_over(refusal, "--max-vertices")
        assert "2,000,000,000 vertices" in refusal.message


@pytest.mark.parametrize(
    ("parts", "flag"),
    [
        ([Graph(num_vertices=1001)], "--max-vertices"),
        ([Graph(tails=[0] * 300)] * 2, "--max-edges"),
        ([Graph(weights=[1] * 400), Graph(x=[1] * 400)], "--max-upload"),
        ([Graph(num_vertices=1000)], "--max-memory"),
        ([Graph(zones=[0])] * 1000, "--max-memory"),
    ],
)
def test_an_upload_is_refused_at_the_part_that_passes_a_limit(strict, parts, flag):
    with strict.uploading() as (upload, send):
        for part in parts:
            send(part)
        assert is_over(failure(lambda: upload.result(60)), flag)


def test_what_is_at_a_limit_is_taken(strict):
    assert strict.upload(Graph(tails=[0] * 500, heads=[1] * 500)).num_edges == 500


def test_a_message_that_is_too_large(strict):
    refusal = strict.refused("Embed", line(1000))
    assert refusal.code == "RESOURCE_EXHAUSTED" and "8192" in refusal.message


@pytest.mark.parametrize(
    ("rpc", "fields"),
    [
        ("Distances", {"sources": [0] * 5, "targets": [1] * 5}),
        ("Matrix", {"sources": [0, 1], "targets": [0, 1, 2]}),
        ("Matrix", {"sources": [0, 1]}),
        ("Scan", {"source": 0, "target": 2}),
    ],
)
def test_a_batch_that_is_too_large(strict, rpc, fields):
    assert is_over(strict.refused(rpc, SQUARE, **fields), "--max-batch")


def test_a_million_vertex_triangulation_fits_the_defaults_of_a_small_machine():
    check_counts(Limits(), 10**6, 3 * 10**6)
    assert footprint(10**6, 3 * 10**6) < (2 << 30) // 2
