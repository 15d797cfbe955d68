from dataclasses import replace

import networkx as nx
import pytest

from oddpath_client import Client, Graph, Status
from oddpath_client.drawing.picture import render
from oddpath_client.reports import report_of, text


@pytest.fixture(scope="module")
def remote():
    streets = nx.relabel_nodes(nx.cycle_graph(5), dict(enumerate("abcde")))
    with Client() as client:
        yield client.upload(Graph.from_networkx(streets))


def test_columns_line_up_around_wide_letters():
    lines = text.aligned({"Name": ["北京", "Bonn"], "Empty": ["", ""], "N": [5, 10]}, ["N"])
    assert lines == ["  Name   N", "  北京   5", "  Bonn  10"]


def test_a_result_in_the_callers_names_is_reported_in_them(remote):
    closing = {("a", "e"), ("d", "e"), ("c", "d")}
    for result in (remote.divert("a", "c", ("a", "b")), remote.plan("a", "c", ("a", "b"))):
        report = report_of(result)
        assert report.json()["edges"] == result.edges and set(result.edges) < closing
        assert report.json()["vertices"] == ["a", "b", "c"]
        assert "proven optimal" in str(report.text())
        assert render(report.scene(), "svg").startswith(b"<?xml")
    assert "from a to c" in report_of(remote.path("a", "c")).summary
    assert report_of(remote.disjoint_paths("a", "c")).summary.startswith("2 disjoint paths")
    checked = remote.check("a", "c", ("a", "b"), [])
    assert report_of(checked).summary.startswith("The plan does not hold")


@pytest.mark.parametrize("question", ["divert", "plan"])
def test_an_unproven_answer_gives_its_gap_and_the_servers_cap(remote, question):
    proven = getattr(remote, question)("a", "c", ("a", "b"))
    open_ = replace(proven, status=Status.FEASIBLE, cost=7.0, lower_bound=3.2)
    said = str(report_of(open_, proven.graph).text())
    assert "at most 3 more closures than the best possible" in said and "`time_limit`" in said
    capped = report_of(replace(open_, time_limit_cap=30.0), proven.graph)
    assert "caps the time limit at 30 s" in str(capped.text())
    assert "`time_limit`" not in str(capped.text()) and capped.json()["time_limit_cap"] == 30
